//! Turns what a suite wants, such as "clear the display", into bus operations.
//!
//! Nothing here touches a bench. The operations are collected in a `queue`, which applies each to
//! an emulated module to learn how long the real module will be busy. `controllers` says which
//! instructions start each family of controllers, and `transports` says how bytes reach them.
//!
//! This file and `memory_ops` have the operations that work on every module.
//! Those that only some modules have are in `backlight_ops`, `controller_ops`, `parallel_ops` and
//! `front_end_ops`. `chips` decides which of a 40x4's two controllers an operation goes to.

mod backlight_ops;
mod chips;
mod controller_ops;
mod controllers;
mod front_end_ops;
mod instructions;
mod memory_ops;
mod parallel_ops;
mod queue;
mod transports;

use std::time::Duration;

use lcdrig_bench::{BenchFile, LinkKind};
use lcdrig_input::Volts;
use lcdrig_lcd::serial::{Command, PREFIX};
use lcdrig_lcd::{Emulator, Profile, Transfer, Transport};
use lcdrig_protocol::{Enable, Op, Register, Width};

pub(crate) use self::controllers::LONGEST_CLEAR;
use self::controllers::{Step, family_of};
use self::instructions::{
    BLINK, DISPLAY_OFF, DISPLAY_ON, EIGHT_BITS, SET_DDRAM_ADDRESS, SHIFT_LEFT, SHIFT_RIGHT,
};
pub(crate) use self::instructions::{BUSY_FLAG, CLEAR, ENTRY_INCREMENT};
use self::queue::OpQueue;
use self::transports::front_end::FrontEnd;
use self::transports::native_i2c;
pub(crate) use self::transports::native_i2c::{DATA as I2C_DATA, INSTRUCTIONS as I2C_INSTRUCTIONS};
pub(crate) use self::transports::parallel::EDGES_NANOS;
use self::transports::parallel::ParallelBus;

/// Builds the bus operations for one module on one bench. Call [`Self::take`] to collect them.
#[derive(Clone)]
pub(crate) struct Driver<'a> {
    queue: OpQueue<'a>,
    /// Used only if the module's transport is the parallel bus.
    parallel: ParallelBus,
    /// Used only if the module's transport is the serial front end.
    front_end: FrontEnd,
}

/// Operations for a module with any transport.
impl<'a> Driver<'a> {
    pub(crate) fn new(profile: &'a Profile, bench: &BenchFile) -> Self {
        Self {
            queue: OpQueue::new(profile, bench.wiring),
            parallel: ParallelBus::new(bench.link == LinkKind::Mcu),
            front_end: FrontEnd::default(),
        }
    }

    /// The state in which the operations so far must leave the module.
    pub(crate) fn module(&self) -> &Emulator {
        self.queue.module()
    }

    /// The shortest time in which the operations so far can be carried out.
    pub(crate) fn minimum_time(&self) -> Duration {
        self.queue.minimum_time()
    }

    /// Scales a typical execution time to the fastest and the slowest oscillator that the datasheet
    /// allows, in that order.
    pub(crate) fn execution_range(&self, typical: Duration) -> [Duration; 2] {
        self.queue.execution_range(typical)
    }

    /// Returns the operations queued since the last call. The module is idle when they end.
    pub(crate) fn take(&mut self) -> Vec<Op> {
        self.front_end.wait_until_idle(&mut self.queue);
        self.queue.take()
    }

    /// Notes that the supply has been switched on, or with `None` off. After switching on, this
    /// waits for the module to start.
    pub(crate) fn power(&mut self, supply: Option<Volts>) {
        self.queue.power(supply);
        if supply.is_some() {
            self.wait(self.queue.profile.timing.power_up.0);
            match self.transport() {
                Transport::Parallel => self.parallel.power_on(&mut self.queue),
                Transport::NativeI2c | Transport::SerialFrontEnd => {}
            }
        }
    }

    pub(crate) fn wait(&mut self, time: Duration) {
        self.queue.wait(time);
    }

    /// Takes the module from any state to a cleared display that is on, with no cursor. `width`
    /// applies only to the parallel bus, and defaults to the width that is wired.
    pub(crate) fn init(&mut self, width: Option<Width>) {
        match self.transport() {
            Transport::Parallel => {
                self.queue.chip = 0;
                self.on_each_chip(|driver| driver.parallel.synchronise(&mut driver.queue, width));
            }
            Transport::NativeI2c => {}
            Transport::SerialFrontEnd => return self.front_end.init(&mut self.queue),
        }
        let profile = self.queue.profile;
        self.run(family_of(profile).start_up(profile, self.supply(), self.width()));
        for instruction in [DISPLAY_OFF, CLEAR, ENTRY_INCREMENT, DISPLAY_ON] {
            self.write(Register::Instruction, instruction);
        }
        self.run(family_of(profile).finish_start_up(self.supply()));
        // The controller comes first, so that a silent LED driver is known to be the only fault.
        self.start_backlight();
    }

    pub(crate) fn clear(&mut self) {
        self.instruct(CLEAR, Command::Clear, &[]);
    }

    /// Switches the display and the blinking cursor on or off. The underline cursor goes off.
    pub(crate) fn show(&mut self, on: bool, blink: bool) {
        match self.transport() {
            // One instruction sets the display, the underline and the blink together.
            Transport::Parallel | Transport::NativeI2c => {}
            Transport::SerialFrontEnd => {
                let blink = if blink { Command::BlinkOn } else { Command::BlinkOff };
                self.front_end.command(&mut self.queue, Command::CursorOff, &[]);
                self.front_end.command(&mut self.queue, blink, &[]);
            }
        }
        match on && blink {
            true => self.instruct(DISPLAY_ON | BLINK, Command::DisplayOn, &[]),
            false => self.switch_display(on),
        }
    }

    /// Switches the display on or off with one instruction. The cursor must already be off.
    pub(crate) fn switch_display(&mut self, on: bool) {
        match on {
            true => self.instruct(DISPLAY_ON, Command::DisplayOn, &[]),
            false => self.instruct(DISPLAY_OFF, Command::DisplayOff, &[]),
        }
    }

    /// Shifts the whole display by a number of characters, to the right if `by` is positive.
    pub(crate) fn shift(&mut self, by: isize) {
        for _ in 0..by.unsigned_abs() {
            match by < 0 {
                true => self.instruct(SHIFT_LEFT, Command::ShiftLeft, &[]),
                false => self.instruct(SHIFT_RIGHT, Command::ShiftRight, &[]),
            }
        }
    }

    /// Moves the cursor to a DDRAM address of the active chip.
    pub(crate) fn move_cursor(&mut self, address: u8) {
        match self.transport() {
            Transport::Parallel | Transport::NativeI2c => {
                self.write_to_active(Register::Instruction, SET_DDRAM_ADDRESS | address);
            }
            Transport::SerialFrontEnd => {
                self.front_end.command(&mut self.queue, Command::SetCursor, &[address]);
            }
        }
    }

    /// Writes one character at the cursor.
    pub(crate) fn put(&mut self, code: u8) {
        self.write_to_active(Register::Data, code);
    }

    /// Sends one line of a trace to the active chip. A Function Set in it is altered to keep the
    /// present bus width, so that the same trace works on four and on eight data lines.
    pub(crate) fn transfer(&mut self, transfer: &Transfer) {
        match transfer {
            Transfer::Instructions(bytes) => {
                for &byte in bytes {
                    let byte = if self.changes_width(byte) { byte ^ EIGHT_BITS } else { byte };
                    self.write_to_active(Register::Instruction, byte);
                }
            }
            Transfer::Data(bytes) => bytes.iter().for_each(|&byte| self.put(byte)),
            Transfer::UseEnable(enable) => self.queue.chip = usize::from(*enable == Enable::Second),
            Transfer::I2c(bytes) => native_i2c::write_stream(&mut self.queue, bytes),
            Transfer::Send(bytes) => {
                bytes.iter().for_each(|&byte| self.front_end.send(&mut self.queue, byte));
            }
            // `Transfer` is non-exhaustive, but has no other variant.
            _ => {}
        }
    }

    /// The line of a trace that has the same effect as [`Self::init`] on a freshly powered module.
    pub(crate) fn start_of_trace(&self) -> Transfer {
        let mut start = family_of(self.queue.profile).trace_start(self.queue.profile);
        start.extend([DISPLAY_ON, CLEAR, ENTRY_INCREMENT]);
        match self.transport() {
            Transport::Parallel => Transfer::Instructions(start),
            Transport::NativeI2c => {
                Transfer::I2c([&[native_i2c::INSTRUCTIONS], &start[..]].concat())
            }
            Transport::SerialFrontEnd => Transfer::Send(vec![PREFIX, Command::Clear as u8]),
        }
    }

    /// Writes one instruction or data byte to the active chip, and waits for it. The serial front
    /// end has no registers to choose from, and is sent the byte as it is.
    pub(crate) fn write_to_active(&mut self, register: Register, byte: u8) {
        match self.transport() {
            Transport::Parallel => self.parallel.write(&mut self.queue, register, byte),
            Transport::NativeI2c => native_i2c::write(&mut self.queue, register, byte),
            Transport::SerialFrontEnd => self.front_end.send(&mut self.queue, byte),
        }
    }

    /// Whether the next byte will be received whole, and not as the rest of an earlier transfer.
    pub(crate) fn is_in_step(&self) -> bool {
        self.parallel.is_in_step && !self.module().is_mid_transfer()
    }

    /// Whether the datasheets allow a read yet. The parallel bus needs a Function Set first.
    pub(crate) fn may_read(&self) -> bool {
        match self.transport() {
            Transport::Parallel => self.parallel.has_sent_function_set,
            Transport::NativeI2c | Transport::SerialFrontEnd => true,
        }
    }

    /// The width of a transfer, which is eight bits unless the parallel bus is in 4-bit mode.
    pub(crate) fn width(&self) -> Width {
        self.parallel.width
    }

    /// Whether an instruction would switch the module to the other bus width.
    pub(crate) fn changes_width(&self, instruction: u8) -> bool {
        self.transport().has_bus_width() && self.parallel.changes_width(instruction)
    }

    fn transport(&self) -> Transport {
        self.queue.profile.transport()
    }

    /// The present supply voltage, or the typical one while the module is off.
    fn supply(&self) -> Volts {
        self.module().supply().unwrap_or(self.queue.profile.ratings.supply.typ)
    }

    /// Sends a controller's instruction, or to a front end the command that does the same.
    fn instruct(&mut self, instruction: u8, command: Command, parameters: &[u8]) {
        match self.transport() {
            Transport::Parallel | Transport::NativeI2c => {
                self.write(Register::Instruction, instruction)
            }
            Transport::SerialFrontEnd => {
                self.front_end.command(&mut self.queue, command, parameters)
            }
        }
    }

    fn run(&mut self, steps: Vec<Step>) {
        for step in steps {
            match step {
                Step::Instruction(instruction) => self.write(Register::Instruction, instruction),
                Step::Data(byte) => self.write(Register::Data, byte),
                Step::Wait(time) => self.queue.required_wait(time),
            }
        }
    }
}
