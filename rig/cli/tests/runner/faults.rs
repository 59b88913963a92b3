//! Each fault of the glass becomes exactly one defect, in the right place.

use lcdrig_lcd::Profile;
use lcdrig_reports::{Outcome, Verdict};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::*;

fn as_faults(record: &Record) -> Vec<String> {
    let named = record.defects.iter().map(|defect| match (defect.line, defect.row, defect.col) {
        (Some(line), ..) => format!("{}:{line}", defect.kind),
        (None, Some(row), Some(col)) => format!("{}:{row},{col}", defect.kind),
        _ => defect.kind.clone(),
    });
    named.collect()
}

#[test]
fn a_dead_dot_in_a_corner_is_the_one_defect_of_any_module() {
    for (seed, profile) in (0..).zip(Profile::fully_specified()) {
        let fault =
            format!("dead-dot:{},{}", profile.size().height() - 1, profile.size().width() - 1);
        let (record, _) = Setup { part: &profile.part, seed, faults: &[&fault], ..USUAL }.run();
        assert_eq!(record.verdict, Verdict::Fail);
        assert_eq!(as_faults(&record), [fault]);
    }
}

#[test]
fn open_lines_along_the_edges_do_not_move_the_grid() {
    for fault in
        ["open-common:1", "open-common:8", "open-common:16", "open-segment:1", "open-segment:40"]
    {
        let (record, _) = Setup { suite: "cgram", faults: &[fault], ..USUAL }.run();
        assert_eq!(as_faults(&record), [fault]);
    }
}

#[test]
fn a_dead_column_of_characters_is_found() {
    let faults = Vec::from_iter((16..=20).map(|line| format!("open-segment:{line}")));
    let named: Vec<&str> = faults.iter().map(String::as_str).collect();
    assert_eq!(as_faults(&Setup { suite: "cgram", faults: &named, ..USUAL }.run().0), faults);
}

#[test]
fn faults_that_cross_stay_apart() {
    let faults = ["open-common:3", "open-segment:112", "stuck-dot:0,0", "dead-dot:9,50"];
    let (record, _) = Setup { part: SERIAL, suite: "cgram", faults: &faults, ..USUAL }.run();
    assert_eq!(as_faults(&record), faults);
}

#[test]
fn what_happens_below_the_rated_supply_fails_nothing() {
    let steps = "steps = [{ power = '{supply}' }, { init = true }, { expect = 'camera' }]";
    for (supplies, verdict) in [("'3 V'", Verdict::Partial), ("'3 V', '5 V'", Verdict::Fail)] {
        let suite = format!("[[test]]\nname = 't'\nsweep = 'supply'\nover = [{supplies}]\n{steps}");
        let (record, _) = Setup { suite: &suite, faults: &["stuck-dot:1,1"], ..USUAL }.run();
        assert_eq!((record.verdict, record.tests[0].outcome), (verdict, Outcome::Skip));
        assert_eq!(record.defects.len(), usize::from(verdict == Verdict::Fail));
    }
}

#[test]
fn a_limit_from_the_suite_is_judged_and_named() {
    let suite = "[[test]]\nname = 't'\nsteps = [{ power = 'nominal' }, { measure = 'supply-current', max = '500 uA' }]";
    let (record, _) = Setup { suite, parts: &NO_CAMERA, ..USUAL }.run();
    assert_eq!(kinds(&record), ["out-of-limits"]);
    assert!(record.defects[0].detail.ends_with("at most 0.5 mA (suite)"), "{:?}", record.defects);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(3), ..Default::default() })]

    #[test]
    fn any_seeded_fault_is_found_as_itself(module in 0..5_usize, kind in 0..4_usize, seed: u64) {
        let profile = &Profile::fully_specified()[module];
        let name = Fault::names(profile)[kind];
        let (record, _) = Setup { part: &profile.part, suite: "cgram", seed, faults: &[name], ..USUAL }.run();
        prop_assert_eq!(as_faults(&record), [Fault::parse(name, profile, seed).unwrap().to_string()]);
    }
}
