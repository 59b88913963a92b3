//! What the emulator needs to know about a family of controllers.

use std::time::Duration;

use lcdrig_input::Volts;
use lcdrig_protocol::Register;

use crate::emulator::registers::Registers;
use crate::emulator::violation::{ViolationKind, ViolationLog};
use crate::profile::Timing;

/// Controllers that share an instruction set. A family knows nothing of the bus that reaches it.
pub(crate) trait Family {
    /// Changes the registers whose values after reset are not the HD44780's.
    fn reset(&self, _registers: &mut Registers) {}

    /// Executes one instruction, at once.
    fn execute(&mut self, chip: &mut Context, instruction: u8);

    /// Takes one data byte, at once.
    fn write_data(&mut self, chip: &mut Context, byte: u8) {
        chip.registers.write(byte);
    }

    /// Whether the datasheet says how long this transfer takes. If it does not, a host cannot be
    /// blamed for sending the next one too soon.
    fn specifies_time(&self, _register: Register, _byte: u8) -> bool {
        true
    }

    /// How long the controller stays busy after power is applied.
    fn power_on_reset_time(&self, timing: &Timing) -> Duration;

    /// How long each of the blinking cursor's two phases lasts.
    fn blink_phase(&self, oscillator_khz: f64) -> Duration;

    /// The voltage that the controller generates for the glass, if it has a generator.
    fn generated_drive(&self, _supply: Volts) -> Option<Volts> {
        None
    }

    /// The current through a lit dot as a multiple of that after reset, if a register sets it.
    fn segment_current(&self) -> Option<f64> {
        None
    }

    /// Whether the controller drives its icon line.
    fn icons_on(&self) -> bool {
        false
    }
}

/// The parts of the chip that an instruction can read or change.
pub(crate) struct Context<'a> {
    pub registers: &'a mut Registers,
    pub supply: Option<Volts>,
    pub now: Duration,
    pub violations: &'a mut ViolationLog,
}

impl Context<'_> {
    pub(super) fn report(&mut self, kind: ViolationKind, reason: String) {
        self.violations.record(self.now, kind, reason);
    }

    /// Reports a forbidden or reserved instruction. `problem` continues "instruction 3C".
    pub(super) fn forbid(&mut self, instruction: u8, problem: &str) {
        self.report(ViolationKind::Illegal, format!("instruction {instruction:02X} {problem}"));
    }

    /// Executes an instruction of the HD44780's set, which every family understands.
    pub(super) fn execute_common(&mut self, instruction: u8) {
        let address = instruction & 0x7F;
        if instruction >= 0x80 && !self.registers.is_in_ddram(address) {
            let reason = format!("address {address:02X} is outside DDRAM in this line mode");
            self.report(ViolationKind::AddressOutOfRange, reason);
        }
        self.registers.execute(instruction);
    }
}
