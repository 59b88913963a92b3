//! Rounds a value for display.

/// Rounds to three significant digits, but never to less than a whole number's precision.
pub(crate) fn rounded(value: f64) -> f64 {
    let scale = 10_f64.powf((2.0 - value.abs().log10().floor()).clamp(0.0, 6.0));
    (value * scale).round() / scale
}
