//! Compares the optical measurements with the simulator's true values for its unit.

use lcdrig_reports::record::{Check, Measurement};
use lcdrig_reports::{Outcome, Verdict};

use crate::*;

const REFLECTIVE: &str = "WH2002A-NGG-CTLH";
const BLUE: &str = "WH0802A1-TMI-ET";
const OPTICS: Setup = Setup { suite: "optics", ..USUAL };

pub(crate) fn checks(record: &Record) -> impl Iterator<Item = &Check> {
    record.tests.iter().flat_map(|test| &test.checks)
}

pub(crate) fn measured<'a>(record: &'a Record, name: &str) -> &'a Measurement {
    checks(record).find(|check| check.name == name).unwrap().measurement.as_ref().unwrap()
}

#[track_caller]
pub(crate) fn assert_covers(measurement: &Measurement, truth: f64) {
    assert!(
        (measurement.value - truth).abs() <= measurement.uncertainty.unwrap(),
        "{measurement} for {truth}"
    );
}

/// Glass that the simulator draws is perfectly even. Glass that copies a photograph is as uneven as
/// the photographed one, down to 75%.
#[track_caller]
pub(crate) fn assert_uniformity_is_true(record: &Record, profile: &Profile) {
    let uniformity = measured(record, "uniformity");
    match [REFLECTIVE, I2C].contains(&profile.part.as_str()) {
        true => assert!(uniformity.value + uniformity.uncertainty.unwrap() >= 97.0, "{uniformity}"),
        false => assert!(uniformity.value >= 72.0, "{uniformity}"),
    }
}

/// The camera's gamma may be 14% off, which raises the measured ratio to a power, and blur lowers
/// it. Luma makes deep blue much darker than a photometer does, which can double that power.
#[track_caller]
pub(crate) fn assert_ratio_is_near(record: &Record, truth: f64) {
    let measurement = measured(record, "best-contrast-ratio");
    let (power, most) =
        (measurement.value.ln() / truth.ln(), if record.module == BLUE { 2.3 } else { 1.25 });
    assert!((0.65..most).contains(&power), "{measurement} for {truth}");
}

#[test]
fn a_good_unit_s_figures_are_within_their_uncertainty_of_the_truth() {
    for (seed, profile) in (10..).zip(Profile::fully_specified()) {
        let (record, simulator) = Setup { part: &profile.part, seed, ..OPTICS }.run();
        assert_eq!((record.verdict, kinds(&record)), (Verdict::Partial, vec![]));
        let truth = simulator.truth();
        for (name, time) in [
            ("rise-time", truth.rise),
            ("fall-time", truth.fall),
            ("blink-period", truth.blink_period),
        ] {
            assert_covers(measured(&record, name), time.as_secs_f64() * 1e3);
        }
        assert_covers(measured(&record, "ghosting"), truth.ghosting);
        assert_uniformity_is_true(&record, &profile);

        let &(best, ratio) = truth.contrast.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        assert_ratio_is_near(&record, ratio);
        if profile.part != SERIAL {
            assert_covers(measured(&record, "best-contrast-setting"), best.0);
            let curve = checks(&record).find_map(|check| check.curve.as_ref()).unwrap();
            let swept = curve.points[0][0]..=curve.points[curve.points.len() - 1][0];
            let usable = truth.contrast.iter().filter(|it| it.1 >= 1.8 && swept.contains(&it.0.0));
            let (window, width) =
                (measured(&record, "usable-window"), usable.count() as f64 / 100.0);
            match profile.part == BLUE {
                // Blue glass measures a higher ratio than it has, so its window measures wider.
                true => assert!((width..1.5 * width).contains(&window.value), "{window}"),
                false => assert_covers(window, width),
            }
        }
    }
}

#[test]
fn each_optical_fault_is_one_defect_with_its_datasheet_s_item() {
    for (seed, (part, fault, test, kind, words, item)) in (0..).zip([
        (SERIAL, "weak-dot:9,50", "optics::dots", "weak-dot", "row 9, column 50", "01"),
        (I2C, "weak-dot:0,0", "optics::dots", "weak-dot", "row 0, column 0", "01"),
        (BLUE, "weak-segment:37", "optics::dots", "weak-segment", "SEG37", "01"),
        (PARALLEL, "dead-dot:3,3", "optics::dots", "dead-dot", "row 3, column 3", "01"),
        (PARALLEL, "ghosting", "optics::dots", "out-of-limits", "ghosting", "01"),
        (I2C, "uneven-glass", "optics::dots", "out-of-limits", "uniformity", "01"),
        (PARALLEL, "low-contrast", "optics::window", "out-of-limits", "best-contrast-ratio", "01"),
        (SERIAL, "slow-glass", "optics::response", "out-of-limits", "rise-time", "01"),
        (
            BLUE,
            "wrong-rom",
            "optics::rom",
            "wrong-rom",
            "ST7066U-0T is fitted, not ST7066U-0B",
            "01",
        ),
        (I2C, "wrong-polarity", "optics::dots", "wrong-polarity", "light", "01"),
        (BLUE, "dead-backlight", "optics::backlight", "out-of-limits", "backlight-light", "8.3"),
        (PARALLEL, "wrong-backlight", "optics::backlight", "out-of-limits", "colour", "8.3"),
        (SERIAL, "flickering-backlight", "optics::backlight", "out-of-limits", "flicker", "8.1"),
        (SERIAL, "swapped-levels", "optics::backlight", "out-of-limits", "levels", "8.3"),
    ]) {
        let (run, _) = Setup { part, seed, faults: &[fault], ..OPTICS }.prepare(|bench| bench);
        assert_eq!(run.test(test).unwrap().outcome, Outcome::Fail, "{fault}");
        let [defect] = &run.record().defects[..] else {
            panic!("{fault}: {:?}", run.record().defects)
        };
        assert!(defect.kind == kind && defect.detail.contains(words), "{fault}: {defect:?}");
        assert_eq!(defect.item.as_deref(), Some(item), "{fault}");
    }
}

#[test]
fn a_good_backlight_passes_with_its_levels_evenly_apart() {
    for part in [PARALLEL, BLUE, I2C, SERIAL] {
        let (run, simulator) = Setup { part, ..OPTICS }.prepare(|bench| bench);
        assert_eq!(run.test("optics::backlight").unwrap().outcome, Outcome::Pass, "{part}");
        assert_covers(measured(&run.record(), "backlight-flicker"), 0.0);
        if part == SERIAL {
            assert_covers(measured(&run.record(), "backlight-levels"), 100.0 / 7.0);
            assert_eq!(simulator.module().settings().unwrap().backlight, 8);
        }
    }
}

#[test]
fn a_blemish_is_sized_and_judged_by_its_own_datasheet() {
    let suite = started("{ expect = 'clean-glass' }");
    for (seed, (part, kind, size, outcome)) in (0..).zip([
        (SERIAL, "spot", 0.4, Outcome::Fail),
        (I2C, "spot", 0.18, Outcome::Skip),
        (REFLECTIVE, "spot", 0.5, Outcome::Fail),
        (BLUE, "display-spot", 0.45, Outcome::Fail),
        (PARALLEL, "display-spot", 1.2, Outcome::Fail),
        (PARALLEL, "line", 0.08, Outcome::Fail),
        (I2C, "bubble", 0.8, Outcome::Pass),
        (I2C, "bubble", 1.25, Outcome::Fail),
        (REFLECTIVE, "bubble", 1.25, Outcome::Pass),
    ]) {
        let fault = format!("{kind}:{size},12.0,2.8");
        let (record, _) = Setup { part, seed, suite: &suite, faults: &[&fault], ..OPTICS }.run();
        let [check] = Vec::from_iter(checks(&record).filter(|it| it.measurement.is_some()))[..]
        else {
            panic!("{fault}: {:?}", Vec::from_iter(checks(&record).map(|it| &it.detail)))
        };
        assert_eq!((check.context.as_str(), check.outcome), (kind, outcome), "{}", check.detail);
        assert_covers(check.measurement.as_ref().unwrap(), size);
        let [x, y] = check.picture.as_ref().unwrap().blemishes[0];
        assert!((x - 12.0).hypot(y - 2.8) < 0.2, "{fault}: {x}, {y}");
        assert!(record.defects.iter().all(|defect| defect.kind == kind && defect.class == "minor"));
    }
}

#[test]
fn the_smallest_stated_spot_shows_and_nothing_below_it_passes() {
    let suite = started("{ measure = 'smallest-spot' }, { expect = 'clean-glass' }");
    for (seed, profile) in (20..).zip(Profile::fully_specified()) {
        let setup = Setup { part: &profile.part, seed, suite: &suite, ..OPTICS };
        let spots =
            |record: &Record| checks(record).find(|it| it.context == "spot").unwrap().clone();
        let (clean, _) = setup.run();
        assert!(spots(&clean).outcome == Outcome::Skip && spots(&clean).measurement.is_none());
        let fault = format!("spot:{}", measured(&clean, "smallest-spot").value);
        assert!(
            spots(&Setup { faults: &[&fault], ..setup }.run().0).measurement.is_some(),
            "{fault}"
        );
    }
}

#[test]
fn a_grid_that_is_a_little_off_leaves_no_scratch_along_a_cell() {
    let suite = started("{ expect = 'clean-glass' }");
    for (part, seed) in [(REFLECTIVE, 100), (SERIAL, 108), (BLUE, 126)] {
        let (record, _) = Setup { part, seed, suite: &suite, ..OPTICS }.run();
        assert!(checks(&record).all(|check| check.detail.starts_with("0 found")), "{part}");
        assert_eq!(record.verdict, Verdict::Partial);
    }
}

#[test]
fn times_are_skipped_on_a_camera_with_no_time_stamps() {
    let suite = started("{ fill = 'H' }, { measure = 'rise-time' }, { expect = 'camera' }");
    let (record, _) = Setup { suite: &suite, ..OPTICS }.run_with(pictures(Ok));
    let outcomes = Vec::from_iter(checks(&record).map(|check| check.outcome));
    assert_eq!(outcomes, [Outcome::Skip, Outcome::Pass]);
}

#[test]
fn a_camera_that_fails_in_the_dark_leaves_the_backlight_as_it_was() {
    let in_the_dark = pictures(|picture| match picture[(640, 360)][2] {
        ..100 => Err(BenchError::new("camera", "it is unplugged")),
        _ => Ok(picture),
    });
    let suite = started("{ measure = 'backlight-light' }");
    let (record, simulator) = Setup { part: SERIAL, suite: &suite, ..OPTICS }.run_with(in_the_dark);
    assert_eq!((record.verdict, record.eeprom_writes), (Verdict::Error, 2));
    assert_eq!(simulator.module().settings().unwrap().backlight, 8);
}
