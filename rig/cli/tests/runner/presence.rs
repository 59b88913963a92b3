//! The presence check finds a module in whatever state it was left, and a loose cable fails no
//! module.

use std::time::Duration;

use lcdrig_bench::Clock;
use lcdrig_lcd::serial::{BAUD_RATES, Settings};
use lcdrig_protocol::Register;
use lcdrig_reports::{Outcome, Verdict};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

use crate::*;

const DISTRUSTED: Setup = Setup { unproven: true, ..BLIND };

/// Makes a bench whose module is unplugged after this many replies.
fn pulled_after(mut left: usize, floating: u8) -> impl FnOnce(Bench) -> Bench {
    replies(move |op, reply| {
        left = left.saturating_sub(1);
        Ok(match op {
            _ if left > 0 => reply,
            Op::Read(_) => Reply::Byte(floating),
            Op::AwaitReady { .. } if floating & 0x80 != 0 => Reply::StillBusy,
            Op::I2cWrite { .. } | Op::I2cRead { .. } => Reply::NoAck,
            Op::UartRead { .. } => Reply::Silence,
            _ => reply,
        })
    })
}

#[test]
fn a_silent_module_fails_only_on_a_proven_bench() {
    for (part, link, floating) in [
        (PARALLEL, "", 0xFF),
        (PARALLEL, "", 0x00),
        (I2C, "", 0),
        (SERIAL, "", 0),
        (SERIAL, "bus = 'i2c'", 0),
    ] {
        for after in [0, 700] {
            let (record, simulator) =
                Setup { part, link, ..DISTRUSTED }.run_with(pulled_after(after, floating));
            assert_eq!(
                (record.verdict, kinds(&record)),
                (Verdict::Error, vec![]),
                "{part} {after}"
            );
            assert!(record.summary().contains("no module answers"));
            assert_eq!(simulator.module().supply(), None);
        }
        let (record, _) = Setup { part, link, ..BLIND }.run_with(pulled_after(0, floating));
        assert_eq!(record.verdict, Verdict::Fail, "{part}");
    }
}

#[test]
fn a_module_that_answers_wrongly_fails_on_any_bench() {
    for part in [PARALLEL, SERIAL] {
        let (record, _) =
            Setup { part, suite: "ddram", ..DISTRUSTED }.run_with(replies(|op, reply| {
                match (op, reply) {
                    (Op::Read(Register::Data) | Op::UartRead { .. }, Reply::Byte(byte)) => {
                        Ok(Reply::Byte(byte | 0x80))
                    }
                    _ => Ok(reply),
                }
            }));
        assert_eq!((record.verdict, kinds(&record)), (Verdict::Fail, vec!["readback"]));
    }
}

#[test]
fn one_lost_answer_is_no_judgement_but_a_rate_that_never_works_is_a_defect() {
    for (mut tries_that_fail, verdict) in [(1, Verdict::Error), (2, Verdict::Fail)] {
        let (record, simulator) =
            Setup { part: SERIAL, suite: "include = ['serial::baud']", ..DISTRUSTED }.run_with(
                replies(move |op, reply| {
                    // The reply that is lost is the only "1" in the text "U*U* 14400".
                    let is_lost = matches!(op, Op::UartRead { baud: 14400, .. })
                        && reply == Reply::Byte(b'1')
                        && tries_that_fail > 0;
                    tries_that_fail -= i32::from(is_lost);
                    Ok(if is_lost { Reply::Silence } else { reply })
                }),
            );
        assert_eq!(record.verdict, verdict, "{}", record.summary());
        assert_eq!(record.defects.is_empty(), record.summary().contains("a second try passed"));
        assert_eq!(record.tests.last().unwrap().outcome, Outcome::Pass);
        assert_eq!(simulator.module().settings(), Some(Settings::default()));
    }
}

/// An RX line with no module, which picks up a byte at random times.
struct Noise {
    clock: Simulator,
    bytes_a_second: f64,
    random: TestRng,
}

impl Link for Noise {
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
        let mut replies = Vec::new();
        for op in batch {
            let (micros, reply) = match *op {
                Op::UartRead { timeout_micros, .. } => {
                    let until_next =
                        (-1e6 * self.random.random::<f64>().ln() / self.bytes_a_second) as u32;
                    let reply = if until_next < timeout_micros {
                        Reply::Byte(0xFF)
                    } else {
                        Reply::Silence
                    };
                    (until_next.min(timeout_micros), reply)
                }
                _ => (1000, Reply::Done),
            };
            self.clock.sleep(Duration::from_micros(micros.into()));
            replies.push(reply);
        }
        Ok(replies)
    }
}

#[test]
fn noise_on_an_open_line_is_no_module() {
    for (seed, bytes_a_second) in (0..40).zip([2.0, 5.0, 20.0, 50.0].into_iter().cycle()) {
        let clock = Simulator::new(&Profile::built_in(SERIAL).unwrap(), 0, &[]);
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let link = Noise { clock: clock.clone(), bytes_a_second, random };
        let setup = Setup { part: SERIAL, parts: &[], suite: "ddram", ..DISTRUSTED };
        let (record, _) = setup.run_with(|_| Bench::new(Box::new(link), Box::new(clock)));
        assert_eq!((record.verdict, record.warnings.len()), (Verdict::Error, 0), "{seed}");
    }
}

#[test]
fn a_port_that_echoes_is_no_module() {
    let (record, _) = Setup { part: SERIAL, ..DISTRUSTED }.run_with(replies(|op, reply| {
        Ok(if matches!(op, Op::UartRead { .. }) { Reply::Byte(0xFE) } else { reply })
    }));
    assert!(record.bench_error.unwrap().contains("TX is not tied to RX"));
}

#[test]
fn the_presence_check_breaks_no_rule_of_any_good_module() {
    for (part, link) in [
        (PARALLEL, "bus = '4-bit'"),
        (I2C, ""),
        (SERIAL, ""),
        (SERIAL, "bus = 'i2c'"),
        (SERIAL, "bus = 'spi'"),
    ] {
        let (record, simulator) = Setup { part, link, suite: "init", ..DISTRUSTED }.run();
        assert!(matches!(record.verdict, Verdict::Pass | Verdict::Partial), "{}", record.summary());
        assert_eq!(simulator.module().violations(), []);
        assert_eq!(record.eeprom_writes, simulator.module().eeprom_writes());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(4), ..Default::default() })]

    #[test]
    fn a_serial_module_is_found_at_any_rate_and_in_any_command(
        (parameter, baud) in prop::sample::select(&BAUD_RATES),
        command in prop::sample::select(&[0x45, 0x52, 0x53, 0x54, 0x61, 0x62, 0x73]),
        sent in 0..11_usize,
    ) {
        let half = &[0xFE, command, 1, 2, 3, 4, 5, 6, 7, 8][..if command == 0x54 { sent } else { sent % 3 }];
        let suite = started("{ write = 'Found' }, { expect = 'readback', cells = 'written' }");
        let (record, simulator) = Setup { part: SERIAL, parts: &[], suite: &suite, ..DISTRUSTED }.run_with(|mut bench| {
            let earlier = [0xFE, 0x52, 7, 0xFE, 0x53, 2, 0xFE, 0x62, 0x20, 0xFE, 0x61, parameter].map(|byte| (9600, byte));
            for (baud, byte) in earlier.into_iter().chain(half.iter().map(|&byte| (baud, byte))) {
                bench.clock.sleep(Duration::from_millis(200));
                bench.link.run(&[Op::UartWrite { baud, byte }]).unwrap();
            }
            bench
        });
        prop_assert_eq!(record.verdict, Verdict::Pass, "{}", record.summary());
        prop_assert_eq!(simulator.module().settings(), Some(Settings::default()));
        // Garbled bytes may end a half-sent command, but must never make up one of their own.
        let by_accident = simulator.module().eeprom_writes() - 4 - record.eeprom_writes;
        prop_assert!(by_accident <= u32::from(half.len() == 2));
    }
}
