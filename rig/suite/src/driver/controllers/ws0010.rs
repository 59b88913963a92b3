//! The WS0010, for OLEDs.

use std::time::Duration;

use lcdrig_input::Volts;
use lcdrig_lcd::Profile;
use lcdrig_protocol::Width;

use super::family::{Family, Step, Strobe};
use crate::driver::instructions::{DISPLAY_OFF, function_set};

/// Selects text instead of graphics, and switches the DC-DC converter on.
const TEXT_AND_POWER: u8 = 0x17;

pub(super) struct Ws0010;

impl Family for Ws0010 {
    /// Five nibbles of 0 make a chip in 4-bit mode expect the lower half of a byte, and do nothing
    /// in 8-bit mode (WS0010 p43). The strobes after them end in the same state from both.
    fn synchronise(&self, width: Width, slowest_home: Duration) -> Vec<Strobe> {
        let rest = match width {
            // This completes Return Home, or is a Function Set for four bits.
            Width::Four => vec![(0x20, slowest_home)],
            // These make 08 and 38 in 4-bit mode. In 8-bit mode, 80 only moves the cursor.
            Width::Eight => [0x80, 0x38, 0x80].map(|lines| (lines, Duration::ZERO)).to_vec(),
        };
        [vec![(0x00, Duration::ZERO); 5], rest].concat()
    }

    fn start_up(&self, profile: &Profile, _supply: Volts, width: Width) -> Vec<Step> {
        // Function Set must come first, but may change the font only while the display is off.
        let function = with_font(profile, width);
        [function, DISPLAY_OFF, function, TEXT_AND_POWER].map(Step::Instruction).into()
    }

    fn trace_start(&self, profile: &Profile) -> Vec<u8> {
        vec![with_font(profile, Width::Eight)]
    }
}

fn with_font(profile: &Profile, width: Width) -> u8 {
    function_set(profile, width) | profile.controller.spec().font_bits(profile.rom)
}
