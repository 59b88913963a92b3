//! The I2C chips that dim the red, green and blue LEDs of a backlight.

use serde::Deserialize;

/// The chip that drives an RGB backlight, on the same I2C bus as the controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RgbDriver {
    /// The type of chip.
    pub chip: RgbChip,
    /// The chip's 7-bit I2C address.
    pub address: u8,
}

/// A type of LED driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum RgbChip {
    /// NXP's PCA9633, or the PCA9632, which has the same registers.
    #[serde(rename = "PCA9633", alias = "PCA9632")]
    Pca9633,
    /// The chip on version 5 of Seeed's Grove RGB module, which Seeed does not name.
    #[serde(rename = "grove-v5")]
    GroveV5,
}
