//! Good units, on every wiring and with parts of the bench missing.

use lcdrig_lcd::serial::Settings;
use lcdrig_lcd::{Profile, Rom};
use lcdrig_reports::{Outcome, Verdict};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::*;

#[test]
fn every_module_passes_with_no_violation_and_is_left_as_it_came() {
    for (seed, profile) in (100..).zip(Profile::fully_specified()) {
        let (record, simulator) = Setup { part: &profile.part, seed, ..USUAL }.run();
        let module = simulator.module();
        assert_eq!(record.verdict, Verdict::Pass, "{}", record.summary());
        assert!(record.tests.iter().all(|test| test.outcome == Outcome::Pass));
        assert_eq!(module.violations(), []);
        assert_eq!(module.supply(), None);
        assert_eq!(module.settings().unwrap_or_default(), Settings::default());
        assert_eq!(record.eeprom_writes, module.eeprom_writes());
        assert!((record.bench_seconds - module.now().as_secs_f64()).abs() < 0.02);
        assert!(0.0 < record.floor_seconds && record.floor_seconds < record.bench_seconds);
    }
}

#[test]
fn a_smaller_bench_gives_partial_and_says_why() {
    for (part, link, parts, reason) in [
        (PARALLEL, "bus = '4-bit'\nreads = false", &EVERY_PART[..], "cannot read"),
        (PARALLEL, "", &["camera", "supply", "meter"], "cannot set V0"),
        (I2C, "", &["camera", "meter"], "no switched supply"),
        (I2C, "", &NO_CAMERA, "no camera"),
        (SERIAL, "bus = 'spi'", &EVERY_PART, "over SPI"),
        (SERIAL, "bus = 'i2c'", &EVERY_PART, "over i2c"),
        (SERIAL, "", &[], "no current meter"),
    ] {
        let (record, simulator) = Setup { part, link, parts, ..USUAL }.run();
        assert_eq!(record.verdict, Verdict::Partial, "{part} {link}: {}", record.summary());
        let mut reasons = record.tests.iter().flat_map(|test| &test.reason);
        assert!(reasons.any(|given| given.contains(reason)), "{part} {link}");
        assert_eq!(simulator.module().violations(), [], "{part} {link}");
    }
}

#[test]
fn a_good_unit_does_not_fail_at_a_drive_that_hides_its_dots() {
    for (part, steps) in [
        (I2C, "{ power = '3.6 V' }, { init = true }"),
        (I2C, "{ command = [0x39, 0x60, 0x38] }"),
        (PARALLEL, "{ contrast = '3.5 V' }"),
        (SERIAL, "{ contrast = 10 }"),
    ] {
        let suite = started(&format!("{steps}, {{ fill = 'H' }}, {{ expect = 'camera' }}"));
        let (record, _) = Setup { part, suite: &suite, ..USUAL }.run();
        assert_eq!(record.verdict, Verdict::Partial, "{steps}");
    }
}

#[test]
fn checks_before_a_step_that_the_bench_cannot_do_are_still_made() {
    let suite =
        started("{ fill = 'H' }, { expect = 'camera' }, { contrast = '95%' }, { expect = 'busy' }");
    let (record, _) =
        Setup { parts: &["camera"], suite: &suite, faults: &["dead-dot:0,0"], ..USUAL }.run();
    let outcomes: Vec<Outcome> = record.tests[0].checks.iter().map(|check| check.outcome).collect();
    assert_eq!((outcomes, kinds(&record)), (vec![Outcome::Fail, Outcome::Skip], vec!["dead-dot"]));
}

#[test]
fn a_test_that_a_module_cannot_have_is_left_out() {
    let (record, _) = Setup { part: I2C, parts: &NO_CAMERA, ..USUAL }.run();
    assert!(
        record.tests.iter().all(|test| !test.name.contains("baud") && !test.name.contains("bits"))
    );
    let mut checks = record.tests.iter().flat_map(|test| &test.checks);
    assert!(checks.all(|check| check.name != "readback" && check.name != "busy"));
}

#[test]
fn text_goes_through_the_module_s_own_rom() {
    let suite = "[[test]]\nname = 't'\nsteps = [{ power = 'nominal' }, { init = true }, \
                 { write = ['Привет', 0x2A], at = [1, 1] }, { expect = ['readback', 'camera'] }]";
    let (record, _) = Setup { suite, ..USUAL }.run();
    assert_eq!(record.verdict, Verdict::Pass);
    let picture = record.tests[0].checks[1].picture.as_ref().unwrap();
    assert_eq!(&picture.predicted[8][5..10], "#####");
    assert_eq!(&picture.predicted[14][5..10], "#...#");
}

#[test]
fn the_sweep_peaks_at_the_typical_drive() {
    for part in [PARALLEL, I2C] {
        let (record, _) = Setup { part, suite: "contrast", ..USUAL }.run();
        let ratios: Vec<f64> = record.tests[0]
            .checks
            .iter()
            .map(|check| check.measurement.as_ref().unwrap().value)
            .collect();
        assert!(ratios[0] < ratios[2] && ratios[2] > ratios[4], "{ratios:?}");
        assert_eq!(ratios[5], ratios[..5].iter().copied().fold(0.0, f64::max));
    }
}

fn step() -> impl Strategy<Value = String> {
    let letter = (0x20..0x7A_u8)
        .prop_filter("in every ROM", |code| Rom::generic().encode(char::from(*code)).is_some());
    prop_oneof![
        (letter, 0..2, 0..8)
            .prop_map(|(code, row, column)| format!("write = [{code}, 3], at = [{row}, {column}]")),
        (0..0xFE).prop_map(|code| format!("fill = [{code}, 'ab'], cells = 'all'")),
        (-50..50).prop_map(|by| format!("shift = {by}")),
        (0..8).prop_map(|slot| format!("glyph = {slot}, rows = [{}]", "'#..##',".repeat(8))),
        Just("clear = true".to_owned()),
        Just("init = true".to_owned()),
        Just("expect = ['busy', 'readback']".to_owned()),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(2), ..Default::default() })]

    #[test]
    fn any_steps_read_back_as_predicted_on_any_good_unit(
        (part, link) in prop::sample::select(&[
            (PARALLEL, ""), (PARALLEL, "bus = '4-bit'"), ("WH2002A-NGG-CTLH", "bus = '4-bit'"),
            (SERIAL, ""), (SERIAL, "bus = 'i2c'"),
        ]),
        steps in prop::collection::vec(step(), 0..8),
        seed: u64,
    ) {
        let steps: String = steps.iter().map(|step| format!("{{ {step} }}, ")).collect();
        let suite = format!(
            "[[test]]\nname = 't'\nsteps = [{{ power = 'min' }}, {{ init = true }}, {steps}\
             {{ expect = ['busy', 'readback'] }}, {{ measure = 'clear-time' }}]"
        );
        let (record, simulator) = Setup { part, link, parts: &NO_CAMERA, suite: &suite, seed, ..USUAL }.run();
        prop_assert_eq!(record.verdict, Verdict::Pass, "{:?}", record.tests[0].reason);
        let module = simulator.module();
        prop_assert_eq!(module.violations(), []);
    }
}
