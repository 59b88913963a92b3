//! Optical measurements of the glass and the backlight, for lcdrig's own runner.
//! `docs/reference/measurements.md` gives the definition and the limits of each.
//!
//! All of them work in linear light, with the camera's gamma undone, and most give an [`Estimate`].
//! A run uses them in this order:
//!
//! 1. `settling.rs` follows the light while the reference pictures settle, and `waveform.rs` takes
//!    response times, blink periods and flicker from such samples.
//! 2. `strengths.rs` finds weak dots and uneven cells in the reference pictures.
//! 3. `blemishes/` finds spots, lines and bubbles in the same pictures.
//! 4. `contrast.rs` measures the contrast ratio and ghosting in a later picture, and `sweep.rs`
//!    finds the best contrast setting from several such ratios.
//! 5. `backlight.rs` measures the light and colour that the backlight adds.

mod backlight;
mod blemishes;
mod contrast;
mod settling;
mod strengths;
mod sweep;
mod waveform;

pub use backlight::Glow;
pub use blemishes::{Blemish, Blemishes, Shape};
pub use settling::Settling;
pub use strengths::Strengths;
pub use sweep::{Sweep, Window};
pub use waveform::Waveform;

use crate::sample::GAMMA;

/// A real camera's gamma is taken to lie within this much of [`GAMMA`].
const GAMMA_UNCERTAINTY: f64 = 0.2;

/// A measured value with its uncertainty.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The likeliest value.
    pub value: f64,
    /// How far the true value may lie to either side, in the value's unit.
    pub uncertainty: f64,
}

impl Estimate {
    /// A value and its uncertainty.
    pub fn new(value: f64, uncertainty: f64) -> Self {
        Self { value, uncertainty }
    }

    /// A ratio of two lights, with the uncertainty that comes from not knowing the camera's gamma.
    pub fn of_ratio(ratio: f64) -> Self {
        Self::new(ratio, (ratio.powf(1.0 + GAMMA_UNCERTAINTY / f64::from(GAMMA)) - ratio).abs())
    }

    /// The middle of a range, with half its width as the uncertainty.
    fn between(least: f32, most: f32) -> Self {
        Self::new(f64::from(least + most) / 2.0, f64::from(most - least).abs() / 2.0)
    }

    fn percent(fraction: f32, uncertainty: f32) -> Self {
        Self::new(100.0 * f64::from(fraction), 100.0 * f64::from(uncertainty))
    }
}
