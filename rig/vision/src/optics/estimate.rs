//! A measured value with its uncertainty.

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
    pub(super) fn between(least: f32, most: f32) -> Self {
        Self::new(f64::from(least + most) / 2.0, f64::from(most - least).abs() / 2.0)
    }

    pub(super) fn percent(fraction: f32, uncertainty: f32) -> Self {
        Self::new(100.0 * f64::from(fraction), 100.0 * f64::from(uncertainty))
    }
}
