//! A wrong answer fails the module and a broken bench never does. The power goes off in every case.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{BenchError, Camera};
use lcdrig_lcd::serial::Settings;
use lcdrig_protocol::{Op, Register, Reply};
use lcdrig_reports::{Outcome, Verdict};

use crate::*;

struct LensCap;

impl Camera for LensCap {
    fn capture(&mut self, _: Duration) -> Result<RgbImage, BenchError> {
        Ok(RgbImage::new(640, 480))
    }
}

#[test]
fn a_stuck_bit_in_ram_is_one_readback_defect() {
    let (record, _) = BLIND.run_with(replies(|op, reply| match (op, reply) {
        (Op::Read(Register::Data), Reply::Byte(byte)) => Ok(Reply::Byte(byte | 0x80)),
        _ => Ok(reply),
    }));
    assert_eq!((record.verdict, kinds(&record)), (Verdict::Fail, vec!["readback"]));
}

#[test]
fn a_wrong_address_counter_fails_the_busy_check() {
    let (record, _) = BLIND.run_with(replies(|op, reply| match (op, reply) {
        (Op::Read(Register::Instruction), Reply::Byte(byte)) => Ok(Reply::Byte(byte ^ 0x01)),
        _ => Ok(reply),
    }));
    assert_eq!(kinds(&record), ["busy-flag"]);
}

#[test]
fn the_time_of_the_busy_flag_is_judged_both_ways() {
    for (factor, expected) in [(0, ["busy-flag"]), (2, ["out-of-limits"])] {
        let (record, _) = BLIND.run_with(replies(move |_, reply| match reply {
            Reply::Ready { busy_micros } => Ok(Reply::Ready { busy_micros: busy_micros * factor }),
            _ => Ok(reply),
        }));
        assert_eq!(kinds(&record), expected);
    }
}

#[test]
fn a_module_that_stops_answering_fails_and_gets_its_baud_rate_back() {
    let setup = Setup { part: SERIAL, suite: "serial", ..BLIND };
    let (record, simulator) = setup.run_with(replies(|op, reply| match op {
        Op::UartRead { baud: 57600, .. } => Ok(Reply::Silence),
        _ => Ok(reply),
    }));
    assert_eq!((record.verdict, kinds(&record)), (Verdict::Fail, vec!["no-response"]));
    assert_eq!(record.tests.iter().filter(|test| test.outcome == Outcome::Fail).count(), 1);
    assert_eq!(simulator.module().settings(), Some(Settings::default()));
}

#[test]
fn a_lost_link_judges_nothing_and_cuts_the_power() {
    let mut left = 3000_u32;
    let (record, simulator) = BLIND.run_with(replies(move |op, reply| {
        left = left.checked_sub(1).ok_or(BenchError::new("link", "unplugged"))?;
        Ok(if *op == Op::Read(Register::Data) { Reply::Byte(0) } else { reply })
    }));
    assert!(record.tests.iter().any(|test| test.outcome == Outcome::Fail));
    assert_eq!((record.verdict, kinds(&record)), (Verdict::Error, vec![]));
    assert_eq!(record.tests.last().unwrap().outcome, Outcome::Skip);
    assert_eq!(simulator.module().supply(), None);
}

#[test]
fn a_panic_restores_the_settings_and_cuts_the_power() {
    let setup = Setup { part: SERIAL, suite: "serial", ..BLIND };
    let (record, simulator) = setup.run_with(replies(|op, reply| {
        assert!(!matches!(op, Op::UartRead { baud: 4800, .. }), "a bug in a driver");
        Ok(reply)
    }));
    let module = simulator.module();
    assert_eq!(record.verdict, Verdict::Error);
    assert_eq!((module.supply(), module.settings()), (None, Some(Settings::default())));
    assert_eq!(module.eeprom_writes(), 2);
}

#[test]
fn a_stopped_run_restores_the_settings_and_cuts_the_power() {
    let running = Arc::new(OnceLock::<Run>::new());
    let handle = Arc::clone(&running);
    let (run, simulator) =
        Setup { part: SERIAL, suite: "serial", ..BLIND }.prepare(replies(move |op, reply| {
            // This is the last byte of the first command that changes the baud rate.
            if matches!(op, Op::UartWrite { baud: 9600, byte: 3 }) {
                handle.get().unwrap().stop();
            }
            Ok(reply)
        }));
    let record = running.get_or_init(|| run).all();
    let module = simulator.module();
    assert_eq!(record.verdict, Verdict::Aborted);
    assert!(record.tests.iter().all(|test| test.outcome == Outcome::Skip));
    assert_eq!((module.supply(), module.settings()), (None, Some(Settings::default())));
    assert_eq!(module.eeprom_writes(), 2);
}

#[test]
fn settings_are_restored_at_the_nominal_supply() {
    let suite = started("{ baud = 57600 }, { expect = 'readback' }, { power = '3 V' }");
    let module = Arc::new(OnceLock::<Simulator>::new());
    let watched = Arc::clone(&module);
    let (run, simulator) =
        Setup { part: SERIAL, suite: &suite, ..BLIND }.prepare(replies(move |op, reply| {
            if matches!(op, Op::UartWrite { .. }) {
                assert_eq!(watched.get().unwrap().module().supply(), Some(lcdrig_lcd::Volts(5.0)));
            }
            Ok(reply)
        }));
    let simulator = module.get_or_init(|| simulator);
    assert_eq!(run.all().verdict, Verdict::Pass);
    assert_eq!(simulator.module().settings(), Some(Settings::default()));
}

#[test]
fn a_camera_that_sees_nothing_is_no_verdict_on_the_module() {
    let (record, _) = USUAL.run_with(|mut bench| {
        bench.camera = Some(Box::new(LensCap));
        bench
    });
    assert_eq!((record.verdict, kinds(&record)), (Verdict::Error, vec![]));
    assert!(record.summary().contains("check that the camera sees"), "{}", record.summary());
}
