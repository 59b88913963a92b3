//! Tells a display from what else lies on a lattice: monospaced print, seven segments and keys.

use image::RgbImage;
use lcdrig_lcd::{CELL_HEIGHT, Dot, Frame, Rom};

use super::gauge::Measured;
use crate::field::{mean, median};
use crate::grid::{Grid, Point};
use crate::sample::{LUMA, colour_at};

/// Print's strokes cover parts of dots, which scatters the levels this much.
const PRINT_SCATTER: f32 = 0.1;
/// Real displays leave about a third of this doubt, even at 3 pixels a dot.
const PATTERN_DOUBT: f32 = 0.3;
/// The share of the characters that are a ROM's glyph dot for dot.
const FEW_EXACT: f32 = 0.33;
const MOST_EXACT: f32 = 0.6;
/// Fewer characters than this can be exact by chance.
const FEWEST_IN_A_LINE: usize = 3;
/// In dots. Print is set more loosely than modules are made.
const WIDEST_GAP: f32 = 1.3;
/// Of the contrast, what the line between two driven dots loses, and the pixels a dot that show it.
const SEAM: f32 = 0.015;
const PIXELS_FOR_A_SEAM: f32 = 4.5;
/// A cell with this many driven dots is a block, and so is a key or a window.
const BLOCK_INK: f32 = 30.0;

pub(super) fn is_print(
    picture: &RgbImage,
    measured: &Measured,
    dots: &Frame,
    has_bezel: bool,
) -> bool {
    let (grid, mut cells) = (&measured.grid, dots.cells());
    cells.retain(|rows| *rows != [0; CELL_HEIGHT]);
    let exact = mean(cells.iter().map(|&rows| f32::from(is_glyph(rows))));
    let is_loose = grid.layout.gap.x > WIDEST_GAP && exact < MOST_EXACT;
    let ink = |rows: &[u8; CELL_HEIGHT]| rows.iter().map(|row| row.count_ones() as f32).sum();
    let is_plain = grid.pixels_a_dot().min() >= PIXELS_FOR_A_SEAM
        && median(cells.iter().map(ink)) >= BLOCK_INK;
    // Boards carry many lines of print, which have no bezel, and few displays have one row.
    let is_label = (!has_bezel || dots.size().rows() == 1)
        && (exact < MOST_EXACT || cells.len() < FEWEST_IN_A_LINE);
    let is_doubtful = exact < FEW_EXACT || is_loose || is_plain || is_label;
    exact < FEW_EXACT && measured.scatter >= PRINT_SCATTER
        || is_doubtful && seam_depth(picture, grid, dots).is_some_and(|depth| depth < SEAM)
}

/// Corners say that a display is there, so less is refused between them: only what is neither in
/// two clear states nor like text, such as the holes of a breadboard.
pub(super) fn is_pattern(measured: &Measured) -> bool {
    measured.scatter >= PRINT_SCATTER && measured.doubt >= PATTERN_DOUBT
}

fn is_glyph(rows: [u8; CELL_HEIGHT]) -> bool {
    let has = |rom: &Rom| (0x10..=0xFF).any(|code| rom.glyph(code).rows() == rows);
    Rom::all().iter().any(has)
}

/// Between the driven dots that follow each other down a stroke. `None` with no strokes.
fn seam_depth(picture: &RgbImage, grid: &Grid, dots: &Frame) -> Option<f32> {
    let (layout, size) = (grid.layout, dots.size());
    let luma = |place: Point| colour_at(picture, grid.pixel(place)).dot(&LUMA);
    let in_stroke = |&Dot { row, col }: &Dot| {
        (1..CELL_HEIGHT - 2).contains(&(row % CELL_HEIGHT))
            && (row - 1..=row + 2).all(|row| dots.get(Dot { row, col }))
    };
    let places = || size.dots().filter(in_stroke).map(|dot| layout.centre(dot));
    let ground = median(layout.cells().map(|cell| luma(cell + Point::new(-0.5, -0.5))));
    let contrast = median(places().map(luma)) - ground;
    let dip = |place: Point| {
        let [above, seam, below] = [0.0, 0.5, 1.0].map(|down| luma(place + Point::y() * down));
        (above + below) / 2.0 - seam
    };
    places().next().map(|_| median(places().map(dip)) * contrast.signum() / contrast.abs().max(1.0))
}
