//! Figures of the glass and the backlight. `docs/optics.md` gives each one's method.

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

/// Cameras' tone curves lie within this of the gamma that is assumed.
const GAMMA_DOUBT: f64 = 0.2;

/// A value, and how far the truth may lie from it either way.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The likeliest value.
    pub value: f64,
    /// In the same unit.
    pub uncertainty: f64,
}

impl Estimate {
    /// A value and its uncertainty.
    pub fn new(value: f64, uncertainty: f64) -> Self {
        Self { value, uncertainty }
    }

    /// A ratio of two lights, with the doubt that the camera's tone curve leaves.
    pub fn of_ratio(ratio: f64) -> Self {
        Self::new(ratio, (ratio.powf(1.0 + GAMMA_DOUBT / f64::from(GAMMA)) - ratio).abs())
    }

    fn between(least: f32, most: f32) -> Self {
        Self::new(f64::from(least + most) / 2.0, f64::from(most - least).abs() / 2.0)
    }

    fn percent(share: f32, uncertainty: f32) -> Self {
        Self::new(100.0 * f64::from(share), 100.0 * f64::from(uncertainty))
    }
}
