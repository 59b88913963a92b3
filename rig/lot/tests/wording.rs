//! Reports are drawn from typed fields, so the wording of a record's texts cannot change them.
//!
//! These tests are in this crate because they need a lot, for its sheet and its defect map.
#![cfg(test)]

use std::fs;
use std::path::Path;

use lcdrig_lcd::Profile;
use lcdrig_lot::{Lot, Terms};
use lcdrig_reports::lot::LotRecord;
use lcdrig_reports::record::{
    CauseKind, Check, CheckName, Defect, DefectKind, InLot, Limit, Measurement, Origin, Place, Test,
};
use lcdrig_reports::{Collection, Outcome, Record};
use serde_json::{Value, json};
use tempfile::tempdir;

const PART: &str = "WH0802A-YGK-CT";
const STORED_RECORD: &str = include_str!("../../../reports/tests/stored/format-1.json");
const STORED_LOT: &str = include_str!("stored/format-1.json");

fn measured(name: CheckName, context: &str, value: f64, max: Option<f64>) -> Check {
    let max = max.map(|max| Limit::new(max, Origin::Datasheet));
    let measurement = Measurement::new(value, "", None, max);
    let mut check = Check::new(name, measurement.outcome(), "as measured");
    (check.context, check.remark) = (context.to_owned(), "at the centre".to_owned());
    check.measurement = Some(measurement);
    check
}

/// A run in which each row of the sheet, each line on the map and each trend depends on a fact
/// that the texts also state.
fn record() -> Record {
    let mut searched = measured(CheckName::ContrastRatio, "setting = 4.2", 2.5, None);
    searched.searched = true;
    let checks = vec![
        Check::new(CheckName::Camera, Outcome::Fail, "dots are wrong"),
        searched,
        measured(CheckName::ContrastRatio, "drive = 95%", 2.4, None),
        measured(CheckName::ContrastRatio, "drive = 100%", 9.0, Some(8.0)),
    ];
    let on_line = |line, mut defect: Defect| {
        defect.line = Some(line);
        defect
    };
    let short = Defect::major(DefectKind::WrongPicture, "dots follow the other line")
        .caused_by(CauseKind::ShortedCommons.at(Place::Lines([3, 4])));
    let open = Defect::major(DefectKind::OpenSegment, "dots never turn on")
        .caused_by(CauseKind::OpenSegment.at(Place::Line(37)));
    let defects = [
        (on_line(3, short), "commons 3 and 4 shorted"),
        (on_line(37, open), "segment 37 open"),
        (Defect::out_of_limits(CheckName::ContrastRatio, "contrast-ratio is 9"), "too sharp"),
    ];
    let mut record = Record::new(&Profile::built_in(PART).unwrap(), "A1");
    record.started = "2026-01-02T03:04:05Z".parse().unwrap();
    record.lot = Some(InLot::new("L", false));
    record.tests.push(Test::new("glass", checks));
    for (mut defect, diagnosis) in defects {
        defect.diagnosis = diagnosis.to_owned();
        record.defects.push(defect);
    }
    record.conclude();
    record
}

/// The parts of the reports that must not depend on wording.
#[derive(Debug, PartialEq)]
struct Drawn {
    sheet_rows: Vec<String>,
    defect_map: String,
    trends: String,
}

/// Draws the reports of a lot that has this one run, stored as this JSON.
fn draw(record: &Value) -> Drawn {
    let (parent, out) = (tempdir().unwrap(), tempdir().unwrap());
    fs::create_dir_all(parent.path().join("L/run")).unwrap();
    fs::write(parent.path().join("L/run/record.json"), record.to_string()).unwrap();
    let mut terms = Terms::default();
    (terms.name, terms.size) = ("L".to_owned(), 1);
    let profile = Profile::built_in_source(PART).unwrap();
    let index = Lot::open(&parent.path().join("L"), &profile, &terms).unwrap().store().unwrap();
    Collection::gather(&[parent.path().to_owned()]).unwrap().write(out.path(), 0).unwrap();

    let read = |path: &Path| fs::read_to_string(path).unwrap();
    let between = |page: &str, start: &str, end: &str| {
        page.split_once(start).unwrap().1.split_once(end).unwrap().0.to_owned()
    };
    let sheet = read(&index.with_file_name("feedback.html"));
    let rows = sheet.split("<tr>").skip(1).map(|row| row.split_once("</tr>").unwrap().0);
    Drawn {
        sheet_rows: rows.map(str::to_owned).collect(),
        defect_map: between(&read(&index), "<figure class=\"glass\">", "</figure>"),
        trends: between(&read(&out.path().join("index.html")), "<h2>Trends</h2>", "<h2"),
    }
}

/// Replaces each text for people with a numbered token, and adds the original to `originals`.
fn reword(value: &mut Value, originals: &mut Vec<String>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| reword(item, originals)),
        Value::Object(fields) => {
            for (name, field) in fields {
                match (name.as_str(), field) {
                    ("detail" | "context" | "remark" | "diagnosis", Value::String(text)) => {
                        let token = format!("«{}»", originals.len());
                        originals.push(std::mem::replace(text, token));
                    }
                    (_, field) => reword(field, originals),
                }
            }
        }
        _ => {}
    }
}

#[test]
fn rewording_a_record_changes_no_row_of_the_sheet_no_defect_map_and_no_trend() {
    let mut stored = serde_json::to_value(record()).unwrap();
    let expected = draw(&stored);
    let ng_rows = expected.sheet_rows.iter().filter(|row| row.contains("ticked fail"));
    let ng_rows = Vec::from_iter(ng_rows);
    assert_eq!(ng_rows.len(), 2);
    assert!(ng_rows[0].contains("Numbers of Dots") && ng_rows[1].contains("Contrast for LCD"));
    // Two commons have 80 dots, and the segment has 14 more that are on neither.
    let lines = expected.defect_map.split_once("class=\"lines\"").unwrap().1;
    assert_eq!(lines.matches('M').count(), 94);
    assert_eq!(expected.trends.matches("<figure").count(), 2);

    let mut originals = Vec::new();
    reword(&mut stored, &mut originals);
    let reworded = draw(&stored);
    // The pages quote the texts, so put the originals back before comparing.
    let restore = |page: &String| {
        let originals = originals.iter().enumerate();
        originals.fold(page.clone(), |page, (n, text)| page.replace(&format!("«{n}»"), text))
    };
    assert_ne!(reworded, expected);
    assert_eq!(Vec::from_iter(reworded.sheet_rows.iter().map(restore)), expected.sheet_rows);
    assert_eq!(reworded.defect_map, expected.defect_map);
    assert_eq!(restore(&reworded.trends), expected.trends);
}

#[test]
fn a_record_without_the_typed_fields_gives_the_same_reports() {
    let stored = serde_json::to_value(record()).unwrap();
    let mut older = stored.clone();
    older["defects"][2].as_object_mut().unwrap().remove("measurement").unwrap();
    older["tests"][0]["checks"][1].as_object_mut().unwrap().remove("searched").unwrap();
    assert_eq!(draw(&older), draw(&stored));
}

#[test]
fn the_typed_fields_are_filled_in_when_files_from_version_0_1_0_are_read() {
    let folder = tempdir().unwrap();
    let file = folder.path().join("stored.json");
    let defect = json!({
        "kind": "out-of-limits",
        "class": "major",
        "item": "01",
        "detail": "backlight-current is 200 mA; at most 90 mA (datasheet)",
    });

    let mut stored: Value = serde_json::from_str(STORED_RECORD).unwrap();
    stored["defects"].as_array_mut().unwrap().push(defect.clone());
    stored["tests"][0]["checks"].as_array_mut().unwrap().push(json!({
        "name": "contrast-ratio",
        "context": "setting = 4.2",
        "outcome": "pass",
        "specified": true,
        "detail": "2.5",
        "measurement": { "value": 2.5, "unit": "", "min": null, "max": null },
    }));
    fs::write(&file, stored.to_string()).unwrap();
    let record = Record::read(&file).unwrap();
    let measurements = Vec::from_iter(record.defects.iter().map(Defect::known_measurement));
    assert_eq!(measurements, [None, Some(CheckName::BacklightCurrent)]);
    let checks = record.tests.iter().flat_map(|test| &test.checks);
    let searched = Vec::from_iter(checks.filter(|check| check.searched).map(|it| &it.context));
    assert_eq!(searched, ["setting = 4.2"]);

    let mut stored: Value = serde_json::from_str(STORED_LOT).unwrap();
    for list in ["units", "runs"] {
        stored[list][0]["defects"] = json!([defect]);
    }
    fs::write(&file, stored.to_string()).unwrap();
    let lot = LotRecord::read(&file).unwrap();
    for defect in [&lot.units[0].defects[0], &lot.runs[0].defects[0]] {
        assert_eq!(defect.known_measurement(), Some(CheckName::BacklightCurrent));
    }
}
