//! Reads what a module shows as text.

use super::Emulator;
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
        let chip = self.chip(self.panel.map.chip_of(cell));
        chip.map_or(' ', |chip| self.panel.character_at(&chip.registers, cell))
    }
}
