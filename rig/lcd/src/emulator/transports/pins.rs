//! The parallel bus, edge by edge: finds the strobes and checks their timing.

use std::time::Duration;

use lcdrig_input::Time;
use lcdrig_protocol::{BusTiming, Register};

use super::parallel::ParallelBus;
use crate::emulator::chip::Chip;
use crate::emulator::violation::ViolationKind;

/// What DB7-DB0 read when nothing drives them, since they have pull-ups.
pub(crate) const FLOATING: u8 = 0xFF;

/// The levels that the host puts on the parallel pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    /// RS: high for data, low for an instruction.
    pub rs: bool,
    /// R/W: high to read, low to write.
    pub rw: bool,
    /// E, the strobe. The controller takes a write on its falling edge.
    pub enable: bool,
    /// DB7-DB0, with 1 for a line that is not wired; `None` if the host drives none of them.
    pub data: Option<u8>,
}

impl Pins {
    /// Whether a controller that sees these levels drives the data lines.
    pub(crate) fn is_reading(self) -> bool {
        self.enable && self.rw
    }

    fn register(self) -> Register {
        if self.rs { Register::Data } else { Register::Instruction }
    }
}

/// Remembers the pin levels, and when each group of pins last changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct EdgeDetector {
    pub pins: Pins,
    /// How far a measured interval may fall short of the true one, as in a sampled capture.
    pub resolution: Duration,
    enable_rose: Option<Duration>,
    enable_fell: Option<Duration>,
    address_changed: Option<Duration>,
    data_changed: Option<Duration>,
}

impl EdgeDetector {
    /// Applies new pin levels. If several pins change at once, a falling E is handled first and a
    /// rising E last.
    pub(crate) fn update(&mut self, chip: &mut Chip, bus: &mut ParallelBus, new: Pins) {
        let old = std::mem::replace(&mut self.pins, new);
        let limits = limits(chip);
        if old.enable && !new.enable {
            self.fall(chip, bus, old, &limits);
        }
        if (old.rs, old.rw) != (new.rs, new.rw) {
            if old.enable && new.enable {
                chip.report(ViolationKind::BusTiming, "RS or R/W changed while E was high");
            }
            self.require(
                chip,
                self.enable_fell,
                limits.address_hold,
                "the hold time of RS and R/W",
            );
            self.address_changed = Some(chip.now);
        }
        if written_lines(chip, old) != written_lines(chip, new) && !old.rw {
            self.require(chip, self.enable_fell, limits.data_hold, "the data hold time");
            self.data_changed = Some(chip.now);
        }
        if !old.enable && new.enable {
            self.require(chip, self.enable_rose, limits.enable_cycle, "the E cycle");
            let setup = "the set-up time of RS and R/W";
            self.require(chip, self.address_changed, limits.address_setup, setup);
            self.enable_rose = Some(chip.now);
        }
        let contends = |pins: Pins| pins.is_reading() && pins.data.is_some();
        if contends(new) && !contends(old) {
            chip.report(
                ViolationKind::BusContention,
                "the host drove the data lines during a read",
            );
        }
    }

    pub(crate) fn sample(&self, chip: &mut Chip, bus: &ParallelBus) -> u8 {
        if !self.pins.is_reading() {
            return self.pins.data.unwrap_or(FLOATING);
        }
        let delay = limits(chip).read_delay;
        if let Some(after) = self.too_short(chip, self.enable_rose, delay) {
            let reason =
                format!("data was sampled {after} after E rose; it is valid only after {delay} ns");
            chip.report(ViolationKind::InvalidRead, reason);
            return FLOATING;
        }
        bus.output(chip, self.pins.register())
    }

    fn fall(&mut self, chip: &mut Chip, bus: &mut ParallelBus, pins: Pins, limits: &BusTiming) {
        // A short pulse may or may not work on a real chip. Here it does, and is reported.
        if let Some(width) = self.too_short(chip, self.enable_rose, limits.enable_high) {
            let reason =
                format!("E was high for {width}; the minimum is {} ns", limits.enable_high);
            chip.report(ViolationKind::ShortPulse, reason);
        }
        self.enable_fell = Some(chip.now);
        if pins.rw {
            bus.read_strobe(chip, pins.register());
        } else {
            self.require(chip, self.data_changed, limits.data_setup, "the data set-up time");
            bus.write_strobe(chip, pins.register(), pins.data.unwrap_or(FLOATING));
        }
    }

    /// Reports a violation if less than `nanos` has passed since an edge.
    fn require(&self, chip: &mut Chip, since: Option<Duration>, nanos: u32, what: &str) {
        if let Some(time) = self.too_short(chip, since, nanos) {
            let reason = format!("{what} was {time}; the minimum is {nanos} ns");
            chip.report(ViolationKind::BusTiming, reason);
        }
    }

    /// The time since an edge, if that is less than `nanos` even allowing for the resolution.
    fn too_short(&self, chip: &Chip, since: Option<Duration>, nanos: u32) -> Option<Time> {
        let elapsed = chip.now.saturating_sub(since?);
        (elapsed.saturating_add(self.resolution) < Duration::from_nanos(nanos.into()))
            .then_some(Time(elapsed))
    }
}

fn limits(chip: &Chip) -> BusTiming {
    chip.supply.map_or(chip.timing.bus, |supply| chip.timing.bus_at(supply))
}

/// The levels on the data lines that the controller uses at its present bus width.
fn written_lines(chip: &Chip, pins: Pins) -> u8 {
    pins.data.unwrap_or(FLOATING) & if chip.registers.eight_bit { 0xFF } else { 0xF0 }
}
