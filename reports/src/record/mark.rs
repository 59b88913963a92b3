//! Something on the glass that the camera took for a blemish.

use serde::{Deserialize, Serialize};

/// A spot, a line or a bubble that the camera found, whether or not it counts against the unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mark {
    /// Its middle, across and down, in millimetres from the top left of the dots.
    pub at: [f64; 2],
    /// In millimetres from end to end, which for a line is its length.
    pub size: f64,
}

impl Mark {
    /// Keeps a thousandth of a millimetre.
    pub fn new(at: [f64; 2], size: f64) -> Self {
        let round = |millimetres: f64| (millimetres * 1e3).round() / 1e3;
        Self { at: at.map(round), size: round(size) }
    }
}
