//! The HD44780 and its compatibles, such as the ST7066U, KS0066, SPLC780D and AiP31068.

use lcdrig_input::Volts;
use lcdrig_lcd::Profile;
use lcdrig_protocol::Width;

use super::family::{Family, Step};
use crate::driver::instructions::function_set;

/// Clear Display may take this many times what its datasheet allows. A good module has been
/// measured at 2.4 ms, where the HD44780's slowest oscillator gives 2.16 ms.
pub(crate) const LONGEST_CLEAR: f64 = 1.15;

pub(super) struct Hd44780;

impl Family for Hd44780 {
    fn start_up(&self, profile: &Profile, _supply: Volts, width: Width) -> Vec<Step> {
        vec![Step::Instruction(function_set(profile, width))]
    }

    fn clear_allowance(&self) -> Option<f64> {
        Some(LONGEST_CLEAR)
    }
}
