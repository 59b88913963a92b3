//! Glass that differs from what its profile assumes is good glass, and its real faults still fail.

use lcdrig_input::Volts;
use lcdrig_lcd::profile::Polarity;
use lcdrig_reports::Verdict;

use crate::oled::causes;
use crate::optics::{checks, measured};
use crate::*;

/// Runs `incoming` for a 1602A on a unit that `change` has made unlike its profile.
fn inspect(change: impl FnOnce(&mut Profile), faults: &[&str]) -> Record {
    let setup = Setup { part: "1602A", ..USUAL };
    let (ordered, mut built) =
        (Profile::built_in("1602A").unwrap(), Profile::built_in("1602A").unwrap());
    change(&mut built);
    let faults = Vec::from_iter(faults.iter().map(|it| Fault::parse(it, &ordered, 1).unwrap()));
    let file = BenchFile::parse(&BenchFile::built_in_source("sim").unwrap(), &ordered).unwrap();
    let other = Simulator::new(&built, 1, &faults).bench(&file);
    setup.run_with(|_| other).0
}

fn blue(unit: &mut Profile) {
    unit.optical.polarity = Polarity::Negative;
    (unit.optical.colour, unit.optical.lighting) = ("blue".into(), "transmissive".into());
    unit.backlight.as_mut().unwrap().colour = "white".into();
}

#[track_caller]
fn assert_passes(record: &Record) {
    assert_eq!(record.verdict, Verdict::Pass, "{}: {:?}", record.summary(), record.defects);
}

#[test]
fn units_that_vary_in_what_is_assumed_pass_in_time() {
    for (seed, part) in (1002..).zip(["1602A", "2004A", "1604A", "1601A"]) {
        let (record, _) = Setup { part, seed, ..USUAL }.run();
        assert_passes(&record);
        assert!(record.bench_seconds <= 12.0, "{part}: {}", record.bench_seconds);
    }
}

#[test]
fn the_drive_is_found_however_far_it_is_from_the_assumed_one() {
    for volts in [3.0, 3.7, 5.0] {
        let record = inspect(|unit| unit.ratings.lcd_drive.typ = Volts(volts), &[]);
        assert_passes(&record);
        let best = measured(&record, "best-contrast-setting").value;
        assert!((0.9..1.15).contains(&(best / volts)), "{best} V for {volts} V");
    }
}

#[test]
fn blue_glass_three_times_as_slow_is_waited_for() {
    let slow_blue = |unit: &mut Profile| {
        blue(unit);
        for time in [&mut unit.optical.rise, &mut unit.optical.fall] {
            (time.typ.0, time.max) = (Duration::from_millis(600), None);
        }
    };
    let record = inspect(slow_blue, &[]);
    assert_passes(&record);
    assert!(measured(&record, "turn-on-time").value > 380.0);
}

#[test]
fn only_negative_glass_needs_its_backlight() {
    assert_passes(&inspect(|unit| unit.backlight = None, &[]));
    assert_eq!(causes(&inspect(blue, &["dead-backlight"])), ["dead-backlight"]);
}

#[test]
fn another_rom_is_named_and_hides_no_fault() {
    let other = |unit: &mut Profile| unit.rom = lcdrig_lcd::Rom::named("HD44780-A02").unwrap();
    let record = inspect(other, &[]);
    assert_passes(&record);
    let rom = checks(&record).find(|check| check.name == "rom").unwrap();
    assert!(rom.detail.contains("HD44780-A02") && rom.detail.contains("only ASCII"), "{rom:?}");
    assert_eq!(causes(&inspect(other, &["dead-dot:3,1"])), ["dead-dot:3,1"]);
}
