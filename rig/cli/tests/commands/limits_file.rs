//! `--limits`, with files that a person wrote.

use std::fs;

use serde_json::{Value, json};

use crate::Desk;
use crate::desk::Ran;

/// This module's supply current has no datasheet limit, so the rig's default of 3 mA applies.
const PARALLEL: &str = "WH0802A-YGK-CT";
/// This module's supply current has a datasheet limit of 65 mA.
const SERIAL: &str = "WH2004AR-TMI-JT";

/// Runs a simulated unit with a limits file whose `[limits]` table has these lines.
fn run_with_limits(desk: &Desk, part: &str, limits: &str, more: &str) -> Ran {
    desk.write("l.toml", format!("format = 1\n[limits]\n{limits}"));
    desk.lcdrig(&format!("run --bench sim --module {part} --limits l.toml {more}"))
}

fn measurement(record: &Value) -> &Value {
    &record["tests"][0]["checks"][0]["measurement"]
}

#[test]
fn a_file_tightens_any_limit_and_loosens_a_default_in_any_unit() {
    let (desk, only) = (Desk::new(), "--json init::current");
    let loose =
        run_with_limits(&desk, PARALLEL, "supply-current = { max = '0.008 A' }", only).json(0);
    let replaces = json!({"value": 3.0, "origin": "rig-default"});
    let expected = json!({"value": 8.0, "origin": "limits-file", "replaces": replaces});
    assert_eq!((&measurement(&loose)["max"], &loose["warnings"]), (&expected, &Value::Null));

    for part in [PARALLEL, SERIAL] {
        let tight = run_with_limits(&desk, part, "supply-current = { max = '500 uA' }", only);
        let record: Value = serde_json::from_str(&tight.out).unwrap();
        assert_eq!((tight.status, &record["warnings"]), (1, &Value::Null), "{part}");
    }
}

#[test]
fn a_loosened_datasheet_limit_is_printed_everywhere() {
    let desk = Desk::new();
    let ran = run_with_limits(
        &desk,
        SERIAL,
        "supply-current = { max = '80 mA' }",
        "--out o init::current",
    );
    let folder = fs::read_dir(desk.path("o")).unwrap().next().unwrap().unwrap().path();
    let files = ["record.json", "report.html", "feedback.html", "junit.xml"];
    let texts = files.map(|name| fs::read_to_string(folder.join(name)).unwrap());
    for text in texts.iter().chain([&ran.out]) {
        assert!(text.contains("maximum for supply-current from 65 mA to 80 mA"), "{text}");
    }
    assert!(texts[1].contains("limits file, in place of 65.0 mA (datasheet)"));
}

#[test]
fn a_response_time_beyond_the_datasheet_limit_counts_as_loosened() {
    let ran =
        run_with_limits(&Desk::new(), SERIAL, "turn-on-time = { max = '0.3 s' }", "glass-and");
    assert!(ran.out.contains("maximum for turn-on-time from 200 ms to 300 ms"), "{}", ran.out);
}

#[test]
fn a_limit_that_does_nothing_is_named() {
    let desk = Desk::new();
    let steps =
        "{ power = 'nominal' }, { init = true }, { measure = 'supply-current', max = '2 mA' }";
    desk.write("s.toml", format!("[[test]]\nname = 't'\nsteps = [{steps}]"));
    let limits = "supply-current = { max = '8 mA' }\nghosting = { max = '9%' }";
    let ran = run_with_limits(&desk, PARALLEL, limits, "--suite s.toml --json");
    assert_eq!(measurement(&ran.json(0))["max"], json!({"value": 2.0, "origin": "suite"}));
    assert!(ran.err.contains("ghosting in l.toml is not used: no test of this run measures it"));
    assert!(
        ran.err.contains("supply-current in l.toml is not used: the suite's own limit applies")
    );
}

#[test]
fn a_mistake_is_refused_with_its_place_before_anything_runs() {
    let desk = Desk::new();
    for (limits, words) in [
        ("suply-current = { max = '8 mA' }", &["l.toml:3:1", "did you mean `supply-current`"][..]),
        ("supply-current = { max = 8 }", &["l.toml:3:", "not a current"]),
        ("supply-current = { max = '8 ms' }", &["l.toml:3:", "not a current"]),
        ("supply-current = '8 mA'", &["l.toml:3:", "say which limit"]),
        ("supply-current = {}", &["l.toml:3:", "gives no limit"]),
        ("supply-current = { maximum = '8 mA' }", &["did you mean `max`"]),
        ("uniformity = { min = 55 }", &["not a percentage"]),
        ("uniformity = { min = '90%', max = '80%' }", &["`max` is below `min`"]),
        ("supply-current = { min = '8 mA' }", &["is above its maximum of 3 (rig default)"]),
        (
            "[baseline]\nmodule = 'x'\n[baseline.learnt]\nsupply-current = { max = '1 mA' }",
            &["move it up"],
        ),
        ("[baseline]\nmodule = 'WH2004AR-TMI-JT'", &["a baseline of the WH2004AR-TMI-JT"]),
    ] {
        run_with_limits(&desk, PARALLEL, limits, "--out o").refused(2, words);
    }
    for (text, words) in
        [("", "has no limits"), ("format = 2", "upgrade"), ("uniformity = {}", "[limits]")]
    {
        desk.write("l.toml", text);
        desk.lcdrig(&format!("run --bench sim --module {PARALLEL} --limits l.toml --out o"))
            .refused(2, &[words]);
    }
    assert!(!desk.path("o").exists());
}
