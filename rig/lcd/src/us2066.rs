//! The US2066's own commands, which the emulator and the driver share (US2066 p27-32).

use lcdrig_input::Volts;

/// The highest supply at which the logic runs without the chip's regulator (US2066 p47).
pub const LOW_VOLTAGE_MAX: Volts = Volts(3.6);

/// Function Selection A, which needs RE=1 and takes a data byte.
pub const REGULATOR: u8 = 0x71;
/// The parameter of [`REGULATOR`] for a 5 V supply.
pub const REGULATOR_ON: u8 = 0x5C;
/// The parameter of [`REGULATOR`] for a low supply.
pub const REGULATOR_OFF: u8 = 0x00;
/// Function Selection B, which needs RE=1 and takes a data byte that selects the ROM.
pub const ROM: u8 = 0x72;
/// Sets the bit SD, and needs RE=1. Each OLED command then takes a second command byte.
pub const OLED_COMMANDS_ON: u8 = 0x79;
/// Clears the bit SD.
pub const OLED_COMMANDS_OFF: u8 = 0x78;

/// The OLED command that sets the segment current.
pub const CONTRAST: u8 = 0x81;
/// The parameter of [`CONTRAST`] after reset.
pub const DEFAULT_CONTRAST: u8 = 0x7F;
/// The OLED command that tells the chip how its segment pins are wired.
pub const SEGMENT_PINS: u8 = 0xDA;
/// The parameter of [`SEGMENT_PINS`] after reset, which suits the NHD-0420CW.
pub const USUAL_SEGMENT_PINS: u8 = 0x10;
/// The OLED command that makes the whole display fade or blink.
pub const FADE: u8 = 0x23;
