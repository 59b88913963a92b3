//! Finds a stuck, shorted or swapped data line, once a parallel module has failed.
//!
//! An ordinary readback cannot do this. Its bytes cross the faulty wires twice, so a swap cancels
//! out, and its instructions arrive as other instructions. This test therefore sends no instruction
//! until its end. It writes data, which makes the address counter count up from power-on, and reads
//! the counter after each write. Those values arise inside the controller and cross the wires once.

use lcdrig_protocol::{BusTiming, Op, Register, Reply, Width};

use super::bench::{GuardedBench, Halt};
use crate::Plan;
use crate::diagnosis::BusFault;
use crate::driver::BUSY_FLAG;

/// In the one-line mode that follows power-on, the address counter wraps after this many addresses.
const ADDRESSES: u8 = 80;
/// Clear Display is sent this often, because a host that stalls may miss one busy period.
const CLEARS: usize = 4;
/// The wait after a write, which is enough even if the oscillator runs at a third of its typical
/// rate.
const PAUSE: Op = Op::Wait { micros: 150 };

/// What the module returned during the test.
struct Responses {
    /// For each write, the status byte straight after it and again after a pause.
    statuses: Vec<[u8; 2]>,
    /// What the bytes 00h and FFh read back as, in either order.
    data: [u8; 2],
    /// Whether DB7 was high at any time during a Clear Display.
    was_busy_clearing: bool,
    /// A bit for each data line that the bench has wired.
    wired_lines: u8,
}

/// Tests the data lines, and returns their fault. Returns `None` if the lines are sound, or if no
/// single fault explains the responses.
pub(super) fn test(bench: &mut GuardedBench, plan: &Plan) -> Result<Option<BusFault>, Halt> {
    let (status, data) = (Op::Read(Register::Instruction), Op::Read(Register::Data));
    let mut ops = vec![Op::UseParallel(Width::Eight, BusTiming::SLOWEST)];
    for byte in [0xFF, 0x00].into_iter().cycle().take(ADDRESSES.into()) {
        ops.extend([Op::Write(Register::Data, byte), status.clone(), PAUSE, status.clone()]);
    }
    // With no address set, the first read is invalid (ST7066 datasheet, page 17).
    ops.extend([data.clone(), PAUSE, data.clone(), PAUSE, data]);
    // The ST7066U may not raise its busy flag straight after a write, hence the pause.
    let clear =
        [PAUSE, Op::Write(Register::Instruction, 0x01), PAUSE, status, Op::Wait { micros: 5000 }];
    ops.extend(clear.iter().cycle().take(CLEARS * clear.len()).cloned());
    bench.start_module()?;
    let byte = |reply| if let Reply::Byte(byte) = reply { Some(byte) } else { None };
    let bytes: Vec<u8> = bench.send(&ops)?.into_iter().filter_map(byte).collect();
    let Some(([statuses @ .., _, first, second], clearing)) = bytes.split_last_chunk::<CLEARS>()
    else {
        return Ok(None);
    };
    let responses = Responses {
        statuses: statuses.as_chunks().0.to_vec(),
        data: [*first, *second],
        was_busy_clearing: clearing.iter().any(|status| status & BUSY_FLAG != 0),
        wired_lines: if plan.bench.wiring.bus.has_four_data_lines() { 0xF0 } else { 0xFF },
    };
    Ok(responses.best_explanation())
}

impl Responses {
    /// Tries every single fault, and no fault, against the responses.
    fn best_explanation(&self) -> Option<BusFault> {
        let is_unchanged =
            |[_, idle]: &[u8; 2]| (idle ^ self.statuses[0][1]) & self.wired_lines == 0;
        if self.statuses.iter().all(is_unchanged) {
            return Some(BusFault::Silent);
        }
        let lines = || (0..8).filter(|line| self.wired_lines >> line & 1 == 1);
        let pairs = lines()
            .flat_map(|low| lines().filter(move |&it| it > low).map(move |high| [low, high]));
        let mut candidates = Vec::new();
        for high in [false, true] {
            candidates.push(Some(BusFault::Flag { high }));
            candidates.extend(lines().map(|line| Some(BusFault::Stuck { line, high })));
            candidates
                .extend(pairs.clone().map(|pair| Some(BusFault::Shorted { lines: pair, high })));
        }
        candidates.extend(pairs.map(|pair| Some(BusFault::Swapped(pair))));
        // "No fault" comes last, because `max_by_key` picks the last of equal scores.
        candidates.push(None);
        let scored = candidates.into_iter().filter_map(|fault| Some((self.score(fault)?, fault)));
        scored.max_by_key(|&(score, _)| score)?.1
    }

    /// Counts the writes after which the status is the busy one that this fault predicts. Returns
    /// `None` if any response rules the fault out.
    fn score(&self, fault: Option<BusFault>) -> Option<usize> {
        let over_bus = |byte| fault.map_or(byte, |fault| fault.carry(byte));
        let could_be = |found: u8, status: u8| {
            let status = match fault {
                Some(BusFault::Flag { high }) => status & !BUSY_FLAG | u8::from(high) << 7,
                _ => status,
            };
            (found ^ over_bus(status)) & self.wired_lines == 0
        };
        let [zeros, ones] = [0x00, 0xFF].map(|byte| over_bus(over_bus(byte)) & self.wired_lines);
        let data = self.data.map(|byte| byte & self.wired_lines);
        let flag_does_work =
            fault == Some(BusFault::Flag { high: false }) && self.was_busy_clearing;
        if flag_does_work || data != [zeros, ones] && data != [ones, zeros] {
            return None;
        }
        let mut score = 0;
        for (address, &[early, idle]) in (0..).zip(&self.statuses) {
            let next_address = (address + 1) % ADDRESSES;
            let addresses = [address, next_address];
            let was_busy = addresses.iter().any(|it| could_be(early, BUSY_FLAG | it));
            // A host that stalls may read the status only after the busy period.
            let was_done = addresses.iter().any(|&it| could_be(early, it));
            if !could_be(idle, next_address) || !(was_busy || was_done) {
                return None;
            }
            score += usize::from(was_busy);
        }
        Some(score)
    }
}
