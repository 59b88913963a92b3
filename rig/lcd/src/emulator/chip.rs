//! A controller chip over time: its power, its reset pin and its busy periods.

use std::time::Duration;

use lcdrig_input::{Time, Volts};
use lcdrig_protocol::Register;

use super::controllers::{Context, FamilyState};
use super::registers::Registers;
use super::violation::{ViolationKind, ViolationLog};
use crate::display_map::AddressMap;
use crate::profile::{Controller, Timing};

#[derive(Clone, Debug)]
pub(crate) struct Chip {
    pub controller: Controller,
    pub timing: Timing,
    pub oscillator_khz: f64,
    pub registers: Registers,
    pub(super) family: FamilyState,
    /// The supply voltage, or `None` while the power is off.
    pub supply: Option<Volts>,
    pub now: Duration,
    pub busy_until: Duration,
    /// The end of the power-up time, before which the datasheet allows no transfer.
    pub starting_until: Duration,
    /// Whether a transfer to a busy chip moves the clock on to when the chip is ready, instead of
    /// being a violation. Traces and predictions carry no timing, so they set this.
    pub skips_waits: bool,
    pub violations: ViolationLog,
    /// Whether the present busy period is one that the datasheet gives.
    is_busy_time_specified: bool,
    /// The number of DDRAM lines that the glass needs.
    lines: usize,
    /// When the reset pin went low, while it is low.
    reset_since: Option<Duration>,
}

impl Chip {
    /// `map` tells how the pins that select a line mode are strapped.
    pub(super) fn new(controller: Controller, timing: Timing, map: AddressMap) -> Self {
        Self {
            controller,
            timing,
            oscillator_khz: controller.oscillator_khz().typ,
            registers: Registers::after_reset(),
            family: FamilyState::after_reset(controller.spec(), map.lines()),
            supply: None,
            now: Duration::ZERO,
            busy_until: Duration::ZERO,
            starting_until: Duration::ZERO,
            skips_waits: false,
            violations: ViolationLog::default(),
            is_busy_time_specified: true,
            lines: map.lines(),
            reset_since: None,
        }
    }

    pub(super) fn advance(&mut self, time: Duration) {
        self.now = self.after(time);
    }

    /// The clock's reading when `time` more has passed.
    pub(super) fn after(&self, time: Duration) -> Duration {
        self.now.saturating_add(time)
    }

    pub(super) fn power_on(&mut self, supply: Volts) {
        self.supply = Some(supply);
        self.reset_since = None;
        self.reset(self.family.get().power_on_reset_time(&self.timing));
    }

    pub(super) fn power_off(&mut self) {
        self.supply = None;
        self.registers.reset();
        self.end_waits();
    }

    /// Ends the busy period and the power-up time at once.
    pub(super) fn end_waits(&mut self) {
        self.busy_until = self.now;
        self.starting_until = self.now;
    }

    pub(super) fn set_reset_pin(&mut self, is_low: bool) {
        let Some(min_pulse) = self.controller.spec().min_reset_pulse else { return };
        if self.supply.is_none() {
            return;
        }
        match (self.reset_since, is_low) {
            (None, true) => {
                self.reset(Duration::ZERO);
                self.reset_since = Some(self.now);
            }
            (Some(since), false) => {
                let width = self.now - since;
                if width < min_pulse && !self.skips_waits {
                    let (width, minimum) = (Time(width), Time(min_pulse));
                    let reason = format!("reset was low for {width}; the minimum is {minimum}");
                    self.report(ViolationKind::ShortPulse, reason);
                }
                self.reset(self.timing.power_up.0);
                self.reset_since = None;
            }
            (None, false) | (Some(_), true) => {}
        }
    }

    pub(super) fn is_held_in_reset(&self) -> bool {
        self.reset_since.is_some()
    }

    fn reset(&mut self, busy_for: Duration) {
        self.registers.reset();
        self.family = FamilyState::after_reset(self.controller.spec(), self.lines);
        self.family.get().reset(&mut self.registers);
        self.is_busy_time_specified = true;
        self.busy_until = self.after(busy_for);
        self.starting_until = self.after(self.timing.power_up.0);
    }

    pub(super) fn report(&mut self, kind: ViolationKind, reason: impl Into<String>) {
        self.violations.record(self.now, kind, reason);
    }

    pub(super) fn is_busy(&self) -> bool {
        self.now < self.busy_until
    }

    /// Whether the chip is busy for a time that its datasheet gives, and so takes no transfer.
    pub(super) fn refuses_transfers(&self) -> bool {
        self.is_held_in_reset() || self.is_busy() && self.is_busy_time_specified
    }

    pub(super) fn wait_until_ready(&mut self) {
        self.now = self.now.max(self.busy_until).max(self.starting_until);
    }

    /// Returns whether the chip takes a write now, and reports a violation if the write is too
    /// early. No datasheet says what a write to a busy chip does; here it is lost.
    pub(super) fn accepts_write(&mut self, what: std::fmt::Arguments) -> bool {
        if self.skips_waits {
            self.wait_until_ready();
        }
        if self.now < self.starting_until {
            let (early, wait) = (Time(self.starting_until - self.now), self.timing.power_up);
            let reason = format!("{what} came {early} too soon: the module needs {wait} to start");
            self.report(ViolationKind::TooEarly, reason);
        } else if self.is_held_in_reset() {
            self.report(ViolationKind::TooEarly, format!("{what} came while reset was low"));
        } else if self.refuses_transfers() {
            let left = Time(self.busy_until - self.now);
            let reason = format!("{what} came while the module was busy for {left} more");
            self.report(ViolationKind::WriteWhileBusy, reason);
        }
        !self.refuses_transfers()
    }

    /// Starts the busy period of a transfer. `byte` matters only for an instruction.
    pub(super) fn start_busy_period(&mut self, register: Register, byte: u8) {
        let typical = match (register, byte) {
            (Register::Data, _) => self.timing.data,
            (Register::Instruction, 0x01..=0x03) => self.timing.clear,
            (Register::Instruction, _) => self.timing.instruction,
        };
        self.is_busy_time_specified = self.family.get().specifies_time(register, byte);
        let slowness = self.controller.oscillator_khz().typ / self.oscillator_khz;
        self.busy_until = self.after(typical.0.mul_f64(slowness));
    }

    /// How long a number of oscillator cycles takes.
    pub(super) fn clocks(&self, count: f64) -> Duration {
        Duration::from_secs_f64(count / (self.oscillator_khz * 1e3))
    }

    /// Starts the busy period for a byte, and returns whether the chip takes the byte. If it does,
    /// the caller must pass the byte on to [`Self::apply`].
    pub(super) fn begin_write(&mut self, register: Register, byte: u8) -> bool {
        let name = match register {
            Register::Instruction => "instruction",
            Register::Data => "data",
        };
        let is_accepted = self.accepts_write(format_args!("{name} {byte:02X}"));
        if is_accepted {
            self.start_busy_period(register, byte);
        }
        is_accepted
    }

    /// Executes an instruction or stores a data byte, at once.
    pub(super) fn apply(&mut self, register: Register, byte: u8) {
        let Self { registers, family, violations, supply, now, .. } = self;
        let mut context = Context { registers, supply: *supply, now: *now, violations };
        match register {
            Register::Data => family.get_mut().write_data(&mut context, byte),
            Register::Instruction => family.get_mut().execute(&mut context, byte),
        }
    }
}
