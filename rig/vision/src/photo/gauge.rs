//! Measures the dots on several grids, and keeps the measurement that is clearest.

use image::RgbImage;
use lcdrig_lcd::Frame;

use super::levels::{Ink, Levels};
use super::smudges;
use super::text::Reader;
use crate::Display;
use crate::align::Search;
use crate::field::frame_of;
use crate::grid::{Grid, Point};
use crate::sample::{Colour, LUMA, colour_at};
use crate::straightened::Straightened;

/// Corners that were clicked by eye are up to a dot off, but in a blurred picture the best fit is
/// further from the truth than good corners are. So the grid is fitted with each of these reaches.
const REACHES: [f32; 4] = [0.0, 0.3, 0.6, 1.0];
const STIFFNESS: f32 = 0.01;
/// Anything can be cut into light and dark, but only on a display do the shapes stop at each cell.
const LEAST_GAP_DEPTH: f32 = 0.2;
/// Where nothing reaches a cell's side, the shapes must at least be glyphs.
const MOST_STRANGENESS: f32 = 0.1;
const STRANGENESS_WEIGHT: f32 = 0.3;
/// Two readings whose strangeness differs by less than this are equally like text.
const AS_STRANGE: f32 = 0.01;
/// A dot's shadow pulls a grid towards it. With this much scatter, a grid that was found is also
/// tried a little aside, in dots.
const DOUBTFUL_SCATTER: std::ops::Range<f32> = 0.07..0.22;
const NUDGES: [[f32; 2]; 4] = [[0.0, -0.2], [0.0, 0.2], [-0.2, 0.0], [0.2, 0.0]];

/// Measures the dots on grids that share their corners.
pub(super) struct Gauge<'a> {
    picture: &'a RgbImage,
    straightened: Straightened,
    reader: Reader,
}

pub(super) struct Measured {
    pub grid: Grid,
    pub levels: Vec<f32>,
    /// As in [`Levels`]. `None` where all dots look alike.
    mix: Option<Colour>,
    pub scatter: f32,
    pub doubt: f32,
}

impl<'a> Gauge<'a> {
    pub(super) fn new(picture: &'a RgbImage, grid: &Grid, display: Option<Display>) -> Self {
        let straightened = Straightened::new(grid, |point| colour_at(picture, point).dot(&LUMA));
        let rom = match display {
            Some(Display::Module(profile)) => Some(profile.rom),
            _ => None,
        };
        Self { picture, straightened, reader: Reader::new(grid.layout.size, rom) }
    }

    /// The grids that fit best within each reach of this one.
    pub(super) fn fits_near(&self, grid: Grid) -> Vec<Grid> {
        let fitted = |reach: f32| {
            let (picture, cell_fit) = (&self.straightened, Straightened::dots_fit);
            Search { picture, cell_fit, reach, stiffness: STIFFNESS, gaps: true }.best(grid)
        };
        let mut grids = REACHES.map(fitted).to_vec();
        // Text leaves each cell's last row empty, so a grid that is one row too high fits as well.
        let lowered = grids[REACHES.len() - 1].moved(Point::y());
        grids.extend((lowered.largest_shift() < 0.9).then_some(lowered));
        grids
    }

    /// On a grid that was found, or a little aside.
    pub(super) fn clearest_beside(&self, grid: Grid) -> Option<Measured> {
        let best = self.clearest(&[grid]);
        if best.as_ref().is_some_and(|best| !DOUBTFUL_SCATTER.contains(&best.scatter)) {
            return best;
        }
        let nudged = self.clearest(&NUDGES.map(|by| grid.moved(by.into())));
        best.into_iter().chain(nudged).min_by(|a, b| a.doubt.total_cmp(&b.doubt))
    }

    /// The measurement that leaves the least doubt.
    pub(super) fn clearest(&self, grids: &[Grid]) -> Option<Measured> {
        let inks = |grid: &Grid| Ink::measure(self.picture, grid, &self.straightened.gaps(grid));
        let inks: Vec<(Grid, Ink)> =
            grids.iter().flat_map(|grid| inks(grid).into_iter().map(|ink| (*grid, ink))).collect();
        let divisions = inks.iter().flat_map(|(grid, ink)| ink.divisions().map(|it| (*grid, it)));
        // Glyphs help to choose among the measurements, and never change one.
        let measured =
            divisions.filter_map(|(grid, Levels { levels, mix, scatter, gap_depth })| {
                let strangeness = self.reader.strangeness(&levels);
                let is_display = gap_depth
                    .map_or(strangeness < MOST_STRANGENESS, |depth| depth >= LEAST_GAP_DEPTH);
                let doubt = scatter + STRANGENESS_WEIGHT * strangeness;
                is_display.then_some(Measured { grid, levels, mix: Some(mix), scatter, doubt })
            });
        let all_alike = |(grid, ink): &(Grid, Ink)| {
            Some(Measured {
                grid: *grid,
                levels: ink.all_alike()?,
                mix: None,
                scatter: 0.0,
                doubt: 0.0,
            })
        };
        measured
            .min_by(|a, b| a.doubt.total_cmp(&b.doubt))
            .or_else(|| inks.iter().find_map(all_alike))
    }

    /// Blocks and patterns read as well on their heads, so only glyphs can say that a display is
    /// upside down.
    pub(super) fn upright(&self, measured: Measured) -> Measured {
        let (grid, layout) = (measured.grid, measured.grid.layout);
        let [top_left, top_right, ..] = grid.corners();
        let levels: Vec<f32> = measured.levels.iter().rev().copied().collect();
        let is_as_good = || {
            self.reader.strangeness(&levels)
                <= self.reader.strangeness(&measured.levels) + AS_STRANGE
        };
        match Grid::following(layout, |place| grid.pixel(layout.span() - place)) {
            Some(grid) if top_right[0] < top_left[0] && is_as_good() => {
                Measured { grid, levels, ..measured }
            }
            _ => measured,
        }
    }

    /// Its dots and its text, without what reflections add.
    pub(super) fn dots_and_text(&self, measured: &Measured) -> (Frame, Vec<String>) {
        let Measured { grid, levels, mix, .. } = measured;
        let (size, mut levels) = (grid.layout.size, levels.clone());
        let smudged = mix.map(|mix| smudges::smudged_cells(self.picture, grid, mix, &levels));
        let (mut smudged, shows_glyph) =
            (smudged.unwrap_or_default(), self.reader.shows_glyphs(&levels));
        // Text that fades out towards a corner is still text.
        smudged.retain(|&cell| !shows_glyph[cell]);
        for (dot, level) in size.dots().zip(&mut levels) {
            if smudged.contains(&size.cell_index(dot)) {
                *level = 0.0;
            }
        }
        (frame_of(size, &levels), self.reader.text(&levels))
    }
}
