//! Names a faulty data line, once a parallel module has failed.
//!
//! Bytes that are read back cross the same faulty wires twice, and instructions arrive as others.
//! So this sends no instruction until the end. It lets the address counter count from power-on, and reads it:
//! those bytes are made inside the controller, and cross the wires once.

use lcdrig_bench::Bus;
use lcdrig_protocol::{BusTiming, Op, Register, Reply, Width};

use super::station::{Halt, Station};
use crate::Plan;
use crate::diagnosis::BusFault;
use crate::driver::BUSY_FLAG;

/// The counter goes round these in the one-line mode of power-on.
const ADDRESSES: u8 = 80;
/// A host that stalls may miss one.
const CLEARS: usize = 4;
/// Enough for a write at a third of the typical oscillator.
const PAUSE: Op = Op::Wait { micros: 150 };

/// What came back.
struct Echo {
    /// For each write, the status straight after it and after a pause.
    statuses: Vec<[u8; 2]>,
    /// What became of 00h and FFh, in either order.
    data: [u8; 2],
    /// Whether DB7 was high at any time that Clear Display must have been under way.
    was_clearing: bool,
    /// The lines that the bench has.
    wired: u8,
}

/// `None` if the lines are sound, or no single fault explains them.
pub(super) fn examine(station: &mut Station, plan: &Plan) -> Result<Option<BusFault>, Halt> {
    let (status, data) = (Op::Read(Register::Instruction), Op::Read(Register::Data));
    let mut ops = vec![Op::UseParallel(Width::Eight, BusTiming::SLOWEST)];
    for byte in [0xFF, 0x00].into_iter().cycle().take(ADDRESSES.into()) {
        ops.extend([Op::Write(Register::Data, byte), status.clone(), PAUSE, status.clone()]);
    }
    // With no address set, the first read is invalid (ST7066 p17).
    ops.extend([data.clone(), PAUSE, data.clone(), PAUSE, data]);
    // The ST7066U may not yet show its flag straight after a write.
    let clear =
        [PAUSE, Op::Write(Register::Instruction, 0x01), PAUSE, status, Op::Wait { micros: 5000 }];
    ops.extend(clear.iter().cycle().take(CLEARS * clear.len()).cloned());
    station.start()?;
    let byte = |reply| if let Reply::Byte(byte) = reply { Some(byte) } else { None };
    let bytes: Vec<u8> = station.send(&ops)?.into_iter().filter_map(byte).collect();
    let Some(([statuses @ .., _, first, second], clearing)) = bytes.split_last_chunk::<CLEARS>()
    else {
        return Ok(None);
    };
    let was_clearing = clearing.iter().any(|status| status & BUSY_FLAG != 0);
    let wired = if plan.bench.wiring.bus == Bus::FourBit { 0xF0 } else { 0xFF };
    Ok(Echo {
        statuses: statuses.as_chunks().0.to_vec(),
        data: [*first, *second],
        was_clearing,
        wired,
    }
    .fault())
}

impl Echo {
    fn fault(&self) -> Option<BusFault> {
        if self.statuses.iter().all(|[_, idle]| (idle ^ self.statuses[0][1]) & self.wired == 0) {
            return Some(BusFault::Silent);
        }
        let lines = || (0..8).filter(|line| self.wired >> line & 1 == 1);
        let pairs = lines()
            .flat_map(|low| lines().filter(move |&it| it > low).map(move |high| [low, high]));
        let mut faults = Vec::new();
        for high in [false, true] {
            faults.push(Some(BusFault::Flag(high)));
            faults.extend(lines().map(|line| Some(BusFault::Stuck(line, high))));
            faults.extend(pairs.clone().map(|pair| Some(BusFault::Shorted(pair, high))));
        }
        faults.extend(pairs.map(|pair| Some(BusFault::Swapped(pair))));
        // Last, so that it wins a tie.
        faults.push(None);
        faults.into_iter().filter_map(|it| Some((self.support(it)?, it))).max_by_key(|it| it.0)?.1
    }

    /// How many of the early statuses are just as `fault` has them, unless something rules it out.
    fn support(&self, fault: Option<BusFault>) -> Option<usize> {
        let carried = |byte| fault.map_or(byte, |fault| fault.carry(byte));
        let is_status = |found: u8, sent: u8| {
            let flagged = match fault {
                Some(BusFault::Flag(high)) => sent & !BUSY_FLAG | u8::from(high) << 7,
                _ => sent,
            };
            (found ^ carried(flagged)) & self.wired == 0
        };
        let [zeros, ones] = [0x00, 0xFF].map(|byte| carried(carried(byte)) & self.wired);
        let data = self.data.map(|byte| byte & self.wired);
        let is_cleared = fault == Some(BusFault::Flag(false)) && self.was_clearing;
        if is_cleared || data != [zeros, ones] && data != [ones, zeros] {
            return None;
        }
        let mut support = 0;
        for (before, &[early, idle]) in (0..).zip(&self.statuses) {
            let counts = [before, (before + 1) % ADDRESSES];
            let is_busy = counts.iter().any(|count| is_status(early, BUSY_FLAG | count));
            // A host that stalls may miss the flag.
            if !is_status(idle, counts[1])
                || !is_busy && !counts.iter().any(|&it| is_status(early, it))
            {
                return None;
            }
            support += usize::from(is_busy);
        }
        Some(support)
    }
}
