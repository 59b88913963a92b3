//! The parallel bus, edge by edge: finds the strobes and holds their timing against the sheet.

use std::time::Duration;

use lcdrig_input::Time;
use lcdrig_protocol::{BusTiming, Register};

use super::ViolationKind;
use super::chip::Chip;
use super::parallel::ParallelBus;

/// DB7-DB0 have pull-ups.
pub(super) const FLOATING: u8 = 0xFF;

/// What the host does to the parallel pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    /// High for data, low for an instruction.
    pub rs: bool,
    /// High to read.
    pub rw: bool,
    /// The strobe.
    pub enable: bool,
    /// DB7-DB0, with 1 for a line that is not wired; `None` if the host has let go of them all.
    pub data: Option<u8>,
}

impl Pins {
    fn register(self) -> Register {
        if self.rs { Register::Data } else { Register::Instruction }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct PinWatcher {
    pub pins: Pins,
    /// How far a measured interval may fall short of the true one, as in a sampled capture.
    pub resolution: Duration,
    rose: Option<Duration>,
    fell: Option<Duration>,
    address_changed: Option<Duration>,
    data_changed: Option<Duration>,
}

impl PinWatcher {
    /// Of changes at one instant, a falling E comes first and a rising E last.
    pub(super) fn update(&mut self, chip: &mut Chip, bus: &mut ParallelBus, new: Pins) {
        let old = std::mem::replace(&mut self.pins, new);
        let limits = limits(chip);
        if old.enable && !new.enable {
            self.fall(chip, bus, old, &limits);
        }
        if (old.rs, old.rw) != (new.rs, new.rw) {
            if old.enable && new.enable {
                chip.flag(ViolationKind::BusTiming, "RS or R/W changed while E was high");
            }
            self.require(chip, self.fell, limits.address_hold, "the hold time of RS and R/W");
            self.address_changed = Some(chip.now);
        }
        if written_lines(chip, old) != written_lines(chip, new) && !old.rw {
            self.require(chip, self.fell, limits.data_hold, "the data hold time");
            self.data_changed = Some(chip.now);
        }
        if !old.enable && new.enable {
            self.require(chip, self.rose, limits.enable_cycle, "the E cycle");
            let setup = "the set-up time of RS and R/W";
            self.require(chip, self.address_changed, limits.address_setup, setup);
            self.rose = Some(chip.now);
        }
        let contends = |pins: Pins| pins.enable && pins.rw && pins.data.is_some();
        if contends(new) && !contends(old) {
            chip.flag(ViolationKind::BusContention, "the host drove the data lines during a read");
        }
    }

    pub(super) fn sample(&self, chip: &mut Chip, bus: &ParallelBus) -> u8 {
        if !(self.pins.enable && self.pins.rw) {
            return self.pins.data.unwrap_or(FLOATING);
        }
        let delay = limits(chip).read_delay;
        if let Some(after) = self.shortfall(chip, self.rose, delay) {
            let reason = format!("data was sampled {after} after E rose; it may take {delay} ns");
            chip.flag(ViolationKind::InvalidRead, reason);
            return FLOATING;
        }
        bus.output(chip, self.pins.register())
    }

    fn fall(&mut self, chip: &mut Chip, bus: &mut ParallelBus, pins: Pins, limits: &BusTiming) {
        // A short pulse may or may not work on a real chip. Here it does, and is reported.
        if let Some(width) = self.shortfall(chip, self.rose, limits.enable_high) {
            let reason =
                format!("E was high for {width}; the minimum is {} ns", limits.enable_high);
            chip.flag(ViolationKind::ShortPulse, reason);
        }
        self.fell = Some(chip.now);
        if pins.rw {
            bus.read_strobe(chip, pins.register());
        } else {
            self.require(chip, self.data_changed, limits.data_setup, "the data set-up time");
            bus.write_strobe(chip, pins.register(), pins.data.unwrap_or(FLOATING));
        }
    }

    fn require(&self, chip: &mut Chip, since: Option<Duration>, nanos: u32, what: &str) {
        if let Some(time) = self.shortfall(chip, since, nanos) {
            let reason = format!("{what} was {time}; the minimum is {nanos} ns");
            chip.flag(ViolationKind::BusTiming, reason);
        }
    }

    /// The time since an edge, if it is certainly under `nanos`.
    fn shortfall(&self, chip: &Chip, since: Option<Duration>, nanos: u32) -> Option<Time> {
        let elapsed = chip.now.saturating_sub(since?);
        (elapsed.saturating_add(self.resolution) < Duration::from_nanos(nanos.into()))
            .then_some(Time(elapsed))
    }
}

fn limits(chip: &Chip) -> BusTiming {
    chip.supply.map_or(chip.timing.bus, |supply| chip.timing.bus_at(supply))
}

fn written_lines(chip: &Chip, pins: Pins) -> u8 {
    pins.data.unwrap_or(FLOATING) & if chip.registers.eight_bit { 0xFF } else { 0xF0 }
}
