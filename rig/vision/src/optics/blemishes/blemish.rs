//! One blemish, with its shape and its size.

use crate::optics::estimate::Estimate;

/// What a blemish looks like.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A round mark that shows with the dots off.
    Spot,
    /// A round mark that shows with the dots off, but changes the light by less than half.
    FaintSpot,
    /// A round mark that shows only with the dots on.
    DisplaySpot,
    /// A scratch or a fibre.
    Line,
    /// A ring, which is how an air bubble shows.
    Bubble,
}

/// One blemish. All of its lengths are in millimetres.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Blemish {
    /// What the blemish looks like.
    pub shape: Shape,
    /// The blemish's middle, from the top left of the active area.
    pub at: [f64; 2],
    /// The diameter, or the width of a line.
    pub size: Estimate,
    /// The length from end to end.
    pub length: f64,
}
