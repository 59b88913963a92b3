//! Steps that depend on the unit or the bench: margins, the fastest rate, another bus and the reset pin.

use std::sync::{Arc, Mutex};

use lcdrig_lcd::serial::Settings;
use lcdrig_reports::{Outcome, Verdict};

use crate::optics::measured;
use crate::*;

#[test]
fn the_margins_end_within_a_step_of_what_the_unit_needs() {
    for (seed, link) in (0..6).zip(["", "bus = '4-bit'"].into_iter().cycle()) {
        let (record, simulator) =
            Setup { part: "WH2002A-NGG-CTLH", link, seed, suite: "timing", ..BLIND }.run();
        let (truth, is_wide) = (simulator.truth(), link.is_empty());
        assert_eq!(record.verdict, if is_wide { Verdict::Pass } else { Verdict::Partial });
        let needs =
            [("shortest-pulse", truth.shortest_pulse), ("shortest-setup", truth.shortest_setup)];
        for &(name, need) in &needs[..1 + usize::from(is_wide)] {
            let above = measured(&record, name).value - need.as_nanos() as f64;
            assert!((0.0..8.0).contains(&above), "{name} {link}: {above}");
        }
    }
}

#[test]
fn the_oscillator_follows_from_the_busy_flag() {
    let (record, _) = Setup { suite: "timing", faults: &["slow-oscillator:150"], ..BLIND }.run();
    assert!((measured(&record, "oscillator").value - 150.0).abs() < 1.0);
}

#[test]
fn the_fastest_rate_is_one_that_has_worked() {
    for (proven, expected) in
        [("", 9600), ("'serial::baud::4800',", 9600), ("'serial::baud::19200',", 19200)]
    {
        let suite = format!("include = [{proven} 'ddram::bits']");
        let rates = Arc::new(Mutex::new(Vec::new()));
        let seen = Arc::clone(&rates);
        let (record, _) =
            Setup { part: SERIAL, suite: &suite, ..BLIND }.run_with(replies(move |op, reply| {
                if let Op::UartRead { baud, .. } = op {
                    seen.lock().unwrap().push(*baud);
                }
                Ok(reply)
            }));
        assert_eq!((record.verdict, rates.lock().unwrap().pop()), (Verdict::Pass, Some(expected)));
    }
}

#[test]
fn a_test_for_another_bus_is_skipped_where_the_jumpers_are_fixed() {
    for (link, expected) in [
        ("", [Outcome::Pass; 3]),
        ("bus = 'uart'", [Outcome::Pass, Outcome::Skip, Outcome::Skip]),
        ("bus = 'i2c'", [Outcome::Skip, Outcome::Pass, Outcome::Skip]),
    ] {
        let suite = "include = ['serial::illegal', 'serial::i2c-address', 'serial::spi']";
        let (record, simulator) = Setup { part: SERIAL, link, suite, ..USUAL }.run();
        assert_eq!(Vec::from_iter(record.tests.iter().map(|test| test.outcome)), expected);
        assert_eq!(simulator.module().settings(), Some(Settings::default()));
    }
}

#[test]
fn a_reset_pin_that_does_nothing_fails() {
    struct Unwired(Box<dyn Link>);
    impl Link for Unwired {
        fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
            let heard = |op: &Op| if let Op::Reset(_) = op { Op::Reset(false) } else { op.clone() };
            self.0.run(&Vec::from_iter(batch.iter().map(heard)))
        }
    }
    let setup = Setup { part: I2C, suite: "include = ['init::reset-pin']", ..USUAL };
    let (record, _) = setup.run_with(|mut bench| {
        bench.link = Box::new(Unwired(bench.link));
        bench
    });
    assert_eq!(record.verdict, Verdict::Fail);
}

#[test]
fn only_a_picture_that_stands_for_over_30_minutes_is_noted() {
    let wait = "{ wait = '10 min' },";
    let still = started(&format!("{{ fill = 'H' }}, {} {{ expect = 'busy' }}", wait.repeat(4)));
    for (suite, notes) in [("soak", 0), (still.as_str(), 1)] {
        assert_eq!(Setup { suite, ..BLIND }.run().0.tests[0].notes.len(), notes);
    }
}

#[test]
fn every_built_in_suite_suits_every_wiring() {
    for (part, buses) in
        [(PARALLEL, &["4-bit", "8-bit"][..]), (I2C, &["i2c"]), (SERIAL, &["uart", "spi", "i2c"])]
    {
        for (bus, reads) in buses.iter().flat_map(|bus| [(bus, true), (bus, false)]) {
            for parts in [&["meter"][..], &NO_CAMERA] {
                let link = format!("bus = '{bus}'\nreads = {reads}");
                let (record, _) =
                    Setup { part, link: &link, parts, suite: "nightly", ..USUAL }.run();
                assert_eq!(record.verdict, Verdict::Partial, "{part} {link}: {:?}", record.defects);
            }
        }
    }
}
