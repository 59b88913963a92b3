//! Protection of the module: over-current, a wrong voltage, EEPROM wear, and errors that must still
//! cut the power.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use lcdrig_bench::{Clock, Meter};
use lcdrig_lcd::serial::Settings;
use lcdrig_lcd::{Amps, Volts};
use lcdrig_reports::{Outcome, Verdict};

use crate::*;

/// A meter whose reading is a function of the bench's time.
struct Scripted<F>(Arc<OnceLock<Simulator>>, F);

impl<F: Fn(Duration) -> (f64, Option<f64>) + Send> Meter for Scripted<F> {
    fn supply_current(&mut self) -> Result<Amps, BenchError> {
        Ok(Amps(self.1(self.0.get().unwrap().now()).0))
    }

    fn supply_voltage(&mut self) -> Result<Option<Volts>, BenchError> {
        Ok(self.1(self.0.get().unwrap().now()).1.map(Volts))
    }
}

fn metered(
    setup: Setup,
    readings: impl Fn(Duration) -> (f64, Option<f64>) + Send + 'static,
) -> (Record, Simulator) {
    let shared = Arc::new(OnceLock::new());
    let (run, simulator) = setup.prepare(|mut bench| {
        let meter =
            if bench.meter.is_some() { &mut bench.meter } else { &mut bench.backlight_meter };
        *meter = Some(Box::new(Scripted(Arc::clone(&shared), readings)));
        bench
    });
    shared.get_or_init(|| simulator.clone());
    (run.all(), simulator)
}

#[test]
fn a_short_fails_the_module_even_at_3_v_and_gets_no_more_power() {
    let (record, simulator) = metered(BLIND, |_| (0.5, None));
    assert_eq!((record.verdict, kinds(&record)), (Verdict::Fail, vec!["over-current"]));
    assert!(record.tests[1..].iter().all(|test| test.outcome == Outcome::Skip));
    assert!(simulator.now() < Duration::from_millis(5), "{:?}", simulator.now());
    assert_eq!(simulator.module().supply(), None);
}

#[test]
fn no_limits_file_keeps_the_power_on_through_a_short() {
    let setup = Setup { limits: "[limits]\nsupply-current = { max = '2 A' }", ..BLIND };
    let (record, simulator) = metered(setup, |_| (0.5, None));
    assert_eq!((kinds(&record), simulator.module().supply()), (vec!["over-current"], None));
}

#[test]
fn a_short_in_a_long_wait_is_cut_at_once_and_says_that_the_rate_is_left_changed() {
    let suite = started("{ baud = 4800 }, { wait = '10 min' }, { expect = 'readback' }");
    let short_at = Duration::from_secs(60);
    let setup = Setup { part: SERIAL, suite: &suite, ..BLIND };
    let (record, simulator) =
        metered(setup, move |now| (if now > short_at { 0.2 } else { 0.05 }, None));
    assert_eq!(kinds(&record), ["over-current"]);
    assert!(simulator.now() < short_at + Duration::from_millis(300));
    assert!(record.warnings[0].contains("changed contrast, backlight, baud rate"));
}

#[test]
fn a_bench_that_cannot_cut_the_power_says_so() {
    let (record, _) = metered(Setup { parts: &["meter"], ..USUAL }, |_| (0.5, None));
    assert!(record.defects[0].detail.ends_with("this bench cannot cut its power"));
    assert!(record.warnings[0].contains("Switch it off by hand"));
}

#[test]
fn a_wrong_voltage_stops_the_run_before_the_booster_is_on() {
    let suite = started("{ measure = 'supply-current' }");
    let (record, simulator) =
        metered(Setup { part: I2C, suite: &suite, ..BLIND }, |_| (1e-4, Some(3.51)));
    assert!(record.bench_error.unwrap().contains("VDD measures 3.51 V, not 3.3 V"));
    assert!(simulator.now() < Duration::from_millis(5));
}

#[test]
fn too_much_backlight_current_is_the_bench_s_fault_and_none_is_the_module_s() {
    let setup = || Setup {
        parts: &["supply", "backlight", "backlight_meter"],
        suite: "include = ['backlight::current']",
        ..USUAL
    };
    assert_eq!(setup().run().0.verdict, Verdict::Pass);
    assert_eq!(kinds(&metered(setup(), |_| (0.0, None)).0), ["out-of-limits"]);
    let (record, simulator) = metered(setup(), |_| (0.2, None));
    assert!(record.bench_error.unwrap().contains("200 mA, over their limit of 105 mA"));
    assert_eq!(simulator.module().supply(), None);
}

#[test]
fn the_backlight_switches_and_no_picture_is_judged_in_the_dark() {
    let suite = started(
        "{ fill = 'H' }, { backlight = false }, { measure = 'backlight-current', max = '1 mA' }, \
         { expect = 'camera' }, { backlight = true }, { expect = 'camera' }",
    );
    let outcomes = |part, parts| {
        let (record, _) = Setup { part, parts, suite: &suite, ..USUAL }.run();
        record.tests[0].checks.iter().map(|check| check.outcome).collect::<Vec<_>>()
    };
    let parts = ["camera", "supply", "backlight", "backlight_meter"];
    assert_eq!(outcomes(PARALLEL, &parts), [Outcome::Pass, Outcome::Skip, Outcome::Pass]);
    assert_eq!(outcomes(SERIAL, &parts), [Outcome::Skip, Outcome::Pass]);
    assert_eq!(outcomes(PARALLEL, &parts[..2]), [Outcome::Skip]);
}

#[test]
fn tests_that_would_pass_the_cap_on_eeprom_writes_are_skipped() {
    let setup = Setup {
        part: SERIAL,
        link: "eeprom_writes = 12",
        suite: "include = ['serial::baud', 'serial::stored-baud']",
        unproven: true,
        ..BLIND
    };
    let (record, simulator) = setup.run();
    assert_eq!(record.verdict, Verdict::Partial);
    assert!(
        record
            .tests
            .last()
            .unwrap()
            .reason
            .as_ref()
            .unwrap()
            .contains("past its limit of 12 EEPROM writes")
    );
    assert_eq!((record.eeprom_writes, simulator.module().eeprom_writes()), (7, 7));
    assert_eq!(simulator.module().settings(), Some(Settings::default()));
}

#[test]
fn a_link_that_keeps_panicking_does_not_keep_the_power_on() {
    let mut is_broken = false;
    let (record, simulator) =
        Setup { part: SERIAL, suite: "serial", ..BLIND }.run_with(replies(move |op, reply| {
            is_broken |= matches!(op, Op::UartRead { baud: 4800, .. });
            assert!(!is_broken, "a bug in a driver");
            Ok(reply)
        }));
    assert_eq!((record.verdict, simulator.module().supply()), (Verdict::Error, None));
    assert_eq!(record.eeprom_writes, 2);
}

#[test]
fn a_panic_while_the_bench_opens_still_gives_a_record() {
    let profile = Profile::built_in(SERIAL).unwrap();
    let file = BenchFile::parse(&BenchFile::built_in_source("sim").unwrap(), &profile).unwrap();
    let plan = Plan::new(&profile, &file, &[Suite::load(Path::new("serial")).unwrap()]).unwrap();
    assert_eq!(
        Run::new(plan, "unit", || panic!("a bug in a driver")).all().verdict,
        Verdict::Error
    );
}
