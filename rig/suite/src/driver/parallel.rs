//! The 4- and 8-bit bus of the ST7066U and KS0066.

use std::time::Duration;

use lcdrig_bench::Bus;
use lcdrig_lcd::profile::Interface;
use lcdrig_protocol::{BusTiming, Op, Register, Width};

use super::{Driver, EIGHT_BITS, FUNCTION_SET, SET_DDRAM_ADDRESS};

/// The ST7066U wants this long between a write and the first look at its busy flag.
const BEFORE_POLLING: Duration = Duration::from_micros(80);
/// The address counter moves up to 1.5 clocks after the busy flag falls (HD44780 p25).
const ADDRESS_UPDATE: Duration = Duration::from_micros(10);
/// The waits after the first two strobes of the initialisation (HD44780 p46).
const FIRST_WAIT: Duration = Duration::from_micros(4100);
const SECOND_WAIT: Duration = Duration::from_micros(100);
/// The sheets time a pulse at the module's pins, and allow each of its edges 25 ns.
pub(crate) const EDGES_NANOS: u32 = 50;
/// A module is given up on at this many times its slowest Clear Display.
const PATIENCE: u32 = 10;

#[derive(Clone, Copy)]
pub(super) struct State {
    width: Width,
    /// Whether host and module agree on the width, and on which nibble comes next.
    in_step: bool,
    /// The busy flag may not be read before a function set.
    function_set: bool,
}

impl State {
    pub(super) const AT_POWER_ON: Self =
        Self { width: Width::Eight, in_step: true, function_set: false };
}

impl Driver<'_> {
    /// Whether a byte that is written now arrives as that byte.
    pub(crate) fn is_in_step(&self) -> bool {
        self.parallel.in_step && !self.module().is_mid_transfer()
    }

    /// Whether the sheets allow a read yet.
    pub(crate) fn may_read(&self) -> bool {
        self.parallel.function_set || self.profile.interface != Interface::Parallel
    }

    /// Whether an instruction would switch the module to the other bus width.
    pub(crate) fn changes_width(&self, instruction: u8) -> bool {
        self.profile.interface == Interface::Parallel
            && is_function_set(instruction)
            && (instruction & EIGHT_BITS != 0) != (self.parallel.width == Width::Eight)
    }

    /// Writes a byte, and polls the busy flag at once, so that even a short execution is timed.
    pub(crate) fn write_timed(&mut self, register: Register, byte: u8) {
        self.push(Op::Write(register, byte));
        self.await_ready();
        // In case the flag was not yet high.
        self.wait(BEFORE_POLLING);
    }

    /// Writes each code to its address with this timing, and with no look at the busy flag.
    pub(crate) fn write_hastily(&mut self, timing: BusTiming, cells: &[(u8, u8)]) {
        self.push(Op::UseParallel(self.parallel.width, timing));
        for &(address, code) in cells {
            for (register, byte) in
                [(Register::Instruction, SET_DDRAM_ADDRESS | address), (Register::Data, code)]
            {
                self.push(Op::Write(register, byte));
                self.wait_blindly();
            }
        }
        self.use_width(self.parallel.width);
    }

    pub(crate) fn width(&self) -> Width {
        self.parallel.width
    }

    pub(super) fn in_own_width(&self, instruction: u8) -> u8 {
        if self.changes_width(instruction) { instruction ^ EIGHT_BITS } else { instruction }
    }

    /// One strobe on DB7-DB4, after which only `init` is sure to be understood.
    pub(crate) fn stray_nibble(&mut self, nibble: u8) {
        self.strobe(nibble, Duration::ZERO);
        self.parallel.in_step = false;
    }

    /// Reads the busy flag and the address counter, as the last of the pending operations.
    pub(crate) fn read_status(&mut self) {
        self.wait(ADDRESS_UPDATE);
        self.push(Op::Read(Register::Instruction));
    }

    pub(super) fn start_parallel(&mut self) {
        if self.profile.interface == Interface::Parallel {
            self.parallel =
                State { in_step: self.wiring.bus == Bus::EightBit, ..State::AT_POWER_ON };
            self.use_width(Width::Eight);
        }
    }

    /// 3, 3, 3 reaches 8-bit mode from any state. Winstar's own 4-bit sequence does not.
    pub(super) fn init_parallel(&mut self, width: Option<Width>) {
        let wired = if self.wiring.bus == Bus::FourBit { Width::Four } else { Width::Eight };
        let width = width.unwrap_or(wired);
        // With a stray nibble before it, the first strobe can complete a Return Home.
        self.strobe(0x3, FIRST_WAIT.max(self.slowest_clear()));
        self.strobe(0x3, SECOND_WAIT);
        self.strobe(0x3, Duration::ZERO);
        if width == Width::Four {
            self.strobe(0x2, Duration::ZERO);
        }
        self.parallel.in_step = true;
        self.use_width(width);
        self.write_parallel(Register::Instruction, self.function_set(width));
    }

    pub(super) fn write_parallel(&mut self, register: Register, byte: u8) {
        self.push(Op::Write(register, byte));
        if register == Register::Instruction && is_function_set(byte) {
            self.parallel.function_set = true;
            return self.wait_blindly();
        }
        self.wait_until_ready();
    }

    /// A read is valid only after its address has been set, or after the read before it.
    pub(super) fn read_parallel(&mut self, set_address: u8, addresses: &[u8]) -> Vec<usize> {
        let read = |(index, &address): (usize, &u8)| {
            if index == 0 || self.module().address_counter() != Some(address) {
                self.write_parallel(Register::Instruction, set_address | address);
            }
            let reply = self.push(Op::Read(Register::Data));
            self.wait_until_ready();
            reply
        };
        addresses.iter().enumerate().map(read).collect()
    }

    fn use_width(&mut self, width: Width) {
        let rated = self.module().supply().filter(|it| *it >= self.profile.ratings.supply.min);
        let mut timing = rated.map_or(BusTiming::SLOWEST, |it| self.profile.timing.bus_at(it));
        // Through a shifter and a ribbon, the bare minimum would fail good modules.
        if self.holds_timing {
            for time in [&mut timing.enable_high, &mut timing.address_setup, &mut timing.read_delay]
            {
                *time = time.saturating_add(EDGES_NANOS);
            }
        }
        self.parallel.width = width;
        self.push(Op::UseParallel(width, timing));
    }

    fn strobe(&mut self, nibble: u8, at_least: Duration) {
        self.push(Op::Strobe(nibble << 4));
        self.demand(at_least);
        self.wait(self.slowest_execution().max(BEFORE_POLLING).saturating_sub(at_least));
    }

    fn wait_until_ready(&mut self) {
        if !self.wiring.reads || !self.parallel.function_set {
            return self.wait_blindly();
        }
        self.wait(BEFORE_POLLING);
        self.await_ready();
    }

    fn await_ready(&mut self) {
        let timeout = self.slowest_clear() * PATIENCE;
        self.push(Op::AwaitReady { timeout_micros: timeout.as_micros() as u32 });
    }

    fn wait_blindly(&mut self) {
        self.wait((self.slowest_execution() + ADDRESS_UPDATE).max(BEFORE_POLLING));
    }

    fn slowest_clear(&self) -> Duration {
        let [_, slowest] = self.execution_range(self.profile.timing.clear.0);
        slowest
    }
}

fn is_function_set(instruction: u8) -> bool {
    instruction & 0xE0 == FUNCTION_SET
}
