//! Measures how blurred the camera's picture of the glass is.

use image::RgbImage;
use lcdrig_lcd::CELL_WIDTH;

use crate::grid::{Grid, Point};
use crate::sample::{LUMA, colour_at};
use crate::statistics::{mean, median};

/// The quartiles of a Gaussian are this many standard deviations apart.
const QUARTILE_SPAN: f32 = 1.349;

/// The standard deviation of the blur, in vertical dot pitches.
///
/// It is taken from the 25% to 75% rise across the top and the bottom edge of the active area,
/// because no neighbouring dots disturb those edges.
pub(crate) fn blur(all_off: &RgbImage, all_on: &RgbImage, grid: &Grid) -> f32 {
    /// The distance between samples across an edge, in dot pitches.
    const STEP: f32 = 0.02;
    /// How far an edge is sampled on each side, in dot pitches.
    const HALF_WIDTH: f32 = 1.5;
    let layout = grid.layout;
    let change = |position: Point| {
        let [off, on] =
            [all_off, all_on].map(|picture| colour_at(picture, grid.pixel(position)).dot(&LUMA));
        on - off
    };
    let edges = layout.cells().take(layout.size.columns()).flat_map(|cell| {
        [(0.0, 1.0), (layout.span().y, -1.0)].map(|(edge, inwards)| (cell.x, edge, inwards))
    });
    median(edges.map(|(left, edge, inwards)| {
        let across = |depth: f32| {
            mean(
                (0..CELL_WIDTH)
                    .map(|col| change(Point::new(left + col as f32 + 0.5, edge + inwards * depth))),
            )
        };
        let (outside, inside) = (across(-HALF_WIDTH), across(HALF_WIDTH));
        let first_past = |fraction: f32| {
            let depths =
                (0..(2.0 * HALF_WIDTH / STEP) as usize).map(|step| step as f32 * STEP - HALF_WIDTH);
            let mut past =
                depths.filter(|&depth| (across(depth) - outside) / (inside - outside) >= fraction);
            past.next().unwrap_or(HALF_WIDTH)
        };
        (first_past(0.75) - first_past(0.25)) / QUARTILE_SPAN
    }))
}
