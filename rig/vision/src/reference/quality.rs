//! Measures a picture's sharpness, saturation and range of luma. These name the cause when the
//! picture cannot be judged: blur, overexposure or a cover.
//!
//! *Sharpness* is the fraction of an edge's height that it climbs within half a dot pitch.

use image::RgbImage;

use super::thresholds::SATURATED_LUMA;
use crate::VisionError;
use crate::grid::{Grid, Point};
use crate::lumas::luma_256;
use crate::sample::{colours_around, lumas};
use crate::statistics::{mean, median, quantile, span};

/// Each scan runs this many dot pitches beyond the dots, to cross the bezel. An all-off display has
/// no other edge.
const SCAN_MARGIN: f32 = 8.0;
/// The distance between the samples of a scan, in dot pitches.
const SCAN_STEP: f32 = 0.25;
/// An edge's height is measured over this many samples on each side of it.
const EDGE_HALF_WIDTH: usize = 6;
/// Below this sharpness, blur is named as the cause of a failure. A blur with a standard deviation
/// of 0.35 dot pitches leaves a sharpness of 0.5.
const BLURRED_SHARPNESS: f32 = 0.45;
/// Below this sharpness, reference pictures are refused. It equals a blur with a standard deviation
/// of 0.6 dot pitches.
const MIN_SHARPNESS: f32 = 0.33;
/// A later picture is more blurred than the reference pictures if it has less than this fraction of
/// their sharpness.
const MIN_RELATIVE_SHARPNESS: f32 = 0.8;
/// A picture or an edge with a smaller range than this, in levels of luma, is featureless.
const MIN_RANGE: f32 = 20.0;
/// If this fraction of the glass is saturated, saturation is named as the cause of a failure.
const NOTABLE_SATURATION: f32 = 0.02;
/// If more than this fraction of the glass is saturated, the picture is refused even if it can be
/// read.
const MAX_SATURATION: f32 = 0.6;

/// The image quality of the display and its border in one picture.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quality {
    /// The median sharpness of the edges. It is 1, perfectly sharp, if there are too few to
    /// measure.
    sharpness: f32,
    /// The fraction of the glass that is saturated.
    saturated_fraction: f32,
    /// The range of luma, from the 1st to the 99th percentile.
    range: f32,
}

impl Quality {
    /// Measures vertical scans that run down the middle of each column of cells and into the bezel.
    pub(super) fn of(picture: &RgbImage, grid: &Grid) -> Self {
        let (layout, border) = (grid.layout, SCAN_MARGIN);
        let steps = ((layout.span().y + 2.0 * border) / SCAN_STEP) as usize;
        let scan = |cell: Point| {
            let position = |step: usize| Point::new(cell.x + 2.5, step as f32 * SCAN_STEP - border);
            lumas(&colours_around(picture, grid, (0..steps).map(position)))
        };
        let scans: Vec<Vec<f32>> = layout.cells().take(layout.size.columns()).map(scan).collect();
        let steepest = |scan: &Vec<f32>| {
            let rise = |middle: usize| (scan[middle + 1] - scan[middle - 1]).abs();
            let middle = (1..steps - 1).max_by(|&a, &b| rise(a).total_cmp(&rise(b)))?;
            // An edge at the end of the scan is skipped, because it would be cut short and look
            // blurred.
            let edge = scan.get(middle.checked_sub(EDGE_HALF_WIDTH)?..=middle + EDGE_HALF_WIDTH)?;
            let height = span(edge.iter().copied());
            (height >= MIN_RANGE).then(|| rise(middle) / height)
        };
        let edges: Vec<f32> = scans.iter().filter_map(steepest).collect();
        let sharpness = if edges.len() < 3 { 1.0 } else { median(edges) };
        let inside = (border / SCAN_STEP) as usize;
        let glass = scans.iter().flat_map(|scan| &scan[inside..steps - inside]);
        let saturated_fraction = mean(glass.map(|&luma| f32::from(luma >= SATURATED_LUMA)));
        Self { sharpness, saturated_fraction, ..Self::of_lumas(&scans.concat()) }
    }

    /// Measures the whole picture, for when the display has not been located.
    pub(super) fn of_whole(picture: &RgbImage) -> Self {
        let pixels = picture.pixels().step_by(7);
        let quality =
            Self::of_lumas(&Vec::from_iter(pixels.map(|it| f32::from(luma_256(it.0)) / 256.0)));
        // A lamp or a white label may be in the picture too, so saturation counts for less.
        Self { saturated_fraction: quality.saturated_fraction / 5.0, ..quality }
    }

    fn of_lumas(lumas: &[f32]) -> Self {
        let [low, high] = [0.01, 0.99].map(|fraction| quantile(lumas.iter().copied(), fraction));
        let saturated_fraction = mean(lumas.iter().map(|&luma| f32::from(luma >= SATURATED_LUMA)));
        Self { sharpness: 1.0, saturated_fraction, range: high - low }
    }

    /// Combines the two reference pictures. Sharpness is taken from the all-on one, because the
    /// all-off one may have no edge but the bezel's shadow.
    pub(super) fn together([all_off, all_on]: [Self; 2]) -> Self {
        let saturated_fraction = all_off.saturated_fraction.max(all_on.saturated_fraction);
        Self {
            sharpness: all_on.sharpness,
            saturated_fraction,
            range: all_off.range.max(all_on.range),
        }
    }

    /// Whether there is no bezel or dot to be seen, as under a cover.
    pub(super) fn is_flat(&self) -> bool {
        self.range < MIN_RANGE
    }

    /// Replaces `error` with its cause, if the image quality shows one.
    pub(super) fn explain(&self, error: VisionError) -> VisionError {
        match error {
            VisionError::TooSmall(..) | VisionError::OtherSize { .. } => error,
            _ if self.saturated_fraction >= NOTABLE_SATURATION => VisionError::Saturated,
            _ if self.is_flat() => VisionError::Covered,
            _ if self.sharpness < BLURRED_SHARPNESS => VisionError::Blurred,
            _ => error,
        }
    }

    /// As [`explain`](Self::explain), for a later picture. The reference pictures could be read, so
    /// blur or saturation that they have too is not the cause.
    pub(super) fn explain_against(
        &self,
        [all_off, all_on]: &[Self; 2],
        error: VisionError,
    ) -> VisionError {
        let saturated_fraction =
            self.saturated_fraction - all_off.saturated_fraction.max(all_on.saturated_fraction);
        let is_softer =
            self.sharpness < MIN_RELATIVE_SHARPNESS * all_off.sharpness.min(all_on.sharpness);
        let sharpness = if is_softer { self.sharpness } else { 1.0 };
        Self { saturated_fraction, sharpness, ..*self }.explain(error)
    }

    /// Refuses reference pictures that are so saturated or blurred that they would hide weak dots,
    /// even if they can be read.
    pub(super) fn check(&self) -> Result<(), VisionError> {
        if self.saturated_fraction > MAX_SATURATION {
            Err(VisionError::Saturated)
        } else if self.sharpness < MIN_SHARPNESS {
            Err(VisionError::Blurred)
        } else {
            Ok(())
        }
    }

    /// Refuses a picture that is much more saturated or blurred than the reference pictures, even
    /// if it can be read.
    pub(super) fn check_against(&self, references: &[Self; 2]) -> Result<(), VisionError> {
        let [all_off, all_on] = references;
        if self.saturated_fraction
            > all_off.saturated_fraction.max(all_on.saturated_fraction) + MAX_SATURATION
        {
            Err(VisionError::Saturated)
        } else if self.sharpness
            < BLURRED_SHARPNESS
                .min(MIN_RELATIVE_SHARPNESS * all_off.sharpness.min(all_on.sharpness))
        {
            Err(VisionError::Blurred)
        } else {
            Ok(())
        }
    }
}
