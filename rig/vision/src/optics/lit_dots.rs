//! How evenly an OLED's dots shine in the all-on picture, and whether old text has burnt into them.
//!
//! Each cell is judged by itself, in the logarithm of its light, with the mean of each of its rows
//! and columns of dots taken out. That removes vignetting, blur at the cell's edges, a slightly
//! misplaced grid and a weak line. What is left is compared with every known glyph. The glyph
//! that fits best gives the burn-in, and what it does not explain is the spread of the dots.

use std::collections::BTreeSet;

use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Rom};
use nalgebra::SMatrix;

use super::estimate::Estimate;
use crate::reference::CLIPPED_LEVEL;
use crate::sample::{Colour, LUMA, light};
use crate::statistics::{median, quantile};
use crate::{Reference, VisionError};

/// A value for each dot of a cell.
type CellValues = SMatrix<f32, CELL_HEIGHT, CELL_WIDTH>;

/// The values of a cell that remain free once its rows, its columns and one glyph are fitted.
const DEGREES_OF_FREEDOM: f32 = ((CELL_HEIGHT - 1) * (CELL_WIDTH - 1) - 1) as f32;
/// A glyph's depth is lowered by this many standard errors, because among so many glyphs one fits
/// any scatter of dots by chance.
const STANDARD_ERRORS: f32 = 3.5;
/// Burn-in must show in this many cells, so that a speck of dust is not taken for it.
const BURNT_CELLS: usize = 3;
/// A glyph is tried only if this many dots' worth of it remains without its rows and columns.
const MIN_GLYPH_DOTS: f32 = 2.0;
/// A channel is left out if it is clipped in more than this fraction of the dots.
const MAX_CLIPPED_FRACTION: f32 = 0.1;
/// The channels that are not clipped must carry at least this fraction of the dots' light.
const MIN_UNCLIPPED_FRACTION: f32 = 0.15;
/// The uncertainty of both values, as a fraction of each. It comes from the camera's unknown gamma.
const RELATIVE_UNCERTAINTY: f32 = 0.1;
/// The least uncertainty of both values, as a fraction of a dot's light.
const MIN_UNCERTAINTY: f32 = 0.005;

/// The evenness of an OLED's lit dots.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct LitDots {
    /// The cells in which every dot works, those with the deepest burn-in first.
    cells: Vec<CellFit>,
}

#[derive(Clone, Copy, Debug)]
struct CellFit {
    cell: Cell,
    /// The fraction of their light that the dots of the best-fitting glyph are sure to lack.
    burn_in: f32,
    /// The standard deviation of the dots' light around that fit, as a fraction.
    spread: f32,
}

impl LitDots {
    /// Measures the unit that `reference` was calibrated on. It is an error if the dots are
    /// overexposed, since that would make them all look alike.
    pub fn new(reference: &Reference, rom: &Rom) -> Result<Self, VisionError> {
        let (size, lights) = (reference.grid.layout.size, added_lights(reference)?);
        let glyphs = glyphs_to_try(rom);
        let fit_cell = |cell: Cell| {
            let light_at = |row, col| lights[size.index(cell.dot(Dot { row, col }))?];
            let logs = CellValues::from_fn(|row, col| light_at(row, col).map_or(f32::NAN, f32::ln));
            logs.sum().is_finite().then(|| CellFit::new(cell, without_lines(logs), &glyphs))
        };
        let mut cells = Vec::from_iter(size.cells().filter_map(fit_cell));
        cells.sort_by(|a, b| b.burn_in.total_cmp(&a.burn_in));
        Ok(Self { cells })
    }

    /// The standard deviation of the dots' light in a typical cell, in percent. `None` if every
    /// cell has a dead dot.
    pub fn spread(&self) -> Option<Estimate> {
        (!self.cells.is_empty()).then(|| percent(median(self.cells.iter().map(|it| it.spread))))
    }

    /// How much dimmer the dots of old text are than the rest, in percent, and the cell in which
    /// that is plainest. `None` if too few cells have no dead dot.
    pub fn burn_in(&self) -> Option<(Estimate, Cell)> {
        Some((percent(self.cells.get(BURNT_CELLS - 1)?.burn_in), self.cells[0].cell))
    }
}

impl CellFit {
    /// Fits each glyph to a cell's logarithms by least squares, and keeps the best.
    fn new(cell: Cell, logs: CellValues, glyphs: &[CellValues]) -> Self {
        let fit = |glyph: &CellValues| {
            let depth = -logs.dot(glyph) / glyph.norm_squared();
            let spread = (logs + glyph * depth).norm() / DEGREES_OF_FREEDOM.sqrt();
            (depth - STANDARD_ERRORS * spread / glyph.norm(), spread)
        };
        let unfitted = (0.0, logs.norm() / (DEGREES_OF_FREEDOM + 1.0).sqrt());
        let deeper =
            |best: (f32, f32), other: (f32, f32)| if other.0 > best.0 { other } else { best };
        let (depth, spread) = glyphs.iter().map(fit).fold(unfitted, deeper);
        Self { cell, burn_in: 1.0 - (-depth).exp(), spread }
    }
}

/// The ROM's glyphs, and ASCII as every other ROM draws it, since an OLED's own font has no table.
fn glyphs_to_try(rom: &Rom) -> Vec<CellValues> {
    let ascii = Rom::all().iter().flat_map(|rom| (b'!'..=b'~').map(|code| rom.glyph(code).rows()));
    let shapes = BTreeSet::from_iter(ascii.chain((0x10..=0xFF).map(|code| rom.glyph(code).rows())));
    let dots = |rows: [u8; CELL_HEIGHT]| {
        CellValues::from_fn(|row, col| f32::from(rows[row] & 0x10 >> col != 0))
    };
    let glyphs = shapes.into_iter().map(dots).map(without_lines);
    glyphs.filter(|glyph| glyph.norm_squared() >= MIN_GLYPH_DOTS).collect()
}

/// The light that each dot adds when it is lit, or `None` for a dot that does not respond.
fn added_lights(reference: &Reference) -> Result<Vec<Option<f32>>, VisionError> {
    let [idle, driven] = &reference.levels.colours;
    let linear = |colour: &Colour| colour.map(|level| light(level / 255.0));
    let added = Vec::from_iter(idle.iter().zip(driven).map(|(off, on)| linear(on) - linear(off)));
    let weights = Colour::from_fn(|channel, _| {
        let high = quantile(driven.iter().map(|it| it[channel]), 1.0 - MAX_CLIPPED_FRACTION);
        if high < CLIPPED_LEVEL { LUMA[channel] } else { 0.0 }
    });
    let total: Colour = added.iter().sum();
    if total.dot(&weights) < MIN_UNCLIPPED_FRACTION * total.dot(&LUMA) {
        return Err(VisionError::Saturated);
    }
    let dots = added.iter().zip(reference.levels.responds.iter());
    Ok(dots.map(|(added, responds)| responds.then(|| added.dot(&weights))).collect())
}

/// Subtracts the mean of each row and of each column.
fn without_lines(values: CellValues) -> CellValues {
    let (rows, columns, mean) = (values.column_mean(), values.row_mean(), values.mean());
    CellValues::from_fn(|row, col| values[(row, col)] - rows[row] - columns[col] + mean)
}

fn percent(fraction: f32) -> Estimate {
    Estimate::percent(fraction, MIN_UNCERTAINTY.max(RELATIVE_UNCERTAINTY * fraction))
}
