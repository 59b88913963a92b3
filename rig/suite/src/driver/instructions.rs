//! The HD44780's instruction codes, which every supported controller understands.

use lcdrig_lcd::Profile;
use lcdrig_protocol::Width;

pub(crate) const CLEAR: u8 = 0x01;
/// Entry Mode Set: the cursor moves right after each character, and the display does not shift.
pub(crate) const ENTRY_INCREMENT: u8 = 0x06;
pub(super) const DISPLAY_OFF: u8 = 0x08;
pub(super) const DISPLAY_ON: u8 = 0x0C;
pub(super) const SHIFT_LEFT: u8 = 0x18;
pub(super) const SHIFT_RIGHT: u8 = 0x1C;
const FUNCTION_SET: u8 = 0x20;
pub(super) const SET_CGRAM_ADDRESS: u8 = 0x40;
pub(super) const SET_DDRAM_ADDRESS: u8 = 0x80;

/// The bit that is added to `DISPLAY_ON` to make the cursor blink.
pub(super) const BLINK: u8 = 0x01;
/// The bit of Function Set that selects the 8-bit bus.
pub(super) const EIGHT_BITS: u8 = 0x10;
/// The bit of Function Set that selects two-line mode.
const TWO_LINES: u8 = 0x08;
/// The busy flag's bit in a status read. The other seven bits are the address counter.
pub(crate) const BUSY_FLAG: u8 = 0x80;

/// The Function Set instruction for a bus width and for the line mode that the module needs.
pub(super) fn function_set(profile: &Profile, width: Width) -> u8 {
    FUNCTION_SET
        | if width == Width::Eight { EIGHT_BITS } else { 0 }
        | if profile.geometry.uses_two_lines() { TWO_LINES } else { 0 }
}

pub(super) fn is_function_set(instruction: u8) -> bool {
    instruction & 0xE0 == FUNCTION_SET
}
