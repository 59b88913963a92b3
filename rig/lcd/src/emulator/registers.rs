//! The RAM and instruction set that all these controllers share. No timing and no bus.
//!
//! Where no sheet says what happens, the model still does something plausible, but marks the result
//! as unspecified, so that no module is judged on it.

use super::{Damage, Memory};
use crate::display_map::{LINE_LENGTH, SECOND_LINE};

/// A byte, and whether the sheets fix its value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    pub value: u8,
    pub specified: bool,
}

impl Cell {
    pub(super) const SPACE: Self = Self { value: b' ', specified: true };

    pub(super) fn if_specified(self) -> Option<u8> {
        self.specified.then_some(self.value)
    }
}

/// The memory that the address counter points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ram {
    Display,
    Glyphs,
    Icons,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    OneLine,
    OneTallLine,
    OneDoubleLine,
    TwoLines,
}

impl Layout {
    /// The length of the ring that a line is shifted around.
    pub(super) fn ring(self) -> u8 {
        match self {
            Self::OneLine | Self::OneTallLine => 2 * LINE_LENGTH,
            Self::OneDoubleLine | Self::TwoLines => LINE_LENGTH,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Registers {
    pub ddram: [Cell; 128],
    pub cgram: [Cell; 64],
    pub icons: [Cell; 16],
    pub ram: Ram,
    pub counter: Cell,
    pub layout: Layout,
    pub eight_bit: bool,
    pub display_on: bool,
    pub cursor_on: bool,
    pub blink_on: bool,
    /// Steps to the left, modulo 80.
    pub shift: u8,
    /// Whether a read would return the byte at the address counter.
    pub read_primed: bool,
    pub damage: Vec<Damage>,
    data_register: u8,
    increments: bool,
    shifts_on_write: bool,
}

impl Registers {
    /// The state after the internal reset (ST7066 p18), which leaves CGRAM undefined.
    pub(super) fn after_reset() -> Self {
        Self {
            ddram: [Cell::SPACE; 128],
            cgram: [Cell::default(); 64],
            icons: [Cell::default(); 16],
            ram: Ram::Display,
            counter: Cell { value: 0, specified: true },
            layout: Layout::OneLine,
            eight_bit: true,
            display_on: false,
            cursor_on: false,
            blink_on: false,
            shift: 0,
            read_primed: false,
            damage: Vec::new(),
            data_register: 0,
            increments: true,
            shifts_on_write: false,
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self { damage: std::mem::take(&mut self.damage), ..Self::after_reset() };
    }

    /// What an address gives, to a read or to the glass.
    pub(super) fn cell(&self, memory: Memory, address: u8) -> Option<Cell> {
        let address = self.decode(memory, address);
        let cells = if memory == Memory::Ddram { &self.ddram[..] } else { &self.cgram[..] };
        let cell = cells.get(usize::from(address))?;
        let read = |value, damage: &Damage| damage.read((memory, address), value);
        Some(Cell { value: self.damage.iter().fold(cell.value, read), ..*cell })
    }

    pub(super) fn execute(&mut self, instruction: u8) {
        let bit = |mask: u8| instruction & mask != 0;
        match instruction {
            0x80.. => self.point_at(Ram::Display, instruction & 0x7F),
            0x40.. => self.point_at(Ram::Glyphs, instruction & 0x3F),
            0x20.. => {
                self.eight_bit = bit(0x10);
                self.set_layout(match (bit(0x08), bit(0x04)) {
                    (true, _) => Layout::TwoLines,
                    (false, true) => Layout::OneTallLine,
                    (false, false) => Layout::OneLine,
                });
            }
            0x18.. => self.shift_display(!bit(0x04)),
            0x10.. => {
                self.step(bit(0x04));
                // A cursor shift reloads the data register from DDRAM only (ST7066 p17).
                self.read_primed = false;
                if self.ram == Ram::Display {
                    self.prime();
                }
            }
            0x08.. => (self.display_on, self.cursor_on, self.blink_on) = (bit(4), bit(2), bit(1)),
            0x04.. => (self.increments, self.shifts_on_write) = (bit(2), bit(1)),
            0x02.. => self.home(),
            0x01 => {
                self.ddram.fill(Cell::SPACE);
                self.increments = true;
                self.home();
            }
            0x00 => {}
        }
    }

    pub(super) fn set_layout(&mut self, layout: Layout) {
        self.layout = layout;
        self.fold_counter();
    }

    pub(super) fn point_at(&mut self, ram: Ram, address: u8) {
        self.ram = ram;
        self.counter = Cell { value: address, specified: true };
        self.fold_counter();
        self.prime();
    }

    pub(super) fn is_in_ddram(&self, address: u8) -> bool {
        match self.layout {
            Layout::TwoLines => address < 0x80 && address % SECOND_LINE < LINE_LENGTH,
            layout => address < layout.ring(),
        }
    }

    pub(super) fn write(&mut self, byte: u8) {
        let Cell { value: address, specified } = self.counter;
        let address = self.pointed_at().map_or(address, |memory| self.decode(memory, address));
        let memory = self.memory();
        if !specified {
            // The byte could have landed anywhere.
            memory.iter_mut().for_each(|cell| cell.specified = false);
        }
        if let Some(cell) = memory.get_mut(usize::from(address)) {
            *cell = Cell { value: byte, specified };
        }
        self.data_register = byte;
        self.read_primed = false;
        self.step(self.increments);
        if self.shifts_on_write && self.ram == Ram::Display {
            self.shift_display(self.increments);
        }
    }

    /// What a read returns: the data register, which is stale unless `read_primed`.
    pub(super) fn peek(&self) -> u8 {
        self.data_register
    }

    pub(super) fn finish_read(&mut self) {
        self.step(self.increments);
        self.prime();
    }

    fn decode(&self, memory: Memory, address: u8) -> u8 {
        self.damage.iter().fold(address, |address, damage| damage.decode(memory, address))
    }

    /// Icon RAM is neither: only the write-only ST7032i has it.
    fn pointed_at(&self) -> Option<Memory> {
        match self.ram {
            Ram::Display => Some(Memory::Ddram),
            Ram::Glyphs => Some(Memory::Cgram),
            Ram::Icons => None,
        }
    }

    fn memory(&mut self) -> &mut [Cell] {
        match self.ram {
            Ram::Display => &mut self.ddram,
            Ram::Glyphs => &mut self.cgram,
            Ram::Icons => &mut self.icons,
        }
    }

    fn prime(&mut self) {
        let cell = self.pointed_at().and_then(|memory| self.cell(memory, self.counter.value));
        self.data_register = cell.unwrap_or_default().value;
        self.read_primed = true;
    }

    fn home(&mut self) {
        self.ram = Ram::Display;
        self.counter = Cell { value: 0, specified: true };
        self.shift = 0;
        self.read_primed = false;
    }

    fn shift_display(&mut self, left: bool) {
        let ring = 2 * LINE_LENGTH;
        self.shift = (self.shift + if left { 1 } else { ring - 1 }) % ring;
    }

    /// An address past a line's end runs on into the next line, as a capture of a real module shows
    /// for 28h. No sheet promises it.
    fn fold_counter(&mut self) {
        let address = self.counter.value;
        if self.ram == Ram::Display && !self.is_in_ddram(address) {
            let value = match self.layout {
                Layout::TwoLines if address < SECOND_LINE => address - LINE_LENGTH + SECOND_LINE,
                Layout::TwoLines => address - LINE_LENGTH - SECOND_LINE,
                layout => address % layout.ring(),
            };
            self.counter = Cell { value, specified: false };
        }
    }

    fn step(&mut self, forward: bool) {
        let two_lines = self.ram == Ram::Display && self.layout == Layout::TwoLines;
        let last = match self.ram {
            Ram::Display if two_lines => 0x67,
            Ram::Display => self.layout.ring() - 1,
            Ram::Glyphs => 0x3F,
            Ram::Icons => 0x0F,
        };
        // Of the jumps, the sheets state only 27h to 40h (ST7066 p15).
        let (value, specified) = match (self.counter.value, forward) {
            (0x27, true) if two_lines => (SECOND_LINE, true),
            (SECOND_LINE, false) if two_lines => (0x27, false),
            (address, true) if address == last => (0, false),
            (0, false) => (last, false),
            (address, true) => (address + 1, true),
            (address, false) => (address - 1, true),
        };
        self.counter = Cell { value, specified: specified && self.counter.specified };
    }
}
