//! `run` and `demo`.

use std::fs;

use serde_json::{Value, json};

use crate::Desk;

const RUN: &str = "run --bench sim --module WH0802A-YGK-CT";

#[test]
fn a_dead_dot_is_drawn_recorded_and_reported() {
    let desk = Desk::new();
    let ran = desk.lcdrig(
        "run --bench sim --module wh2004ar-tmi-jt# --unit A17 --out o --fault dead-dot:3,41",
    );
    assert_eq!(ran.status, 1);
    assert!(
        ran.out.contains("  cell 0,8\n  # # # # #\n  # # # # #\n  # # # # #\n  # O # # #\n"),
        "{}",
        ran.out
    );
    assert!(ran.out.contains("FAIL WH2004AR-TMI-JT, unit A17 (simulated)"));

    let folder = fs::read_dir(desk.path("o")).unwrap().next().unwrap().unwrap().path();
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
    let record: Value = serde_json::from_str(&read("record.json")).unwrap();
    let fields = ["format", "verdict", "module", "unit", "simulated"].map(|key| &record[key]);
    assert_eq!(json!(fields), json!([1, "fail", "WH2004AR-TMI-JT", "A17", true]));
    let [defect] = &record["defects"].as_array().unwrap()[..] else {
        panic!("{}", record["defects"])
    };
    assert_eq!(json!([defect["kind"], defect["row"], defect["col"]]), json!(["dead-dot", 3, 41]));
    assert!(
        read("junit.xml")
            .contains(r#"<failure message="camera: the dot at row 3, column 41 is wrong">"#)
    );
    assert!(read("report.html").contains("data:image/jpeg;base64,/9j/"));
}

#[test]
fn a_failed_check_is_printed_with_the_line_of_the_suite_that_asked_for_it() {
    let desk = Desk::new();
    let steps = "{ power = 'nominal' },\n{ measure = 'supply-current', max = '0.1 mA' },";
    desk.write("s.toml", format!("[[test]]\nname = 't'\nsteps = [\n{steps}\n]"));
    let ran = desk.lcdrig(&format!("{RUN} --suite s.toml"));
    assert!(ran.status == 1 && ran.out.contains("s.toml:5"), "{}", ran.out);
}

#[test]
fn a_seed_repeats_its_run_in_a_new_folder() {
    let desk = Desk::new();
    let run =
        |seed: u32| desk.lcdrig(&format!("{RUN} --suite contrast --seed {seed} --json")).json(0);
    let [first, again, other] = [7, 7, 8].map(run);
    assert_eq!(first["tests"], again["tests"]);
    assert_ne!(first["tests"], other["tests"]);
    assert_eq!(fs::read_dir(desk.path("lcdrig-out")).unwrap().count(), 3);
}

#[test]
fn filters_choose_tests_and_listing_writes_nothing() {
    let desk = Desk::new();
    let list = |filters: &str| desk.lcdrig(&format!("{RUN} --list {filters}")).out;
    assert_eq!(list("ddram --skip bits"), "ddram::positions: test\nddram::clear: test\n");
    assert_eq!(list("--exact init::4-bit::5V"), "init::4-bit::5V: test\n");
    assert_eq!(list("--suite ddram --suite incoming bits"), "ddram::bits: test\n");
    desk.lcdrig(&format!("{RUN} --exact ddram::bit")).refused(2, &["`ddram::bits`"]);
    assert!(!desk.path("lcdrig-out").exists());

    let record = desk.lcdrig(&format!("{RUN} --suite ddram --json bits")).json(0);
    assert_eq!(
        (record["tests"].as_array().unwrap().len(), &record["filtered_out"]),
        (1, &json!(2))
    );
}

#[test]
fn partial_is_no_judgement_only_when_strict() {
    let desk = Desk::new();
    desk.write("bare.toml", "[link]\nkind = \"sim\"");
    let run = "run --bench bare.toml --module WH2004AR-TMI-JT --json";
    assert_eq!(desk.lcdrig(run).json(0)["verdict"], "partial");
    assert_eq!(desk.lcdrig(&format!("{run} --strict")).json(3)["verdict"], "partial");
}

#[test]
fn mistakes_stop_the_run_before_it_starts() {
    let desk = Desk::new();
    desk.write(
        "hot.toml",
        "[[test]]\nname = \"t\"\nsteps = [\n  { power = \"12 V\" },\n  { expect = \"camera\" },\n]",
    );
    desk.write("taken", "");
    desk.write("bare.toml", "[link]\nkind = \"sim\"");
    desk.write("late.toml", "[[test]]\nname = 't'\nsteps = [{ power = 'max' },\n{ power = '9 V' }, { expect = 'busy' }]");
    let on_a_bare_bench = "run --bench bare.toml --module WH0802A-YGK-CT --suite late.toml";
    desk.lcdrig(on_a_bare_bench).refused(2, &["late.toml:4:1"]);
    desk.lcdrig(&format!("{RUN} --suite hot.toml"))
        .refused(2, &["hot.toml:4:3", "above the rated 5.5 V"]);
    desk.lcdrig(&format!("{RUN} --suite cgrm")).refused(2, &["`cgram`"]);
    desk.lcdrig(&format!("{RUN} --suite hot")).refused(2, &["`hot.toml`"]);
    desk.lcdrig(&format!("{RUN} hot.toml")).refused(2, &["`--suite hot.toml`"]);
    desk.lcdrig(&format!("{RUN} --suite serial")).refused(2, &["no test of serial applies"]);
    desk.lcdrig(&format!("{RUN} --fault deaddot")).refused(2, &["`dead-dot`"]);
    desk.lcdrig(&format!("{RUN} --out taken")).refused(2, &["cannot write taken"]);
    desk.lcdrig("run --bench sim --module WH0802A-YGK").refused(2, &["`WH0802A-YGK-CT`"]);
    assert!(!desk.path("lcdrig-out").exists());
}

#[test]
fn a_custom_profile_runs_the_built_in_suites() {
    let desk = Desk::new();
    let profile = desk.lcdrig("modules WO1602G-TFH-AT --toml").out;
    let parallel = profile.replace("\"ST7032i\"", "\"KS0066\"").replace("\"i2c\"", "\"parallel\"");
    let one_line = parallel
        .replace("rows = 2", "rows = 1")
        .replace("[0x00, 0x40]", "[0x00]")
        .replace("11.5]", "5.55]");
    for own in [parallel, one_line] {
        desk.write("own.toml", own.replace("WO1602G-TFH-AT", "OWN-16"));
        let record = desk.lcdrig("run --bench sim --module own.toml --json").json(0);
        assert_eq!((&record["verdict"], &record["module"]), (&json!("pass"), &json!("OWN-16")));
    }
}

#[test]
fn the_demo_links_a_report_for_every_unit() {
    let desk = Desk::new();
    let result = desk.lcdrig("demo --out d --json").json(0);
    let index = fs::read_to_string(desk.path("d/index.html")).unwrap();
    let units = result["units"].as_array().unwrap();
    assert_eq!(units.iter().filter(|unit| unit["verdict"] == "pass").count(), 5);
    assert_eq!(units.iter().filter(|unit| unit["verdict"] == "fail").count(), 5);
    for unit in units {
        let report = format!("{}/report.html", unit["folder"].as_str().unwrap());
        assert!(index.contains(&report));
        assert!(fs::read_to_string(desk.path("d").join(report)).unwrap().contains("Simulated"));
    }
    assert!(index.contains("Simulated"));
}
