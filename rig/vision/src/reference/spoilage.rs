//! Names what has spoilt a picture: blur, saturation or a cover.

use image::RgbImage;

use super::SATURATED_LUMA;
use crate::VisionError;
use crate::field::{mean, median, quantile, span};
use crate::grid::{Grid, Point};
use crate::lumas::luma_256;
use crate::sample::{colours_around, lumas};

/// In dots. A blank display has no other edge.
const TO_THE_BEZEL: f32 = 8.0;
/// In dots between the samples of a scan, and in samples to either side of an edge.
const STEP: f32 = 0.25;
const AROUND_EDGE: usize = 6;
/// Sharpness is the share of an edge's height that it climbs within half a dot. A blur whose
/// deviation is 0.35 of a dot leaves 0.5, and one of 0.6 leaves 0.33.
const SOFT: f32 = 0.45;
const UNREADABLE: f32 = 0.33;
/// Of the references' sharpness.
const SOFTER: f32 = 0.8;
/// In lumas. A picture with a smaller range has nothing in it.
const FLAT: f32 = 20.0;
/// The share of burnt-out glass that explains a failure, and the share that is one.
const SATURATED_SHARE: f32 = 0.02;
const MOSTLY: f32 = 0.6;

/// How the display and its border look in one picture.
#[derive(Clone, Copy, Debug)]
pub(super) struct Looks {
    /// 1 where there is no edge to tell by.
    sharpness: f32,
    saturated_share: f32,
    range: f32,
}

impl Looks {
    /// From scans down the middle of each column of cells, and into the bezel.
    pub(super) fn of(picture: &RgbImage, grid: &Grid) -> Self {
        let (layout, border) = (grid.layout, TO_THE_BEZEL);
        let steps = ((layout.span().y + 2.0 * border) / STEP) as usize;
        let scan = |cell: Point| {
            let place = |step: usize| Point::new(cell.x + 2.5, step as f32 * STEP - border);
            lumas(&colours_around(picture, grid, (0..steps).map(place)))
        };
        let scans: Vec<Vec<f32>> = layout.cells().take(layout.size.columns()).map(scan).collect();
        let steepest = |scan: &Vec<f32>| {
            let rise = |middle: usize| (scan[middle + 1] - scan[middle - 1]).abs();
            let middle = (1..steps - 1).max_by(|&a, &b| rise(a).total_cmp(&rise(b)))?;
            // An edge that the scan cuts short would look soft.
            let edge = scan.get(middle.checked_sub(AROUND_EDGE)?..=middle + AROUND_EDGE)?;
            let height = span(edge.iter().copied());
            (height >= FLAT).then(|| rise(middle) / height)
        };
        let edges: Vec<f32> = scans.iter().filter_map(steepest).collect();
        let sharpness = if edges.len() < 3 { 1.0 } else { median(edges) };
        let inside = (border / STEP) as usize;
        let glass = scans.iter().flat_map(|scan| &scan[inside..steps - inside]);
        let saturated_share = mean(glass.map(|&luma| f32::from(luma >= SATURATED_LUMA)));
        Self { sharpness, saturated_share, ..Self::of_lumas(&scans.concat()) }
    }

    /// Where it is not known where the display is.
    pub(super) fn of_whole(picture: &RgbImage) -> Self {
        let pixels = picture.pixels().step_by(7);
        let looks =
            Self::of_lumas(&Vec::from_iter(pixels.map(|it| f32::from(luma_256(it.0)) / 256.0)));
        // A lamp or a white label may be in the picture too.
        Self { saturated_share: looks.saturated_share / 5.0, ..looks }
    }

    fn of_lumas(lumas: &[f32]) -> Self {
        let [low, high] = [0.01, 0.99].map(|share| quantile(lumas.iter().copied(), share));
        let saturated_share = mean(lumas.iter().map(|&luma| f32::from(luma >= SATURATED_LUMA)));
        Self { sharpness: 1.0, saturated_share, range: high - low }
    }

    /// Of the two references. The blank one may have no edge but the bezel's shadow.
    pub(super) fn together([blank, lit]: [Self; 2]) -> Self {
        let saturated_share = blank.saturated_share.max(lit.saturated_share);
        Self { sharpness: lit.sharpness, saturated_share, range: blank.range.max(lit.range) }
    }

    /// Whether there is no bezel or dot to be seen, as under a cover.
    pub(super) fn is_flat(&self) -> bool {
        self.range < FLAT
    }

    /// The cause of an `error`, where these looks show one.
    pub(super) fn explain(&self, error: VisionError) -> VisionError {
        match error {
            VisionError::TooSmall(..) | VisionError::OtherSize { .. } => error,
            _ if self.saturated_share >= SATURATED_SHARE => VisionError::Saturated,
            _ if self.is_flat() => VisionError::Covered,
            _ if self.sharpness < SOFT => VisionError::Blurred,
            _ => error,
        }
    }

    /// The same, for a picture whose references could be read. What they share is not the cause.
    pub(super) fn explain_beside(
        &self,
        [blank, lit]: &[Self; 2],
        error: VisionError,
    ) -> VisionError {
        let saturated_share = self.saturated_share - blank.saturated_share.max(lit.saturated_share);
        let is_softer = self.sharpness < SOFTER * blank.sharpness.min(lit.sharpness);
        let sharpness = if is_softer { self.sharpness } else { 1.0 };
        Self { saturated_share, sharpness, ..*self }.explain(error)
    }

    /// Refuses references that would hide weak dots, though they might be read.
    pub(super) fn check(&self) -> Result<(), VisionError> {
        if self.saturated_share > MOSTLY {
            Err(VisionError::Saturated)
        } else if self.sharpness < UNREADABLE {
            Err(VisionError::Blurred)
        } else {
            Ok(())
        }
    }

    /// Refuses what is plainly worse than the references, though it might be read.
    pub(super) fn check_against(&self, references: &[Self; 2]) -> Result<(), VisionError> {
        let [blank, lit] = references;
        if self.saturated_share > blank.saturated_share.max(lit.saturated_share) + MOSTLY {
            Err(VisionError::Saturated)
        } else if self.sharpness < SOFT.min(SOFTER * blank.sharpness.min(lit.sharpness)) {
            Err(VisionError::Blurred)
        } else {
            Ok(())
        }
    }
}
