//! What a module shows, and what its controller holds.

use std::time::Duration;

use lcdrig_input::Volts;

use super::Emulator;
use super::chip::Chip;
use super::render::Prediction;
use crate::display_map::{Cell, Location};
use crate::frame::Frame;

impl Emulator {
    /// The driven dots. The underline cursor is drawn, and a blinking cell shows its character.
    pub fn frame(&self) -> Frame {
        self.prediction().frame
    }

    /// The same dots as [`Self::frame`], together with those that no datasheet specifies.
    pub fn prediction(&self) -> Prediction {
        self.panel.render(self.each_chip().map(|chip| (&chip.registers, false)))
    }

    /// The duration of one whole cycle of the blinking cursor.
    pub fn blink_period(&self) -> Duration {
        2 * self.chip.family.get().blink_phase(self.chip.oscillator_khz)
    }

    /// The driven dots at this instant, with blink in whichever phase it has reached.
    pub fn live_frame(&self) -> Frame {
        let is_blink_lit = |chip: &Chip| {
            let phase = chip.family.get().blink_phase(chip.oscillator_khz);
            chip.now.saturating_sub(chip.starting_until).as_nanos() / phase.as_nanos() % 2 == 1
        };
        self.panel.render(self.each_chip().map(|chip| (&chip.registers, is_blink_lit(chip)))).frame
    }

    /// The code at a DDRAM address, if the address exists and the datasheets specify its content.
    pub fn ddram(&self, address: u8) -> Option<u8> {
        self.ddram_at(Location { chip: 0, address })
    }

    /// The byte at a CGRAM address, if it has been written.
    pub fn cgram(&self, address: u8) -> Option<u8> {
        self.cgram_of(0, address)
    }

    /// The five dots at an ST7032i's icon address, if they have been written.
    pub fn icon_ram(&self, address: u8) -> Option<u8> {
        Some(self.chip.registers.icons.get(usize::from(address))?.if_specified()? & 0x1F)
    }

    /// Whether an ST7032i drives its icon line. No built-in module has icons on its glass.
    pub fn icons_on(&self) -> bool {
        self.chip.family.get().icons_on()
    }

    /// The address counter, if the datasheets specify its value.
    pub fn address_counter(&self) -> Option<u8> {
        self.address_counter_of(0)
    }

    /// The DDRAM address that the next character goes to, if the counter is known to be there.
    pub fn cursor(&self) -> Option<u8> {
        self.cursor_of(0)
    }

    /// Whether the underline or the blink is on, so that the picture follows the address counter.
    pub fn shows_cursor(&self) -> bool {
        self.shows_cursor_of(0) || self.shows_cursor_of(1)
    }

    /// The voltage that an ST7032i generates for its glass.
    pub fn generated_drive(&self) -> Option<Volts> {
        self.chip.family.get().generated_drive(self.chip.supply?)
    }

    /// The current that a US2066 drives through a lit dot, as a multiple of that after reset.
    #[doc(hidden)]
    pub fn segment_current(&self) -> Option<f64> {
        self.chip.family.get().segment_current()
    }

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
