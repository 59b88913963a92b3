//! The controller's 4-bit or 8-bit parallel bus.

use std::time::Duration;

use lcdrig_bench::Bus;
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Property;
use lcdrig_protocol::{BusTiming, Op, Register, Width};

use crate::driver::controllers::family_of;
use crate::driver::instructions::{EIGHT_BITS, SET_DDRAM_ADDRESS, is_function_set};
use crate::driver::queue::OpQueue;

/// The ST7066U needs this long between a write and the first read of its busy flag.
const BEFORE_POLLING: Duration = Duration::from_micros(80);
/// The address counter moves up to 1.5 clocks after the busy flag falls (HD44780 p25).
const ADDRESS_UPDATE: Duration = Duration::from_micros(10);
/// The time for a pulse's two edges. The datasheets time a pulse at the module's pins, and allow
/// 25 ns for each edge.
pub(crate) const EDGES_NANOS: u32 = 50;
/// Polling the busy flag times out at this many times the slowest Clear Display.
const BUSY_TIMEOUT_FACTOR: u32 = 10;
/// A backpack needs two I2C bytes for a strobe, so at 100 kHz two strobes are at least this far
/// apart.
const BACKPACK_STROBE_GAP: Duration = Duration::from_micros(180);

/// The host's side of the parallel bus.
#[derive(Clone, Copy)]
pub(crate) struct ParallelBus {
    /// Whether the link makes pulses exactly as short as requested. A slower host stretches them.
    has_exact_timing: bool,
    pub width: Width,
    /// Whether the host and the module agree on the width, and on which nibble comes next.
    pub is_in_step: bool,
    /// Whether a Function Set has been sent. The busy flag may not be read before the first.
    pub has_sent_function_set: bool,
}

impl ParallelBus {
    pub(crate) fn new(has_exact_timing: bool) -> Self {
        Self {
            has_exact_timing,
            width: Width::Eight,
            is_in_step: true,
            has_sent_function_set: false,
        }
    }

    /// Follows the module's power-on reset, which puts the controller in 8-bit mode.
    pub(crate) fn power_on(&mut self, queue: &mut OpQueue) {
        self.is_in_step = queue.wiring.bus == Bus::EightBit;
        self.has_sent_function_set = false;
        self.use_width(queue, Width::Eight);
    }

    /// Brings the bus from any state to `width`, or by default to the width that is wired.
    pub(crate) fn synchronise(&mut self, queue: &mut OpQueue, width: Option<Width>) {
        let wired = if queue.wiring.bus.has_four_data_lines() { Width::Four } else { Width::Eight };
        let width = width.unwrap_or(wired);
        for (lines, wait) in family_of(queue.profile).synchronise(width, queue.slowest_clear()) {
            strobe(queue, lines, wait);
        }
        self.is_in_step = true;
        self.use_width(queue, width);
    }

    /// Writes one byte, and waits until the controller has executed it.
    pub(crate) fn write(&mut self, queue: &mut OpQueue, register: Register, byte: u8) {
        queue.push(Op::Write(register, byte));
        if register == Register::Instruction && is_function_set(byte) {
            self.has_sent_function_set = true;
            return wait_without_polling(queue);
        }
        self.wait_until_ready(queue);
    }

    /// Reads addresses of the memory that the instruction `set_address` selects. Returns the index
    /// of each read among the pending operations.
    pub(crate) fn read(
        &mut self,
        queue: &mut OpQueue,
        set_address: u8,
        addresses: &[u8],
    ) -> Vec<usize> {
        let read = |(index, &address): (usize, &u8)| {
            // A read is valid only straight after its address has been set, or after another read.
            if index == 0 || queue.module().address_counter_of(queue.chip) != Some(address) {
                self.write(queue, Register::Instruction, set_address | address);
            }
            let reply = queue.push(Op::Read(Register::Data));
            self.wait_until_ready(queue);
            reply
        };
        addresses.iter().enumerate().map(read).collect()
    }

    /// Whether an instruction would switch the module to the other bus width.
    pub(crate) fn changes_width(&self, instruction: u8) -> bool {
        is_function_set(instruction)
            && (instruction & EIGHT_BITS != 0) != (self.width == Width::Eight)
    }

    /// Writes each `(address, code)` pair with the given bus timing, without polling the busy flag.
    pub(crate) fn write_with_timing(
        &mut self,
        queue: &mut OpQueue,
        timing: BusTiming,
        cells: &[(u8, u8)],
    ) {
        queue.push(Op::UseParallel(self.width, timing));
        for &(address, code) in cells {
            for (register, byte) in
                [(Register::Instruction, SET_DDRAM_ADDRESS | address), (Register::Data, code)]
            {
                queue.push(Op::Write(register, byte));
                wait_without_polling(queue);
            }
        }
        self.use_width(queue, self.width);
    }

    pub(crate) fn stray_nibble(&mut self, queue: &mut OpQueue, nibble: u8) {
        strobe(queue, nibble << 4, Duration::ZERO);
        self.is_in_step = false;
    }

    fn use_width(&mut self, queue: &mut OpQueue, width: Width) {
        let profile = queue.profile;
        let rated = queue.module().supply().filter(|&supply| supply >= profile.ratings.supply.min);
        let mut timing = rated.map_or(BusTiming::SLOWEST, |supply| profile.timing.bus_at(supply));
        if has_assumed_bus_timing(profile) {
            timing = or_slowest(timing);
        }
        // A level shifter and a ribbon cable slow the edges, so the datasheet's bare minimum would
        // fail good modules.
        if self.has_exact_timing {
            for time in [&mut timing.enable_high, &mut timing.address_setup, &mut timing.read_delay]
            {
                *time = time.saturating_add(EDGES_NANOS);
            }
        }
        self.width = width;
        queue.push(Op::UseParallel(width, timing));
    }

    fn wait_until_ready(&self, queue: &mut OpQueue) {
        // Through a backpack, one poll takes far longer than an ordinary instruction.
        let is_worth_polling = !queue.wiring.bus.is_backpack() || queue.is_clearing();
        if !queue.wiring.reads || !self.has_sent_function_set || !is_worth_polling {
            return wait_without_polling(queue);
        }
        wait_between_strobes(queue, BEFORE_POLLING);
        poll_busy_flag(queue);
    }
}

/// Writes a byte and polls the busy flag at once, so that even a short execution can be timed.
pub(crate) fn write_timed(queue: &mut OpQueue, register: Register, byte: u8) {
    queue.push(Op::Write(register, byte));
    poll_busy_flag(queue);
    // The poll may have come before the flag rose, and so have ended too early.
    queue.wait(BEFORE_POLLING);
}

/// Writes an instruction, reads the status after `delay`, and then waits for the instruction to end.
/// Returns the read's index among the pending operations.
pub(crate) fn sample_status_after(queue: &mut OpQueue, instruction: u8, delay: Duration) -> usize {
    queue.push(Op::Write(Register::Instruction, instruction));
    wait_between_strobes(queue, delay);
    let reply = queue.push(Op::Read(Register::Instruction));
    poll_busy_flag(queue);
    reply
}

pub(crate) fn read_status(queue: &mut OpQueue) {
    wait_between_strobes(queue, ADDRESS_UPDATE);
    queue.push(Op::Read(Register::Instruction));
}

/// Pulses E once with `lines` on DB7-DB0, and then waits for at least `required_wait`.
fn strobe(queue: &mut OpQueue, lines: u8, required_wait: Duration) {
    queue.push(Op::Strobe(lines));
    queue.required_wait(required_wait);
    let execution = queue.slowest_execution().max(BEFORE_POLLING);
    wait_between_strobes(queue, execution.saturating_sub(required_wait));
}

fn poll_busy_flag(queue: &mut OpQueue) {
    let timeout = queue.slowest_clear() * BUSY_TIMEOUT_FACTOR;
    queue.push(Op::AwaitReady { timeout_micros: timeout.as_micros() as u32 });
}

fn wait_without_polling(queue: &mut OpQueue) {
    wait_between_strobes(queue, (queue.slowest_execution() + ADDRESS_UPDATE).max(BEFORE_POLLING));
}

/// Makes the next strobe come at least `time` after the last.
fn wait_between_strobes(queue: &mut OpQueue, time: Duration) {
    let on_wire = if queue.wiring.bus.is_backpack() { BACKPACK_STROBE_GAP } else { Duration::ZERO };
    queue.wait(time.saturating_sub(on_wire));
}

/// A timing that every good unit takes at its rated supply. An assumed one may be too fast.
pub(crate) fn safe_timing(profile: &Profile) -> BusTiming {
    match has_assumed_bus_timing(profile) {
        true => or_slowest(profile.timing.bus),
        false => profile.timing.bus,
    }
}

fn has_assumed_bus_timing(profile: &Profile) -> bool {
    profile.is_assumed(Property::BusTiming) || profile.is_assumed(Property::Controller)
}

/// Lengthens each time to that of the slowest known controller.
fn or_slowest(timing: BusTiming) -> BusTiming {
    let slowest = BusTiming::SLOWEST;
    BusTiming {
        enable_cycle: timing.enable_cycle.max(slowest.enable_cycle),
        enable_high: timing.enable_high.max(slowest.enable_high),
        address_setup: timing.address_setup.max(slowest.address_setup),
        address_hold: timing.address_hold.max(slowest.address_hold),
        data_setup: timing.data_setup.max(slowest.data_setup),
        data_hold: timing.data_hold.max(slowest.data_hold),
        read_delay: timing.read_delay.max(slowest.read_delay),
    }
}
