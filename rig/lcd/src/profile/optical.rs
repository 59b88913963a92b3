//! A module's glass and backlight.

use std::time::Duration;

use lcdrig_input::{Amps, Time, Volts};
use serde::Deserialize;

use super::{Figure, Typical};
use crate::rgb_backlight::RgbDriver;

/// Whether driven dots are darker or lighter than the rest of the glass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Polarity {
    /// Dark dots on a light background.
    Positive,
    /// Light dots on a dark background.
    Negative,
}

/// The optical properties of the glass.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Optical {
    /// The liquid crystal mode, such as STN.
    pub mode: String,
    /// Whether driven dots are dark or light.
    pub polarity: Polarity,
    /// The colour of the background.
    pub colour: String,
    /// How the glass is lit: reflective, transflective or transmissive.
    pub lighting: String,
    /// The best direction to look from, as an hour of the clock.
    pub view_direction: u8,
    /// The lighter state's luminance divided by the darker state's.
    pub contrast_ratio: Typical<f64>,
    /// The time that a dot takes to turn on, from 10% to 90%.
    pub rise: Typical<Time>,
    /// The time that a dot takes to turn off, from 90% to 10%.
    pub fall: Typical<Time>,
}

impl Optical {
    /// How long typical glass takes to show a new picture.
    pub fn typical_response(&self) -> Duration {
        self.rise.typ.max(self.fall.typ).0
    }

    /// How long the slowest good glass takes to show a new picture. Where the datasheet gives no
    /// maximum, this is twice the typical time.
    pub fn slowest_response(&self) -> Duration {
        let slowest = |time: Typical<Time>| time.max.map_or(time.typ.0 * 2, |max| max.0);
        slowest(self.rise).max(slowest(self.fall))
    }
}

/// The backlight's colour and ratings.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Backlight {
    /// The colour of the light.
    pub colour: String,
    /// The forward voltage, if the LEDs have their own pins.
    pub voltage: Option<Figure<Volts>>,
    /// The current, if the LEDs have their own pins.
    pub current: Option<Figure<Amps>>,
    /// The luminance in cd/m².
    pub luminance: Option<Figure<f64>>,
    /// The peak wavelength in nm.
    pub wavelength: Option<Figure<f64>>,
    /// The colour as CIE x and y coordinates.
    pub chromaticity: Option<[f64; 2]>,
    /// The chip that sets the colour, if this is an RGB backlight.
    #[doc(hidden)]
    pub rgb_driver: Option<RgbDriver>,
}
