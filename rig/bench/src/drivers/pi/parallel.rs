//! A parallel module on GPIO pins, directly or through a level shifter.

use lcdrig_protocol::Register;

use super::{Line, Pi};
use crate::drivers::Problem;
use crate::drivers::host_link::{HostBus, ParallelBus, lacks};
use crate::file::link::ParallelPins;

pub(super) struct Parallel {
    enable: Line,
    rs: Line,
    rw: Option<Line>,
    /// From DB7 down.
    data: Vec<Line>,
    /// High makes the shifter drive the module; low makes it drive the Pi.
    direction: Option<Line>,
}

impl Parallel {
    pub(super) fn open(pi: &Pi, pins: &ParallelPins) -> Result<Self, Problem> {
        let optional = |pin: Option<u8>| pin.map(|pin| pi.line(pin)).transpose();
        Ok(Self {
            enable: pi.line(pins.e)?,
            rs: pi.line(pins.rs)?,
            rw: optional(pins.rw)?,
            // Inputs before the shifter can turn towards them.
            data: pins.data.iter().rev().map(|&pin| pi.line(pin)).collect::<Result<_, _>>()?,
            direction: optional(pins.direction)?,
        })
    }

    /// Writes to the pins are posted, on a Pi 5 across PCIe. A read returns only after they have
    /// landed, so that the delay that follows counts from the edge.
    fn land(&self) {
        self.enable.pin.read();
    }
}

impl HostBus for Parallel {
    fn release(&mut self) -> Result<(), Problem> {
        self.set_enable(false);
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
            None if read => return Err(lacks("R/W")),
            None => {}
        }
        self.land();
        Ok(())
    }

    fn set_enable(&mut self, high: bool) {
        self.enable.drive(high);
        self.land();
    }

    /// Whichever side is to drive does so only after the other has let go.
    fn drive_data(&mut self, lines: Option<u8>) {
        if lines.is_none() {
            self.data.iter_mut().for_each(Line::let_go);
        }
        if let Some(direction) = &mut self.direction {
            direction.drive(lines.is_some());
        }
        if let Some(lines) = lines {
            for (line, bit) in self.data.iter_mut().zip((0..8).rev()) {
                line.drive(lines >> bit & 1 == 1);
            }
            self.land();
        }
    }

    fn sample_data(&self) -> u8 {
        let bits = self.data.iter().zip((0..8).rev());
        bits.fold(0, |lines, (line, bit)| lines | u8::from(line.pin.is_high()) << bit)
    }
}
