//! The US2066, for OLEDs. Its settings are those of Newhaven's example for the NHD-0420CW.

use std::time::Duration;

use lcdrig_input::Volts;
use lcdrig_lcd::Profile;
use lcdrig_lcd::us2066::{
    CONTRAST, DEFAULT_CONTRAST, FADE, LOW_VOLTAGE_MAX, OLED_COMMANDS_OFF, OLED_COMMANDS_ON,
    REGULATOR, REGULATOR_OFF, REGULATOR_ON, ROM, SEGMENT_PINS, USUAL_SEGMENT_PINS,
};
use lcdrig_protocol::Width;

use super::family::{Family, Step};
use crate::driver::instructions::DISPLAY_OFF;

/// The bit RE of Function Set, which selects the extended commands.
const EXTENDED: u8 = 0x02;
/// The bit IS of Function Set.
const SPECIAL: u8 = 0x01;
/// With RE=1, selects the scan direction in which Newhaven's glass is upright.
const UPRIGHT: u8 = 0x06;
/// With RE=1 and IS=0, selects the display shift instead of the scroll by dots.
const SHIFT_BY_CHARACTERS: u8 = 0x1D;
/// With RE=1 and IS=1, makes every line shift.
const SHIFT_ALL_LINES: u8 = 0x1F;
/// With RE=1, sets the scroll to 0 dots.
const NO_SCROLL: u8 = 0x80;
/// Each OLED command with its parameter.
const OLED_SETTINGS: [[u8; 2]; 7] = [
    // The clock.
    [0xD5, 0x70],
    [SEGMENT_PINS, USUAL_SEGMENT_PINS],
    // The internal VSL, with the GPIO pin unused.
    [0xDC, 0x00],
    [CONTRAST, DEFAULT_CONTRAST],
    // The phase lengths.
    [0xD9, 0xF1],
    // VCOMH.
    [0xDB, 0x40],
    [FADE, 0x00],
];

pub(super) struct Us2066;

impl Family for Us2066 {
    fn start_up(&self, profile: &Profile, supply: Volts, _width: Width) -> Vec<Step> {
        let (normal, lines) = line_instructions(profile);
        let extended = normal | EXTENDED;
        let regulator = if supply > LOW_VOLTAGE_MAX { REGULATOR_ON } else { REGULATOR_OFF };
        let rom = profile.controller.spec().font_bits(profile.rom) << 2;
        let send = |bytes: &[u8]| Vec::from_iter(bytes.iter().copied().map(Step::Instruction));
        [
            // An OLED command may still be waiting for its parameter, and would take the first 78.
            send(&[OLED_COMMANDS_OFF, OLED_COMMANDS_OFF, extended, REGULATOR]),
            vec![Step::Data(regulator)],
            send(&[normal, DISPLAY_OFF, extended, lines, UPRIGHT, SHIFT_BY_CHARACTERS, NO_SCROLL]),
            vec![Step::Instruction(ROM), Step::Data(rom), Step::Instruction(OLED_COMMANDS_ON)],
            send(OLED_SETTINGS.as_flattened()),
            send(&[OLED_COMMANDS_OFF, normal | SPECIAL, extended, SHIFT_ALL_LINES, normal]),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The dots light this long after the display is switched on (US2066 p17-18).
    fn finish_start_up(&self, supply: Volts) -> Vec<Step> {
        vec![Step::Wait(Duration::from_millis(if supply > LOW_VOLTAGE_MAX { 200 } else { 100 }))]
    }

    fn trace_start(&self, profile: &Profile) -> Vec<u8> {
        let (normal, lines) = line_instructions(profile);
        vec![normal | EXTENDED, lines, UPRIGHT, normal]
    }
}

/// Function Set, whose bit N selects two or four lines, and Extended Function Set, whose bit NW
/// selects three or four. The chip has no bit for the bus width.
fn line_instructions(profile: &Profile) -> (u8, u8) {
    let lines = profile.geometry.address_map().lines();
    (0x20 | u8::from(lines.is_multiple_of(2)) << 3, 0x08 | u8::from(lines > 2))
}
