//! Files that users have stored must open in every later release. Add new samples to
//! `tests/stored`, but never edit those that are there.

use std::fs;

use serde_json::{Value, json};

use crate::Desk;

const LOT: &str = "lot --bench bench-sim.toml --module profile.toml --lot L --lot-size 2 \
                   --units units.csv --answers answers.csv --suite cgram --json --out";

/// Makes a folder with a copy of every stored file of format 1.
fn format_1() -> Desk {
    let desk = Desk::new();
    for file in fs::read_dir("tests/stored/format-1").unwrap().map(Result::unwrap) {
        desk.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    desk
}

/// Picks one field from each object in a JSON array.
fn each(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn suites_and_a_profile_of_format_1_run_whole() {
    let desk = format_1();
    for (module, own) in [
        ("profile.toml", &["suite::parallel", "suite-files::replay"][..]),
        ("WO1602G-TFH-AT", &["suite::i2c"]),
        ("WH2004AR-TMI-JT", &["suite::serial"]),
    ] {
        let run = format!("run --bench bench-sim.toml --suite suite-files.toml --module {module}");
        let record = desk.lcdrig(&format!("{run} --strict --json")).json(0);
        let common = ["init::current", "suite::text::nominal", "suite::text::5V"];
        assert_eq!(each(&record["tests"], "name"), json!([&common, own].concat()));
    }
}

#[test]
fn bench_files_of_format_1_are_accepted() {
    let desk = format_1();
    for (bench, module, suite) in [
        ("pi", "profile.toml", "suite"),
        ("i2c", "WO1602G-TFH-AT", "suite"),
        ("scpi", "WH2004AR-TMI-JT", "suite"),
        ("mcu", "profile.toml", "suite"),
        ("product", "profile.toml", "suite-product"),
    ] {
        let run = format!("run --bench bench-{bench}.toml --module {module} --suite {suite}.toml");
        assert!(desk.lcdrig(&format!("{run} --list --json")).json(0)[0].is_string());
    }
}

#[test]
fn limits_files_of_format_1_are_applied() {
    let desk = format_1();
    for (file, origin) in [("limits.toml", "limits-file"), ("baseline.toml", "baseline")] {
        let run =
            format!("run --bench sim --module WH0802A-YGK-CT --limits {file} --json init::current");
        let record = desk.lcdrig(&run).json(0);
        assert_eq!(record["tests"][0]["checks"][0]["measurement"]["max"]["origin"], origin);
    }
}

#[test]
fn a_trace_of_format_1_gives_its_frame() {
    let desk = format_1();
    let dots = &desk.lcdrig("emulate hello.trace --module profile.toml --json").json(0)["dots"];
    let frame = fs::read_to_string(desk.path("frame.txt")).unwrap();
    assert_eq!(*dots, json!(Vec::from_iter(frame.lines())));
}

#[test]
fn tables_of_format_1_give_the_same_lot_in_a_legacy_encoding() {
    let desk = format_1();
    let found = |out: &str| {
        let lot = desk.lcdrig(&format!("{LOT} {out}")).json(1);
        let kinds = |unit: usize| each(&lot["units"][unit]["defects"], "kind");
        json!([each(&lot["units"], "serial"), kinds(0), kinds(1), each(&lot["answers"], "item")])
    };
    let expected =
        json!([["007", "A2"], ["visual"], ["dead-dot"], ["item 06", "visual", "pcb-size"]]);
    assert_eq!(found("a/lot"), expected);
    desk.write(
        "units.csv",
        b"Pr\xFCfung;;\r\n\r\nSerial No.;Fault;Gr\xF6\xDFe\r\n007;;\xB11\r\nA2;Dead-Dot:3,11;\r\n",
    );
    assert_eq!(found("b/lot"), expected);
}

#[test]
fn a_newer_format_is_refused_before_its_keys_are_looked_at() {
    let desk = Desk::new();
    desk.write("new.toml", "format = 2\nnovelty = true");
    for flags in [
        "--bench new.toml --module WH0802A-YGK-CT",
        "--bench sim --module new.toml",
        "--bench sim --module WH0802A-YGK-CT --suite new.toml",
    ] {
        let words = ["new.toml:1:10: this is format 2", "upgrade lcdrig"];
        desk.lcdrig(&format!("run {flags}")).refused(2, &words);
    }
    for name in ["record.json", "lot.json"] {
        desk.write(name, r#"{"format": 2}"#);
        desk.lcdrig("report .").refused(2, &[&format!("{name} has format 2")]);
    }
}
