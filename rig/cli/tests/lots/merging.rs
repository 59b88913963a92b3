//! `lcdrig report`, which merges stored runs and lots.

use std::fs;

use serde_json::{Value, json};

use crate::{Desk, PART, lot};

/// Stores one nightly run for each letter: `.` passes, `F` has a dead dot, and `E` a bench error.
fn store_nights(desk: &Desk, bench: &str, units: &[&str], letters: &str) {
    if !desk.path("models").exists() {
        for fault in ["", " --fault dead-dot"] {
            desk.lcdrig(&format!("run --bench sim --module {PART} --suite init --suite cgram --out models{fault} -- -on"));
            desk.lcdrig(&format!(
                "run --bench sim --module {PART} --suite init --out currents{fault} current"
            ));
        }
    }
    let (models, current) = (desk.runs("models"), desk.runs("currents").remove(0).1);
    for ((day, letter), unit) in (10..).zip(letters.chars()).zip(units.iter().cycle()) {
        let mut record = models[usize::from(letter != '.')].1.clone();
        record["tests"].as_array_mut().unwrap().push(current["tests"][0].clone());
        (record["bench"], record["unit"]) = (json!(bench), json!(unit));
        record["started"] = json!(format!("2026-01-{day}T01:00:00Z"));
        if letter == 'E' {
            (record["verdict"], record["bench_error"]) = (json!("error"), json!("unplugged"));
        }
        fs::create_dir_all(desk.path(&format!("lab/{bench}/{day}"))).unwrap();
        desk.write(&format!("lab/{bench}/{day}/record.json"), record.to_string());
    }
}

/// The bench of each entry in a list of failing or flaky tests.
fn benches(entries: &Value) -> Vec<&str> {
    let entries = entries.as_array().unwrap().iter();
    entries
        .inspect(|it| assert_eq!(it["test"], "cgram::all-on"))
        .map(|it| it["bench"].as_str().unwrap())
        .collect()
}

#[test]
fn new_failures_and_flaky_tests_are_distinguished_from_old_failures_and_broken_benches() {
    let desk = Desk::new();
    for (bench, letters) in [
        ("new", "..EF"),
        ("old", ".FFF"),
        ("flaky", ".F.."),
        ("repaired", "FF.."),
        ("loose", ".E.E"),
    ] {
        store_nights(&desk, bench, &["U"], letters);
    }
    store_nights(&desk, "swapped", &["good", "bad"], ".F.F.");
    desk.write("lab/record.json", desk.read("lab/new/13/record.json"));
    let result = desk.lcdrig("report lab lab/new --out r --json").json(0);
    assert_eq!(result["runs"], 26);
    assert_eq!(
        ["newly_failing", "still_failing", "flaky"].map(|it| benches(&result[it])),
        [["new"], ["old"], ["flaky"]]
    );

    let link = result["newly_failing"][0]["link"].as_str().unwrap();
    assert!(desk.read(&format!("r/{}", link.split('#').next().unwrap())).contains("FAIL"));
    let (index, summary) = (desk.read("r/index.html"), desk.read("r/summary.md"));
    assert!(index.contains("supply-current <small>init::current") && index.contains("23 values"));
    assert!(
        summary.contains("### Newly failing")
            && summary.contains("`.F..`")
            && summary.contains("Simulated")
    );
}

#[test]
fn a_measurement_with_two_definitions_gets_a_trend_for_each() {
    let desk = Desk::new();
    store_nights(&desk, "one", &["U"], ".....");
    for day in [13, 14] {
        let name = format!("lab/one/{day}/record.json");
        let mut record = desk.stored(&name);
        let test = record["tests"].as_array_mut().unwrap().last_mut().unwrap();
        test["checks"][0]["measurement"]["definition"] = json!(2);
        desk.write(&name, record.to_string());
    }
    desk.lcdrig("report lab --out r --json").json(0);
    let index = desk.read("r/index.html");
    for (definition, count) in [(1, "3 values"), (2, "2 values")] {
        let chart =
            index.split(&format!("init::current, definition {definition}<")).nth(1).unwrap();
        assert!(chart.split("</figure>").next().unwrap().contains(count));
    }
    assert_eq!(desk.read("r/measurements.csv").lines().filter(|it| it.ends_with(",2")).count(), 2);
}

#[test]
fn a_damaged_record_is_named_and_the_rest_still_report() {
    let desk = Desk::new();
    store_nights(&desk, "b", &["U"], "F.....");
    desk.write("lab/b/11/record.json", &desk.read("lab/b/11/record.json")[..900]);
    desk.write("lab/b/12/record.json", r#"{"format": 7}"#);
    let ran = desk.lcdrig("report lab --out r --pages 2 --json");
    assert_eq!(ran.json(0)["runs"], 4);
    for text in [&ran.err, &desk.read("r/index.html").replace("&#x2f;", "/")] {
        assert!(
            text.contains("11/record.json is damaged")
                && text.contains("12/record.json has format 7")
        );
    }
    let drawn = fs::read_dir(desk.path("r/runs"))
        .unwrap()
        .map(|it| it.unwrap().file_name().into_string().unwrap());
    let mut days = Vec::from_iter(drawn.map(|name| name[6..8].to_owned()));
    days.sort();
    assert_eq!(days, ["10", "15"], "the newest, and the one that failed");

    desk.lcdrig("report nowhere --out r").refused(2, &["nowhere"]);
    desk.lcdrig("report r --out s").refused(2, &["no record.json"]);
}

#[test]
fn a_lot_is_drawn_again_from_its_records_alone() {
    let desk = Desk::new();
    desk.write("u.csv", "serial,fault\nA,\nB,open-segment\nC,");
    desk.lcdrig(&lot(3, "--units u.csv"));
    let without_links = |page: String| {
        Vec::from_iter(page.split('"').filter(|it| !it.starts_with(".&#x2f;"))).concat()
    };
    let (before, unit) =
        (desk.read("o/index.html"), desk.runs("o").remove(1).0.join("report.html"));
    let unit_before = fs::read_to_string(&unit).unwrap();
    fs::remove_file(desk.path("o/index.html")).unwrap();
    fs::remove_file(&unit).unwrap();

    desk.lcdrig("report o --out o").refused(2, &["holds a lot"]);
    let result = desk.lcdrig("report o --out r --json").json(0);
    assert_eq!(
        json!([result["lots"], result["flaky"], result["newly_failing"]]),
        json!([1, [], []])
    );
    let pages = |folder: &str, page: &str| {
        let folders = fs::read_dir(desk.path(folder)).unwrap();
        Vec::from_iter(folders.map(|it| fs::read_to_string(it.unwrap().path().join(page)).unwrap()))
    };
    assert_eq!(without_links(pages("r/lots", "index.html").remove(0)), without_links(before));
    assert!(pages("r/runs", "report.html").contains(&unit_before));
}
