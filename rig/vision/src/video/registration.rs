//! Image registration: finds where the display has moved from one frame to the next, as it does
//! under a hand-held camera.
//!
//! A coarse search by whole dots comes first, and the Lucas-Kanade method then refines each corner.

use image::RgbImage;
use nalgebra::{SMatrix, SVector};

use super::placement::Placement;
use crate::grid::Point;
use crate::sample::{LUMA, colour_at};
use crate::statistics::mean;

/// The resolution of a template, in samples to a dot pitch.
const SAMPLES_PER_DOT: usize = 2;
/// A template reaches this many samples beyond the dots. That takes in the bezel, which stays the
/// same when the text changes.
const MARGIN: usize = 10 * SAMPLES_PER_DOT;
/// The weight of the dots in a comparison, where their surroundings have 1. It is low, so that
/// scrolling text does not pull the grid along.
const DOT_WEIGHT: f32 = 0.1;
/// A smaller [`Template::difference`] than this is noise, and the display has not moved.
const NOISE_DIFFERENCE: f32 = 0.002;
/// A greater [`Template::difference`] than this may be a shift of a dot or more, which needs the
/// coarse search.
const JUMP_DIFFERENCE: f32 = 0.02;
/// The greatest difference between two views of the same display.
const MAX_DIFFERENCE: f32 = 0.4;
/// A movement is accepted only if it cuts the difference to less than this fraction.
const MAX_RESIDUAL_FRACTION: f32 = 0.8;
/// The range of the coarse search: the furthest movement from one frame to the next, in dot
/// pitches.
const MAX_JUMP: isize = 7;
/// The most Lucas-Kanade steps for one frame.
const MAX_STEPS: usize = 6;
/// The refinement has converged when no corner moves by this many dot pitches.
const MIN_STEP: f32 = 0.03;
/// A sample that differs by more than this has probably changed, and gets less weight. The unit is
/// the template's standard deviation.
const OUTLIER_DIFFERENCE: f32 = 0.2;

/// The rectified luma of the display and its surroundings, normalised to a mean of 0 and a standard
/// deviation of 1.
#[derive(Clone)]
pub(super) struct Template {
    width: usize,
    height: usize,
    values: Vec<f32>,
}

impl Template {
    pub(super) fn new(picture: &RgbImage, placement: &Placement) -> Self {
        let span = placement.grid.layout.span() * SAMPLES_PER_DOT as f32;
        let [width, height] = [span.x, span.y].map(|length| length as usize + 2 * MARGIN);
        let luma = |index: usize| {
            let sample = Point::new((index % width) as f32, (index / width) as f32);
            let on_glass = sample.add_scalar(-(MARGIN as f32)) / SAMPLES_PER_DOT as f32;
            colour_at(picture, placement.grid.pixel(on_glass)).dot(&LUMA)
        };
        let lumas: Vec<f32> = (0..width * height).map(luma).collect();
        // The lines between the dots are smoothed away, because they would match at every dot.
        let mut values = smoothed(&smoothed(&lumas, 1), width);
        let middle = mean(values.iter().copied());
        let deviation = mean(values.iter().map(|value| (value - middle).powi(2))).sqrt().max(1.0);
        values.iter_mut().for_each(|value| *value = (*value - middle) / deviation);
        Self { width, height, values }
    }

    /// Whether both templates show the same display in the same position, whatever its text.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        self.values.len() == other.values.len() && self.difference(other, [0, 0]) < MAX_DIFFERENCE
    }

    /// The display's placement in `picture`, given that it was at `last` a moment ago. Returns
    /// `last` if no movement explains the difference.
    pub(super) fn track(&self, picture: &RgbImage, last: Placement) -> Placement {
        let unmoved = Self::new(picture, &last);
        let before = self.difference(&unmoved, [0, 0]);
        let fit = || {
            let jump =
                if before > JUMP_DIFFERENCE { self.best_jump(&unmoved) } else { Point::zeros() };
            let (mut placement, mut seen) = (last, unmoved.clone());
            if jump != Point::zeros() {
                placement = last.moved([jump; 4])?;
                seen = Self::new(picture, &placement);
            }
            for _ in 0..MAX_STEPS {
                let step = self.step_towards(&seen)?;
                if step.iter().all(|corner| corner.amax() < MIN_STEP) {
                    break;
                }
                placement = placement.moved(step)?;
                seen = Self::new(picture, &placement);
            }
            let is_better =
                self.difference(&seen, [0, 0]) < MAX_DIFFERENCE.min(MAX_RESIDUAL_FRACTION * before);
            (is_better && placement.corners.fit_in(picture.width(), picture.height()))
                .then_some(placement)
        };
        if before < NOISE_DIFFERENCE { last } else { fit().unwrap_or(last) }
    }

    /// The normalised squared difference, with `other` shifted by whole dots. It runs from 0 for
    /// equal templates to about 1 for unrelated ones.
    fn difference(&self, other: &Self, shift: [isize; 2]) -> f32 {
        let [across, down] = shift.map(|dots| dots * SAMPLES_PER_DOT as isize);
        let overlap = |length: usize, by: isize| {
            (by.min(0).unsigned_abs()..length - by.max(0).unsigned_abs()).step_by(SAMPLES_PER_DOT)
        };
        let (mut squares, mut powers) = (0.0, f32::EPSILON);
        for y in overlap(self.height, down) {
            let is_among_rows = (MARGIN..self.height - MARGIN).contains(&y);
            for x in overlap(self.width, across) {
                let is_dot = is_among_rows && (MARGIN..self.width - MARGIN).contains(&x);
                let weight = if is_dot { DOT_WEIGHT } else { 1.0 };
                let there =
                    y.wrapping_add_signed(down) * self.width + x.wrapping_add_signed(across);
                let (ours, theirs) = (self.values[y * self.width + x], other.values[there]);
                squares += weight * (ours - theirs).powi(2);
                powers += weight * (ours.powi(2) + theirs.powi(2));
            }
        }
        squares / powers
    }

    /// The shift by whole dots that leaves the least difference.
    fn best_jump(&self, seen: &Self) -> Point {
        let range = || -MAX_JUMP..=MAX_JUMP;
        let jumps = range().flat_map(|down| range().map(move |across| [across, down]));
        let best = jumps
            .map(|jump| (self.difference(seen, jump), jump))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(Point::zeros(), |(_, [across, down])| Point::new(across as f32, down as f32))
    }

    /// One step of the Lucas-Kanade method: how far to move each corner of `seen`, in dot pitches.
    fn step_towards(&self, seen: &Self) -> Option<[Point; 4]> {
        let (mut normal, mut right_side) =
            (SMatrix::<f32, 8, 8>::identity(), SVector::<f32, 8>::zeros());
        let fraction =
            |at: usize, length: usize| (at as f32 - MARGIN as f32) / (length - 2 * MARGIN) as f32;
        for y in 2..self.height - 2 {
            // Half of the samples are enough, taken like the squares of one colour on a chessboard.
            for x in (2 + y % 2..self.width - 2).step_by(2) {
                let index = y * self.width + x;
                let slope = [1, self.width].map(|next| {
                    let rise = |template: &Self| {
                        template.values[index + next] - template.values[index - next]
                    };
                    (rise(self) + rise(seen)) * SAMPLES_PER_DOT as f32 / 4.0
                });
                let (u, v) = (fraction(x, self.width), fraction(y, self.height));
                let corners = [(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v];
                let row = SVector::<f32, 8>::from_fn(|at, _| corners[at / 2] * slope[at % 2]);
                let error = self.values[index] - seen.values[index];
                let weighted = row / (error.abs() / OUTLIER_DIFFERENCE).max(1.0);
                normal += weighted * row.transpose();
                right_side += weighted * error;
            }
        }
        let step = normal.cholesky()?.solve(&right_side);
        Some(std::array::from_fn(|corner| Point::new(step[2 * corner], step[2 * corner + 1])))
    }
}

/// Applies a 1-2-1 filter to each value and those that lie `stride` before and after it.
fn smoothed(values: &[f32], stride: usize) -> Vec<f32> {
    let mixed = |(index, value): (usize, &f32)| {
        let before = values.get(index.wrapping_sub(stride)).unwrap_or(value);
        (before + 2.0 * value + values.get(index + stride).unwrap_or(value)) / 4.0
    };
    values.iter().enumerate().map(mixed).collect()
}
