//! Operations that define glyphs and read the controller's memory.

use lcdrig_lcd::Transport;
use lcdrig_lcd::display_map::glyph_address;
use lcdrig_lcd::serial::Command;
use lcdrig_protocol::Register;

use super::Driver;
use super::instructions::{SET_CGRAM_ADDRESS, SET_DDRAM_ADDRESS};
use super::transports::native_i2c;

impl Driver<'_> {
    /// Stores a custom glyph in one of the eight CGRAM slots of every chip, and puts the cursor
    /// back.
    pub(crate) fn define_glyph(&mut self, slot: u8, rows: [u8; 8]) {
        let define = |driver: &mut Self| match driver.transport() {
            Transport::Parallel | Transport::NativeI2c => {
                for (address, row) in (glyph_address(slot)..).zip(rows) {
                    driver.point_at_cgram(address);
                    driver.put(row);
                }
            }
            Transport::SerialFrontEnd => {
                let parameters = [&[slot], &rows[..]].concat();
                driver.front_end.command(&mut driver.queue, Command::DefineGlyph, &parameters);
            }
        };
        self.on_each_chip(|driver| driver.keeping_cursor(define));
    }

    /// Reads one DDRAM address of the active chip, and does not put the cursor back. Returns the
    /// read's index among the pending operations.
    pub(crate) fn read_cell(&mut self, address: u8) -> usize {
        let queue = &mut self.queue;
        match queue.profile.transport() {
            Transport::Parallel => self.parallel.read(queue, SET_DDRAM_ADDRESS, &[address])[0],
            Transport::NativeI2c => native_i2c::read(queue),
            Transport::SerialFrontEnd => self.front_end.read(queue, address),
        }
    }

    /// Reads the active chip's DDRAM addresses and then its CGRAM addresses, and puts the cursor
    /// back. Returns the index of each read among the pending operations. Only the parallel bus can
    /// read CGRAM.
    pub(crate) fn read_back(&mut self, ddram: &[u8], cgram: &[u8]) -> Vec<usize> {
        self.keeping_cursor(|driver| match driver.transport() {
            Transport::Parallel => {
                let mut reads = driver.parallel.read(&mut driver.queue, SET_DDRAM_ADDRESS, ddram);
                reads.extend(driver.parallel.read(&mut driver.queue, SET_CGRAM_ADDRESS, cgram));
                reads
            }
            Transport::NativeI2c | Transport::SerialFrontEnd => {
                ddram.iter().map(|&address| driver.read_cell(address)).collect()
            }
        })
    }

    /// Sets the address counter to a CGRAM address, unless it is there already.
    fn point_at_cgram(&mut self, address: u8) {
        let counter = self.module().address_counter_of(self.active_chip());
        if self.cursor().is_some() || counter != Some(address) {
            self.write_to_active(Register::Instruction, SET_CGRAM_ADDRESS | address);
        }
    }

    /// Does `work` and then restores the address counter. Without that, text written after a glyph
    /// definition would overwrite CGRAM.
    fn keeping_cursor<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (module, chip) = (self.module(), self.active_chip());
        let (cursor, counter) = (module.cursor_of(chip), module.address_counter_of(chip));
        let result = work(self);
        match (cursor, counter) {
            (Some(address), _) => self.move_cursor(address),
            (None, Some(address)) => self.point_at_cgram(address),
            // The counter was unknown, so any address will do as long as it is not in CGRAM.
            (None, None) => match self.transport() {
                Transport::Parallel | Transport::NativeI2c => self.move_cursor(0),
                Transport::SerialFrontEnd => {}
            },
        }
        result
    }
}
