//! The I2C chips that dim the red, green and blue LEDs of a backlight.

use std::fmt::{self, Display};
use std::time::Duration;

use serde::Deserialize;

/// The PCA9633's registers.
pub(crate) mod pca9633 {
    pub(crate) const MODE1: u8 = 0x00;
    pub(crate) const MODE2: u8 = 0x01;
    /// The duty cycle of the first output. The other three follow it.
    pub(crate) const PWM0: u8 = 0x02;
    pub(crate) const GROUP_DUTY: u8 = 0x06;
    /// LEDOUT, with two bits for each output: off, on, dimmed, or dimmed by the group duty too.
    pub(crate) const LED_MODES: u8 = 0x08;
    /// The duty cycles of red, green and blue, as Seeed, Waveshare and DFRobot all wire them.
    pub(crate) const COLOURS: [u8; 3] = [0x04, 0x03, 0x02];
}

/// The registers of the Grove v5's chip. No datasheet is known, so these are from Seeed's driver.
pub(crate) mod grove_v5 {
    /// The register and the value that reset the chip.
    pub(crate) const RESET: [u8; 2] = [0x00, 0x07];
    pub(crate) const BLINK_DUTY: u8 = 0x02;
    /// Two bits for each LED: 0 for off, 1 for on and 2 for blinking.
    pub(crate) const LED_MODES: u8 = 0x04;
    /// The levels of red, green and blue.
    pub(crate) const COLOURS: [u8; 3] = [0x06, 0x07, 0x08];
}

/// The chip of Seeed's Grove RGB module up to version 4.
const GROVE_V4: RgbDriver = RgbDriver { chip: RgbChip::Pca9633, address: 0x62 };
/// The chip of Seeed's Grove RGB module in version 5.
const GROVE_V5: RgbDriver = RgbDriver { chip: RgbChip::GroveV5, address: 0x30 };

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

impl RgbDriver {
    /// A chip at a 7-bit address.
    pub fn new(chip: RgbChip, address: u8) -> Self {
        Self { chip, address }
    }

    /// The chip on the other version of the same module, if there is one. Seeed changed the chip of
    /// its Grove RGB module and kept the module's name.
    pub fn other_version(self) -> Option<Self> {
        match self {
            GROVE_V4 => Some(GROVE_V5),
            GROVE_V5 => Some(GROVE_V4),
            _ => None,
        }
    }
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

impl RgbChip {
    /// The writes that make each LED follow its own level, from any state. Each is a register and a
    /// value, and is followed by the time to wait after it.
    pub fn start_up(self) -> Vec<([u8; 2], Duration)> {
        match self {
            Self::Pca9633 => vec![
                // The oscillator takes up to 500 us to start.
                ([pca9633::MODE1, 0x00], Duration::from_micros(500)),
                // The outputs are open-drain and not inverted, as in the makers' own drivers.
                ([pca9633::MODE2, 0x00], Duration::ZERO),
                ([pca9633::LED_MODES, 0xAA], Duration::ZERO),
            ],
            Self::GroveV5 => vec![
                (grove_v5::RESET, Duration::from_micros(200)),
                ([grove_v5::LED_MODES, 0x15], Duration::ZERO),
            ],
        }
    }

    /// The registers that hold the levels of red, green and blue.
    pub fn colour_registers(self) -> [u8; 3] {
        match self {
            Self::Pca9633 => pca9633::COLOURS,
            Self::GroveV5 => grove_v5::COLOURS,
        }
    }
}

/// Shows the name that a profile uses.
impl Display for RgbChip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pca9633 => "PCA9633",
            Self::GroveV5 => "grove-v5",
        })
    }
}
