//! The HD44780 and its compatibles, such as the ST7066U, KS0066, SPLC780D and AiP31068.

use std::time::Duration;

use super::family::{Context, Family};
use crate::emulator::registers::Registers;
use crate::emulator::scan::ALL_LINES;
use crate::profile::Timing;

/// The busy flag stays high this long after power-on (ST7066 p18).
pub(super) const INTERNAL_RESET: Duration = Duration::from_millis(10);
/// The oscillator cycles in one phase of the blink (HD44780 p26).
pub(super) const BLINK_CLOCKS: f64 = 102_400.0;

#[derive(Clone, Debug)]
pub(crate) struct Hd44780 {
    /// Whether the line mode after reset is known. If not, nor is the picture until a Function Set.
    pub resets_to_one_line: bool,
}

impl Family for Hd44780 {
    fn reset(&self, registers: &mut Registers) {
        registers.scan.unspecified_lines = if self.resets_to_one_line { 0 } else { ALL_LINES };
    }

    fn execute(&mut self, chip: &mut Context, instruction: u8) {
        if let 0x20..=0x3F = instruction {
            chip.registers.scan.unspecified_lines = 0;
        }
        chip.execute_common(instruction);
    }

    fn power_on_reset_time(&self, _timing: &Timing) -> Duration {
        INTERNAL_RESET
    }

    fn blink_phase(&self, oscillator_khz: f64) -> Duration {
        Duration::from_secs_f64(BLINK_CLOCKS / (oscillator_khz * 1e3))
    }
}
