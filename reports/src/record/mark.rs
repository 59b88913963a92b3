//! A possible blemish that the camera found on the glass.

use serde::{Deserialize, Serialize};

/// A spot, a line or a bubble that the camera found, whether or not it counts against the unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mark {
    /// The mark's centre as `[x, y]`, in millimetres from the top left corner of the active area.
    pub at: [f64; 2],
    /// The mark's greatest extent in millimetres, which for a line is its length.
    pub size: f64,
}

impl Mark {
    /// Rounds the position and the size to a thousandth of a millimetre.
    #[doc(hidden)]
    pub fn new(at: [f64; 2], size: f64) -> Self {
        let round = |millimetres: f64| (millimetres * 1e3).round() / 1e3;
        Self { at: at.map(round), size: round(size) }
    }
}
