//! The thresholds that several steps of a calibration share.

/// A luma from this level up, out of 255, counts as saturated.
pub(super) const SATURATED_LUMA: f32 = 250.0;
/// The least dot pitch, in pixels, at which reference pictures are accepted.
pub(super) const MIN_PIXELS_PER_DOT: f32 = 3.0;
/// A fitted grid is accepted only if the gaps change less than the cells do, by at least this
/// fraction of the cells' change.
pub(super) const MIN_GAP_DEPTH: f32 = 0.15;
