//! From a controller's registers to the dots on the glass.

use super::Memory;
use super::registers::{Cell, Layout, Ram, Registers};
use crate::display_map::SECOND_LINE;
use crate::{CELL_HEIGHT, CELL_WIDTH, Dot, Frame, Rom, Size};

const FULL_ROW: u8 = 0x1F;
const TALL_HEIGHT: usize = 11;

/// What a module must show.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prediction {
    /// The dots, with the underline cursor drawn and blink in its glyph phase.
    pub frame: Frame,
    /// The dots that no datasheet fixes: a doubtful glyph, unwritten CGRAM, a blinking cell.
    pub unspecified: Frame,
}

/// Which of the codes 00h-0Fh show CGRAM. On an ST7032i, the OPR strap on the glass decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CgramStrap {
    /// 00h-07h, repeated at 08h-0Fh. Always so on an ST7066U or KS0066.
    Repeated,
    /// 00h-07h.
    Eight,
    /// 00h-05h.
    Six,
    /// None.
    RomOnly,
}

impl CgramStrap {
    fn codes(self) -> u8 {
        match self {
            Self::Repeated => 16,
            Self::Eight => 8,
            Self::Six => 6,
            Self::RomOnly => 0,
        }
    }
}

/// What is fitted around a controller: its ROM and its glass.
#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub size: Size,
    pub row_addresses: Vec<u8>,
    pub rom: &'static Rom,
    /// `None` where the sheet does not say.
    pub strap: Option<CgramStrap>,
}

impl Panel {
    pub(super) fn render(&self, registers: &Registers, blink_lit: bool) -> Prediction {
        let mut frame = Frame::filled(self.size, false);
        let mut unspecified = frame.clone();
        if !registers.display_on {
            return Prediction { frame, unspecified };
        }
        for (text_row, &start) in self.row_addresses.iter().enumerate() {
            for column in 0..self.size.columns() {
                for y in 0..CELL_HEIGHT {
                    let common = usize::from(start / SECOND_LINE) * CELL_HEIGHT + y;
                    let position = usize::from(start % SECOND_LINE) + column;
                    let dots = self.cell_row(registers, common, position, blink_lit);
                    let first = Dot { row: text_row * CELL_HEIGHT + y, col: column * CELL_WIDTH };
                    frame.set_five(first, dots.value);
                    unspecified.set_five(first, if dots.specified { 0 } else { FULL_ROW });
                }
            }
        }
        Prediction { frame, unspecified }
    }

    /// The five dots where a common line (from 0) crosses a character position.
    fn cell_row(&self, registers: &Registers, common: usize, position: usize, lit: bool) -> Cell {
        let (line, row, height) = match registers.layout {
            Layout::TwoLines => (common / CELL_HEIGHT, common % CELL_HEIGHT, CELL_HEIGHT),
            Layout::OneLine => (0, common, CELL_HEIGHT),
            Layout::OneTallLine => (0, common, TALL_HEIGHT),
            Layout::OneDoubleLine => (0, common / 2, CELL_HEIGHT),
        };
        if row >= height {
            // The unused commons are off (ST7066 p5).
            return Cell { value: 0, specified: true };
        }
        let ring = usize::from(registers.layout.ring());
        let address =
            line * usize::from(SECOND_LINE) + (position + usize::from(registers.shift)) % ring;
        let code = registers.cell(Memory::Ddram, address as u8).unwrap_or_default();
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

    fn glyph_row(&self, registers: &Registers, code: u8, row: usize, tall: bool) -> Cell {
        if code >= self.strap.unwrap_or(CgramStrap::Repeated).codes() {
            let glyph = self.rom.glyph(code);
            let value = if tall { glyph.tall_row(row) } else { glyph.rows()[row] };
            return Cell { value, specified: !glyph.is_doubtful() };
        }
        // A tall glyph takes 16 bytes, and code bits 2-1 pick it (ST7066 p16).
        let slot = usize::from(code & if tall { 0x06 } else { 0x07 });
        let address = (slot * CELL_HEIGHT + row) as u8;
        let mut dots = registers.cell(Memory::Cgram, address).unwrap_or_default();
        dots.specified &= self.strap.is_some() || code < CgramStrap::Six.codes();
        dots
    }
}
