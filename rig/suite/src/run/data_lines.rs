//! Finds a stuck, shorted or swapped data line, once a parallel module has failed.
//!
//! An ordinary readback cannot do this. Its bytes cross the faulty wires twice, so a swap cancels
//! out, and its instructions arrive as other instructions. This test therefore sends no instruction
//! until its end. It writes data, which makes the address counter count on from power-on, and reads
//! the counter after each write. Those values arise inside the controller and cross the wires once.

use std::time::Duration;

use lcdrig_lcd::backpack::PinMap;
use lcdrig_lcd::{Emulator, Pins, Profile};
use lcdrig_protocol::{BusTiming, Enable, Op, Register, Reply, Width};

use super::bench::{GuardedBench, Halt};
use crate::Plan;
use crate::diagnosis::BusFault;
use crate::driver::BUSY_FLAG;

/// An address counter has seven bits, so it wraps after at most this many writes.
const MAX_ADDRESSES: usize = 128;
/// Clear Display is sent this often, because a host that stalls may miss one busy period.
const CLEARS: usize = 4;
/// A wait is this many times the typical execution time, in case the oscillator is that slow.
const SLOWNESS: u32 = 3;
const SHORTEST_PAUSE: Duration = Duration::from_micros(150);
const SHORTEST_CLEAR_WAIT: Duration = Duration::from_millis(5);
/// What DDRAM holds after power-on.
const SPACE: u8 = b' ';

/// What the module returned during the test.
struct Responses {
    /// The address that a good controller's counter holds after each write.
    counter: Vec<u8>,
    /// For each write, the status byte straight after it and again after a pause.
    statuses: Vec<[u8; 2]>,
    /// What the bytes 00h and FFh read back as, in either order.
    data: [u8; 2],
    /// Whether the busy flag cannot be blamed: DB7 was high during a Clear Display, or the test
    /// could not have seen it rise.
    flag_may_work: bool,
    /// A bit for each data line that the bench has wired.
    wired_lines: u8,
}

/// Tests the data lines to the controller on this enable, and returns their fault. Returns `None` if
/// the lines are sound, or if no single fault explains the responses.
pub(super) fn test(
    bench: &mut GuardedBench,
    plan: &Plan,
    enable: Enable,
) -> Result<Option<BusFault>, Halt> {
    let (profile, bus) = (&plan.profile, plan.bench.wiring.bus);
    let (status, data) = (Op::Read(Register::Instruction), Op::Read(Register::Data));
    let (counter, pause) = (counter_from_power_on(profile), pause(plan));
    let mut ops = vec![Op::UseParallel(Width::Eight, BusTiming::SLOWEST)];
    ops.extend((enable == Enable::Second).then_some(Op::UseEnable(enable)));
    for byte in [0xFF, 0x00].into_iter().cycle().take(counter.len()) {
        ops.extend([
            Op::Write(Register::Data, byte),
            status.clone(),
            pause.clone(),
            status.clone(),
        ]);
    }
    // With no address set, the first read is invalid (ST7066 datasheet, page 17).
    ops.extend([data.clone(), pause.clone(), data.clone(), pause.clone(), data]);
    // The ST7066U may not raise its busy flag straight after a write, hence the pause.
    let clear_wait = wait(SHORTEST_CLEAR_WAIT.max(profile.timing.clear.0 * SLOWNESS));
    let clear = [pause.clone(), Op::Write(Register::Instruction, 0x01), pause, status, clear_wait];
    ops.extend(clear.iter().cycle().take(CLEARS * clear.len()).cloned());
    bench.start_module()?;
    let byte = |reply| if let Reply::Byte(byte) = reply { Some(byte) } else { None };
    let bytes: Vec<u8> = bench.send(&ops)?.into_iter().filter_map(byte).collect();
    let Some(([statuses @ .., _, first, second], clearing)) = bytes.split_last_chunk::<CLEARS>()
    else {
        return Ok(None);
    };
    // Four lines cannot send Clear Display in 8-bit mode. A write may then be the only busy period,
    // and a backpack is too slow to see it, as is any host if the datasheet promises no such period.
    let is_blind = bus.is_backpack()
        || bus.has_four_data_lines() && !profile.controller.spec().has_specified_times;
    let responses = Responses {
        counter,
        statuses: statuses.as_chunks().0.to_vec(),
        data: [*first, *second],
        flag_may_work: is_blind || clearing.iter().any(|status| status & BUSY_FLAG != 0),
        wired_lines: if bus.has_four_data_lines() { 0xF0 } else { 0xFF },
    };
    let open_pin = || responses.open_control_pin(bench.backpack()?.pins).map(BusFault::OpenPin);
    Ok(responses.best_explanation().or_else(open_pin))
}

/// The wait after a write.
pub(super) fn pause(plan: &Plan) -> Op {
    wait(SHORTEST_PAUSE.max(plan.profile.timing.data.0 * SLOWNESS))
}

fn wait(time: Duration) -> Op {
    Op::Wait { micros: time.as_micros().try_into().unwrap_or(u32::MAX) }
}

/// Returns the address counter after each data write from power-on, until it is back at 0. The
/// number of addresses, and the direction, depend on the controller.
fn counter_from_power_on(profile: &Profile) -> Vec<u8> {
    let mut module = Emulator::new(profile);
    module.power_on(profile.ratings.supply.typ);
    module.advance(profile.timing.power_up.0);
    let mut strobe = |pins: Pins| {
        let mut levels = 0;
        for enable in [false, true, false] {
            module.set_pins(Pins { enable, ..pins });
            module.advance(SHORTEST_CLEAR_WAIT);
            levels = if enable { module.sample_data() } else { levels };
        }
        levels
    };
    let mut counter = Vec::new();
    while counter.last() != Some(&0) && counter.len() < MAX_ADDRESSES {
        strobe(Pins { rs: true, data: Some(SPACE), ..Pins::default() });
        counter.push(strobe(Pins { rw: true, ..Pins::default() }));
    }
    counter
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

    /// Finds the pin for RS or R/W, if the module's pull-up holds that line high.
    fn open_control_pin(&self, pins: PinMap) -> Option<u8> {
        let is_space = |byte: &u8| (byte ^ SPACE) & self.wired_lines == 0;
        if self.statuses.first()?.iter().any(is_space) {
            // A read of the status has returned DDRAM.
            return Some(pins.rs);
        }
        // Each write has been taken as a read, which moves the counter but stores nothing.
        pins.rw.filter(|_| self.data.iter().all(is_space))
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
        let flag_does_work = fault == Some(BusFault::Flag { high: false }) && self.flag_may_work;
        if flag_does_work || data != [zeros, ones] && data != [ones, zeros] {
            return None;
        }
        let mut score = 0;
        let before = std::iter::once(&0).chain(&self.counter);
        for ((&address, &next_address), &[early, idle]) in
            before.zip(&self.counter).zip(&self.statuses)
        {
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
