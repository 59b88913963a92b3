//! The I2C port that is built into Sitronix's controllers, such as the ST7032i.

/// The only I2C address, in its 7-bit form.
pub const ADDRESS: u8 = 0x3E;
/// The fastest I2C clock, in hertz.
pub const MAX_HERTZ: u32 = 400_000;
