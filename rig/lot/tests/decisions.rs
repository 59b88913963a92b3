//! Decisions, retests, history and stored lots, on made-up records.
#![cfg(test)]

use std::fs;
use std::path::Path;

use lcdrig_input::Source;
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Class;
use lcdrig_lot::{Level, Lot, LotError, Terms};
use lcdrig_reports::lot::{Decision, Severity, Standing};
use lcdrig_reports::record::{Check, Defect, DefectKind, InLot, Test};
use lcdrig_reports::{Outcome, Record, RunFolder, Verdict};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;
use tempfile::tempdir;

const PART: &str = "WH0802A-YGK-CT";

fn terms(name: &str, size: usize, history: &Path) -> Terms {
    let mut terms = Terms::default();
    (terms.name, terms.size, terms.history) = (name.to_owned(), size, vec![history.to_owned()]);
    terms
}

fn open_with(parent: &Path, terms: &Terms) -> Result<Lot, LotError> {
    Lot::open(&parent.join(&terms.name), &Profile::built_in_source(PART).unwrap(), terms)
}

fn open(parent: &Path, size: usize) -> Lot {
    open_with(parent, &terms("L", size, parent)).unwrap()
}

/// Stores a made-up run without counting it. `kind` is one of these letters:
///
/// | Letter | The run |
/// |---|---|
/// | `.` | Passes |
/// | `c` | Passes, with a camera check |
/// | `M`, `m` | Finds a major defect, or a minor one |
/// | `p` | Skips a check |
/// | `n` | Skips a check, and finds a minor defect |
/// | `e` | Ends in a bench error |
/// | `b` | Sees a blank display that the bench may have caused |
/// | `a`, `A` | Is aborted, or is aborted after it finds a major defect |
fn store_run(lot: &Lot, serial: &str, kind: char) -> (RunFolder, Record) {
    let mut record = Record::new(&Profile::built_in(PART).unwrap(), serial);
    record.lot = Some(InLot::new(&lot.record().lot, serial == "GOLD"));
    let mut checks = vec![Check::new("readback", Outcome::Pass, "")];
    if "MmnA".contains(kind) {
        checks.push(Check::new("camera", Outcome::Fail, ""));
        record.defects.push(match kind {
            'M' | 'A' => Defect::major(DefectKind::DeadDot, ""),
            _ => Defect::new(Class::Minor, DefectKind::Spot, ""),
        });
    }
    checks.extend(
        "pn".contains(kind).then(|| Check::new("supply-current", Outcome::Skip, "no meter")),
    );
    checks.extend((kind == 'b').then(|| Check::new("camera", Outcome::Error, "no dot turns on")));
    checks.extend((kind == 'c').then(|| Check::new("camera", Outcome::Pass, "")));
    record.blank_display = kind == 'b';
    record.tests = vec![Test::new("t", checks)];
    record.bench_error = (kind == 'e').then(|| "unplugged".to_owned());
    record.conclude();
    if "aA".contains(kind) {
        record.verdict = Verdict::Aborted;
    }
    let folder = lot.make_run_folder(serial).unwrap();
    folder.keep(&record).unwrap();
    (folder, record)
}

fn run(lot: &mut Lot, serial: &str, kind: char) -> Decision {
    let (folder, record) = store_run(lot, serial, kind);
    lot.enter(&folder, &record).unwrap();
    lot.record().verdict
}

/// Runs one unit for each letter, as `store_run` describes. The serial numbers count from 0.
fn inspect(lot: &mut Lot, kinds: &str) -> Decision {
    kinds.chars().enumerate().for_each(|(index, kind)| _ = run(lot, &index.to_string(), kind));
    lot.record().verdict
}

#[test]
fn each_class_is_judged_on_its_own_sample() {
    use Decision::{Accept, Open, Reject};
    // A lot of 8 has a sample of 8 for major defects and 5 for minor ones, and allows no defect in
    // either.
    for (kinds, decision, inspected) in [
        ("........", Accept, 8),
        (".......", Open, 7),
        (".......M", Reject, 8),
        ("....m", Reject, 5),
        (".....m..", Accept, 8),
        ("..e..a..", Open, 6),
        (".......p", Open, 8),
        (".......n", Open, 8),
        (".......A", Open, 7),
        ("p.M", Reject, 3),
    ] {
        let parent = tempdir().unwrap();
        let mut lot = open(parent.path(), 8);
        assert_eq!(
            (inspect(&mut lot, kinds), lot.record().inspected),
            (decision, inspected),
            "{kinds}"
        );
    }
}

#[test]
fn partly_checked_units_count_only_by_choice_and_the_report_says_what_was_left_out() {
    let parent = tempdir().unwrap();
    assert_eq!(inspect(&mut open(parent.path(), 2), "pp"), Decision::Open);
    let mut lenient = terms("L", 2, parent.path());
    lenient.accept_partial = true;
    let report = open_with(parent.path(), &lenient).unwrap().store().unwrap();
    assert_eq!(open(parent.path(), 2).record().verdict, Decision::Accept);
    let page = fs::read_to_string(report).unwrap();
    assert!(
        page.contains("The inspector chose")
            && page.contains("<td>no meter</td><td>supply-current</td><td>2</td>")
    );
}

#[test]
fn a_failure_counts_until_the_inspector_overrules_it_for_a_good_retest() {
    for failure in ['M', 'A'] {
        let parent = tempdir().unwrap();
        let mut lot = open(parent.path(), 1);
        run(&mut lot, "X", failure);
        assert!(lot.overrule("X", "too early").is_err());
        assert_eq!(run(&mut lot, "X", '.'), Decision::Reject);
        assert!(lot.unit("x").unwrap().remark.contains("the failure still counts"));
        lot.overrule("x", "a bent test pin").unwrap();
        assert_eq!((lot.record().verdict, lot.record().runs.len()), (Decision::Accept, 2));
        assert!(fs::read_to_string(lot.store().unwrap()).unwrap().contains("a bent test pin"));
        assert_eq!(run(&mut lot, "X", 'M'), Decision::Reject);
    }
}

#[test]
fn a_known_good_unit_is_not_counted_and_its_failure_keeps_the_lot_open() {
    let parent = tempdir().unwrap();
    let mut lot = open(parent.path(), 1);
    assert_eq!((run(&mut lot, "GOLD", '.'), lot.record().inspected), (Decision::Open, 0));
    assert_eq!(run(&mut lot, "X", 'M'), Decision::Reject);
    assert_eq!(run(&mut lot, "GOLD", 'M'), Decision::Open);
    assert_eq!((run(&mut lot, "GOLD", '.'), lot.needs("X")), (Decision::Open, true));
    assert_eq!(run(&mut lot, "X", '.'), Decision::Accept);
    assert!(lot.unit("X").unwrap().remark.contains("the bench then failed its check"));
    assert_eq!(
        [run(&mut lot, "GOLD", 'e'), run(&mut lot, "GOLD", '.')],
        [Decision::Open, Decision::Accept]
    );
    assert_eq!(run(&mut lot, "GOLD", 'M'), Decision::Open);
    assert!(!lot.needs("X"), "the bench passed a check after this unit was run");
}

#[test]
fn a_visual_item_counts_in_its_class_and_a_row_of_the_sheet_does_not() {
    let parent = tempdir().unwrap();
    let mut lot = open(parent.path(), 2);
    inspect(&mut lot, "..");
    let mut answer = |rows: &str| {
        let source = Source::new("a", &format!("serial,item,result\n{rows}"));
        lot.answer(lot.read_answers(&source, &[]).unwrap()).unwrap();
        lot.record().classes().map(|(_, it)| it.nonconforming)
    };
    assert_eq!(answer("0,pcb-size,ng"), [0, 0]);
    assert_eq!(answer("0,06,ng\n0,07,ng\n1,11.4,ng"), [1, 1]);
    assert_eq!(answer("0,visual,pass\n1,11.4,pass"), [0, 1]);
    assert!(
        fs::read_to_string(lot.store().unwrap())
            .unwrap()
            .contains("changed an NG to a pass: item 11.4 of 1")
    );
}

#[test]
fn a_unit_with_no_verdict_keeps_its_place_until_it_is_run_withdrawn_or_failed_by_the_inspector() {
    let parent = tempdir().unwrap();
    let mut lot = open(parent.path(), 3);
    assert_eq!((inspect(&mut lot, "eee"), lot.needs("3")), (Decision::Open, false));
    run(&mut lot, "0", '.');
    lot.withdraw("1", "a mistyped number").unwrap();
    assert_eq!([lot.needs("1"), lot.needs("2"), lot.needs("3")], [false, true, true]);
    assert_eq!(run(&mut lot, "3", '.'), Decision::Open);
    let dead = Source::new("a", "serial,item,result\n2,01,ng");
    lot.answer(lot.read_answers(&dead, &[]).unwrap()).unwrap();
    assert_eq!((lot.record().verdict, lot.record().inspected), (Decision::Reject, 3));
    assert!(lot.withdraw("2", "it fails the lot").is_err());
    assert!(fs::read_to_string(lot.store().unwrap()).unwrap().contains("a mistyped number"));
}

#[test]
fn a_withdrawn_unit_that_may_have_been_dead_is_named_beside_the_decision() {
    let parent = tempdir().unwrap();
    let mut lot = open(parent.path(), 3);
    inspect(&mut lot, "beb");
    run(&mut lot, "2", '.');
    for (withdrawn, replacement) in [("0", "3"), ("1", "4"), ("2", "5")] {
        lot.withdraw(withdrawn, "a loose lead").unwrap();
        run(&mut lot, replacement, '.');
    }
    assert_eq!(lot.record().verdict, Decision::Accept);
    let caveats = "Unit 0 was withdrawn after showing a blank display, and may be faulty. \
                   Unit 1 was withdrawn after a run that ended in an error, and may be faulty.";
    let index = lot.store().unwrap();
    for name in ["lot.json", "index.html", "feedback.html"] {
        assert!(
            fs::read_to_string(index.with_file_name(name)).unwrap().contains(caveats),
            "{name}"
        );
    }
}

#[test]
fn only_a_recent_known_good_run_with_camera_checks_counts_as_a_bench_check() {
    let parent = tempdir().unwrap();
    let mut lot = open(parent.path(), 3);
    for (serial, kind, is_checked) in [("GOLD", '.', false), ("GOLD", 'c', true), ("1", 'c', false)]
    {
        run(&mut lot, serial, kind);
        assert_eq!((lot.has_just_checked(""), lot.has_just_checked("other")), (is_checked, false));
    }
    let (folder, mut old) = store_run(&lot, "GOLD", 'c');
    old.started -= std::time::Duration::from_secs(3600);
    folder.keep(&old).unwrap();
    lot.enter(&folder, &old).unwrap();
    assert!(!lot.has_just_checked(""));
}

#[test]
fn the_reason_mentions_defects_that_the_plan_does_not_count() {
    let parent = tempdir().unwrap();
    let mut lot = open(parent.path(), 8);
    let unlisted = Source::new("a", "serial,item,result,remark\nZ,9.2,ng,wrong bezel");
    lot.answer(lot.read_answers(&unlisted, &["Z"]).unwrap()).unwrap();
    assert_eq!(inspect(&mut lot, ".....m.."), Decision::Accept);
    let caveat = " Another 2 units have defects that do not count, because the units are not in the \
                  sample for that class of defect.";
    assert!(lot.record().reason.ends_with(caveat));
    assert!(fs::read_to_string(lot.store().unwrap()).unwrap().contains("wrong bezel"));
}

#[test]
fn renumbering_the_inspection_items_is_refused_and_cannot_undo_an_ng() {
    let parent = tempdir().unwrap();
    let mut lot = open(parent.path(), 1);
    inspect(&mut lot, ".");
    let answers = Source::new("a", "serial,item,result\n0,9.2,ng");
    lot.answer(lot.read_answers(&answers, &[]).unwrap()).unwrap();
    drop(lot);
    let edited = Profile::built_in_source(PART).unwrap().text().replace("\"9.2\"", "\"9.3\"");
    let terms = terms("L", 1, parent.path());
    let refusal = Lot::open(&parent.path().join("L"), &Source::new("p", &edited), &terms).err();
    assert!(refusal.unwrap().to_string().contains("id was \"9.2\", and is now \"9.3\""));
    assert_eq!(open(parent.path(), 1).record().verdict, Decision::Reject);
}

/// The stored lot's profile lacks a rule on blemishes that the built-in profile has.
#[test]
fn an_old_lot_accepts_added_figures_in_the_built_in_profile_but_not_changed_ones() {
    let (parent, text) = (tempdir().unwrap(), include_str!("stored/format-1.json"));
    let file = parent.path().join("L/lot.json");
    fs::create_dir(parent.path().join("L")).unwrap();
    let mut terms = terms("L", 3, parent.path());
    (terms.suites, terms.simulated) = (vec!["incoming".to_owned()], true);
    terms.tests.insert("cgram::all-on".to_owned(), Vec::new());

    fs::write(&file, text.replace("1.2 mA", "12 mA")).unwrap();
    assert!(open_with(parent.path(), &terms).err().unwrap().to_string().contains("12 mA"));
    fs::write(&file, text).unwrap();
    // The second time, the terms are compared with what was stored the first time.
    for _ in 0..2 {
        open_with(parent.path(), &terms).unwrap().store().unwrap();
    }
}

#[test]
fn a_lot_whose_copy_of_the_profile_is_damaged_resumes_with_the_one_given() {
    let parent = tempdir().unwrap();
    let mut lot = open(parent.path(), 1);
    inspect(&mut lot, "M");
    drop(lot);
    let path = parent.path().join("L/lot.json");
    let mut record: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    *record.get_mut("profile").unwrap() = "part = ".into();
    fs::write(path, record.to_string()).unwrap();
    assert_eq!(open(parent.path(), 1).record().verdict, Decision::Reject);
}

#[test]
fn a_crash_loses_no_run_and_a_damaged_record_hides_no_failure() {
    let parent = tempdir().unwrap();
    let mut lot = open(parent.path(), 3);
    run(&mut lot, "BAD", 'M');
    store_run(&lot, "UNENTERED", '.');
    let record = parent.path().join("L").join(&lot.record().runs[0].folder).join("record.json");
    assert!(open_with(parent.path(), &terms("L", 3, parent.path())).is_err(), "it is locked");
    drop(lot);
    fs::write(&record, "{\"format\": 1, \"verd").unwrap();

    let lot = open(parent.path(), 3);
    assert_eq!((lot.record().verdict, lot.record().inspected), (Decision::Reject, 2));
    assert!(lot.damaged()[0].to_string().contains(record.to_str().unwrap()));
    assert!(
        !lot.needs("BAD")
            && fs::read_to_string(lot.store().unwrap()).unwrap().contains("is damaged")
    );
}

#[test]
fn each_class_switches_severity_by_earlier_lots_of_the_same_part() {
    let parent = tempdir().unwrap();
    let begin = |name: &str, change: fn(&mut Terms)| {
        let mut terms = terms(name, 50, parent.path());
        change(&mut terms);
        open_with(parent.path(), &terms)
    };
    let reject = |name: &str, change: fn(&mut Terms)| {
        let mut lot = begin(name, change).unwrap();
        run(&mut lot, "X", 'M');
        lot.record().classes().map(|(_, it)| (it.severity, it.sample_size))
    };
    let (normal, tightened) =
        ([(Severity::Normal, 20), (Severity::Normal, 5)], (Severity::Tightened, 32));
    reject("whole", |terms| terms.level = Some(Level::All));
    assert_eq!([reject("1", |_| {}), reject("2", |_| {})], [normal; 2]);
    assert_eq!(
        begin("other", |terms| terms.simulated = true).unwrap().record().major.sample_size,
        20
    );
    for name in ["3", "4", "5", "6", "7"] {
        assert_eq!(reject(name, |_| {}), [tightened, normal[1]]);
    }
    assert!(matches!(begin("8", |_| {}), Err(LotError::Discontinued(_))));
    assert!(!parent.path().join("8").exists());
    reject("8", |terms| terms.severity = Some(Severity::Tightened));
    assert_eq!(reject("9", |_| {})[0], tightened);
    fs::remove_file(parent.path().join("2/lot.json")).unwrap();
    let rebuilt = begin("2", |_| {}).unwrap().record().clone();
    assert_eq!((rebuilt.major.severity, rebuilt.verdict), (Severity::Normal, Decision::Reject));
}

#[test]
fn a_datasheet_with_no_aql_gets_the_default_and_the_report_says_so() {
    let parent = tempdir().unwrap();
    let profile = Profile::built_in_source("WH2002A-NGG-CTLH").unwrap();
    let lot = Lot::open(parent.path(), &profile, &terms("L", 9, parent.path())).unwrap();
    assert_eq!(
        lot.record().classes().map(|(_, it)| (it.aql, it.aql_is_default)),
        [(0.65, true), (2.5, true)]
    );
    assert!(fs::read_to_string(lot.store().unwrap()).unwrap().contains("the datasheet gives none"));
}

#[test]
fn a_stored_lot_of_format_1_is_read_without_loss_and_a_newer_one_is_refused() {
    let (parent, text) = (tempdir().unwrap(), include_str!("stored/format-1.json"));
    let file = parent.path().join("L/lot.json");
    fs::create_dir(parent.path().join("L")).unwrap();
    fs::write(&file, text).unwrap();
    let mut terms = terms("L", 3, parent.path());
    (terms.suites, terms.simulated) = (vec!["incoming".to_owned()], true);
    open_with(parent.path(), &terms).unwrap().store().unwrap();
    let [mut stored, again] = [text, &fs::read_to_string(&file).unwrap()]
        .map(|it| serde_json::from_str::<Value>(it).unwrap());
    // The decision's reason is not stored data. It is worded afresh from the counts.
    stored["reason"] = Value::from(
        "The sample of 3 has 1 unit with a minor defect (0 allowed). The inspector let partly \
         checked units count as good. The inspector let at least one good retest replace a \
         failure. The inspector withdrew at least one unit from the sample.",
    );
    assert_eq!(stored, again);

    fs::write(&file, text.replace("\"reject\": 1", "\"reject\": 5")).unwrap();
    assert!(open_with(parent.path(), &terms).err().unwrap().to_string().contains("is damaged"));
    fs::write(&file, r#"{"format": 2, "verdict": "maybe"}"#).unwrap();
    assert!(open_with(parent.path(), &terms).err().unwrap().to_string().contains("has format 2"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn no_order_of_runs_accepts_a_unit_that_failed_or_was_not_checked(
        runs in prop::collection::vec((0..2_usize, prop::sample::select(Vec::from_iter("....MmpneaA".chars()))), 1..7),
    ) {
        let parent = tempdir().unwrap();
        let mut lot = open(parent.path(), 2);
        runs.iter().for_each(|&(unit, kind)| _ = run(&mut lot, &unit.to_string(), kind));
        let is_good = |unit| runs.contains(&(unit, '.')) && "MmnA".chars().all(|kind| !runs.contains(&(unit, kind)));
        let before = lot.record().clone();
        prop_assert_eq!(before.verdict == Decision::Accept, is_good(0) && is_good(1));
        prop_assert!(before.units.iter().all(|it| (it.standing == Standing::Pass) == is_good(it.serial.parse().unwrap())));
        drop(lot);
        let again = open(parent.path(), 2);
        prop_assert_eq!(again.record(), &before);
    }
}
