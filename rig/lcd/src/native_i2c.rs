//! The I2C port that is built into some controllers, such as the ST7032i and the US2066.

/// The ST7032i's I2C address, in its 7-bit form. `Profile::i2c_address` gives any module's.
pub const ADDRESS: u8 = 0x3E;
/// The fastest I2C clock, in hertz.
pub const MAX_HERTZ: u32 = 400_000;
