//! Works out the dots on the glass from a controller's registers.

use super::faults::Memory;
use super::registers::{Byte, LineMode, Ram, Registers};
use super::scan::{CgramStrap, Font};
use crate::controller::font_index;
use crate::display_map::{AddressMap, CELL_HEIGHT, CELL_WIDTH, Cell, Dot, glyph_address};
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
            let scanner = self.scanner(registers);
            let is_driven = |&cell: &Cell| registers.display_on && self.map.chip_of(cell) == chip;
            for cell in self.map.size().cells().filter(is_driven) {
                let position = self.map.scan_position(scanner.source_of(cell));
                for row in 0..CELL_HEIGHT {
                    let is_upside_down = registers.scan.is_mirrored[1];
                    let source_row = if is_upside_down { CELL_HEIGHT - 1 - row } else { row };
                    let common = position.common_index(source_row);
                    let dots = scanner.cell_row(common, position.character, blink_lit);
                    let first = cell.dot(Dot { row, col: 0 });
                    frame.set_cell_row(first, dots.value);
                    unspecified.set_cell_row(first, if dots.specified { 0 } else { FULL_ROW });
                }
            }
        }
        Prediction { frame, unspecified }
    }

    /// The character that a cell shows. It is U+FFFD for a custom glyph, for a glyph that Unicode
    /// lacks and for graphics. A character of double height is given in its upper cell.
    pub(super) fn character_at(&self, registers: &Registers, cell: Cell) -> char {
        let (scanner, scan) = (self.scanner(registers), &registers.scan);
        let position = self.map.scan_position(scanner.source_of(cell));
        let (common, character) = (position.common_index(0), position.character);
        let place = match scanner.place(common, character) {
            _ if !registers.display_on || scan.is_dark => return ' ',
            _ if scan.shows_graphics => {
                let is_blank = |row| scanner.graphics_row(common + row, character).value == 0;
                let is_blank = (0..CELL_HEIGHT).all(is_blank);
                return if is_blank { ' ' } else { char::REPLACEMENT_CHARACTER };
            }
            Some(place) if place.row == 0 => place,
            Some(_) | None => return ' ',
        };
        let code = registers.byte(Memory::Ddram, place.address).unwrap_or_default().value;
        let glyph = scanner.rom.glyph(code);
        match glyph.character() {
            _ if scanner.shows_cgram(code) => char::REPLACEMENT_CHARACTER,
            Some(character) => character,
            None if glyph.rows() == [0; 8] && !glyph.is_doubtful() => ' ',
            None => char::REPLACEMENT_CHARACTER,
        }
    }

    fn scanner<'a>(&self, registers: &'a Registers) -> Scanner<'a> {
        let rom = match registers.scan.font {
            Some(Font { names, index }) if index != font_index(names, self.rom) => {
                names.get(index).and_then(|name| Rom::named(name))
            }
            Some(_) | None => None,
        };
        Scanner {
            registers,
            map: self.map,
            rom: rom.unwrap_or(self.rom),
            strap: registers.scan.strap.or(self.strap),
        }
    }
}

/// Where one row of a cell's dots comes from.
struct Place {
    line: usize,
    address: u8,
    /// The row of the glyph, from 0 at the top.
    row: usize,
    /// The number of rows in a glyph.
    height: usize,
}

/// One chip's registers, with the ROM and the CGRAM codes that are in force.
struct Scanner<'a> {
    registers: &'a Registers,
    map: AddressMap,
    rom: &'static Rom,
    strap: Option<CgramStrap>,
}

impl Scanner<'_> {
    /// The cell that would show a cell's content if the picture were not mirrored.
    fn source_of(&self, cell: Cell) -> Cell {
        let ([across, down], size) = (self.registers.scan.is_mirrored, self.map.size());
        Cell {
            row: if down { size.rows() - 1 - cell.row } else { cell.row },
            column: if across { size.columns() - 1 - cell.column } else { cell.column },
        }
    }

    /// The five dots where a common line (from 0) crosses a character position.
    fn cell_row(&self, common: usize, position: usize, blink_lit: bool) -> Byte {
        let scan = &self.registers.scan;
        let mut dots = match self.place(common, position) {
            _ if scan.is_dark => return Byte { value: 0, specified: false },
            _ if scan.shows_graphics => self.graphics_row(common, position),
            Some(place) => self.text_row(&place, blink_lit),
            // The unused common lines are off (ST7066 p5).
            None => return Byte { value: 0, specified: scan.unspecified_lines == 0 },
        };
        if scan.is_inverted {
            dots.value ^= FULL_ROW;
        }
        if scan.is_mirrored[0] {
            dots.value = dots.value.reverse_bits() >> (8 - CELL_WIDTH);
        }
        dots
    }

    /// Returns `None` for a common line that the line mode does not drive.
    fn place(&self, common: usize, position: usize) -> Option<Place> {
        let registers = self.registers;
        let ((line, row), height) = match registers.line_mode {
            LineMode::OneTallLine => ((0, common), TALL_HEIGHT),
            LineMode::OneDoubleLine => ((0, common / 2), CELL_HEIGHT),
            LineMode::OneLine | LineMode::TwoLines | LineMode::Own(_) => {
                (registers.scan.line_and_row(common), CELL_HEIGHT)
            }
        };
        let layout = registers.line_mode.layout();
        (row < height && line < usize::from(layout.lines)).then(|| {
            let shifted = position + usize::from(registers.shifts[line]);
            let address = line * usize::from(layout.pitch) + shifted % usize::from(layout.length);
            Place { line, address: address as u8, row, height }
        })
    }

    fn text_row(&self, &Place { line, address, row, height }: &Place, blink_lit: bool) -> Byte {
        let registers = self.registers;
        let code = registers.byte(Memory::Ddram, address).unwrap_or_default();
        let mut dots = self.glyph_row(code.value, row, height == TALL_HEIGHT);
        dots.specified &= code.specified && registers.scan.unspecified_lines >> line & 1 == 0;

        let underline = registers.cursor_on && row == height - 1;
        let at_cursor = address == registers.counter.value;
        if at_cursor && (underline || registers.blink_on && blink_lit) {
            dots.value = FULL_ROW;
        }
        let cursor_lost = !registers.counter.specified || registers.ram != Ram::Display;
        if cursor_lost && underline || registers.blink_on && (at_cursor || cursor_lost) {
            dots.specified = false;
        }
        dots
    }

    /// Character glass has five of the controller's segment lines in each cell.
    fn graphics_row(&self, common: usize, position: usize) -> Byte {
        let half =
            self.registers.scan.graphics.as_ref().and_then(|it| it.get(common / CELL_HEIGHT));
        let columns = half.and_then(|half| half.chunks(CELL_WIDTH).nth(position));
        let add_dot = |dots: Byte, column: &Byte| Byte {
            value: dots.value << 1 | column.value >> (common % CELL_HEIGHT) & 1,
            specified: dots.specified && column.specified,
        };
        let blank = Byte { value: 0, specified: columns.is_some() };
        columns.unwrap_or_default().iter().fold(blank, add_dot)
    }

    fn shows_cgram(&self, code: u8) -> bool {
        code < self.strap.unwrap_or(CgramStrap::Repeated).codes()
    }

    fn glyph_row(&self, code: u8, row: usize, tall: bool) -> Byte {
        if !self.shows_cgram(code) {
            let glyph = self.rom.glyph(code);
            let value = if tall { glyph.tall_row(row) } else { glyph.rows()[row] };
            return Byte { value, specified: !glyph.is_doubtful() };
        }
        // A tall glyph takes 16 bytes, and code bits 2-1 pick it (ST7066 p16).
        let slot = code & if tall { 0x06 } else { 0x07 };
        let address = glyph_address(slot) + row as u8;
        let mut dots = self.registers.byte(Memory::Cgram, address).unwrap_or_default();
        dots.specified &= self.strap.is_some() || code < CgramStrap::Six.codes();
        dots
    }
}
