//! A controller in time: power, the busy period, and the log of violations.

use std::time::Duration;

use lcdrig_input::{Time, Volts};
use lcdrig_protocol::Register;

use super::registers::Registers;
use super::{Violation, ViolationKind};
use crate::profile::{Controller, Timing};

/// Past this, a host is wrong throughout, and more entries would only fill memory.
const MAX_VIOLATIONS: usize = 10_000;

#[derive(Clone, Debug)]
pub(super) struct Chip {
    pub controller: Controller,
    pub timing: Timing,
    pub oscillator_khz: f64,
    pub registers: Registers,
    pub supply: Option<Volts>,
    pub now: Duration,
    pub busy_until: Duration,
    /// Until then, the sheet asks the host to keep off the bus.
    pub starting_until: Duration,
    /// Whether the clock moves on by itself to give each byte the time that it needs.
    pub patient: bool,
    pub violations: Vec<Violation>,
}

impl Chip {
    pub(super) fn new(controller: Controller, timing: Timing) -> Self {
        Self {
            controller,
            timing,
            oscillator_khz: controller.oscillator_khz().typ,
            registers: Registers::after_reset(),
            supply: None,
            now: Duration::ZERO,
            busy_until: Duration::ZERO,
            starting_until: Duration::ZERO,
            patient: false,
            violations: Vec::new(),
        }
    }

    pub(super) fn advance(&mut self, time: Duration) {
        self.now = self.after(time);
    }

    pub(super) fn after(&self, time: Duration) -> Duration {
        self.now.saturating_add(time)
    }

    pub(super) fn reset(&mut self, busy_for: Duration) {
        self.registers.reset();
        self.busy_until = self.after(busy_for);
        self.starting_until = self.after(self.timing.power_up.0);
    }

    pub(super) fn flag(&mut self, kind: ViolationKind, reason: impl Into<String>) {
        if self.violations.len() < MAX_VIOLATIONS {
            self.violations.push(Violation { time: self.now, kind, reason: reason.into() });
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.now < self.busy_until
    }

    pub(super) fn wait_until_ready(&mut self) {
        self.now = self.now.max(self.busy_until).max(self.starting_until);
    }

    /// Whether a write gets in. No sheet says what a refused one does; here it is lost.
    pub(super) fn admit(&mut self, what: std::fmt::Arguments) -> bool {
        if self.patient {
            self.wait_until_ready();
        }
        if self.now < self.starting_until {
            let (early, wait) = (Time(self.starting_until - self.now), self.timing.power_up);
            let reason = format!("{what} came {early} too soon: the module needs {wait} to start");
            self.flag(ViolationKind::TooEarly, reason);
        } else if self.is_busy() {
            let left = Time(self.busy_until - self.now);
            let reason = format!("{what} came while the module was busy for {left} more");
            self.flag(ViolationKind::WriteWhileBusy, reason);
        }
        !self.is_busy()
    }

    /// Starts the busy period of a transfer. `byte` matters only for an instruction.
    pub(super) fn occupy(&mut self, register: Register, byte: u8) {
        let typical = match (register, byte) {
            (Register::Data, _) => self.timing.data,
            (Register::Instruction, 0x01..=0x03) => self.timing.clear,
            (Register::Instruction, _) => self.timing.instruction,
        };
        let slowness = self.controller.oscillator_khz().typ / self.oscillator_khz;
        self.busy_until = self.after(typical.0.mul_f64(slowness));
    }

    pub(super) fn clocks(&self, count: f64) -> Duration {
        Duration::from_secs_f64(count / (self.oscillator_khz * 1e3))
    }

    /// Carries out a write of the common instruction set, at once.
    pub(super) fn apply(&mut self, register: Register, byte: u8) {
        if register == Register::Data {
            return self.registers.write(byte);
        }
        if byte >= 0x80 && !self.registers.is_in_ddram(byte & 0x7F) {
            let reason = format!("address {:02X} is outside DDRAM in this line mode", byte & 0x7F);
            self.flag(ViolationKind::AddressOutOfRange, reason);
        }
        self.registers.execute(byte);
    }
}

pub(super) fn register_name(register: Register) -> &'static str {
    match register {
        Register::Instruction => "instruction",
        Register::Data => "data",
    }
}
