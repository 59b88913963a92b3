//! Shares the operations out between the controllers of a module that has two, such as a 40x4.
//!
//! One chip is active: it takes the characters, and is the only one that shows a cursor. What both
//! need is sent to each in turn, so the two enable pins are never high together.

use lcdrig_lcd::display_map::Location;
use lcdrig_protocol::Register;

use super::Driver;

/// The bits of Display On/Off Control that turn the underline and the blink on.
const CURSOR_BITS: u8 = 0x03;

impl Driver<'_> {
    /// The number of controller chips.
    pub(crate) fn chips(&self) -> usize {
        self.module().chips()
    }

    /// The chip that takes the next character, counted from 0.
    pub(crate) fn active_chip(&self) -> usize {
        self.queue.chip
    }

    /// Where the next character goes, if the datasheets say so and it is in DDRAM.
    pub(crate) fn cursor(&self) -> Option<Location> {
        let chip = self.active_chip();
        self.module().cursor_of(chip).map(|address| Location { chip, address })
    }

    /// Makes a chip the active one. A cursor that is showing moves over to it.
    pub(crate) fn select_chip(&mut self, chip: usize) {
        let control = |chip| self.module().display_control_of(chip);
        if chip != self.active_chip()
            && let (Some(old), Some(new)) = (control(self.active_chip()), control(chip))
            && old & CURSOR_BITS != 0
        {
            self.write_to_active(Register::Instruction, old & !CURSOR_BITS);
            self.queue.chip = chip;
            self.write_to_active(Register::Instruction, new & !CURSOR_BITS | old & CURSOR_BITS);
        }
        self.queue.chip = chip;
    }

    /// Moves the cursor to a DDRAM address of any chip.
    pub(crate) fn move_to(&mut self, Location { chip, address }: Location) {
        self.select_chip(chip);
        self.move_cursor(address);
    }

    /// Writes one instruction or data byte as if the module had a single controller, and waits for
    /// it. A character goes to the active chip. A glyph's row and an instruction go to every chip.
    pub(crate) fn write(&mut self, register: Register, byte: u8) {
        let active = self.active_chip();
        let is_in_cgram =
            |it: &Self| it.cursor().is_none() && it.module().address_counter_of(active).is_some();
        if self.chips() == 1 || register == Register::Data && !is_in_cgram(self) {
            return self.write_to_active(register, byte);
        }
        self.on_each_chip(|driver| {
            let is_display_control = register == Register::Instruction && byte & 0xF8 == 0x08;
            let hides_cursor = is_display_control && driver.active_chip() != active;
            driver.write_to_active(register, if hides_cursor { byte & !CURSOR_BITS } else { byte });
        });
        // Clear Display and Return Home put the cursor in the top row.
        if register == Register::Instruction && matches!(byte, 0x01..=0x03) {
            self.select_chip(0);
        }
    }

    /// Does `work` with a chip as the active one, and leaves a cursor that is showing where it is.
    pub(crate) fn on_chip<T>(&mut self, chip: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let active = std::mem::replace(&mut self.queue.chip, chip);
        let result = work(self);
        self.queue.chip = active;
        result
    }

    pub(super) fn on_each_chip(&mut self, mut work: impl FnMut(&mut Self)) {
        (0..self.chips()).for_each(|chip| self.on_chip(chip, &mut work));
    }
}
