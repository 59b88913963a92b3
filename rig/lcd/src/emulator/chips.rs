//! Reaches each of a module's controllers by its number, which counts from 0.

use std::time::Duration;

use super::Emulator;
use super::chip::Chip;
use super::faults::{ControllerFault, Memory};
use super::registers::Ram;
use super::transports::parallel::ParallelBus;
use super::transports::pins::EdgeDetector;
use crate::display_map::Location;

/// A chip that the module does not have holds nothing, and ignores what is done to it.
#[doc(hidden)]
impl Emulator {
    /// The number of controller chips, which is 1 or 2.
    pub fn chips(&self) -> usize {
        1 + usize::from(self.second.is_some())
    }

    /// Runs one chip's oscillator at another frequency, from 10 to 10,000 kHz.
    pub fn set_chip_oscillator_khz(&mut self, chip: usize, khz: f64) {
        if let Some(chip) = self.chip_mut(chip).filter(|_| !khz.is_nan()) {
            chip.oscillator_khz = khz.clamp(10.0, 10_000.0);
        }
    }

    /// Gives one chip a fault, from now on.
    pub fn damage_chip(&mut self, chip: usize, fault: ControllerFault) {
        if let Some(chip) = self.chip_mut(chip) {
            chip.registers.faults.push(fault);
        }
    }

    /// Cuts one chip off from the host, as if it were dead or its E pin were open. It then takes no
    /// strobe, drives no data line and does not acknowledge its I2C address.
    pub fn disconnect_chip(&mut self, chip: usize) {
        if let Some(is_connected) = self.is_connected.get_mut(chip) {
            *is_connected = false;
        }
    }

    /// The code at a location, if it exists and the datasheets specify its content.
    pub fn ddram_at(&self, Location { chip, address }: Location) -> Option<u8> {
        let registers = &self.chip(chip)?.registers;
        let code = registers.byte(Memory::Ddram, address)?.if_specified();
        code.filter(|_| registers.is_in_ddram(address))
    }

    /// The byte at an address of one chip's CGRAM, if it has been written.
    pub fn cgram_of(&self, chip: usize, address: u8) -> Option<u8> {
        self.chip(chip)?.registers.byte(Memory::Cgram, address)?.if_specified()
    }

    /// One chip's address counter, if the datasheets specify its value.
    pub fn address_counter_of(&self, chip: usize) -> Option<u8> {
        self.chip(chip)?.registers.counter.if_specified()
    }

    /// The DDRAM address that one chip's next character goes to, if its counter is known to be
    /// there.
    pub fn cursor_of(&self, chip: usize) -> Option<u8> {
        let is_in_ddram = self.chip(chip)?.registers.ram == Ram::Display;
        self.address_counter_of(chip).filter(|_| is_in_ddram)
    }

    /// Whether one chip's underline or blink is on.
    pub fn shows_cursor_of(&self, chip: usize) -> bool {
        self.chip(chip).is_some_and(|chip| chip.registers.cursor_on || chip.registers.blink_on)
    }

    /// The Display On/Off Control instruction that would leave one chip as it is.
    pub fn display_control_of(&self, chip: usize) -> Option<u8> {
        let registers = &self.chip(chip)?.registers;
        let flags = [true, registers.display_on, registers.cursor_on, registers.blink_on];
        Some(flags.into_iter().fold(0, |bits, flag| bits << 1 | u8::from(flag)))
    }

    /// How much longer one chip stays busy.
    pub fn busy_for_of(&self, chip: usize) -> Duration {
        self.chip(chip).map_or(Duration::ZERO, |chip| chip.busy_until.saturating_sub(chip.now))
    }
}

impl Emulator {
    pub(super) fn each_chip(&self) -> impl Iterator<Item = &Chip> + Clone {
        std::iter::once(&self.chip).chain(self.second.as_ref().map(|second| &second.chip))
    }

    pub(super) fn each_chip_mut(&mut self) -> impl Iterator<Item = &mut Chip> {
        std::iter::once(&mut self.chip).chain(self.second.as_mut().map(|second| &mut second.chip))
    }

    /// A chip together with its side of the parallel bus, if it has one and is connected to it.
    pub(super) fn on_parallel_bus(
        &mut self,
        chip: usize,
    ) -> Option<(&mut Chip, &mut EdgeDetector, &mut ParallelBus)> {
        match (chip, self.is_connected) {
            (0, [true, _]) => {
                self.transport.parallel().map(|(edges, bus)| (&mut self.chip, edges, bus))
            }
            (1, [_, true]) => {
                self.second.as_mut().map(|it| (&mut it.chip, &mut it.edges, &mut it.bus))
            }
            _ => None,
        }
    }

    /// Must follow each transfer on the parallel bus, to give two chips one clock and one log.
    pub(super) fn keep_chips_in_step(&mut self) {
        if let Some(second) = &mut self.second {
            second.keep_in_step_with(&mut self.chip);
        }
    }

    pub(super) fn chip(&self, chip: usize) -> Option<&Chip> {
        self.each_chip().nth(chip)
    }

    fn chip_mut(&mut self, chip: usize) -> Option<&mut Chip> {
        self.each_chip_mut().nth(chip)
    }
}
