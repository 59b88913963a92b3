//! What one optical measurement of a test leaves for a later one.

use image::RgbImage;
use lcdrig_vision::VisionError;
use lcdrig_vision::optics::{Estimate, Glow, Sweep};

#[derive(Default)]
pub(super) struct Seen {
    pub best_contrast: Option<f64>,
    pub sweep: Sweep,
    /// At each setting of a search, after the difference in light between driven and idle dots there.
    pub ghosting: Vec<(f64, Estimate)>,
    /// Whether a search found the contrast set by hand.
    pub is_set_by_hand: bool,
    /// With the backlight off.
    pub dark: Option<RgbImage>,
    /// Only of a backlight that gives light.
    pub glow: Option<Glow>,
    /// The share of the full light at each level after the first.
    pub levels: Vec<Result<f64, VisionError>>,
}
