//! The ST7032: its extended instruction table, voltage generator, icons and double-height font.

use std::time::Duration;

use lcdrig_input::Volts;

use super::family::{Context, Family};
use crate::emulator::registers::{LineMode, Ram};
use crate::emulator::violation::ViolationKind;
use crate::profile::Timing;
use crate::st7032::{BOOSTER_MAX_SUPPLY, Generator};

/// The frame rate in hertz for each value of the bits F2-F0, at 3 V (ST7032 p26).
const FRAME_RATES: [u32; 8] = [122, 131, 144, 161, 183, 221, 274, 347];
/// The highest voltage that the generator may put on V0.
const MAX_DRIVE: Volts = Volts(7.0);

#[derive(Clone, Debug)]
pub(crate) struct St7032 {
    generator: Generator,
    icons_on: bool,
    /// Whether instructions 0x10 to 0x7F, except Function Set, have their extended meanings.
    extended_table: bool,
    /// An index into `FRAME_RATES`.
    frame_rate: u8,
}

impl Family for St7032 {
    fn execute(&mut self, chip: &mut Context, instruction: u8) {
        match instruction {
            0x20..=0x3F => self.function_set(chip, instruction),
            0x10..=0x7F if self.extended_table => self.execute_extended(chip, instruction),
            _ => chip.execute_common(instruction),
        }
    }

    fn power_on_reset_time(&self, timing: &Timing) -> Duration {
        timing.power_up.0
    }

    /// The blink changes phase every 64 frames (ST7032 p22).
    fn blink_phase(&self, _oscillator_khz: f64) -> Duration {
        Duration::from_secs(64) / FRAME_RATES[usize::from(self.frame_rate)]
    }

    fn generated_drive(&self, supply: Volts) -> Option<Volts> {
        Some(self.generator.drive(supply))
    }

    fn icons_on(&self) -> bool {
        self.icons_on
    }
}

impl St7032 {
    pub(super) const AFTER_RESET: Self = Self {
        generator: Generator::AFTER_RESET,
        icons_on: false,
        extended_table: false,
        frame_rate: 4,
    };

    fn function_set(&mut self, chip: &mut Context, byte: u8) {
        let (two_lines, double_height) = (byte & 0x08 != 0, byte & 0x04 != 0);
        if two_lines && double_height {
            chip.forbid(byte, "asks for double height with two lines");
        }
        if byte & 0x02 != 0 {
            chip.forbid(byte, "sets the test bit");
        }
        self.extended_table = byte & 0x01 != 0;
        chip.registers.set_line_mode(match (two_lines, double_height) {
            (true, _) => LineMode::TwoLines,
            (false, true) => LineMode::OneDoubleLine,
            (false, false) => LineMode::OneLine,
        });
    }

    pub(super) fn execute_extended(&mut self, chip: &mut Context, byte: u8) {
        let generator = &mut self.generator;
        match byte >> 4 {
            // Bias and oscillator frequency.
            0x1 => return self.frame_rate = byte & 0x07,
            // Set icon address.
            0x4 => return chip.registers.point_at(Ram::Icons, byte & 0x0F),
            // Icons, booster and the upper two bits of the contrast.
            0x5 => {
                self.icons_on = byte & 0x08 != 0;
                generator.booster = byte & 0x04 != 0;
                generator.contrast = (byte & 0x03) << 4 | generator.contrast & 0x0F;
            }
            // Follower control.
            0x6 => (generator.follower, generator.ratio) = (byte & 0x08 != 0, byte & 0x07),
            // 0x7: the lower four bits of the contrast.
            _ => generator.contrast = generator.contrast & 0x30 | byte & 0x0F,
        }
        let Some(supply) = chip.supply else { return };
        if generator.booster && supply > BOOSTER_MAX_SUPPLY {
            let reason =
                format!("the booster is on at {supply}; its limit is {BOOSTER_MAX_SUPPLY}");
            chip.report(ViolationKind::Overvoltage, reason);
        } else if generator.drive(supply) > MAX_DRIVE {
            let reason = format!("V0 is {}; its limit is {MAX_DRIVE}", generator.drive(supply));
            chip.report(ViolationKind::Overvoltage, reason);
        }
    }
}
