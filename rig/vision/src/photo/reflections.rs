//! Tells driven dots from a reflection or a smudge that is as light, or as dark, as they are.
//!
//! Driven dots stop at their cell's edge. A reflection goes on over the gaps around the cell.

use image::RgbImage;
use lcdrig_lcd::Dot;

use crate::grid::{CELL, Grid, Point};
use crate::sample::{Colour, colour_at};
use crate::statistics::{mean, quantile};

/// A cell shows a reflection if its dots stand out from its gaps by less than this fraction of what
/// is usual on the display.
const MIN_RELATIVE_CONTRAST: f32 = 0.35;

/// The indices, in reading order, of the cells whose dots only seem to be driven. `mix` weights
/// red, green and blue so that driven dots are higher than idle ones.
pub(super) fn reflecting_cells(
    picture: &RgbImage,
    grid: &Grid,
    mix: Colour,
    levels: &[f32],
) -> Vec<usize> {
    let (layout, size) = (grid.layout, grid.layout.size);
    let signal = |position: Point| colour_at(picture, grid.pixel(position)).dot(&mix);
    let above_gaps = |dot: Dot| {
        let centre = layout.centre(dot);
        let in_cell = [dot.in_cell().col, dot.in_cell().row].map(|index| index as f32 + 0.5);
        // This interpolates between the gaps on both sides of the cell, to the dot's position.
        let between_gaps = |axis: usize| {
            let half_gap = layout.gap[axis].clamp(0.0, 1.0) / 2.0;
            let (before, after) = (in_cell[axis] + half_gap, CELL[axis] - in_cell[axis] + half_gap);
            let [first, last] = [-before, after].map(|by| signal(centre + Point::ith(axis, by)));
            (first * after + last * before) / (before + after)
        };
        signal(centre) - between_gaps(0).max(between_gaps(1))
    };
    let mut cells = vec![Vec::new(); size.columns() * size.rows()];
    for (dot, _) in size.dots().zip(levels).filter(|(_, level)| **level > 0.5) {
        cells[size.cell_index(dot)].push(above_gaps(dot));
    }
    let usual = quantile(cells.iter().flatten().copied(), 0.7);
    let is_reflection = |dots: &[f32]| {
        !dots.is_empty()
            && usual > 0.0
            && mean(dots.iter().copied()) < MIN_RELATIVE_CONTRAST * usual
    };
    (0..cells.len()).filter(|&cell| is_reflection(&cells[cell])).collect()
}
