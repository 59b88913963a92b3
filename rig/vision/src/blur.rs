//! How sharp a camera's picture of the glass is.

use image::RgbImage;
use lcdrig_lcd::CELL_WIDTH;

use crate::field::{mean, median};
use crate::grid::{Grid, Point};
use crate::sample::{LUMA, colour_at};

/// The quartiles of a Gaussian are this many deviations apart.
const QUARTILE_SPAN: f32 = 1.349;

/// The deviation of the blur in rows of dots, from the display's top and bottom edge, which have no neighbours.
pub(crate) fn blur(blank: &RgbImage, lit: &RgbImage, grid: &Grid) -> f32 {
    const STEP: f32 = 0.02;
    const REACH: f32 = 1.5;
    let layout = grid.layout;
    let change = |place: Point| {
        let [off, on] =
            [blank, lit].map(|picture| colour_at(picture, grid.pixel(place)).dot(&LUMA));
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
        let (outside, inside) = (across(-REACH), across(REACH));
        let first_past = |share: f32| {
            let depths = (0..(2.0 * REACH / STEP) as usize).map(|step| step as f32 * STEP - REACH);
            let mut past =
                depths.filter(|&depth| (across(depth) - outside) / (inside - outside) >= share);
            past.next().unwrap_or(REACH)
        };
        (first_past(0.75) - first_past(0.25)) / QUARTILE_SPAN
    }))
}
