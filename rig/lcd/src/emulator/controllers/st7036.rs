//! The ST7036: an ST7032 with a third instruction table, and a strap for three lines.

use std::time::Duration;

use lcdrig_input::Volts;

use super::family::{Context, Family};
use super::st7032::St7032;
use crate::display_map::DdramLayout;
use crate::emulator::registers::{LineMode, Registers};
use crate::emulator::scan::ALL_LINES;
use crate::profile::Timing;

#[derive(Clone, Debug)]
pub(crate) struct St7036 {
    /// The voltage generator and the icons, which are the same on both chips.
    st7032: St7032,
    /// Whether the N3 pin is high, which makes N=1 select three lines instead of two.
    has_three_lines: bool,
    /// The last Function Set, which is `001 DL N DH IS2 IS1`.
    function: u8,
    /// The UD bit: whether double height on three lines takes the upper two rows.
    doubles_upper_rows: bool,
    /// Whether the last Function Set is yet to be checked. The strobes that start a 4-bit bus leave
    /// its low bits to chance, so it counts only once something other than a Function Set follows.
    is_unchecked: bool,
}

impl Family for St7036 {
    fn reset(&self, registers: &mut Registers) {
        self.set_line_mode(registers);
    }

    fn execute(&mut self, chip: &mut Context, instruction: u8) {
        if let 0x20..=0x3F = instruction {
            (self.function, self.is_unchecked) = (instruction, true);
            chip.registers.eight_bit = instruction & 0x10 != 0;
            return self.set_line_mode(chip.registers);
        }
        self.check_function(chip);
        match (self.function & 0x03, instruction) {
            (0, _) | (_, ..0x10 | 0x80..) => chip.execute_common(instruction),
            (1, 0x10..=0x1F) => self.check_bias(chip, instruction),
            (1, _) => self.st7032.execute_extended(chip, instruction),
            (2, 0x10..=0x1F) => {
                self.doubles_upper_rows = instruction & 0x08 != 0;
                self.set_line_mode(chip.registers);
            }
            (table, _) => chip.forbid(instruction, &format!("is reserved in table {table}")),
        }
    }

    fn write_data(&mut self, chip: &mut Context, byte: u8) {
        self.check_function(chip);
        chip.registers.write(byte);
    }

    fn power_on_reset_time(&self, timing: &Timing) -> Duration {
        self.st7032.power_on_reset_time(timing)
    }

    fn blink_phase(&self, oscillator_khz: f64) -> Duration {
        self.st7032.blink_phase(oscillator_khz)
    }

    fn generated_drive(&self, supply: Volts) -> Option<Volts> {
        self.st7032.generated_drive(supply)
    }

    fn icons_on(&self) -> bool {
        self.st7032.icons_on()
    }
}

impl St7036 {
    pub(super) fn after_reset(has_three_lines: bool) -> Self {
        Self {
            st7032: St7032::AFTER_RESET,
            has_three_lines,
            function: 0x30,
            doubles_upper_rows: false,
            is_unchecked: false,
        }
    }

    /// The bits N and DH.
    fn lines_and_height(&self) -> (bool, bool) {
        (self.function & 0x08 != 0, self.function & 0x04 != 0)
    }

    fn set_line_mode(&self, registers: &mut Registers) {
        let (several_lines, double_height) = self.lines_and_height();
        registers.set_line_mode(match (several_lines, double_height) {
            (true, _) if self.has_three_lines => LineMode::Own(DdramLayout::ST7036_THREE_LINES),
            (true, _) => LineMode::TwoLines,
            (false, true) => LineMode::OneDoubleLine,
            (false, false) => LineMode::OneLine,
        });
        let scan = &mut registers.scan;
        (scan.double_lines, scan.unspecified_lines) =
            match (self.has_three_lines, several_lines, double_height) {
                // The lower text is taken to be the second DDRAM line, which is a guess.
                (true, true, true) => (if self.doubles_upper_rows { 0b01 } else { 0b10 }, 0b10),
                (true, false, _) | (false, true, true) => (0, ALL_LINES),
                (_, true, false) | (false, false, _) => (0, 0),
            };
    }

    fn check_function(&mut self, chip: &mut Context) {
        let is_forbidden = !self.has_three_lines && self.lines_and_height() == (true, true);
        if std::mem::take(&mut self.is_unchecked) && is_forbidden {
            chip.forbid(self.function, "asks for double height with two lines");
        }
    }

    /// Bias Set is `0001 BS 1 0 FX`. The bias changes the contrast, but not which dots are driven.
    fn check_bias(&self, chip: &mut Context, instruction: u8) {
        match (instruction & 0x01 != 0, self.has_three_lines) {
            (false, true) => chip.forbid(instruction, "clears FX, which three lines need"),
            (true, false) => chip.forbid(instruction, "sets FX, which is only for three lines"),
            (true, true) | (false, false) => {}
        }
    }
}
