//! The HD44780 and its compatibles, such as the ST7066U and the KS0066.

use std::time::Duration;

use super::family::{Context, Family};
use crate::profile::Timing;

/// The busy flag stays high this long after power-on (ST7066 p18).
const INTERNAL_RESET: Duration = Duration::from_millis(10);
/// The oscillator cycles in one phase of the blink (HD44780 p26).
const BLINK_CLOCKS: f64 = 102_400.0;

/// This family has only the common registers, so it needs no state of its own.
#[derive(Clone, Debug)]
pub(crate) struct Hd44780;

impl Family for Hd44780 {
    fn execute(&mut self, chip: &mut Context, instruction: u8) {
        chip.execute_common(instruction);
    }

    fn power_on_reset_time(&self, _timing: &Timing) -> Duration {
        INTERNAL_RESET
    }

    fn blink_phase(&self, oscillator_khz: f64) -> Duration {
        Duration::from_secs_f64(BLINK_CLOCKS / (oscillator_khz * 1e3))
    }
}
