//! Samples the luma of every dot, which shows cheaply whether the display has changed.
//!
//! A dot's *signal* is its luma minus that of the gaps beside its cell, which is the cell's
//! background. A change of light that affects both cancels out.

use image::RgbImage;
use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Frame};

use super::placement::Placement;
use crate::grid::{CELL, Point};
use crate::sample::{colours_around, lumas};
use crate::statistics::{MAD_TO_DEVIATION, mean, median, quantile};

const DOTS_PER_CELL: usize = CELL_WIDTH * CELL_HEIGHT;
/// A single dot must change this many times as much as two dots must, because noise is more likely
/// to move one dot than two.
const LONE_DOT_FACTOR: f32 = 1.6;
/// A driven dot has at least about this fraction of the signal of the strongest dots.
const TYPICAL_DOT_FRACTION: f32 = 0.7;
/// The least swing between idle and driven dots that counts as a contrast, in levels of luma.
const MIN_SWING: f32 = 8.0;
/// This many levels of luma are added to both sides of a ratio, so that noise on black glass counts
/// for little.
const DARK_OFFSET: f32 = 16.0;

/// The signal of each dot in one frame.
#[derive(Clone)]
pub(super) struct DotLumas {
    /// The signals of each cell's dots. The cells are in reading order, and so are the dots of
    /// each.
    pub cells: Vec<[f32; DOTS_PER_CELL]>,
    /// The luma of the gaps beside each cell.
    pub backgrounds: Vec<f32>,
}

/// The signals of idle and of driven dots.
#[derive(Clone, Copy)]
pub(super) struct Contrast {
    /// The signal of an idle dot.
    pub idle: f32,
    /// What driving a dot adds to its signal. It is negative on positive glass.
    pub swing: f32,
}

impl DotLumas {
    pub(super) fn new(picture: &RgbImage, placement: &Placement) -> Self {
        let (layout, mut dot_lumas) =
            (placement.grid.layout, Self { cells: Vec::new(), backgrounds: Vec::new() });
        let sides = [-layout.gap.x / 2.0, CELL.x + layout.gap.x / 2.0];
        for origin in layout.cells() {
            let sample = |positions: &mut dyn Iterator<Item = Point>| {
                lumas(&colours_around(picture, &placement.grid, positions.map(|at| origin + at)))
            };
            let rows = || (0..CELL_HEIGHT).map(|row| row as f32 + 0.5);
            let background =
                mean(sample(&mut rows().flat_map(|y| sides.map(|x| Point::new(x, y)))));
            let across = |y| (0..CELL_WIDTH).map(move |col| Point::new(col as f32 + 0.5, y));
            let dots = sample(&mut rows().flat_map(across));
            dot_lumas.cells.push(std::array::from_fn(|dot| dots[dot] - background));
            dot_lumas.backgrounds.push(background);
        }
        dot_lumas
    }

    /// Moves every value this `fraction` of the way to `other`, for a running mean.
    pub(super) fn blend(&mut self, other: &Self, fraction: f32) {
        let ours = self.cells.as_flattened_mut().iter_mut().chain(&mut self.backgrounds);
        for (ours, theirs) in ours.zip(other.cells.as_flattened().iter().chain(&other.backgrounds))
        {
            *ours += (theirs - *ours) * fraction;
        }
    }

    /// How much each cell differs from the same cell of `other`, in levels of luma.
    pub(super) fn changes(&self, other: &Self) -> impl Iterator<Item = f32> {
        self.cells.iter().zip(&other.cells).map(|(ours, theirs)| {
            let mut changes: [f32; DOTS_PER_CELL] =
                std::array::from_fn(|dot| (ours[dot] - theirs[dot]).abs());
            changes.sort_by(|a, b| b.total_cmp(a));
            changes[1].max(changes[0] / LONE_DOT_FACTOR)
        })
    }

    /// The standard deviation of the differences from `other`, which the few dots that have really
    /// changed do not affect.
    pub(super) fn noise(&self, other: &Self) -> f32 {
        let dots = self.cells.as_flattened().iter().zip(other.cells.as_flattened());
        MAD_TO_DEVIATION * median(dots.map(|(ours, theirs)| (ours - theirs).abs()))
    }

    /// How many times brighter the glass is in `other`.
    pub(super) fn gain(&self, other: &Self) -> f32 {
        let backgrounds = other.backgrounds.iter().zip(&self.backgrounds);
        median(backgrounds.map(|(theirs, ours)| (theirs + DARK_OFFSET) / (ours + DARK_OFFSET)))
    }

    /// How many times brighter or darker the glass is in `other`. It is at least 1.
    pub(super) fn light_change(&self, other: &Self) -> f32 {
        let gain = self.gain(other);
        gain.max(1.0 / gain)
    }

    /// A lower bound on the size of the swing, from this frame alone.
    pub(super) fn min_swing(&self) -> f32 {
        let strongest = quantile(self.cells.as_flattened().iter().map(|signal| signal.abs()), 0.99);
        (TYPICAL_DOT_FRACTION * strongest).max(MIN_SWING)
    }

    /// The signals of one cell's driven dots, or of its idle ones. `rows` says which dots are
    /// driven.
    pub(super) fn of_dots(
        &self,
        cell: usize,
        rows: [u8; CELL_HEIGHT],
        driven: bool,
    ) -> impl Iterator<Item = f32> {
        let is_driven = move |dot: Dot| rows[dot.row] & dot.glyph_bit() != 0;
        // The dots of the first cell are also the positions within any cell.
        Cell { row: 0, column: 0 }
            .dots()
            .filter(move |&dot| is_driven(dot) == driven)
            .map(move |dot| self.cells[cell][dot.index_in_cell()])
    }

    /// The contrast, given which `dots` are driven. `None` if the frame does not show both states
    /// clearly.
    pub(super) fn contrast(&self, dots: &Frame) -> Option<Contrast> {
        let cells = dots.cells();
        let [idle, driven] = [false, true].map(|state| {
            let signals =
                cells.iter().enumerate().flat_map(|(at, &rows)| self.of_dots(at, rows, state));
            Some(signals.collect::<Vec<f32>>()).filter(|signals| !signals.is_empty()).map(median)
        });
        let (idle, swing) = (idle?, driven? - idle?);
        (swing.abs() >= MIN_SWING).then_some(Contrast { idle, swing })
    }
}

impl Contrast {
    /// Scales a signal so that an idle dot is at 0 and a driven one at 1.
    pub(super) fn level(self, signal: f32) -> f32 {
        (signal - self.idle) / self.swing
    }
}
