//! Rejects things other than a display that also lie on a lattice: monospaced print, seven-segment
//! digits and keypads.
//!
//! Two signs set a display apart. Its characters match a ROM's glyphs exactly, and a thin *seam* of
//! bare glass separates the dots of a stroke.

use image::RgbImage;
use lcdrig_lcd::{CELL_HEIGHT, Dot, Frame, Rom};

use super::measurement::Measurement;
use crate::grid::{Grid, Point};
use crate::sample::{LUMA, colour_at};
use crate::statistics::{mean, median};

/// Print has at least this much scatter in its levels, because its strokes cover only parts of
/// dots.
const PRINT_SCATTER: f32 = 0.1;
/// A regular pattern has at least this [`Measurement::cost`]. Real displays have about a third of
/// it, even at 3 pixels a dot.
const PATTERN_COST: f32 = 0.3;
/// If less than this fraction of the characters match a ROM's glyph dot for dot, they may be print.
const MIN_EXACT: f32 = 0.33;
/// In widely spaced text, or text that may be a label, at least this fraction of the characters
/// must match a ROM's glyph dot for dot.
const MIN_EXACT_IF_LIKE_PRINT: f32 = 0.6;
/// Fewer characters than this can match glyphs exactly by chance.
const MIN_CHARACTERS: usize = 3;
/// The widest usual gap between a module's cells, in dot pitches. Print is set more loosely.
const MAX_GAP: f32 = 1.3;
/// The least depth of the seam between two driven dots, as a fraction of the contrast.
const MIN_SEAM_DEPTH: f32 = 0.015;
/// The least dot pitch, in pixels, at which a seam is sure to be visible.
const PIXELS_FOR_A_SEAM: f32 = 4.5;
/// A cell with this many driven dots is a solid block, which a key or a window also looks like.
const BLOCK_DOTS: f32 = 30.0;

/// Whether what the search found is something other than a display.
pub(super) fn is_print(
    picture: &RgbImage,
    measured: &Measurement,
    dots: &Frame,
    has_bezel: bool,
) -> bool {
    let (grid, mut cells) = (&measured.grid, dots.cells());
    cells.retain(|rows| *rows != [0; CELL_HEIGHT]);
    let exact = mean(cells.iter().map(|&rows| f32::from(is_glyph(rows))));
    let is_loose = grid.layout.gap.x > MAX_GAP && exact < MIN_EXACT_IF_LIKE_PRINT;
    let driven_dots =
        |rows: &[u8; CELL_HEIGHT]| rows.iter().map(|row| row.count_ones() as f32).sum();
    let is_solid_blocks = grid.pixels_per_dot().min() >= PIXELS_FOR_A_SEAM
        && median(cells.iter().map(driven_dots)) >= BLOCK_DOTS;
    // Circuit boards carry many printed labels, which have no bezel, and few displays have only one
    // row.
    let is_label = (!has_bezel || dots.size().rows() == 1)
        && (exact < MIN_EXACT_IF_LIKE_PRINT || cells.len() < MIN_CHARACTERS);
    let needs_seams = exact < MIN_EXACT || is_loose || is_solid_blocks || is_label;
    exact < MIN_EXACT && measured.scatter >= PRINT_SCATTER
        || needs_seams
            && seam_depth(picture, grid, dots).is_some_and(|depth| depth < MIN_SEAM_DEPTH)
}

/// Whether a measurement between given corners is a regular pattern, such as the holes of a
/// breadboard. The corners say that a display is there, so this is more lenient than [`is_print`]:
/// it refuses only what has no two clear states and is also unlike text.
pub(super) fn is_regular_pattern(measured: &Measurement) -> bool {
    measured.scatter >= PRINT_SCATTER && measured.cost >= PATTERN_COST
}

fn is_glyph(rows: [u8; CELL_HEIGHT]) -> bool {
    let has = |rom: &Rom| (0x10..=0xFF).any(|code| rom.glyph(code).rows() == rows);
    Rom::all().iter().any(has)
}

/// The median depth of the seams between the dots of vertical strokes, as a fraction of the
/// contrast. `None` if there are no such strokes.
fn seam_depth(picture: &RgbImage, grid: &Grid, dots: &Frame) -> Option<f32> {
    let (layout, size) = (grid.layout, dots.size());
    let luma = |position: Point| colour_at(picture, grid.pixel(position)).dot(&LUMA);
    let in_stroke = |dot: &Dot| {
        (1..CELL_HEIGHT - 2).contains(&dot.in_cell().row)
            && (dot.row - 1..=dot.row + 2).all(|row| dots.get(Dot { row, ..*dot }))
    };
    let positions = || size.dots().filter(in_stroke).map(|dot| layout.centre(dot));
    let background = median(layout.cells().map(|cell| luma(cell + Point::new(-0.5, -0.5))));
    let contrast = median(positions().map(luma)) - background;
    let dip = |position: Point| {
        let [above, seam, below] = [0.0, 0.5, 1.0].map(|down| luma(position + Point::y() * down));
        (above + below) / 2.0 - seam
    };
    positions()
        .next()
        .map(|_| median(positions().map(dip)) * contrast.signum() / contrast.abs().max(1.0))
}
