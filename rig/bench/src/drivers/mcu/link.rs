//! Sends bus operations to the MCU, in as few round trips as possible.

use std::time::Duration;

use lcdrig_lcd::serial::UART_BYTE_BITS;
use lcdrig_lcd::wire_time;
use lcdrig_protocol::message::{ListBuilder, MAX_OPS, Request, Response};
use lcdrig_protocol::{Enable, Op, Reply};

use super::Mcu;
use crate::drivers::for_part;
use crate::{BenchError, Link};

/// A batch is limited to this time, because neither end notices the loss of the other while it
/// runs.
const LONGEST_BATCH: Duration = Duration::from_secs(4);
/// The bit times allowed for each I2C byte. This is generous, to cover the start, the address, the
/// stop and the slack in an I2C clock that the MCU generates in software.
const I2C_BYTE_BITS: u32 = 20;

pub(crate) struct McuLink(pub Mcu);

/// Releases the lines, because none may be high when the power switches are dropped and turn off.
impl Drop for McuLink {
    fn drop(&mut self) {
        let _ = self.run(&[Op::Release]);
    }
}

impl Link for McuLink {
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
        for_part("link", || {
            let mut session = self.0.session();
            let session = session.unless_power_cut(batch == [Op::Release])?;
            let batch = match session.has_second_enable() {
                true => batch,
                false => &without_choice_of_enable(batch),
            };
            let (mut replies, mut list) = (Vec::with_capacity(batch.len()), ListBuilder::default());
            while let rest @ [_, ..] = &batch[replies.len()..] {
                let part = &rest[..fill_request(rest, &mut list)];
                let work = part.iter().map(max_duration).sum();
                let more = session.ask(&Request::Batch(list.list()), work, |response| {
                    let Response::Replies(list) = response else { return None };
                    let more: Vec<Reply> = list.items().collect::<Option<_>>()?;
                    let is_cut_short = more.len() < part.len() && more.last()?.is_refusal();
                    (more.len() == part.len() || is_cut_short).then_some(more)
                })?;
                replies.extend(more);
                if replies.last().is_some_and(|reply| reply.is_refusal()) {
                    break;
                }
            }
            Ok(replies)
        })
    }

    fn connect(&mut self) -> Result<(), BenchError> {
        for_part("link", || self.0.session().connect())
    }
}

/// Firmware with one enable may not know [`Op::UseEnable`], so choosing that enable is sent as an
/// empty wait, which gets the same reply.
fn without_choice_of_enable(batch: &[Op]) -> Vec<Op> {
    let replaced = |op: &Op| match op {
        Op::UseEnable(Enable::First) => Op::Wait { micros: 0 },
        _ => op.clone(),
    };
    batch.iter().map(replaced).collect()
}

/// Puts as many of `ops` in `list` as one request can take, and returns how many that is.
fn fill_request(ops: &[Op], list: &mut ListBuilder<Op>) -> usize {
    let mut time = Duration::ZERO;
    list.clear();
    let fits = |op: &&Op| {
        time += max_duration(op);
        time <= LONGEST_BATCH && list.push(op)
    };
    let most = ops.iter().take(MAX_OPS).take_while(fits).count();
    // A request ends just before a write if it can, because a round trip between a write and its
    // busy poll would be measured as busy time.
    let can_split_at = |&at: &usize| ops.get(at).is_none_or(is_write);
    let count = (1..=most).rev().find(can_split_at).unwrap_or(most.max(1));
    list.clear();
    ops.iter().take(count).take_while(|op| list.push(op)).count()
}

fn is_write(op: &Op) -> bool {
    matches!(
        op,
        Op::Write(..)
            | Op::Strobe(_)
            | Op::I2cWrite { .. }
            | Op::SpiExchange { .. }
            | Op::UartWrite { .. }
    )
}

/// The longest that an operation can take. Those that take only microseconds count as zero, because
/// the time that every request is allowed covers them.
fn max_duration(op: &Op) -> Duration {
    match *op {
        Op::Wait { micros }
        | Op::AwaitReady { timeout_micros: micros }
        | Op::UartRead { timeout_micros: micros, .. } => Duration::from_micros(micros.into()),
        Op::I2cWrite { hertz, ref bytes, .. } => {
            wire_time(I2C_BYTE_BITS * (1 + bytes.len() as u32), hertz)
        }
        Op::I2cRead { hertz, .. } | Op::SpiExchange { hertz, .. } => {
            wire_time(2 * I2C_BYTE_BITS, hertz)
        }
        Op::UartWrite { baud, .. } => wire_time(UART_BYTE_BITS, baud),
        _ => Duration::ZERO,
    }
}

#[cfg(test)]
mod tests {
    use lcdrig_protocol::{I2cBytes, Register};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn transfer(kind: u8) -> Vec<Op> {
        let wait = Op::Wait { micros: 80 };
        match kind {
            0 => {
                vec![Op::Write(Register::Data, 1), wait, Op::AwaitReady { timeout_micros: 21_600 }]
            }
            1 => vec![
                Op::I2cWrite { hertz: 100_000, address: 1, bytes: I2cBytes::from_array([7; 32]) },
                wait,
            ],
            _ => vec![
                Op::UartWrite { baud: 9600, byte: 1 },
                Op::UartRead { baud: 9600, timeout_micros: 500_000 },
            ],
        }
    }

    #[test]
    fn a_screenful_fits_one_request_and_a_long_wait_gets_its_own() {
        let screenful: Vec<Op> = (0..4 * 41).flat_map(|_| transfer(0)).collect();
        assert_eq!(fill_request(&screenful, &mut ListBuilder::default()), screenful.len());
        let waits = [u32::MAX, 1].map(|micros| Op::Wait { micros });
        assert_eq!(fill_request(&waits, &mut ListBuilder::default()), 1);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn requests_keep_every_operation_and_end_between_transfers(
            runs in prop::collection::vec((0..3_u8, 1..400_usize), 1..4),
        ) {
            let kinds = runs.into_iter().flat_map(|(kind, count)| vec![kind; count]);
            let ops: Vec<Op> = kinds.flat_map(transfer).collect();
            let (mut sent, mut list) = (Vec::new(), ListBuilder::default());
            while sent.len() < ops.len() {
                let count = fill_request(&ops[sent.len()..], &mut list);
                let part: Vec<Op> = list.list().items().flatten().collect();
                prop_assert!(count == part.len() && count <= MAX_OPS && is_write(&part[0]));
                prop_assert!(part.iter().map(max_duration).sum::<Duration>() <= LONGEST_BATCH);
                sent.extend(part);
            }
            prop_assert_eq!(sent, ops);
        }
    }
}
