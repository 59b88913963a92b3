//! `baseline`, and runs that are judged by what it wrote.

use std::fs;

use serde_json::{Value, json};

use crate::Desk;

const PART: &str = "WH0802A-YGK-CT";
const RUN: &str = "run --bench sim --module WH0802A-YGK-CT --json";

fn checks(record: &mut Value) -> impl Iterator<Item = &mut Value> {
    let tests = record["tests"].as_array_mut().unwrap().iter_mut();
    tests.flat_map(|test| test["checks"].as_array_mut().unwrap())
}

fn check<'a>(record: &'a mut Value, name: &str) -> &'a mut Value {
    checks(record).find(|check| check["name"] == name).unwrap()
}

/// Stores a copy of a record for each serial number. `change` edits each copy, given its index.
fn store_copies(desk: &Desk, model: &Value, serials: &str, change: impl Fn(usize, &mut Value)) {
    for (index, serial) in serials.split(' ').enumerate() {
        let mut record = model.clone();
        record["unit"] = json!(serial);
        change(index, &mut record);
        let folder = format!("good/{serial}-{index}");
        fs::create_dir_all(desk.path(&folder)).unwrap();
        desk.write(&format!("{folder}/record.json"), record.to_string());
    }
}

/// Edits a record so that the named measurement has failed with this value.
fn fail_with(record: &mut Value, name: &str, value: f64) {
    record["verdict"] = json!("fail");
    let check = check(record, name);
    (check["outcome"], check["measurement"]["value"]) = (json!("fail"), json!(value));
}

/// A quick run that measures the supply current and the time to clear.
fn electrical_run(desk: &Desk, more: &str) -> crate::desk::Ran {
    desk.write("s.toml", "include = ['init::current', 'init::busy-flag']");
    desk.lcdrig(format!("{RUN} --suite s.toml {more}").trim_end())
}

#[test]
fn further_good_units_pass_a_baseline_of_five_and_faulty_ones_fail() {
    let desk = Desk::new();
    for seed in 1..=5 {
        desk.lcdrig(&format!("{RUN} --out good --seed {seed}")).json(0);
    }
    desk.lcdrig(&format!("{RUN} --out good --seed 6 --unit BAD --fault dead-dot")).json(1);
    let baseline = desk.lcdrig("baseline good --out l.toml --json").json(0);
    assert_eq!(
        (baseline["units"].as_array().unwrap().len(), &baseline["has_map"]),
        (5, &json!(true))
    );
    assert!(baseline["left_out"][0]["reason"].as_str().unwrap().starts_with("unit BAD failed"));

    assert_eq!(baseline["limits"]["turn-on-time"], Value::Null, "the datasheet rates it");

    let mut good =
        desk.lcdrig(&format!("{RUN} --limits l.toml --seed 7 glass-and-contrast")).json(0);
    assert_eq!(check(&mut good, "map-deviation")["measurement"]["max"]["origin"], "baseline");
    let faults =
        "--fault weak-dot --fault uneven-glass --fault excess-current --fault dead-backlight";
    let call =
        format!("coverage --module {PART} --limits l.toml --seed 11 --good 8 --seeds 1 --json");
    let tally = desk.lcdrig(&format!("{call} {faults}")).json(0);
    assert_eq!((&tally["not_passed"], &tally["total"]["caught"]), (&json!([]), &json!(4)));
}

#[test]
fn a_limit_is_credited_to_the_baseline_only_until_it_is_edited_and_an_edited_file_is_kept() {
    let desk = Desk::new();
    store_copies(&desk, &electrical_run(&desk, "").json(0), "A B C D E", |_, _| {});
    let baseline = desk.lcdrig("baseline good --out l.toml --json").json(0);
    assert_eq!(baseline["limits"]["clear-time"], Value::Null, "the datasheet's limits stay");
    let origin = |name: &str| {
        let ran = electrical_run(&desk, "--limits l.toml");
        assert_eq!(ran.err, "");
        check(&mut ran.json(0), name)["measurement"]["max"]["origin"].clone()
    };
    assert_eq!([origin("supply-current"), origin("clear-time")], ["baseline", "datasheet"]);
    desk.lcdrig("baseline good --out l.toml --json").json(0);

    let text = fs::read_to_string(desk.path("l.toml")).unwrap();
    let edited =
        text.replacen(&baseline["limits"]["supply-current"]["max"].to_string(), "'2.5 mA'", 1);
    desk.write("l.toml", &edited);
    assert_eq!(origin("supply-current"), "limits-file");
    desk.lcdrig("baseline good --out l.toml").refused(2, &["has been edited", "--force"]);
    assert_eq!(fs::read_to_string(desk.path("l.toml")).unwrap(), edited);
    desk.lcdrig("baseline good --out l.toml --force --json").json(0);
    assert_eq!(origin("supply-current"), "baseline");
}

#[test]
fn a_baseline_limit_holds_only_for_its_test_its_definition_and_its_part() {
    let desk = Desk::new();
    store_copies(&desk, &electrical_run(&desk, "").json(0), "A B C D E", |_, _| {});
    desk.lcdrig("baseline good --out l.toml --json").json(0);
    let origin = |record: &mut Value| {
        check(record, "supply-current")["measurement"]["max"]["origin"].clone()
    };

    let steps = "{ power = 'max' }, { init = true }, { measure = 'supply-current' }";
    desk.write("high.toml", format!("[[test]]\nname = 't'\nsteps = [{steps}]"));
    let mut other_test = desk.lcdrig(&format!("{RUN} --suite high.toml --limits l.toml")).json(0);
    assert_eq!(origin(&mut other_test), "rig-default");

    desk.lcdrig("run --bench sim --module WO1602G-TFH-AT --limits l.toml")
        .refused(2, &["l.toml is a baseline of the WH0802A-YGK-CT, not of the WO1602G-TFH-AT"]);

    desk.write("b.toml", "[link]\nkind = 'sim'\n[supply]\nkind = 'sim'\n[meter]\nkind = 'sim'");
    let call = format!("run --bench b.toml --module {PART} --suite s.toml --limits l.toml --json");
    let warnings = desk.lcdrig(&call).json(0)["warnings"].to_string();
    assert_eq!(warnings.matches("another bench: its file was sim, not b.toml").count(), 1);

    let text = fs::read_to_string(desk.path("l.toml")).unwrap();
    desk.write("l.toml", text.replace("definition = 1", "definition = 99"));
    let outdated = electrical_run(&desk, "--limits l.toml");
    assert_eq!(origin(&mut outdated.json(0)), "rig-default");
    assert!(outdated.err.contains("another definition of supply-current"));
}

#[test]
fn units_that_share_a_failed_default_are_good_and_one_that_fails_alone_is_not() {
    let desk = Desk::new();
    let model = electrical_run(&desk, "").json(0);
    store_copies(&desk, &model, "A B C D E", |index, record| {
        fail_with(record, "supply-current", 4.0 + 0.1 * index as f64);
    });
    store_copies(&desk, &model, "HUNGRY", |_, record| fail_with(record, "supply-current", 15.0));
    store_copies(&desk, &model, "SLOW", |_, record| fail_with(record, "clear-time", 9.0));
    store_copies(&desk, &model, "LOST", |_, record| record["verdict"] = json!("error"));
    let ran = desk.lcdrig("baseline good --out l.toml --json");
    let baseline = ran.json(0);
    assert_eq!(baseline["units"], json!(["A", "B", "C", "D", "E"]));
    // The prediction limit is the mean of 4.2 mA plus 7.86 standard deviations of 0.158 mA.
    assert_eq!(baseline["limits"], json!({"supply-current": {"max": "5.45 mA"}}));
    let left_out = baseline["left_out"].to_string();
    for words in ["HUNGRY failed supply-current with 15 mA", "SLOW failed clear-time", "is `error`"]
    {
        assert!(left_out.contains(words), "{left_out}");
    }
    assert!(ran.err.contains("beyond the rig's default maximum of 3 mA"));
}

#[test]
fn too_few_units_mixed_parts_mixed_benches_and_old_definitions_are_refused() {
    let desk = Desk::new();
    let model = electrical_run(&desk, "").json(0);
    let refused = |serials: &str, change: &dyn Fn(usize, &mut Value), words: &str| {
        store_copies(&desk, &model, serials, change);
        desk.lcdrig("baseline good --out l.toml").refused(2, &[words]);
        fs::remove_dir_all(desk.path("good")).unwrap();
    };
    let last_has = |key: &'static str, value: Value| {
        move |index: usize, record: &mut Value| {
            if index == 5 {
                record[key] = value.clone();
            }
        }
    };
    refused("A B C D a", &|_, _| {}, "these records have 4, in 5 runs");
    refused("A B C D E F", &last_has("module", json!("WO1602G-TFH-AT")), "several parts");
    refused("A B C D E F", &last_has("bench", json!("pi.toml")), "several benches");
    refused("A B C D E F", &last_has("simulated", json!(false)), "several benches");
    let redefined = |_, record: &mut Value| {
        for check in checks(record).filter(|check| check.get("measurement").is_some()) {
            check["measurement"]["definition"] = json!(99);
        }
    };
    refused("A B C D E", &redefined, "another definition");
    assert!(!desk.path("l.toml").exists());
}

#[test]
fn the_map_and_the_marks_are_what_most_units_share() {
    let desk = Desk::new();
    let model = desk.lcdrig(&format!("{RUN} glass-and-contrast")).json(0);
    store_copies(&desk, &model, "A B C D E SPOTTED", |index, record| {
        // The light falls off to the left, and each unit is 4% weaker in a different character.
        let mut map = [[50.0, 100.0, 100.0, 100.0, 100.0, 100.0, 100.0, 100.0]; 2];
        map[0][index + 1] = 96.0;
        check(record, "uniformity")["map"] = json!(map);
        let mut marks = vec![json!({"at": [9.0 + 0.1 * index as f64, 3.0], "size": 0.5})];
        marks.extend((index == 5).then(|| json!({"at": [20.0, 8.0], "size": 0.9})));
        record["verdict"] = json!("fail");
        let table = check(record, "blemishes");
        (table["outcome"], table["marks"]) = (json!("fail"), json!(marks));
    });
    let baseline = desk.lcdrig("baseline good --out l.toml --json").json(0);
    assert!(baseline["left_out"][0]["reason"].as_str().unwrap().contains("SPOTTED has a blemish"));
    let limit = baseline["limits"]["map-deviation"]["max"].as_str().unwrap();
    // The margin for a percentage is 10 points, and the limit is rounded up.
    assert!(["14%", "14.1%"].contains(&limit), "{limit}");
    let text = fs::read_to_string(desk.path("l.toml")).unwrap();
    assert_eq!(text.matches("[ 50.0, 100.0, 100.0, 100.0, 100.0, 100.0, 100.0, 100.0]").count(), 2);
    assert!(text.contains("marks = [\n  { at = [9.2, 3], size = 0.5 },\n]"), "{text}");
    desk.lcdrig(&format!("{RUN} --limits l.toml --list")).json(0);
}

#[test]
fn a_faded_unit_among_the_good_ones_is_named() {
    let desk = Desk::new();
    let model = desk.lcdrig(&format!("{RUN} glass-and-contrast")).json(0);
    store_copies(&desk, &model, "A B C D FADED", |index, record| {
        let mut map = [[100.0; 8]; 2];
        map[1][3] = if index == 4 { 70.0 } else { 100.0 };
        check(record, "uniformity")["map"] = json!(map);
    });
    let warnings = desk.lcdrig("baseline good --out l.toml --json").json(0)["warnings"].to_string();
    for words in ["Unit FADED", "map-deviation of 30%", "finds few faults"] {
        assert!(warnings.contains(words), "{warnings}");
    }
}
