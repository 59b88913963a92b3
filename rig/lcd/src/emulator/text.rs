//! Reads what a module shows as text.

use super::Emulator;
use super::faults::Memory;
use super::registers::Registers;
use super::render::{CgramStrap, Panel};
use crate::display_map::Cell;

impl Emulator {
    /// The characters on the glass, as one string for each row, with one character for each cell.
    ///
    /// The text follows the display shift, is all spaces while the display is off, and leaves out
    /// the cursor. A custom glyph, or a glyph of the ROM that Unicode lacks, is U+FFFD.
    pub fn text(&self) -> Vec<String> {
        let size = self.panel.map.size();
        let row = |row| {
            (0..size.columns()).map(|column| self.character_at(Cell { row, column })).collect()
        };
        (0..size.rows()).map(row).collect()
    }

    fn character_at(&self, cell: Cell) -> char {
        let chip = self.chip(self.panel.map.chip_of(cell)).filter(|chip| chip.registers.display_on);
        let Some(code) = chip.and_then(|chip| self.panel.code_at(&chip.registers, cell)) else {
            return ' ';
        };
        let glyph = self.panel.rom.glyph(code);
        match glyph.character() {
            _ if code < self.panel.strap.unwrap_or(CgramStrap::Repeated).codes() => {
                char::REPLACEMENT_CHARACTER
            }
            Some(character) => character,
            None if glyph.rows() == [0; 8] && !glyph.is_doubtful() => ' ',
            None => char::REPLACEMENT_CHARACTER,
        }
    }
}

impl Panel {
    /// The code that a cell shows after the shift, or `None` if the chip does not drive its line.
    fn code_at(&self, registers: &Registers, cell: Cell) -> Option<u8> {
        let (position, layout) = (self.map.scan_position(cell), registers.line_mode.layout());
        let character =
            (position.character + usize::from(registers.shift)) % usize::from(layout.length);
        let address = position.line * usize::from(layout.pitch) + character;
        let code = registers.byte(Memory::Ddram, address as u8)?.value;
        (position.line < usize::from(layout.lines)).then_some(code)
    }
}
