//! Tests of verdicts, of stored records, and of how user text is escaped in reports.
#![cfg(test)]

use std::fs;

use lcdrig_lcd::Profile;
use lcdrig_reports::record::{Check, Curve, Defect, Limit, Measurement, Origin, SuiteLine, Test};
use lcdrig_reports::{Collection, IndexEntry, Outcome, Record, RunFolder, Verdict, write_index};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn record(unit: &str, checks: impl IntoIterator<Item = Check>) -> Record {
    let mut record = Record::new(&Profile::built_in("WH0802A-YGK-CT").unwrap(), unit);
    record.tests = checks.into_iter().map(|check| Test::new(unit, vec![check])).collect();
    record.conclude();
    record
}

/// The texts of record.json, junit.xml and report.html.
fn written(record: &Record) -> [String; 3] {
    let parent = tempfile::tempdir().unwrap();
    let folder = RunFolder::create(parent.path(), &record.module, &record.unit).unwrap();
    assert_eq!(folder.path().parent(), Some(parent.path()));
    folder.write(record).unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    ["record.json", "junit.xml", "report.html"]
        .map(|name| fs::read_to_string(folder.path().join(name)).unwrap())
}

#[test]
fn the_verdict_follows_the_worst_test() {
    use Outcome::{Error, Fail, Pass, Skip};
    for (outcomes, verdict) in [
        (&[Pass, Pass][..], Verdict::Pass),
        (&[Pass, Skip], Verdict::Partial),
        (&[], Verdict::Partial),
        (&[Pass, Error, Skip], Verdict::Error),
        (&[Error, Fail, Skip], Verdict::Fail),
    ] {
        let checks = outcomes.iter().map(|&outcome| Check::new("c", outcome, ""));
        assert_eq!(record("u", checks).verdict, verdict, "{outcomes:?}");
    }
    let mut unspecified = Check::new("c", Skip, "");
    unspecified.specified = false;
    let mut below_the_rating = unspecified.clone();
    below_the_rating.outcome = Pass;
    assert_eq!(record("u", [below_the_rating]).verdict, Verdict::Partial);
    assert_eq!(record("u", [Check::new("c", Pass, ""), unspecified]).verdict, Verdict::Pass);
}

#[test]
fn a_value_equal_to_a_limit_passes() {
    let [min, max] = [1.0, 2.0].map(|value| Some(Limit::new(value, Origin::Datasheet)));
    let passes = [0.999, 1.0, 2.0, 2.001, f64::NAN]
        .map(|value| Measurement::new(value, "mA", min, max).passes());
    assert_eq!(passes, [false, true, true, false, false]);
}

#[test]
fn a_value_beyond_a_limit_by_less_than_its_uncertainty_is_not_judged() {
    let max = Some(Limit::new(200.0, Origin::Datasheet));
    let outcomes = [200.0, 225.0, 226.0, f64::NAN]
        .map(|value| Measurement::new(value, "ms", None, max).within(25.0).outcome());
    assert_eq!(outcomes, [Outcome::Pass, Outcome::Skip, Outcome::Fail, Outcome::Fail]);
}

#[test]
fn a_curve_and_a_map_are_stored_and_drawn_but_a_single_point_is_not_drawn() {
    for (points, drawn) in [(&[[4.0, 2.0]][..], 0), (&[[4.0, 1.5], [4.4, 3.0], [4.8, 1.5]], 3)] {
        let mut check = Check::new("c", Outcome::Fail, "");
        check.curve = Some(Curve::new(["Drive <V>", "Ratio"], points));
        check.map = vec![vec![100.0, 57.0]];
        let record = record("u", [check]);
        let [json, _, page] = written(&record);
        assert_eq!(serde_json::from_str::<Record>(&json).unwrap(), record);
        assert_eq!(page.matches("h0").count(), drawn);
        assert_eq!(page.contains("Drive &lt;V&gt;"), drawn > 0);
        assert!(page.contains(">57<") && !page.contains("NaN"));
    }
}

#[test]
fn a_bench_error_is_an_error_and_not_a_failure_in_junit() {
    let mut record = record("u", [Check::new("readback", Outcome::Fail, "all FF")]);
    record.bench_error = Some("link: unplugged".to_owned());
    record.conclude();
    let [_, junit, page] = written(&record);
    assert!(junit.contains("<error") && !junit.contains("<failure"), "{junit}");
    assert!(page.contains("not judged: link: unplugged") && !page.contains("Simulated"));
}

#[test]
fn a_stored_record_of_format_1_is_read_without_loss() {
    let stored = include_str!("stored/format-1.json");
    let [again, _, page] = written(&serde_json::from_str(stored).unwrap());
    let [stored, again] =
        [stored, &again].map(|text| serde_json::from_str::<serde_json::Value>(text).unwrap());
    assert_eq!(stored, again);
    assert!(
        page.contains("never turns on") && page.contains("<circle") && page.contains("rig default")
    );
}

#[test]
fn runs_in_the_same_second_get_separate_folders() {
    let parent = tempfile::tempdir().unwrap();
    for _ in 0..3 {
        RunFolder::create(parent.path(), "M", "A/17").unwrap();
    }
    assert_eq!(fs::read_dir(parent.path()).unwrap().count(), 3);
}

#[test]
fn names_from_a_newer_version_survive_reading_and_writing() {
    let mut record = record("u", [Check::new("esd", Outcome::Fail, "")]);
    let mut defect = Defect::major("cracked", "");
    (defect.class, defect.cause) = ("critical".to_owned(), Some("crack:1.5mm".to_owned()));
    defect.measurement = Some("esd".to_owned());
    assert_eq!((defect.known_kind(), defect.known_class()), (None, None));
    assert_eq!((defect.known_cause(), defect.known_measurement()), (None, None));
    assert!(defect.is_major());
    record.defects.push(defect);
    assert_eq!(serde_json::from_str::<Record>(&written(&record)[0]).unwrap(), record);
}

#[test]
fn a_failed_check_shows_its_suite_line_in_every_report_and_it_is_escaped() {
    let at = |outcome, file: &str, line| {
        let mut check = Check::new("readback", outcome, "all FF");
        check.suite_line = Some(SuiteLine::new(file, line));
        check
    };
    let mut record = record("u", []);
    let checks = vec![at(Outcome::Error, "a.toml", 3), at(Outcome::Fail, "<b>|*\x1b\n.toml", 12)];
    record.tests.push(Test::new("t", checks));
    record.conclude();
    assert_eq!(
        record.tests[0].failure_text(),
        "readback: all FF\n  at a.toml:3\nreadback: all FF\n  at <b>|*\u{FFFD}\u{FFFD}.toml:12\n"
    );
    let [_, junit, page] = written(&record);
    assert!(junit.contains("at &lt;b&gt;|*\u{FFFD}\u{FFFD}.toml:12"), "{junit}");
    assert!(page.contains(">a.toml:3<") && page.contains("&lt;b&gt;|*"));
    assert!(page.contains(".toml:12<") && !page.contains("<b>"));

    let [runs, out] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    RunFolder::create(runs.path(), "M", "u").unwrap().keep(&record).unwrap();
    Collection::gather(&[runs.path().to_owned()]).unwrap().write(out.path(), 1).unwrap();
    let [summary, index] =
        ["summary.md", "index.html"].map(|name| fs::read_to_string(out.path().join(name)).unwrap());
    assert!(summary.contains(r"| readback: all FF (at \<b\>\|\*  .toml:12) |"), "{summary}");
    assert!(index.contains("at &lt;b&gt;|*") && !index.contains("<b>"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(6), ..Default::default() })]

    #[test]
    fn user_text_is_escaped_in_every_file(noise in "(\\.\\./|[<>&\"'\\\\/\\x00-\\x1f\u{FFFF}]|\\{\\{|]]>|.){0,300}") {
        let text = format!("{noise}<script x=\"");
        let mut record = record(&text, [Check::new(&text, Outcome::Fail, &text)]);
        record.defects.push(Defect::major(&text, &text));
        record.tests[0].checks[0].suite_line = Some(SuiteLine::new(&text, 1));
        record.tests[0].about.clone_from(&text);
        record.tests[0].notes.push(text.clone());
        (record.module, record.bench, record.suites) = (text.clone(), text.clone(), vec![text.clone()]);

        let [json, junit, page] = written(&record);
        let folder = tempfile::tempdir().unwrap();
        let index = write_index(folder.path(), &text, &text, &[IndexEntry::new(&record, &text, &text)]);
        let index = fs::read_to_string(index.unwrap()).unwrap();
        prop_assert_eq!(serde_json::from_str::<Record>(&json).unwrap(), record);
        prop_assert!([&junit, &page, &index].iter().all(|file| !file.contains("<script")));
        let forbidden = |c: char| c == '\u{FFFF}' || c < ' ' && !"\t\n\r".contains(c);
        prop_assert!(!junit.contains(forbidden));
    }
}
