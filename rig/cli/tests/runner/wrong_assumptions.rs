//! A good unit that differs from what its profile assumes is not judged, and never fails.

use lcdrig_reports::Verdict;

use crate::*;

const FULL_SCREEN: &str = "include = ['ddram::positions']";
const SPLIT: &str = "base = '1601A'\n[assumed]\ngeometry.row_addresses = 'the commoner wiring'";

fn profile(text: &str) -> Profile {
    Profile::parse(&Source::new("profile", &format!("part = 'own'\n{text}"))).unwrap()
}

/// Tests a unit of the `delivered` module as if it were the `ordered` one.
fn run(ordered: &Profile, delivered: &Profile, suite: &str, faults: &[&str]) -> Record {
    let file = BenchFile::parse(&BenchFile::built_in_source("sim").unwrap(), ordered).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.toml");
    std::fs::write(&path, suite).unwrap();
    let plan = Plan::new(ordered, &file, &[Suite::load(&path).unwrap()]).unwrap();
    let faults = Vec::from_iter(faults.iter().map(|it| Fault::parse(it, delivered, 1).unwrap()));
    let bench = Simulator::new(delivered, 1, &faults).bench(&file);
    Run::new(plan, "unit", move || Ok(bench)).all()
}

#[track_caller]
fn assert_not_judged(record: &Record, words: &[&str]) {
    let summary = record.summary();
    assert_eq!((record.verdict, kinds(record)), (Verdict::Error, vec![]), "{summary}");
    assert!(words.iter().all(|word| summary.contains(word)), "{summary}");
}

#[test]
fn another_wiring_of_the_rows_is_named() {
    let one_line = Profile::generic("16x1".parse().unwrap()).unwrap();
    let split = profile(SPLIT);
    let usual = Profile::generic("16x4".parse().unwrap()).unwrap();
    let as_20x4 = profile("base = '1604A'\ngeometry.row_addresses = [0x00, 0x40, 0x14, 0x54]");
    for (ordered, delivered, wiring) in [
        (&one_line, &split, "driven as 8x2"),
        (&split, &one_line, "driven as one line of 16"),
        (&usual, &as_20x4, "driven as rows that start at 0x00, 0x40, 0x14, 0x54"),
    ] {
        assert_not_judged(&run(ordered, delivered, FULL_SCREEN, &[]), &[wiring, "lcdrig identify"]);
    }
}

#[test]
fn an_assumed_wiring_excuses_no_fault_and_a_stated_one_no_other_wiring() {
    let split = profile(SPLIT);
    let right_half = Vec::from_iter((9..=16).map(|line| format!("open-common:{line}")));
    let right_half = Vec::from_iter(right_half.iter().map(String::as_str));
    for faults in [&["open-segment:3"][..], &right_half] {
        assert_eq!(run(&split, &split, FULL_SCREEN, faults).verdict, Verdict::Fail, "{faults:?}");
    }
    let stated = profile("base = '1604A'\ngeometry.row_addresses = [0x00, 0x40, 0x14, 0x54]");
    let usual = Profile::built_in("1604A").unwrap();
    assert_eq!(run(&stated, &usual, FULL_SCREEN, &[]).verdict, Verdict::Fail);
}

#[test]
fn a_controller_that_is_slower_than_the_assumed_one_is_not_judged() {
    let ordered = Profile::generic("16x2".parse().unwrap()).unwrap();
    let slow = profile(
        "base = '1602A'\n[timing]\ninstruction = '200 us'\ndata = '200 us'\nclear = '8 ms'",
    );
    let suite = "include = ['ddram::bits']";
    assert_not_judged(&run(&ordered, &slow, suite, &[]), &["Clear Display takes", "identify"]);
    assert_eq!(run(&ordered, &ordered, suite, &["stuck-ddram"]).verdict, Verdict::Fail);
}

#[test]
fn the_other_version_of_the_grove_module_is_named() {
    let ordered = Profile::built_in("JHD1313").unwrap();
    let keys =
        ["base = \"JHD1313\"", "backlight.rgb_driver = { chip = \"grove-v5\", address = 0x30 }"];
    let version_5 = profile(&keys.join("\n"));
    let suite = "include = ['init::current']";
    assert_not_judged(&run(&ordered, &version_5, suite, &[]), &keys);
    assert_eq!(run(&version_5, &version_5, suite, &[]).verdict, Verdict::Pass);
}
