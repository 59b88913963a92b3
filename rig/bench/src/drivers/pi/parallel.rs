//! Drives a parallel module from GPIO pins, directly or through a level shifter.

use lcdrig_protocol::{Enable, Register};

use super::{Line, Pi};
use crate::drivers::Problem;
use crate::drivers::host_link::{HostBus, ParallelBus, not_wired_for};
use crate::file::link::ParallelPins;

pub(super) struct Parallel {
    /// E, and then E2 if that is wired.
    enables: Vec<Line>,
    /// The index of the enable that is pulsed.
    selected: usize,
    rs: Line,
    rw: Option<Line>,
    /// The data lines, from DB7 downwards.
    data: Vec<Line>,
    /// The level shifter's direction pin. High makes it drive the module, and low the Pi.
    direction: Option<Line>,
}

impl Parallel {
    pub(super) fn open(pi: &Pi, pins: &ParallelPins) -> Result<Self, Problem> {
        let optional = |pin: Option<u8>| pin.map(|pin| pi.line(pin)).transpose();
        let enables = std::iter::once(pins.e).chain(pins.e2);
        Ok(Self {
            enables: enables.map(|pin| pi.line(pin)).collect::<Result<_, _>>()?,
            selected: 0,
            rs: pi.line(pins.rs)?,
            rw: optional(pins.rw)?,
            // Claiming a pin makes it an input that is pulled low, and a low direction pin makes
            // the shifter drive the Pi's data pins. So the data pins are claimed first, in case
            // they are still outputs.
            data: pins.data.iter().rev().map(|&pin| pi.line(pin)).collect::<Result<_, _>>()?,
            direction: optional(pins.direction)?,
        })
    }

    /// Waits until earlier writes have reached the pins, so that the next delay counts from the
    /// edge. Writes are posted, on a Pi 5 across PCIe, and a read returns only once they have
    /// completed.
    fn flush_writes(&self) {
        self.rs.pin.read();
    }
}

impl HostBus for Parallel {
    fn release(&mut self) -> Result<(), Problem> {
        self.enables.iter_mut().for_each(|enable| enable.drive(false));
        self.flush_writes();
        self.drive_data(None);
        self.select(Register::Instruction, false)
    }

    fn connect(&mut self) -> Result<(), Problem> {
        Ok(())
    }

    fn parallel(&mut self) -> Result<&mut dyn ParallelBus, Problem> {
        Ok(self)
    }
}

impl ParallelBus for Parallel {
    fn select(&mut self, register: Register, read: bool) -> Result<(), Problem> {
        self.rs.drive(register == Register::Data);
        match &mut self.rw {
            Some(rw) => rw.drive(read),
            None if read => return Err(not_wired_for("R/W")),
            None => {}
        }
        self.flush_writes();
        Ok(())
    }

    fn use_enable(&mut self, enable: Enable) -> Result<(), Problem> {
        self.selected = match enable {
            Enable::First => 0,
            Enable::Second if self.enables.len() > 1 => 1,
            Enable::Second => return Err(not_wired_for("a second enable")),
        };
        Ok(())
    }

    fn set_enable(&mut self, high: bool) {
        self.enables[self.selected].drive(high);
        self.flush_writes();
    }

    /// The steps are ordered so that the Pi and the level shifter never drive a line at the same
    /// time.
    fn drive_data(&mut self, lines: Option<u8>) {
        if lines.is_none() {
            self.data.iter_mut().for_each(Line::release);
        }
        if let Some(direction) = &mut self.direction {
            direction.drive(lines.is_some());
        }
        if let Some(lines) = lines {
            for (line, bit) in self.data.iter_mut().zip((0..8).rev()) {
                line.drive(lines >> bit & 1 == 1);
            }
            self.flush_writes();
        }
    }

    fn sample_data(&self) -> u8 {
        let bits = self.data.iter().zip((0..8).rev());
        bits.fold(0, |lines, (line, bit)| lines | u8::from(line.pin.is_high()) << bit)
    }
}
