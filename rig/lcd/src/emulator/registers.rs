//! The RAM and the instructions that all the controllers share, without timing or a bus.
//!
//! Where no datasheet says what happens, the model still does something plausible, but marks the
//! result as unspecified, so that no module is judged on it.

use super::faults::{ControllerFault, Memory};
use super::scan::Scan;
use crate::display_map::{CGRAM_BYTES, DdramLayout};

/// A shift by this many characters brings a line of any length back to where it was.
const FULL_TURN: u16 = 640;

/// A byte, and whether the datasheets specify its value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Byte {
    pub value: u8,
    pub specified: bool,
}

impl Byte {
    pub(super) const SPACE: Self = Self { value: b' ', specified: true };

    pub(super) fn if_specified(self) -> Option<u8> {
        self.specified.then_some(self.value)
    }
}

/// The memory that the address counter points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ram {
    Display,
    Glyphs,
    Icons,
}

/// The number of lines and the font, as Function Set selects them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineMode {
    OneLine,
    /// One line in the 5x11 font.
    OneTallLine,
    /// One line in the ST7032's double-height font.
    OneDoubleLine,
    TwoLines,
    /// A layout that the HD44780 does not have.
    Own(DdramLayout),
}

impl LineMode {
    pub(super) fn layout(self) -> DdramLayout {
        match self {
            Self::OneLine | Self::OneTallLine => DdramLayout::ONE_LINE,
            Self::OneDoubleLine => DdramLayout::ONE_DOUBLE_LINE,
            Self::TwoLines => DdramLayout::TWO_LINES,
            Self::Own(layout) => layout,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Registers {
    pub ddram: [Byte; 128],
    pub cgram: [Byte; 64],
    pub icons: [Byte; 16],
    pub ram: Ram,
    pub counter: Byte,
    pub line_mode: LineMode,
    pub eight_bit: bool,
    pub display_on: bool,
    pub cursor_on: bool,
    pub blink_on: bool,
    /// How many characters each line is shifted to the left, modulo `FULL_TURN`.
    pub shifts: [u16; 4],
    pub scan: Scan,
    /// The addresses that end a line in one part of the datasheet, but not in another.
    pub disputed_ends: &'static [u8],
    /// Whether a read would return the byte at the address counter.
    pub is_read_valid: bool,
    pub faults: Vec<ControllerFault>,
    data_register: u8,
    pub increments: bool,
    shifts_on_write: bool,
}

impl Registers {
    /// The state after the internal reset (ST7066 p18), which leaves CGRAM undefined.
    pub(super) fn after_reset() -> Self {
        Self {
            ddram: [Byte::SPACE; 128],
            cgram: [Byte::default(); 64],
            icons: [Byte::default(); 16],
            ram: Ram::Display,
            counter: Byte { value: 0, specified: true },
            line_mode: LineMode::OneLine,
            eight_bit: true,
            display_on: false,
            cursor_on: false,
            blink_on: false,
            shifts: [0; 4],
            scan: Scan::default(),
            disputed_ends: &[],
            is_read_valid: false,
            faults: Vec::new(),
            data_register: 0,
            increments: true,
            shifts_on_write: false,
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self { faults: std::mem::take(&mut self.faults), ..Self::after_reset() };
    }

    /// The byte that a read or the display gets from an address, with any faults applied.
    pub(super) fn byte(&self, memory: Memory, address: u8) -> Option<Byte> {
        let address = self.decode(memory, address);
        let bytes = if memory == Memory::Ddram { &self.ddram[..] } else { &self.cgram[..] };
        let stored = bytes.get(usize::from(address))?;
        let read = |value, fault: &ControllerFault| fault.read((memory, address), value);
        Some(Byte { value: self.faults.iter().fold(stored.value, read), ..*stored })
    }

    pub(super) fn execute(&mut self, instruction: u8) {
        let bit = |mask: u8| instruction & mask != 0;
        match instruction {
            0x80.. => self.point_at(Ram::Display, instruction & 0x7F),
            0x40.. => self.point_at(Ram::Glyphs, instruction & 0x3F),
            // Function Set.
            0x20.. => {
                self.eight_bit = bit(0x10);
                self.set_line_mode(match (bit(0x08), bit(0x04)) {
                    (true, _) => LineMode::TwoLines,
                    (false, true) => LineMode::OneTallLine,
                    (false, false) => LineMode::OneLine,
                });
            }
            0x18.. => self.shift_display(!bit(0x04)),
            // Cursor shift.
            0x10.. => {
                self.step(bit(0x04));
                // A cursor shift reloads the data register from DDRAM only (ST7066 p17).
                self.is_read_valid = false;
                if self.ram == Ram::Display {
                    self.load_data_register();
                }
            }
            0x08.. => (self.display_on, self.cursor_on, self.blink_on) = (bit(4), bit(2), bit(1)),
            0x04.. => (self.increments, self.shifts_on_write) = (bit(2), bit(1)),
            0x02.. => self.home(),
            // Clear Display.
            0x01 => {
                self.ddram.fill(Byte::SPACE);
                self.increments = true;
                self.home();
            }
            0x00 => {}
        }
    }

    pub(super) fn set_line_mode(&mut self, line_mode: LineMode) {
        self.line_mode = line_mode;
        self.wrap_counter();
    }

    pub(super) fn point_at(&mut self, ram: Ram, address: u8) {
        self.ram = ram;
        self.counter = Byte { value: address, specified: true };
        self.wrap_counter();
        self.load_data_register();
    }

    pub(super) fn is_in_ddram(&self, address: u8) -> bool {
        self.line_mode.layout().split(address).is_some()
    }

    /// Stores a data byte at the address counter, and moves on as the entry mode says.
    pub(super) fn write(&mut self, byte: u8) {
        let Byte { value: address, specified } = self.counter;
        let address = self.pointed_at().map_or(address, |memory| self.decode(memory, address));
        let memory = self.memory();
        if !specified {
            // The address is unspecified, so any byte of this memory may have been overwritten.
            memory.iter_mut().for_each(|stored| stored.specified = false);
        }
        if let Some(stored) = memory.get_mut(usize::from(address)) {
            *stored = Byte { value: byte, specified };
        }
        self.data_register = byte;
        self.is_read_valid = false;
        self.step(self.increments);
        if self.shifts_on_write && self.ram == Ram::Display {
            self.shift_display(self.increments);
        }
    }

    /// What a read returns: the data register, which is stale unless `is_read_valid`.
    pub(super) fn peek(&self) -> u8 {
        self.data_register
    }

    pub(super) fn finish_read(&mut self) {
        self.step(self.increments);
        self.load_data_register();
    }

    fn decode(&self, memory: Memory, address: u8) -> u8 {
        self.faults.iter().fold(address, |address, fault| fault.decode(memory, address))
    }

    /// The memory that a read would come from. Icon RAM gives `None`: reading it is not modelled.
    fn pointed_at(&self) -> Option<Memory> {
        match self.ram {
            Ram::Display => Some(Memory::Ddram),
            Ram::Glyphs => Some(Memory::Cgram),
            Ram::Icons => None,
        }
    }

    fn memory(&mut self) -> &mut [Byte] {
        match self.ram {
            Ram::Display => &mut self.ddram,
            Ram::Glyphs => &mut self.cgram,
            Ram::Icons => &mut self.icons,
        }
    }

    fn load_data_register(&mut self) {
        let stored = self.pointed_at().and_then(|memory| self.byte(memory, self.counter.value));
        self.data_register = stored.unwrap_or_default().value;
        self.is_read_valid = true;
    }

    fn home(&mut self) {
        self.ram = Ram::Display;
        self.counter = Byte { value: 0, specified: true };
        self.shifts = [0; 4];
        self.is_read_valid = false;
    }

    fn shift_display(&mut self, left: bool) {
        for (line, shift) in self.shifts.iter_mut().enumerate() {
            if self.scan.fixed_lines >> line & 1 == 0 {
                *shift = (*shift + if left { 1 } else { FULL_TURN - 1 }) % FULL_TURN;
            }
        }
    }

    /// Moves an address that is past the end of a line on into the next line. A capture of a real
    /// module shows this for 0x28, but no datasheet specifies it.
    fn wrap_counter(&mut self) {
        let address = self.counter.value;
        if self.ram == Ram::Display && !self.is_in_ddram(address) {
            let DdramLayout { lines, pitch, length } = self.line_mode.layout();
            let next_line = (address / pitch + 1).min(lines) % lines;
            let value = next_line * pitch + address % pitch % length;
            self.counter = Byte { value, specified: false };
        }
    }

    /// Moves the address counter by one.
    fn step(&mut self, forward: bool) {
        let layout = match self.ram {
            Ram::Display => self.line_mode.layout(),
            Ram::Glyphs => DdramLayout { length: CGRAM_BYTES, ..DdramLayout::ONE_LINE },
            Ram::Icons => DdramLayout { length: 16, ..DdramLayout::ONE_LINE },
        };
        let address = self.counter.value;
        let is_disputed = self.ram == Ram::Display && self.disputed_ends.contains(&address);
        // The only wrap that the datasheets specify is forwards into the next line (ST7066 p15).
        let (value, specified) = match (address, forward) {
            (_, true) => layout.after(address).map_or((0, false), |next| (next, !is_disputed)),
            (0, false) => (layout.last_address(), false),
            (_, false) if address.is_multiple_of(layout.pitch) => {
                (address - layout.pitch + layout.length - 1, false)
            }
            (_, false) => (address - 1, true),
        };
        self.counter = Byte { value, specified: specified && self.counter.specified };
    }
}
