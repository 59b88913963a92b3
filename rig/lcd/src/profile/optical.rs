//! A module's glass and backlight.

use std::time::Duration;

use lcdrig_input::{Amps, Time, Volts};
use serde::Deserialize;

use super::{Figure, Typical};

/// Whether driven dots are darker or lighter than the rest of the glass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Polarity {
    /// Dark dots on a light ground.
    Positive,
    /// Light dots on a dark ground.
    Negative,
}

/// The glass.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Optical {
    /// The liquid crystal mode, such as STN.
    pub mode: String,
    /// How driven dots look.
    pub polarity: Polarity,
    /// The colour of the ground.
    pub colour: String,
    /// Reflective, transflective or transmissive.
    pub lighting: String,
    /// The best direction to look from, as an hour of the clock.
    pub view_direction: u8,
    /// The lighter state's luminance over the darker state's.
    pub contrast_ratio: Typical<f64>,
    /// From 10% to 90% as a dot turns on.
    pub rise: Typical<Time>,
    /// From 90% to 10% as a dot turns off.
    pub fall: Typical<Time>,
}

impl Optical {
    /// How long typical glass takes to show a new picture.
    pub fn typical_response(&self) -> Duration {
        self.rise.typ.max(self.fall.typ).0
    }

    /// How long the slowest good glass takes. With no maximum given, twice the typical time.
    pub fn slowest_response(&self) -> Duration {
        let slowest = |time: Typical<Time>| time.max.map_or(time.typ.0 * 2, |max| max.0);
        slowest(self.rise).max(slowest(self.fall))
    }
}

/// The backlight.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Backlight {
    /// Its colour.
    pub colour: String,
    /// The forward voltage, where the LEDs have their own pins.
    pub voltage: Option<Figure<Volts>>,
    /// The current, where the LEDs have their own pins.
    pub current: Option<Figure<Amps>>,
    /// In cd/m².
    pub luminance: Option<Figure<f64>>,
    /// The peak wavelength in nm.
    pub wavelength: Option<Figure<f64>>,
    /// CIE x and y.
    pub chromaticity: Option<[f64; 2]>,
}
