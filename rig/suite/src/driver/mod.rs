//! From what a suite wants to the bus operations that do it, on each interface.
//!
//! Nothing here touches a bench. Every operation is collected, and shown to the predictor, which
//! says how long the module will be busy with it.

mod parallel;
mod serial;
mod st7032;

use std::time::Duration;

use lcdrig_bench::{BenchFile, LinkKind, Wiring};
use lcdrig_input::Volts;
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::serial::{Command, PREFIX};
use lcdrig_lcd::{Emulator, Predictor, Profile, Transfer};
use lcdrig_protocol::{Op, Register, Width};

pub(crate) use self::parallel::EDGES_NANOS;

pub(crate) const BUSY_FLAG: u8 = 0x80;
/// Clear Display may take this many times what its sheet allows. A good module has been measured at
/// 2.4 ms, where the HD44780's slowest oscillator gives 2.16 ms.
pub(crate) const LONGEST_CLEAR: f64 = 1.15;
const CLEAR: u8 = 0x01;
pub(crate) const ENTRY_INCREMENT: u8 = 0x06;
const DISPLAY_OFF: u8 = 0x08;
const DISPLAY_ON: u8 = 0x0C;
const BLINK: u8 = 0x01;
const SHIFT_LEFT: u8 = 0x18;
const SHIFT_RIGHT: u8 = 0x1C;
const FUNCTION_SET: u8 = 0x20;
const EIGHT_BITS: u8 = 0x10;
const TWO_LINES: u8 = 0x08;
const SET_CGRAM_ADDRESS: u8 = 0x40;
const SET_DDRAM_ADDRESS: u8 = 0x80;

#[derive(Clone)]
pub(crate) struct Driver<'a> {
    profile: &'a Profile,
    wiring: Wiring,
    /// Whether a pulse is as short as is asked, where a slower host would stretch it.
    holds_timing: bool,
    predictor: Predictor,
    ops: Vec<Op>,
    /// Waits that a datasheet demands, on top of what the predictor's clock has counted.
    demanded: Duration,
    parallel: parallel::State,
    /// How long the serial module is still busy after the last byte.
    owed: Duration,
}

impl<'a> Driver<'a> {
    pub(crate) fn new(profile: &'a Profile, bench: &BenchFile) -> Self {
        let wiring = bench.wiring;
        Self {
            profile,
            wiring,
            holds_timing: bench.link == LinkKind::Mcu,
            predictor: Predictor::new(profile, wiring.bus.port()),
            ops: Vec::new(),
            demanded: Duration::ZERO,
            parallel: parallel::State::AT_POWER_ON,
            owed: Duration::ZERO,
        }
    }

    /// The module as the operations so far must leave it.
    pub(crate) fn module(&self) -> &Emulator {
        self.predictor.module()
    }

    /// The least time that the operations so far can take.
    pub(crate) fn floor(&self) -> Duration {
        self.module().now() + self.demanded
    }

    /// A typical execution time on the fastest and on the slowest oscillator that the sheet allows.
    pub(crate) fn execution_range(&self, typical: Duration) -> [Duration; 2] {
        let oscillator = self.profile.controller.oscillator_khz();
        [oscillator.max, oscillator.min].map(|khz| typical.mul_f64(oscillator.typ / khz))
    }

    /// Hands over the operations since the last call. The module is idle at their end.
    pub(crate) fn take(&mut self) -> Vec<Op> {
        self.pay_owed(Duration::ZERO);
        std::mem::take(&mut self.ops)
    }

    /// Follows the supply, and waits for the module to start.
    pub(crate) fn power(&mut self, supply: Option<Volts>) {
        self.predictor.power(supply);
        if supply.is_some() {
            self.wait(self.profile.timing.power_up.0);
            self.start_parallel();
        }
    }

    pub(crate) fn wait(&mut self, time: Duration) {
        if !time.is_zero() {
            let micros = u32::try_from(time.as_nanos().div_ceil(1000)).unwrap_or(u32::MAX);
            self.push(Op::Wait { micros });
        }
    }

    /// From any state to a cleared display that is on, with no cursor.
    pub(crate) fn init(&mut self, width: Option<Width>) {
        match self.profile.interface {
            Interface::Serial => return self.init_serial(),
            Interface::I2c => self.init_st7032(),
            _ => self.init_parallel(width),
        }
        for instruction in [DISPLAY_OFF, CLEAR, ENTRY_INCREMENT, DISPLAY_ON] {
            self.write(Register::Instruction, instruction);
        }
    }

    pub(crate) fn clear(&mut self) {
        self.order(CLEAR, Command::Clear);
    }

    /// Switches the display and the blinking cursor. The underline cursor goes off.
    pub(crate) fn show(&mut self, on: bool, blink: bool) {
        if self.profile.interface == Interface::Serial {
            self.command(Command::CursorOff, &[]);
            self.command(if blink { Command::BlinkOn } else { Command::BlinkOff }, &[]);
        }
        match on && blink {
            true => self.order(DISPLAY_ON | BLINK, Command::DisplayOn),
            false => self.switch_display(on),
        }
    }

    /// For a display that shows no cursor.
    pub(crate) fn switch_display(&mut self, on: bool) {
        match on {
            true => self.order(DISPLAY_ON, Command::DisplayOn),
            false => self.order(DISPLAY_OFF, Command::DisplayOff),
        }
    }

    /// Moves the whole display, to the right if `by` is positive.
    pub(crate) fn shift(&mut self, by: isize) {
        for _ in 0..by.unsigned_abs() {
            match by {
                ..0 => self.order(SHIFT_LEFT, Command::ShiftLeft),
                _ => self.order(SHIFT_RIGHT, Command::ShiftRight),
            }
        }
    }

    pub(crate) fn move_cursor(&mut self, address: u8) {
        match self.profile.interface {
            Interface::Serial => self.command(Command::SetCursor, &[address]),
            _ => self.write(Register::Instruction, SET_DDRAM_ADDRESS | address),
        }
    }

    /// Writes one character at the cursor.
    pub(crate) fn put(&mut self, code: u8) {
        match self.profile.interface {
            Interface::Serial => self.send(code),
            _ => self.write(Register::Data, code),
        }
    }

    pub(crate) fn define_glyph(&mut self, slot: u8, rows: [u8; 8]) {
        self.keeping_cursor(|driver| match driver.profile.interface {
            Interface::Serial => {
                driver.command(Command::DefineGlyph, &[&[slot], &rows[..]].concat())
            }
            _ => {
                for (address, row) in (slot * 8..).zip(rows) {
                    driver.point_at_cgram(address);
                    driver.write(Register::Data, row);
                }
            }
        });
    }

    /// Reads one DDRAM address, and leaves the cursor anywhere. Returns which operation brings the byte.
    pub(crate) fn read_cell(&mut self, address: u8) -> usize {
        match self.profile.interface {
            Interface::Serial => self.read_serial(address),
            _ => self.read_parallel(SET_DDRAM_ADDRESS, &[address])[0],
        }
    }

    /// Reads these addresses. Returns, for each, which of the pending operations brings its byte.
    pub(crate) fn read_back(&mut self, ddram: &[u8], cgram: &[u8]) -> Vec<usize> {
        self.keeping_cursor(|driver| match driver.profile.interface {
            Interface::Serial => ddram.iter().map(|&address| driver.read_serial(address)).collect(),
            _ => [(SET_DDRAM_ADDRESS, ddram), (SET_CGRAM_ADDRESS, cgram)]
                .into_iter()
                .flat_map(|(set_address, addresses)| driver.read_parallel(set_address, addresses))
                .collect(),
        })
    }

    /// One line of a trace. Its bytes arrive whole, whatever the width of the bus.
    pub(crate) fn transfer(&mut self, transfer: &Transfer) {
        match transfer {
            Transfer::Instructions(bytes) => {
                bytes
                    .iter()
                    .for_each(|&byte| self.write(Register::Instruction, self.in_own_width(byte)));
            }
            Transfer::Data(bytes) => {
                bytes.iter().for_each(|&byte| self.write(Register::Data, byte))
            }
            Transfer::I2c(bytes) => self.write_controlled(bytes),
            Transfer::Send(bytes) => bytes.iter().for_each(|&byte| self.send(byte)),
            _ => {}
        }
    }

    /// What `init` comes to in a trace.
    pub(crate) fn start_of_trace(&self) -> Transfer {
        let start = vec![self.function_set(Width::Eight), DISPLAY_ON, CLEAR, ENTRY_INCREMENT];
        match self.profile.interface {
            Interface::Serial => Transfer::Send(vec![PREFIX, Command::Clear as u8]),
            Interface::I2c => Transfer::I2c([&[0], &start[..]].concat()),
            _ => Transfer::Instructions(start),
        }
    }

    /// One instruction or data byte, to a controller that takes them directly.
    pub(crate) fn write(&mut self, register: Register, byte: u8) {
        match self.profile.interface {
            Interface::I2c => self.write_st7032(register, byte),
            _ => self.write_parallel(register, byte),
        }
    }

    fn order(&mut self, instruction: u8, command: Command) {
        match self.profile.interface {
            Interface::Serial => self.command(command, &[]),
            _ => self.write(Register::Instruction, instruction),
        }
    }

    fn point_at_cgram(&mut self, address: u8) {
        let module = self.module();
        if module.cursor().is_some() || module.address_counter() != Some(address) {
            self.write(Register::Instruction, SET_CGRAM_ADDRESS | address);
        }
    }

    /// Text that follows a glyph would otherwise overwrite CGRAM.
    fn keeping_cursor<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (cursor, counter) = (self.module().cursor(), self.module().address_counter());
        let result = work(self);
        match (cursor, counter) {
            (Some(address), _) => self.move_cursor(address),
            (None, Some(address)) => self.point_at_cgram(address),
            // Any known place will do, as long as it is not in CGRAM.
            (None, None) if self.profile.interface != Interface::Serial => self.move_cursor(0),
            (None, None) => {}
        }
        result
    }

    fn function_set(&self, width: Width) -> u8 {
        FUNCTION_SET
            | if width == Width::Eight { EIGHT_BITS } else { 0 }
            | if self.profile.geometry.uses_two_lines() { TWO_LINES } else { 0 }
    }

    /// How long the last operation takes on the slowest oscillator that the sheet allows.
    fn slowest_execution(&self) -> Duration {
        let typical = self.module().busy_for();
        let [_, slowest] = self.execution_range(typical);
        let is_clearing = self.profile.interface == Interface::Parallel
            && typical > self.profile.timing.clear.0 / 2;
        if is_clearing { slowest.mul_f64(LONGEST_CLEAR) } else { slowest }
    }

    fn demand(&mut self, time: Duration) {
        self.demanded += time;
        self.wait(time);
    }

    /// Returns the operation's place among those pending.
    fn push(&mut self, op: Op) -> usize {
        self.predictor.apply(&op);
        self.ops.push(op);
        self.ops.len() - 1
    }
}
