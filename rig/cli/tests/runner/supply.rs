//! The supply's voltage and current, where a profile assumes them or other parts share VDD.

use lcdrig_reports::record::{Check, CheckName, Origin};
use lcdrig_reports::{Outcome, Verdict};

use crate::*;

const MEASURE: &str = "{ measure = 'supply-current' }";

fn current(record: &Record) -> &Check {
    let mut checks = record.tests.iter().flat_map(|test| &test.checks);
    checks.find(|check| check.is(CheckName::SupplyCurrent)).unwrap()
}

/// The value, the maximum and its origin.
fn reading(record: &Record) -> (f64, f64, Origin) {
    let measurement = current(record).measurement.as_ref().unwrap();
    let max = measurement.max.unwrap();
    (measurement.value, max.value, max.origin)
}

/// A meter that always reads this many milliamps.
struct Steady(f64);

impl lcdrig_bench::Meter for Steady {
    fn supply_current(&mut self) -> Result<lcdrig_input::Amps, BenchError> {
        Ok(lcdrig_input::Amps(self.0 / 1e3))
    }
}

#[test]
fn only_a_gross_current_or_a_limits_file_fails_a_unit_whose_rating_is_assumed() {
    let (suite, file) = (started(MEASURE), "[limits]\nsupply-current = { max = '4 mA' }");
    for (milliamps, limits, outcome, remark) in [
        (2.0, "", Outcome::Pass, ""),
        (5.0, "", Outcome::Pass, "above the assumed maximum of 2.75 mA, which fails no unit"),
        (11.0, "", Outcome::Fail, ""),
        (5.0, file, Outcome::Fail, ""),
    ] {
        let setup = Setup { part: "1602A", suite: &suite, limits, ..BLIND };
        let (record, _) = setup.run_with(|mut bench| {
            bench.meter = Some(Box::new(Steady(milliamps)));
            bench
        });
        let check = current(&record);
        assert_eq!((check.outcome, check.remark.as_str()), (outcome, remark), "{milliamps}");
        assert_eq!(record.verdict == Verdict::Pass, outcome == Outcome::Pass);
        assert!(record.loosened_limits().is_empty() && !check.detail.contains("datasheet"));
    }
}

#[test]
fn a_backlight_that_vdd_feeds_is_off_for_the_measurement_and_on_again_after_it() {
    let suite = started(&format!("{{ write = 'HI' }}, {MEASURE}, {{ expect = 'camera' }}"));
    for (part, link) in [(PARALLEL, "bus = 'pcf8574'"), ("JHD1313", "")] {
        let (record, _) = Setup { part, link, suite: &suite, ..USUAL }.run();
        assert_eq!(record.verdict, Verdict::Pass, "{part}: {}", record.summary());
        let (value, max, origin) = reading(&record);
        assert!(value < 3.0 && max <= 13.0 && origin == Origin::RigDefault, "{part}: {value}");
        assert_eq!(record.backpack.is_some_and(|it| it.contains("PCF8574")), !link.is_empty());
    }
}

#[test]
fn the_limit_of_an_oled_rises_once_over_half_of_its_dots_are_lit() {
    let measure = |row: &str| {
        let rows = format!("'{row}', ").repeat(8);
        let suite =
            started(&format!("{{ glyph = 0, rows = [{rows}] }}, {{ fill = 0 }}, {MEASURE}"));
        let (record, _) = Setup { part: "WEH001602A", suite: &suite, ..BLIND }.run();
        let max = current(&record).measurement.as_ref().unwrap().max.unwrap();
        max.replaces.map_or(max.value, |assumed| assumed.value)
    };
    let [dark, some, all] = [".....", "##...", "#####"].map(measure);
    assert_eq!((some, all), (dark, 2.0 * dark));
}

#[test]
fn the_highest_supply_keeps_clear_of_the_absolute_maximum() {
    let text = "format = 1\nbase = 'WEH001602A'\npart = 'P'\n[ratings]\n\
                supply = { min = '3 V', typ = '5 V', max = '5.3 V' }\nsupply_absolute_max = '5.3 V'";
    let profile = Profile::parse(&Source::new("p.toml", text)).unwrap();
    let bench = BenchFile::parse(&BenchFile::built_in_source("sim").unwrap(), &profile).unwrap();
    let plan = Plan::new(&profile, &bench, &[Suite::load(Path::new("init")).unwrap()]).unwrap();
    let run = Run::new(plan, "unit", move || Ok(Simulator::new(&profile, 1, &[]).bench(&bench)));
    let test = run.test("init::rated-supply::max").unwrap();
    assert_eq!(test.outcome, Outcome::Pass);
    assert!(test.notes.concat().ends_with("so 5 V is applied."), "{:?}", test.notes);
}
