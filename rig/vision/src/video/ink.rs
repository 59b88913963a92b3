//! A quick look at every dot, which tells whether the display has changed without reading it.

use image::RgbImage;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Frame};

use super::place::Place;
use crate::field::{mean, median, quantile};
use crate::grid::{CELL, Point};
use crate::sample::{colours_around, lumas};

const CELL_DOTS: usize = CELL_WIDTH * CELL_HEIGHT;
/// Noise is more likely to move one dot than two, so a dot alone must change by this much more.
const LONE_DOT: f32 = 1.6;
/// A driven dot has about this share of the ink of the strongest ones, or more.
const TYPICAL_DOT: f32 = 0.7;
/// In levels of luma. A contrast is never taken to be less.
const LEAST_SWING: f32 = 8.0;
/// In levels of luma. It is added to both sides of a ratio, so that noise on black glass counts little.
const DARK: f32 = 16.0;

/// The luma of each dot against that of the gaps beside its cell.
#[derive(Clone)]
pub(super) struct Ink {
    /// In reading order, and so are the dots of each.
    pub cells: Vec<[f32; CELL_DOTS]>,
    /// The luma of the gaps beside each cell.
    pub grounds: Vec<f32>,
}

/// The ink of an idle dot, and what driving it adds. That is negative on positive glass.
#[derive(Clone, Copy)]
pub(super) struct Contrast {
    pub idle: f32,
    pub swing: f32,
}

impl Ink {
    pub(super) fn new(picture: &RgbImage, place: &Place) -> Self {
        let (layout, mut ink) =
            (place.grid.layout, Self { cells: Vec::new(), grounds: Vec::new() });
        let sides = [-layout.gap.x / 2.0, CELL.x + layout.gap.x / 2.0];
        for origin in layout.cells() {
            let look = |places: &mut dyn Iterator<Item = Point>| {
                lumas(&colours_around(picture, &place.grid, places.map(|at| origin + at)))
            };
            let rows = || (0..CELL_HEIGHT).map(|row| row as f32 + 0.5);
            let ground = mean(look(&mut rows().flat_map(|y| sides.map(|x| Point::new(x, y)))));
            let across = |y| (0..CELL_WIDTH).map(move |col| Point::new(col as f32 + 0.5, y));
            let dots = look(&mut rows().flat_map(across));
            ink.cells.push(std::array::from_fn(|dot| dots[dot] - ground));
            ink.grounds.push(ground);
        }
        ink
    }

    /// Moves this share of the way to `other`.
    pub(super) fn blend(&mut self, other: &Self, share: f32) {
        let ours = self.cells.as_flattened_mut().iter_mut().chain(&mut self.grounds);
        for (ours, theirs) in ours.zip(other.cells.as_flattened().iter().chain(&other.grounds)) {
            *ours += (theirs - *ours) * share;
        }
    }

    /// How much each cell differs, in levels of luma.
    pub(super) fn changes(&self, other: &Self) -> impl Iterator<Item = f32> {
        self.cells.iter().zip(&other.cells).map(|(ours, theirs)| {
            let mut changes: [f32; CELL_DOTS] =
                std::array::from_fn(|dot| (ours[dot] - theirs[dot]).abs());
            changes.sort_by(|a, b| b.total_cmp(a));
            changes[1].max(changes[0] / LONE_DOT)
        })
    }

    /// The standard deviation of the differences, leaving out the dots that have changed.
    pub(super) fn noise(&self, other: &Self) -> f32 {
        let dots = self.cells.as_flattened().iter().zip(other.cells.as_flattened());
        1.483 * median(dots.map(|(ours, theirs)| (ours - theirs).abs()))
    }

    /// How many times brighter the glass is in the other picture.
    pub(super) fn gain(&self, other: &Self) -> f32 {
        let grounds = other.grounds.iter().zip(&self.grounds);
        median(grounds.map(|(theirs, ours)| (theirs + DARK) / (ours + DARK)))
    }

    /// The same, but how many times brighter or darker.
    pub(super) fn light_change(&self, other: &Self) -> f32 {
        let gain = self.gain(other);
        gain.max(1.0 / gain)
    }

    /// The least that the size of the swing can be, from this picture alone.
    pub(super) fn least_swing(&self) -> f32 {
        let strongest = quantile(self.cells.as_flattened().iter().map(|ink| ink.abs()), 0.99);
        (TYPICAL_DOT * strongest).max(LEAST_SWING)
    }

    /// The ink of one cell's driven dots, or of its idle ones.
    pub(super) fn of_dots(
        &self,
        cell: usize,
        rows: [u8; CELL_HEIGHT],
        driven: bool,
    ) -> impl Iterator<Item = f32> {
        let is_driven = move |dot: usize| rows[dot / CELL_WIDTH] & 0x10 >> (dot % CELL_WIDTH) != 0;
        (0..CELL_DOTS)
            .filter(move |&dot| is_driven(dot) == driven)
            .map(move |dot| self.cells[cell][dot])
    }

    /// `None` if the picture does not show both states clearly.
    pub(super) fn contrast(&self, dots: &Frame) -> Option<Contrast> {
        let cells = dots.cells();
        let [idle, driven] = [false, true].map(|state| {
            let inks =
                cells.iter().enumerate().flat_map(|(at, &rows)| self.of_dots(at, rows, state));
            Some(inks.collect::<Vec<f32>>()).filter(|inks| !inks.is_empty()).map(median)
        });
        let (idle, swing) = (idle?, driven? - idle?);
        (swing.abs() >= LEAST_SWING).then_some(Contrast { idle, swing })
    }
}

impl Contrast {
    /// From 0 for an idle dot to 1 for a driven one.
    pub(super) fn level(self, ink: f32) -> f32 {
        (ink - self.idle) / self.swing
    }
}
