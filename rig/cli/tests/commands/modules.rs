//! Naming a module: by a part number, by a size, or by a profile that builds on other files.

use std::fs;

use serde_json::json;

use crate::Desk;

const RUN: &str = "run --bench sim --suite cgram --json";

#[test]
fn modules_shows_what_is_assumed() {
    let desk = Desk::new();
    let list = desk.lcdrig("modules").out;
    assert!(["1602A", "NHD-0420D3Z", "WH4004A1"].iter().all(|name| list.contains(name)), "{list}");
    let shown = desk.lcdrig("modules WH1602B-TMI-JT").out;
    assert!(shown.contains("typ 3.7 V (assumed)") && shown.contains("max 5.5 V\n"), "{shown}");
    let json = desk.lcdrig("modules WH1602B-TMI-JT --json").json(0);
    assert_eq!(json["assumed"]["ratings.lcd_drive"], "taken from the WH1602B-YYH-CTK");
    assert_eq!((&json["series"], &json["maker"]), (&json!("WH1602B"), &json!("Winstar")));
}

#[test]
fn an_unknown_series_runs_from_its_starter_profile() {
    let desk = Desk::new();
    desk.lcdrig(&format!("{RUN} --module WH1604A-TMI-JT"))
        .refused(2, &["WH1604A is not built in", "lcdrig modules WH1604A-TMI-JT --toml"]);
    desk.write("own.toml", desk.lcdrig("modules WH1604A-TMI-JT --toml").out);
    let record = desk.lcdrig(&format!("{RUN} --module own.toml")).json(0);
    assert_eq!((&record["verdict"], &record["module"]), (&json!("pass"), &json!("WH1604A-TMI-JT")));
}

#[test]
fn a_size_stands_in_for_a_module_and_a_doubtful_wiring_is_named() {
    let desk = Desk::new();
    let ran = desk.lcdrig(&format!("{RUN} --size 16x1"));
    assert_eq!(ran.json(0)["module"], "generic-16x1");
    assert!(ran.err.contains("wired as 8x2") && ran.err.contains("--module 1601A"), "{}", ran.err);
    assert!(!desk.lcdrig(&format!("{RUN} --size 8x2 --list")).err.contains("assumes"));
    desk.lcdrig(&format!("{RUN} --size 40x3")).refused(2, &["40x3"]);
    assert_eq!(desk.lcdrig(&format!("{RUN} --size 16x2 --module 1602A")).status, 2);
}

#[test]
fn only_an_assumed_supply_can_be_named_and_no_test_goes_above_it() {
    let desk = Desk::new();
    let run = |more: &str| desk.lcdrig(&format!("run --bench sim --suite init --json {more}"));
    let record = run("--module 1602A --supply 3V3").json(0);
    assert_eq!(record["verdict"], "pass");
    let stored =
        fs::read_to_string(desk.path(record["folder"].as_str().unwrap()).join("record.json"));
    assert!(stored.unwrap().contains(r#"max = \"3.3 V\""#));
    run("--module 1602A --supply 12V").refused(2, &["12 V is outside"]);
    run("--module WH1602B-TMI-JT --supply 3.3V").refused(2, &["is a 5 V module"]);

    let steps = "[{ power = '5 V' }, { measure = 'supply-current' }]";
    desk.write("high.toml", format!("[[test]]\nname = 't'\nsteps = {steps}"));
    let ran = desk.lcdrig("run --bench sim --module 1602A --supply 3.3V --suite high.toml");
    ran.refused(2, &["high.toml:3:", "5 V"]);
}

#[test]
fn a_base_is_found_beside_its_file_and_its_mistakes_are_shown_in_it() {
    let desk = Desk::new();
    fs::create_dir(desk.path("parts")).unwrap();
    desk.write("parts/own.toml", "base = 'family.toml'\npart = 'OWN'");
    let show = || desk.lcdrig("modules parts/own.toml --json");
    show().refused(2, &["own.toml:1:1", "family.toml"]);
    desk.write("parts/family.toml", "base = '../parts/own.toml'");
    show().refused(2, &["family.toml:1:1", "in a circle"]);
    desk.write("parts/family.toml", "base = 'generic'\n[timing]\nclear = '2 s'");
    show().refused(2, &["family.toml:3:9", "used by parts/own.toml"]);

    desk.write("parts/family.toml", "base = 'generic'\n[inspection]\nbase = 'acme.toml'");
    desk.write("parts/acme.toml", "[inspection]\nmajor_aql = 2.5");
    assert!(desk.lcdrig("modules parts/own.toml").out.contains("major 2.5, minor not given\n"));
}

#[test]
fn a_lot_keeps_what_its_profile_inherits_and_notices_a_changed_base() {
    let desk = Desk::new();
    let base = |current: &str| {
        let current = format!("[ratings]\nsupply_current = {{ max = '{current}' }}");
        desk.write("family.toml", format!("base = 'generic'\n{current}"));
    };
    base("2 mA");
    desk.write("own.toml", "base = 'family.toml'\npart = 'OWN'\n[geometry]\ncolumns = 8");
    desk.write("units.csv", "serial\nA1");
    let lot = "lot --bench sim --module own.toml --suite cgram --lot L --lot-size 2 --units units.csv --out o";
    assert_eq!(desk.lcdrig(lot).status, 3);
    let stored = fs::read_to_string(desk.path("o/lot.json")).unwrap();
    assert!(stored.contains("2 mA") && !stored.contains("family.toml"));

    desk.write("units.csv", "serial\nA1\nA2");
    base("20 mA");
    desk.lcdrig(lot).refused(2, &["ratings.supply_current.max was \"2 mA\""]);
    base("2000 uA");
    assert_eq!(desk.lcdrig(lot).status, 0);
}

#[test]
fn the_manuals_profiles_load() {
    let desk = Desk::new();
    let manual = fs::read_to_string("../../docs/reference/modules.md").unwrap();
    let examples = Vec::from_iter(manual.split("```").filter_map(|it| it.strip_prefix("toml")));
    assert_eq!(examples.len(), 2);
    for example in examples {
        desk.write("own.toml", example);
        let assumed = &desk.lcdrig("modules own.toml --json").json(0)["assumed"];
        assert!(
            assumed.get("ratings.supply").is_none() && assumed.get("rom").is_some(),
            "{assumed}"
        );
    }
}
