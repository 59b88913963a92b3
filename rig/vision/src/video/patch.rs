//! Follows the display from one frame to the next, as a hand-held camera moves.

use image::RgbImage;
use nalgebra::{SMatrix, SVector};

use super::place::Place;
use crate::field::mean;
use crate::grid::Point;
use crate::sample::{LUMA, colour_at};

/// Samples to a dot pitch.
const DENSITY: usize = 2;
/// In samples. This takes in the bezel, which stays as it is when the text changes.
const MARGIN: usize = 10 * DENSITY;
/// What the dots count for against their surroundings. Text that scrolls must not pull the grid along.
const WEIGHT_OF_DOTS: f32 = 0.1;
/// Differences, as [`Patch::difference`] gives them: what noise leaves, what a shift of a dot or
/// more makes, and the most for two views of one display.
const UNMOVED: f32 = 0.002;
const MOVED_FAR: f32 = 0.02;
const SAME_THING: f32 = 0.4;
/// A movement is believed if it leaves no more than this share of the difference.
const UNEXPLAINED: f32 = 0.8;
/// In dots, from one frame to the next.
const FURTHEST_JUMP: isize = 7;
const MOST_STEPS: usize = 6;
/// In dots.
const SMALLEST_STEP: f32 = 0.03;
/// In standard deviations of the patch. A sample that differs by more is taken to have changed.
const OUTLIER: f32 = 0.2;

/// The display and its surroundings, seen from straight above, with brightness and contrast taken out.
#[derive(Clone)]
pub(super) struct Patch {
    width: usize,
    height: usize,
    values: Vec<f32>,
}

impl Patch {
    pub(super) fn new(picture: &RgbImage, place: &Place) -> Self {
        let span = place.grid.layout.span() * DENSITY as f32;
        let [width, height] = [span.x, span.y].map(|length| length as usize + 2 * MARGIN);
        let luma = |index: usize| {
            let sample = Point::new((index % width) as f32, (index / width) as f32);
            let on_glass = sample.add_scalar(-(MARGIN as f32)) / DENSITY as f32;
            colour_at(picture, place.grid.pixel(on_glass)).dot(&LUMA)
        };
        let lumas: Vec<f32> = (0..width * height).map(luma).collect();
        // The lines between the dots repeat at every dot, so they would match in many places.
        let mut values = smoothed(&smoothed(&lumas, 1), width);
        let middle = mean(values.iter().copied());
        let deviation = mean(values.iter().map(|value| (value - middle).powi(2))).sqrt().max(1.0);
        values.iter_mut().for_each(|value| *value = (*value - middle) / deviation);
        Self { width, height, values }
    }

    /// Whether both show the same display in the same place, whatever its text.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        self.values.len() == other.values.len() && self.difference(other, [0, 0]) < SAME_THING
    }

    /// Where this patch is in a picture, given that it was at `last` a moment ago.
    pub(super) fn follow(&self, picture: &RgbImage, last: Place) -> Place {
        let unmoved = Self::new(picture, &last);
        let before = self.difference(&unmoved, [0, 0]);
        let fit = || {
            let jump = if before > MOVED_FAR { self.best_jump(&unmoved) } else { Point::zeros() };
            let (mut place, mut seen) = (last, unmoved.clone());
            if jump != Point::zeros() {
                place = last.moved([jump; 4])?;
                seen = Self::new(picture, &place);
            }
            for _ in 0..MOST_STEPS {
                let step = self.step_towards(&seen)?;
                if step.iter().all(|corner| corner.amax() < SMALLEST_STEP) {
                    break;
                }
                place = place.moved(step)?;
                seen = Self::new(picture, &place);
            }
            let is_better = self.difference(&seen, [0, 0]) < SAME_THING.min(UNEXPLAINED * before);
            (is_better && place.corners.fit_in(picture.width(), picture.height())).then_some(place)
        };
        if before < UNMOVED { last } else { fit().unwrap_or(last) }
    }

    /// From 0 for equal patches to about 1 for unrelated ones, with the other shifted by whole dots.
    fn difference(&self, other: &Self, shift: [isize; 2]) -> f32 {
        let [across, down] = shift.map(|dots| dots * DENSITY as isize);
        let overlap = |length: usize, by: isize| {
            (by.min(0).unsigned_abs()..length - by.max(0).unsigned_abs()).step_by(DENSITY)
        };
        let (mut squares, mut powers) = (0.0, f32::EPSILON);
        for y in overlap(self.height, down) {
            let is_among_rows = (MARGIN..self.height - MARGIN).contains(&y);
            for x in overlap(self.width, across) {
                let is_dot = is_among_rows && (MARGIN..self.width - MARGIN).contains(&x);
                let weight = if is_dot { WEIGHT_OF_DOTS } else { 1.0 };
                let there =
                    y.wrapping_add_signed(down) * self.width + x.wrapping_add_signed(across);
                let (ours, theirs) = (self.values[y * self.width + x], other.values[there]);
                squares += weight * (ours - theirs).powi(2);
                powers += weight * (ours.powi(2) + theirs.powi(2));
            }
        }
        squares / powers
    }

    fn best_jump(&self, seen: &Self) -> Point {
        let reach = || -FURTHEST_JUMP..=FURTHEST_JUMP;
        let jumps = reach().flat_map(|down| reach().map(move |across| [across, down]));
        let best = jumps
            .map(|jump| (self.difference(seen, jump), jump))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(Point::zeros(), |(_, [across, down])| Point::new(across as f32, down as f32))
    }

    /// One step of the Lucas-Kanade method: how far to move each corner of `seen`, in dots.
    fn step_towards(&self, seen: &Self) -> Option<[Point; 4]> {
        let (mut normal, mut pull) = (SMatrix::<f32, 8, 8>::identity(), SVector::<f32, 8>::zeros());
        let share =
            |at: usize, length: usize| (at as f32 - MARGIN as f32) / (length - 2 * MARGIN) as f32;
        for y in 2..self.height - 2 {
            // Half of the samples are enough, taken like the squares of one colour on a chessboard.
            for x in (2 + y % 2..self.width - 2).step_by(2) {
                let index = y * self.width + x;
                let slope = [1, self.width].map(|next| {
                    let rise =
                        |patch: &Self| patch.values[index + next] - patch.values[index - next];
                    (rise(self) + rise(seen)) * DENSITY as f32 / 4.0
                });
                let (u, v) = (share(x, self.width), share(y, self.height));
                let corners = [(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v];
                let row = SVector::<f32, 8>::from_fn(|at, _| corners[at / 2] * slope[at % 2]);
                let error = self.values[index] - seen.values[index];
                let weighted = row / (error.abs() / OUTLIER).max(1.0);
                normal += weighted * row.transpose();
                pull += weighted * error;
            }
        }
        let step = normal.cholesky()?.solve(&pull);
        Some(std::array::from_fn(|corner| Point::new(step[2 * corner], step[2 * corner + 1])))
    }
}

/// Each value mixed with those that lie `stride` before and after it.
fn smoothed(values: &[f32], stride: usize) -> Vec<f32> {
    let mixed = |(index, value): (usize, &f32)| {
        let before = values.get(index.wrapping_sub(stride)).unwrap_or(value);
        (before + 2.0 * value + values.get(index + stride).unwrap_or(value)) / 4.0
    };
    values.iter().enumerate().map(mixed).collect()
}
