//! Pictures taken as soon as the glass allows must still give the simulator's true values.

use lcdrig_reports::{Outcome, Verdict};

use crate::optics::{
    assert_covers, assert_ratio_is_near, assert_uniformity_is_true, checks, measured,
};
use crate::*;

#[test]
fn an_early_picture_measures_within_its_uncertainty_of_the_truth() {
    for (seed, profile) in (30..).zip(Profile::fully_specified()) {
        let (run, simulator) = Setup { part: &profile.part, seed, ..USUAL }.prepare(|bench| bench);
        assert_eq!(run.test("incoming::glass-and-contrast").unwrap().outcome, Outcome::Pass);
        let (record, truth) = (run.record(), simulator.truth());
        assert_covers(measured(&record, "turn-on-time"), truth.rise.as_secs_f64() * 1e3);
        assert_covers(measured(&record, "turn-off-time"), truth.fall.as_secs_f64() * 1e3);
        assert_uniformity_is_true(&record, &profile);
        let &(best, ratio) = truth.contrast.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        assert_ratio_is_near(&record, ratio);
        if profile.part != SERIAL {
            assert_covers(measured(&record, "best-contrast-setting"), best.0);
        }
        assert!(checks(&record).filter(|check| check.name == "contrast-ratio").count() <= 4);
    }
}

#[test]
fn slow_glass_gets_the_time_that_it_needs() {
    let (record, _) = Setup { suite: "cgram", faults: &["slow-glass"], ..USUAL }.run();
    assert_eq!(record.verdict, Verdict::Pass);
    assert!(record.bench_seconds > 1.3 * Setup { suite: "cgram", ..USUAL }.run().0.bench_seconds);
}

#[test]
fn a_camera_that_cannot_film_waits_for_the_slowest_glass() {
    let (record, _) = USUAL.run_with(pictures(Ok));
    let unmade = checks(&record).filter(|check| check.outcome != Outcome::Pass);
    let names = Vec::from_iter(unmade.map(|check| check.name.as_str()));
    assert_eq!(names, ["backlight-flicker", "turn-on-time", "turn-off-time"]);
}

#[test]
fn a_grid_that_is_a_little_off_in_a_corner_fails_no_good_unit() {
    for seed in [437, 504, 791, 857] {
        let suite = started("{ expect = 'clean-glass', down_to = 0.4 }");
        assert_eq!(
            Setup { part: SERIAL, seed, suite: &suite, ..USUAL }.run().0.verdict,
            Verdict::Pass
        );
    }
}

#[test]
fn a_grid_that_is_a_little_off_in_a_corner_finds_no_weak_dot_there_but_a_real_one() {
    let suite = started("{ measure = 'weakest-dot', close_call = 'pass' }");
    for (seed, fault) in [(5437, "weak-dot:0,1"), (5452, "weak-dot:31,4")] {
        let setup = Setup { part: SERIAL, seed, suite: &suite, ..USUAL };
        assert_eq!(setup.run().0.verdict, Verdict::Pass);
        assert_eq!(kinds(&Setup { faults: &[fault], ..setup }.run().0), ["weak-dot"]);
    }
}
