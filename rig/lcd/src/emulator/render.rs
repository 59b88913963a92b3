//! Works out the dots on the glass from a controller's registers.

use super::faults::Memory;
use super::registers::{Byte, LineMode, Ram, Registers};
use crate::display_map::{AddressMap, CELL_HEIGHT, Dot, glyph_address};
use crate::frame::Frame;
use crate::rom::Rom;

/// All five dots of one row of a cell.
const FULL_ROW: u8 = 0x1F;
/// The height of a cell in the 5x11 font, in dots.
const TALL_HEIGHT: usize = 11;

/// What a module must show.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prediction {
    /// The driven dots. The underline cursor is drawn, and a blinking cell shows its character.
    pub frame: Frame,
    /// The dots that no datasheet specifies, such as those of an unconfirmed glyph, of unwritten
    /// CGRAM or of a blinking cell.
    pub unspecified: Frame,
}

/// Which of the codes 00h-0Fh show CGRAM. On an ST7032i, the OPR strap on the glass decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CgramStrap {
    /// Codes 00h-07h show CGRAM, and 08h-0Fh repeat them. An ST7066U or KS0066 always does this.
    Repeated,
    /// Codes 00h-07h show CGRAM.
    Eight,
    /// Codes 00h-05h show CGRAM.
    Six,
    /// No code shows CGRAM.
    RomOnly,
}

impl CgramStrap {
    /// How many codes, counting from 00h, show CGRAM.
    pub(super) fn codes(self) -> u8 {
        match self {
            Self::Repeated => 16,
            Self::Eight => 8,
            Self::Six => 6,
            Self::RomOnly => 0,
        }
    }
}

/// The fixed parts of a module that decide what it shows: the character ROM and the glass.
#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub map: AddressMap,
    pub rom: &'static Rom,
    /// The CGRAM strap, or `None` if the module's datasheet does not say how it is set.
    pub strap: Option<CgramStrap>,
}

impl Panel {
    /// Draws the whole glass from each chip's registers, in order. The flag beside them selects the
    /// phase of the blink in which the cursor's whole cell is on.
    pub(super) fn render<'a>(
        &self,
        chips: impl IntoIterator<Item = (&'a Registers, bool)>,
    ) -> Prediction {
        let mut frame = Frame::filled(self.map.size(), false);
        let mut unspecified = frame.clone();
        for (chip, (registers, blink_lit)) in chips.into_iter().enumerate() {
            for cell in self.map.size().cells() {
                let position = self.map.scan_position(cell);
                if position.chip != chip || !registers.display_on {
                    continue;
                }
                for row in 0..CELL_HEIGHT {
                    let common = position.common_index(row);
                    let dots = self.cell_row(registers, common, position.character, blink_lit);
                    let first = cell.dot(Dot { row, col: 0 });
                    frame.set_cell_row(first, dots.value);
                    unspecified.set_cell_row(first, if dots.specified { 0 } else { FULL_ROW });
                }
            }
        }
        Prediction { frame, unspecified }
    }

    /// The five dots where a common line (from 0) crosses a character position.
    fn cell_row(&self, registers: &Registers, common: usize, position: usize, lit: bool) -> Byte {
        let (line, row, height) = match registers.line_mode {
            LineMode::TwoLines => (common / CELL_HEIGHT, common % CELL_HEIGHT, CELL_HEIGHT),
            LineMode::OneLine => (0, common, CELL_HEIGHT),
            LineMode::OneTallLine => (0, common, TALL_HEIGHT),
            LineMode::OneDoubleLine => (0, common / 2, CELL_HEIGHT),
        };
        if row >= height {
            // The unused common lines are off (ST7066 p5).
            return Byte { value: 0, specified: true };
        }
        let line_length = usize::from(registers.line_mode.layout().length);
        let address = line * usize::from(registers.line_mode.layout().pitch)
            + (position + usize::from(registers.shift)) % line_length;
        let code = registers.byte(Memory::Ddram, address as u8).unwrap_or_default();
        let mut dots = self.glyph_row(registers, code.value, row, height == TALL_HEIGHT);
        dots.specified &= code.specified;

        let underline = registers.cursor_on && row == height - 1;
        let at_cursor = address == usize::from(registers.counter.value);
        if at_cursor && (underline || registers.blink_on && lit) {
            dots.value = FULL_ROW;
        }
        let cursor_lost = !registers.counter.specified || registers.ram != Ram::Display;
        if cursor_lost && underline || registers.blink_on && (at_cursor || cursor_lost) {
            dots.specified = false;
        }
        dots
    }

    fn glyph_row(&self, registers: &Registers, code: u8, row: usize, tall: bool) -> Byte {
        if code >= self.strap.unwrap_or(CgramStrap::Repeated).codes() {
            let glyph = self.rom.glyph(code);
            let value = if tall { glyph.tall_row(row) } else { glyph.rows()[row] };
            return Byte { value, specified: !glyph.is_doubtful() };
        }
        // A tall glyph takes 16 bytes, and code bits 2-1 pick it (ST7066 p16).
        let slot = code & if tall { 0x06 } else { 0x07 };
        let address = glyph_address(slot) + row as u8;
        let mut dots = registers.byte(Memory::Cgram, address).unwrap_or_default();
        dots.specified &= self.strap.is_some() || code < CgramStrap::Six.codes();
        dots
    }
}
