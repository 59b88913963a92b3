//! Measures a photograph's dots on several nearby grids, and keeps the clearest measurement.

use image::RgbImage;
use lcdrig_lcd::Frame;

use super::reflections;
use super::segmentation::{DotSignals, Segmentation};
use super::text::TextRecogniser;
use crate::Display;
use crate::align::Alignment;
use crate::grid::{Grid, Point};
use crate::rectified::Rectified;
use crate::sample::{Colour, LUMA, colour_at};
use crate::statistics::frame_of;

/// The grid is aligned once with each of these limits on its shift, in dot pitches. Corners that
/// were clicked by eye are up to a dot off, but in a blurred picture the best fit is further from
/// the truth than good corners are.
const MAX_SHIFTS: [f32; 4] = [0.0, 0.3, 0.6, 1.0];
/// The penalty for warping the grid, as in [`Alignment::stiffness`]. It is high, because text gives
/// only some of the cells anything to fit.
const STIFFNESS: f32 = 0.01;
/// The least [`Segmentation::gap_depth`] of a display. Any picture can be divided into light and
/// dark, but only on a display do the shapes stop at the side of each cell.
const MIN_GAP_DEPTH: f32 = 0.2;
/// If no driven dots reach a cell's side, the shapes must be glyphs instead: their
/// [`TextRecogniser::mismatch`] must be under this.
const MAX_MISMATCH: f32 = 0.1;
/// The weight of the mismatch with glyphs in [`Measurement::cost`], where scatter has a weight of
/// 1.
const MISMATCH_WEIGHT: f32 = 0.3;
/// Two readings whose mismatches with glyphs differ by less than this are equally like text.
const MISMATCH_TOLERANCE: f32 = 0.01;
/// With a scatter in this range, a grid from the search may be a little off, because the dots'
/// shadows pull it towards them. It is then also tried with each of [`NUDGES`].
const NUDGED_SCATTER: std::ops::Range<f32> = 0.07..0.22;
/// Small shifts of a grid, in dot pitches.
const NUDGES: [[f32; 2]; 4] = [[0.0, -0.2], [0.0, 0.2], [-0.2, 0.0], [0.2, 0.0]];

/// Measures the dots of one picture, on grids that have the same corners and different warps.
pub(super) struct DotMeter<'a> {
    picture: &'a RgbImage,
    rectified: Rectified,
    recogniser: TextRecogniser,
}

/// The dots as measured on one grid.
pub(super) struct Measurement {
    pub grid: Grid,
    /// Each dot's level, where 0 is off and 1 is on.
    pub levels: Vec<f32>,
    /// The mix of red, green and blue in which the levels were measured. `None` if all dots look
    /// alike.
    mix: Option<Colour>,
    /// As in [`Segmentation::scatter`].
    pub scatter: f32,
    /// The scatter, plus a penalty for cells that are unlike any glyph. The lowest cost wins.
    pub cost: f32,
}

impl<'a> DotMeter<'a> {
    pub(super) fn new(picture: &'a RgbImage, grid: &Grid, display: Option<Display>) -> Self {
        let rectified = Rectified::new(grid, |point| colour_at(picture, point).dot(&LUMA));
        let rom = match display {
            Some(Display::Module(profile)) if !profile.rom.is_ascii_only() => Some(profile.rom),
            _ => None,
        };
        Self { picture, rectified, recogniser: TextRecogniser::new(grid.layout.size, rom) }
    }

    /// The best-fitting grid within each of [`MAX_SHIFTS`] of `grid`.
    pub(super) fn fits_near(&self, grid: Grid) -> Vec<Grid> {
        let fitted = |max_shift: f32| {
            let (picture, cell_score) = (&self.rectified, Rectified::dots_score);
            Alignment { picture, cell_score, max_shift, stiffness: STIFFNESS, fits_gaps: true }
                .best(grid)
        };
        let mut grids = MAX_SHIFTS.map(fitted).to_vec();
        // Text leaves each cell's last row empty, so a grid that is one row too high fits as well.
        let lowered = grids[MAX_SHIFTS.len() - 1].moved(Point::y());
        grids.extend((lowered.largest_shift() < 0.9).then_some(lowered));
        grids
    }

    /// The clearest measurement on a grid from the search, or on that grid nudged a little.
    pub(super) fn clearest_beside(&self, grid: Grid) -> Option<Measurement> {
        let best = self.clearest(&[grid]);
        if best.as_ref().is_some_and(|best| !NUDGED_SCATTER.contains(&best.scatter)) {
            return best;
        }
        let nudged = self.clearest(&NUDGES.map(|by| grid.moved(by.into())));
        best.into_iter().chain(nudged).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The measurement with the lowest cost on any of these grids. `None` if none shows a display.
    pub(super) fn clearest(&self, grids: &[Grid]) -> Option<Measurement> {
        let measure =
            |grid: &Grid| DotSignals::measure(self.picture, grid, &self.rectified.gaps(grid));
        let candidates: Vec<(Grid, DotSignals)> = grids
            .iter()
            .flat_map(|grid| measure(grid).into_iter().map(|signals| (*grid, signals)))
            .collect();
        let segmentations = candidates
            .iter()
            .flat_map(|(grid, signals)| signals.segmentations().map(|it| (*grid, it)));
        // Glyphs help to choose among the measurements, but never change a dot.
        let measured =
            segmentations.filter_map(|(grid, Segmentation { levels, mix, scatter, gap_depth })| {
                let mismatch = self.recogniser.mismatch(&levels);
                let is_display =
                    gap_depth.map_or(mismatch < MAX_MISMATCH, |depth| depth >= MIN_GAP_DEPTH);
                let cost = scatter + MISMATCH_WEIGHT * mismatch;
                is_display.then_some(Measurement { grid, levels, mix: Some(mix), scatter, cost })
            });
        let uniform = |(grid, signals): &(Grid, DotSignals)| {
            Some(Measurement {
                grid: *grid,
                levels: signals.uniform_levels()?,
                mix: None,
                scatter: 0.0,
                cost: 0.0,
            })
        };
        measured
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
            .or_else(|| candidates.iter().find_map(uniform))
    }

    /// Turns a measurement the right way up if its grid is upside down in the picture, unless the
    /// glyphs then match worse. Blocks and patterns read equally well either way up, so only glyphs
    /// can show that a display is really upside down.
    pub(super) fn upright(&self, measured: Measurement) -> Measurement {
        let (grid, layout) = (measured.grid, measured.grid.layout);
        let [top_left, top_right, ..] = grid.corners();
        let levels: Vec<f32> = measured.levels.iter().rev().copied().collect();
        let is_as_good = || {
            self.recogniser.mismatch(&levels)
                <= self.recogniser.mismatch(&measured.levels) + MISMATCH_TOLERANCE
        };
        match Grid::following(layout, |position| grid.pixel(layout.span() - position)) {
            Some(grid) if top_right[0] < top_left[0] && is_as_good() => {
                Measurement { grid, levels, ..measured }
            }
            _ => measured,
        }
    }

    /// The dots and the text of a measurement, with the cells that show only a reflection cleared.
    pub(super) fn dots_and_text(&self, measured: &Measurement) -> (Frame, Vec<String>) {
        let Measurement { grid, levels, mix, .. } = measured;
        let (size, mut levels) = (grid.layout.size, levels.clone());
        let reflecting =
            mix.map(|mix| reflections::reflecting_cells(self.picture, grid, mix, &levels));
        let (mut reflecting, shows_glyph) =
            (reflecting.unwrap_or_default(), self.recogniser.shows_glyphs(&levels));
        // Text that fades towards a corner can look like a reflection, so a clear glyph is kept.
        reflecting.retain(|&cell| !shows_glyph[cell]);
        for (dot, level) in size.dots().zip(&mut levels) {
            if reflecting.contains(&size.cell_index(dot)) {
                *level = 0.0;
            }
        }
        (frame_of(size, &levels), self.recogniser.text(&levels))
    }
}
