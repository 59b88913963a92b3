//! Draws a grid onto a picture, so that a user can see where the dots were measured.

use image::{Rgb, RgbImage};
use imageproc::drawing::{draw_filled_circle_mut, draw_line_segment_mut};
use lcdrig_lcd::Frame;

use crate::grid::{CELL, Grid, Point};

/// The overlay is magenta, because no glass or backlight has that colour.
const COLOUR: Rgb<u8> = Rgb([255, 0, 255]);

/// A copy of the picture, with each cell outlined and each driven dot marked.
pub(crate) fn overlay(picture: &RgbImage, grid: &Grid, seen: &Frame) -> RgbImage {
    let mut overlay = picture.clone();
    draw_grid(&mut overlay, grid, seen, 0.25);
    overlay
}

/// Outlines each cell, and draws a disc on each dot that is on in `marked`. `radius` is in dot
/// pitches.
pub(crate) fn draw_grid(picture: &mut RgbImage, grid: &Grid, marked: &Frame, radius: f32) {
    for cell in grid.layout.cells() {
        let corners = cell_corners(grid, cell);
        (0..4).for_each(|side| line(picture, corners[side], corners[(side + 1) % 4]));
    }
    let radius = (radius * grid.pixels_per_dot().min()) as i32;
    for dot in marked.size().dots().filter(|&dot| marked.get(dot)) {
        let centre = grid.pixel(grid.layout.centre(dot)).map(|at| at.round() as i32);
        draw_filled_circle_mut(picture, (centre.x, centre.y), radius, COLOUR);
    }
}

/// Draws the two diagonals of the cell whose top left corner is at `cell`.
pub(crate) fn cross_out(picture: &mut RgbImage, grid: &Grid, cell: Point) {
    let corners = cell_corners(grid, cell);
    (0..2).for_each(|corner| line(picture, corners[corner], corners[corner + 2]));
}

fn cell_corners(grid: &Grid, cell: Point) -> [Point; 4] {
    [Point::zeros(), Point::new(CELL.x, 0.0), CELL, Point::new(0.0, CELL.y)]
        .map(|corner| grid.pixel(cell + corner).map(f32::round))
}

fn line(picture: &mut RgbImage, from: Point, to: Point) {
    draw_line_segment_mut(picture, (from.x, from.y), (to.x, to.y), COLOUR);
}
