//! The WS0010, for OLEDs: four fonts, a graphics mode and a DC-DC converter.

use std::time::Duration;

use lcdrig_protocol::Register;

use super::family::{Context, Family};
use super::hd44780::{BLINK_CLOCKS, INTERNAL_RESET};
use crate::controller::Controller;
use crate::display_map::DdramLayout;
use crate::emulator::registers::{Byte, LineMode, Registers};
use crate::emulator::scan::{ALL_LINES, Font, GRAPHICS_WIDTH};
use crate::emulator::violation::ViolationKind;
use crate::profile::Timing;

/// The place in graphics RAM that the next data byte goes to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ws0010 {
    column: u8,
    half: u8,
}

impl Family for Ws0010 {
    fn reset(&self, registers: &mut Registers) {
        registers.increments = false;
        set_function(registers, 0x30);
    }

    fn execute(&mut self, chip: &mut Context, instruction: u8) {
        let bit = |mask: u8| instruction & mask != 0;
        let scan = &mut chip.registers.scan;
        match instruction {
            0x40.. if scan.shows_graphics => self.point_at_graphics(chip, instruction),
            0x20..=0x3F => {
                if !chip.registers.eight_bit && !bit(0x10) && bit(0x01) {
                    chip.forbid(instruction, "selects a font that needs the 8-bit bus");
                }
                set_function(chip.registers, instruction);
            }
            0x13 | 0x17 | 0x1B | 0x1F => {
                (scan.shows_graphics, scan.is_dark) = (bit(0x08), !bit(0x04));
            }
            0x10..=0x1F if bit(0x03) => chip.forbid(instruction, "is reserved"),
            0x01..=0x03 => {
                *self = Self::default();
                if instruction == 0x01 && scan.shows_graphics {
                    // Drivers rely on Clear Display here, but the datasheet does not promise it.
                    scan.graphics = None;
                }
                if instruction == 0x03 {
                    chip.forbid(instruction, "is reserved; Return Home is 02");
                }
                chip.execute_common(instruction);
            }
            _ => chip.execute_common(instruction),
        }
    }

    fn write_data(&mut self, chip: &mut Context, byte: u8) {
        let registers = &mut *chip.registers;
        if !registers.scan.shows_graphics {
            return registers.write(byte);
        }
        let half = &mut registers.scan.graphics_mut()[usize::from(self.half)];
        half[usize::from(self.column)] = Byte { value: byte, specified: true };
        let width = GRAPHICS_WIDTH as u8;
        self.column = (self.column + if registers.increments { 1 } else { width - 1 }) % width;
        registers.counter = Byte { value: self.column, specified: false };
    }

    /// The datasheet lists every time but that of Clear Display as 0.
    fn specifies_time(&self, register: Register, byte: u8) -> bool {
        (register, byte) == (Register::Instruction, 0x01)
    }

    fn power_on_reset_time(&self, _timing: &Timing) -> Duration {
        INTERNAL_RESET
    }

    fn blink_phase(&self, oscillator_khz: f64) -> Duration {
        Duration::from_secs_f64(BLINK_CLOCKS / (oscillator_khz * 1e3))
    }
}

impl Ws0010 {
    /// In graphics mode, 80h plus a number selects a column, and 40h or 41h a half of the glass.
    fn point_at_graphics(&mut self, chip: &mut Context, instruction: u8) {
        match instruction {
            0x80.. if usize::from(instruction & 0x7F) < GRAPHICS_WIDTH => {
                self.column = instruction & 0x7F;
            }
            0x40 | 0x41 => self.half = instruction & 0x01,
            _ => {
                let reason = format!("instruction {instruction:02X} is outside graphics RAM");
                chip.report(ViolationKind::AddressOutOfRange, reason);
            }
        }
        chip.registers.counter = Byte { value: self.column, specified: false };
    }
}

/// Function Set is `001 DL N F FT1 FT0`.
fn set_function(registers: &mut Registers, instruction: u8) {
    let (two_lines, tall_font) = (instruction & 0x08 != 0, instruction & 0x04 != 0);
    let (layout, disputed_ends): (_, &[u8]) = match two_lines {
        true => (DdramLayout::WS0010_TWO_LINES, &[0x27, 0x67]),
        false => (DdramLayout::WS0010_ONE_LINE, &[0x4F]),
    };
    registers.eight_bit = instruction & 0x10 != 0;
    registers.set_line_mode(LineMode::Own(layout));
    registers.disputed_ends = disputed_ends;
    let names = Controller::Ws0010.spec().fonts;
    registers.scan.font = Some(Font { names, index: usize::from(instruction & 0x03) });
    // The 5x10 font is not modelled.
    registers.scan.unspecified_lines = if tall_font { ALL_LINES } else { 0 };
}
