//! How records and reports treat assumed figures, and the parts of other makers.
#![cfg(test)]

use std::fs;

use lcdrig_lcd::Profile;
use lcdrig_reports::record::{Check, CheckName, Limit, Measurement, Origin, Test};
use lcdrig_reports::{Outcome, Question, Record, RunFolder};

/// A run that measured a supply current of 5 mA against this maximum.
fn record(part: &str, max: Limit) -> Record {
    let current = Measurement::new(5.0, "mA", None, Some(max));
    let mut check = Check::new(CheckName::SupplyCurrent, current.outcome(), current.to_string());
    check.measurement = Some(current);
    let mut record = Record::new(&Profile::built_in(part).unwrap(), "u");
    record.tests = vec![Test::new("init::current", vec![check])];
    record.conclude();
    record
}

/// The texts of junit.xml, report.html and feedback.html.
fn written(record: &Record) -> [String; 3] {
    let parent = tempfile::tempdir().unwrap();
    let folder = RunFolder::create(parent.path(), &record.module, &record.unit).unwrap();
    folder.write(record).unwrap();
    folder.write_sheet(record).unwrap();
    assert_eq!(&Record::read(&folder.path().join("record.json")).unwrap(), record);
    ["junit.xml", "report.html", "feedback.html"]
        .map(|name| fs::read_to_string(folder.path().join(name)).unwrap())
}

fn assumed(value: f64) -> Limit {
    Limit::new(value, Origin::Assumed)
}

#[test]
fn an_assumed_limit_is_reported_but_only_a_gross_limit_in_its_place_fails() {
    let gross = Limit::new(10.0, Origin::RigDefault).replacing(Some(assumed(3.0)));
    let from_file = Limit::new(6.0, Origin::LimitsFile).replacing(Some(gross));
    let above = Some("above the assumed maximum of 3 mA");
    for (value, max, outcome, beyond) in [
        (3.0, assumed(3.0), Outcome::Pass, None),
        (0.5, assumed(3.0), Outcome::Pass, Some("below the assumed minimum of 1 mA")),
        (99.0, assumed(3.0), Outcome::Pass, above),
        (f64::NAN, assumed(3.0), Outcome::Fail, None),
        (10.0, gross, Outcome::Pass, above),
        (10.1, gross, Outcome::Fail, above),
        (5.0, from_file, Outcome::Pass, None),
        (7.0, from_file, Outcome::Fail, None),
    ] {
        let current = Measurement::new(value, "mA", Some(assumed(1.0)), Some(max));
        let found = current.beyond_assumed_limit();
        assert_eq!((current.outcome(), found.as_deref()), (outcome, beyond), "{current}");
    }
}

#[test]
fn every_report_of_an_unbranded_part_says_what_was_assumed() {
    let mut record = record("1602A", assumed(2.75));
    record.assumptions[0].reason = "<script>".to_owned();
    (record.maker, record.backpack) = (Some("<script>".to_owned()), Some("<script>".to_owned()));
    let [junit, report, sheet] = written(&record);
    let summary = record.summary();
    assert!(summary.contains("Beyond an assumed limit: supply-current. Only ASCII"), "{summary}");
    assert!(junit.contains(r#"name="assumed" value="ratings.supply_current: "#), "{junit}");
    assert!(junit.contains("at most 2.75 mA (assumed)") && !junit.contains("datasheet"));
    assert!(report.contains("What was assumed") && report.contains("ratings.supply_current"));
    assert!(report.contains(">noted<") && !report.contains("<small>datasheet"));
    assert!(sheet.contains("Assumed: 1.1 mA typical") && !sheet.contains("ticked pass\""));
    for word in ["Winstar", "LCM Sample", "datasheet", "Visual inspection items"] {
        assert!(!sheet.contains(word), "{word}");
    }
    assert!([junit, report, sheet].iter().all(|file| !file.contains("<script")));
}

#[test]
fn a_winstar_part_keeps_its_sheet_even_if_its_stored_profile_names_no_maker() {
    let mut record = record("WH0802A-YGK-CT", Limit::new(6.0, Origin::Datasheet));
    assert_eq!(record.summary(), "1 test passed.");
    for stored in [None, Some(include_str!("stored/profile-without-maker.toml"))] {
        // Another current shows that the stored profile is used, and not the built-in one.
        record.profile = stored.map(|text| text.replace("1.2 mA", "9.9 mA"));
        let [_, report, sheet] = written(&record);
        assert!(sheet.contains("LCM Sample Estimate Feedback Sheet"));
        assert_eq!(sheet.contains("9.9 mA typical"), stored.is_some());
        assert!(sheet.contains("ticked pass\"") && !sheet.contains("Assumed"));
        assert!(!report.contains("assumed"));
    }
}

#[test]
fn the_rows_about_liquid_crystal_and_backlights_do_not_apply_to_an_oled() {
    let rows = Question::rows(&Profile::built_in("NHD-0420CW").unwrap());
    let nominal = |key: &str| &rows.iter().find(|row| row.key == key).unwrap().nominal;
    for key in ["driving-voltage-for-lcd", "contrast-for-lcd", "backlight-color", "panel-others"] {
        assert_eq!(nominal(key), "Does not apply to an OLED");
    }
    assert!(nominal("panel-type").contains("OLED, "));
}
