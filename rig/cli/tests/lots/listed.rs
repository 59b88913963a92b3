//! Lots whose units come from a file.

use std::fs;

use serde_json::json;

use crate::{Desk, PART, lot};

#[test]
fn a_sample_is_never_larger_than_its_lot() {
    let desk = Desk::new();
    let plan = |flags: &str| desk.lcdrig(&format!("plan --json --lot-size {flags}")).json(0);
    assert_eq!(plan("500 --aql 2.5"), json!({"sample_size": 50, "accept": 3, "reject": 4}));
    assert_eq!(plan("12 --aql 0.65 --level S-1 --severity tightened")["sample_size"], 12);
    desk.lcdrig("plan --lot-size 0 --aql 2.5").refused(2, &["--lot-size"]);
    desk.lcdrig("plan --lot-size 9 --aql 1").refused(2, &["0.65 or 2.5"]);
}

#[test]
fn only_the_sample_is_run_and_the_same_command_resumes() {
    let desk = Desk::new();
    let call = lot(3, "--units u.csv --json");
    desk.write("u.csv", "serial\nA\nB");
    let open = desk.lcdrig(&call).json(3);
    assert_eq!((&open["verdict"], &open["inspected"]), (&json!("open"), &json!(2)));

    desk.write("u.csv", "serial,fault\na,\nB,\nC,\nD,dead-dot");
    for _ in 0..2 {
        desk.lcdrig(&call).json(0);
        assert_eq!(desk.verdicts(), "A:pass B:pass C:pass");
    }
    let stored = desk.stored("o/lot.json");
    assert_eq!(
        json!([stored["format"], stored["verdict"], stored["inspected"]]),
        json!([1, "accept", 3])
    );
    assert!(stored["left_out"].to_string().contains("rom::type"));
    desk.lcdrig(&lot(4, "--units u.csv")).refused(2, &["whose size is 3, not 4", "--out"]);
}

#[test]
fn a_retest_keeps_both_records_and_counts_only_when_the_failure_is_overruled() {
    let desk = Desk::new();
    desk.write("u.csv", "serial,fault\nA,\"dead-dot:3,7\"");
    let first = desk.lcdrig(&lot(1, "--units u.csv --known-good G"));
    assert!(first.status == 1 && first.out.contains("NG A\n  dot 3,7 dead"), "{}", first.out);
    desk.lcdrig(&lot(1, "--overrule A --reason dust")).refused(2, &["--retest"]);
    desk.lcdrig(&lot(1, "--retest B")).refused(2, &["nothing to retest"]);

    let second = desk.lcdrig(&lot(1, "--retest a"));
    assert!(
        second.status == 1
            && second.out.contains("the failure still counts")
            && !second.out.contains("PASS")
    );
    assert_eq!(desk.lcdrig(&lot(1, "--overrule A --reason dust --json")).json(0)["inspected"], 1);
    assert_eq!(desk.verdicts(), "G:pass A:fail A:pass");
}

#[test]
fn an_ng_that_is_given_before_the_run_counts_in_any_letter_case() {
    let desk = Desk::new();
    desk.write("u.csv", "serial,fault\nG,dead-dot\nb,");
    desk.write("a.csv", "serial,item,result\nb,9.2,ng");
    desk.lcdrig(&lot(1, "--units u.csv --known-good G --answers a.csv --json")).json(3);
    desk.write("u.csv", "serial\nB");
    let result = desk.lcdrig(&lot(1, "--units u.csv --known-good G --json")).json(1);
    assert_eq!(result["major"]["nonconforming"], 1);
}

#[test]
fn a_broken_bench_is_not_counted_against_the_lot() {
    let desk = Desk::new();
    desk.write("u.csv", "serial,fault\nG,dead-dot\nA,\nB,");
    desk.lcdrig(&lot(2, "--units u.csv --known-good G")).refused(3, &["--known-good"]);
    assert_eq!(desk.verdicts(), "G:fail");

    desk.write(
        "bench.toml",
        format!("[link]\nkind = 'serial'\nport = '{}'", desk.path("unplugged").display()),
    );
    let real = "lot --bench bench.toml --module WH2004AR-TMI-JT --lot L --lot-size 2 --units u.csv --out r --json";
    desk.lcdrig(real).refused(2, &["u.csv:2:1", "not a simulated bench"]);
    desk.write("u.csv", "serial\nA\nB");
    let result = desk.lcdrig(real).json(3);
    assert_eq!(
        json!([result["verdict"], result["inspected"], result["runs"][0]["verdict"]]),
        json!(["open", 0, "error"])
    );
}

#[test]
fn a_bench_with_no_camera_leaves_the_lot_open_unless_partial_checks_are_accepted() {
    let desk = Desk::new();
    desk.write("bare.toml", "[link]\nkind = 'sim'");
    desk.write("u.csv", "serial\nA\nB");
    let call = lot(2, "--units u.csv").replace("sim", "bare.toml");
    let ran = desk.lcdrig(&call);
    assert!(
        ran.status == 3 && ran.out.contains("--accept-partial") && !ran.out.contains("PASS"),
        "{}",
        ran.out
    );
    assert_eq!(desk.lcdrig(&format!("{call} --accept-partial")).status, 0);
    assert!(desk.read("o/index.html").contains("this bench has no camera"));
}

#[test]
fn mistakes_and_a_missing_terminal_write_nothing() {
    let desk = Desk::new();
    for (units, words) in [
        ("serial\nA1\nB\n\na1", ["u.csv:5:1", "on line 2 too"]),
        ("serial,fault\nA,\nB,deaddot", ["u.csv:3:1", "`dead-dot`"]),
        ("serial,fault\n,spot", ["u.csv:2:1", "empty"]),
        ("serial\n1.23457E+11", ["u.csv:2:1", "spreadsheet"]),
        ("serial\n", ["u.csv", "no unit"]),
    ] {
        desk.write("u.csv", units);
        desk.lcdrig(&lot(5, "--units u.csv")).refused(2, &words);
    }
    desk.write("u.csv", "serial\nA");
    desk.write("a.csv", "serial,item,result\nZ,06,ng");
    desk.lcdrig(&lot(5, "--units u.csv --answers a.csv")).refused(2, &["a.csv:2:1"]);
    desk.lcdrig(&lot(5, "--units u.csv --ask-sheet")).refused(2, &["no terminal"]);
    desk.lcdrig(&lot(5, "").replace("--out o", "--out o/p/q"))
        .refused(2, &["no terminal", "--units"]);
    assert!(!desk.path("o").exists());
}

#[test]
fn serial_numbers_stay_text_everywhere() {
    let desk = Desk::new();
    desk.write("u.csv", "serial,fault\n../x,\n=1+1,\n<b>|[a](b),dead-dot\n007,\n\"a,\"\"ü\",");
    let call = format!(
        "lot --bench sim --module {PART} --suite init --suite cgram --lot <i>/.. --lot-size 5 --units u.csv"
    );
    assert_eq!(desk.lcdrig(&call).status, 1);
    let folder = format!("lcdrig-out/lots/{PART}_-i----");
    assert_eq!(
        (desk.runs(&folder).len(), fs::read_dir(desk.path("lcdrig-out/lots")).unwrap().count()),
        (5, 1)
    );
    assert_eq!(desk.lcdrig("report lcdrig-out --out r").status, 0);

    for page in [
        format!("{folder}/index.html"),
        format!("{folder}/feedback.html"),
        "r/index.html".to_owned(),
    ] {
        let page = desk.read(&page);
        assert!(page.contains("&lt;b&gt;") && !page.contains("<b>") && !page.contains("<i>"));
    }
    assert!(desk.read("r/summary.md").contains(r"| \<i\>/.. |"));
    for file in [format!("{folder}/measurements.csv"), "r/measurements.csv".to_owned()] {
        let table = desk.read(&file);
        assert!(table.starts_with("\u{FEFF}serial,module,"));
        for start in ["../x,", "'=1+1,", "'007,", "\"a,\"\"ü\","] {
            assert!(
                table.contains(&format!("\r\n{start}{PART},<i>/..,sample,sim,")),
                "{start} in {table}"
            );
        }
    }
}

#[test]
fn a_good_unit_of_the_largest_module_stores_under_500_kb() {
    let desk = Desk::new();
    for (suite, keeps_every_picture) in [("incoming", true), ("nightly", false)] {
        desk.lcdrig(&format!(
            "run --bench sim --module WH2004AR-TMI-JT --suite {suite} --out {suite} --json"
        ))
        .json(0);
        let (folder, record) = desk.runs(suite).remove(0);
        let bytes: u64 =
            fs::read_dir(folder).unwrap().map(|it| it.unwrap().metadata().unwrap().len()).sum();
        assert!(bytes < 500_000, "{suite}: {bytes}");
        assert_eq!(!record.to_string().contains("left out to keep"), keeps_every_picture);
    }
}
