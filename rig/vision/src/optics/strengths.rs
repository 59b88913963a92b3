//! How strongly each dot and each cell responds, from the two reference pictures.

use lcdrig_lcd::{CELL_WIDTH, Dot, Size};

use super::estimate::Estimate;
use crate::Reference;
use crate::sample::{Colour, LUMA, light};
use crate::statistics::{deviation, median, median_around, quantile};

/// The least uncertainty of a strength, as a fraction. It comes from the camera's unknown gamma.
const MIN_UNCERTAINTY: f32 = 0.02;
/// Among the dots at one position within the cells, this quantile counts as normal. It is above the
/// median, because a faulty common line affects up to half of them.
const NORMAL_QUANTILE: f32 = 0.7;
/// Cells are compared with the cell at this quantile of strength. The very strongest lie near the
/// LED's hot spot.
const STRONG_QUANTILE: f32 = 0.75;
/// The fraction of a dot's strength that is left if the grid is a third of a dot off. No more than
/// that is corrected in a corner.
const MIN_CORNER_STRENGTH: f32 = 0.8;
/// No dot is taken to be lit below this fraction of the typical level, which is half of the typical
/// light.
const MIN_RELATIVE_LIGHTING: f32 = 0.73;
/// No dot is taken to be lit below this level, out of 255. In the dark, noise would decide how well
/// a dot is lit.
const MIN_LIGHTING_LEVEL: f32 = 40.0;

/// How much each dot's light changes between the two reference pictures.
///
/// That change is taken both as it is, and as a fraction of the light behind the dot, and the
/// higher result counts. Uneven light or dirt lowers only the first, and a reflection only the
/// second. Only weak glass is low in both.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Strengths {
    size: Size,
    /// Each dot's strength, divided by that of the dots around it.
    dot_strengths: Vec<f32>,
    /// Each cell's median change of light, taken from luma, where 1 is white.
    pub(super) cell_swings: Vec<f32>,
    /// Each cell's strength, divided by that of a strong cell.
    cell_strengths: Vec<f32>,
    /// The standard deviation of the dots' strengths.
    spread: f32,
}

impl Strengths {
    /// Measures the unit that `reference` was calibrated on.
    pub fn new(reference: &Reference) -> Self {
        let (size, levels) = (reference.grid.layout.size, &reference.levels);
        let ([off, on], [idle, driven]) = (&levels.seen, &levels.colours);
        // Each channel is converted to light by itself. Going through luma would overrate a
        // half-driven dot on blue glass.
        let brightness = |colour: Colour| colour.map(|level| light(level / 255.0)).dot(&LUMA);
        let swing = |(idle, driven): (&Colour, &Colour)| {
            (brightness(driven * levels.all_on_gain) - brightness(*idle)) * levels.swing.signum()
        };
        let swings: Vec<f32> = idle.iter().zip(driven).map(swing).collect();
        // The strongest channel of an idle dot shows how well it is lit, even on blue glass, which
        // is nearly black in luma. There is a minimum, because a stuck dot is dark for another
        // reason.
        let darkest =
            (MIN_RELATIVE_LIGHTING * median(idle.iter().map(Colour::max))).max(MIN_LIGHTING_LEVEL);
        let lighting = idle.iter().map(|colour| light(colour.max().max(darkest) / 255.0));
        let relative: Vec<f32> =
            swings.iter().zip(lighting).map(|(it, light)| it / light).collect();
        let mut dot_strengths =
            greater(against_neighbours(size, &swings), against_neighbours(size, &relative));
        allow_for_corners(size, &mut dot_strengths);

        let cells = |values: &[f32]| -> Vec<f32> {
            grouped(size, values, |dot| size.cell_index(dot)).map(median).collect()
        };
        let in_luma =
            off.iter().zip(on).map(|(off, on)| (light(on / 255.0) - light(off / 255.0)).abs());
        let cell_swings = cells(&Vec::from_iter(in_luma));
        let cell_strengths =
            greater(against_strong(&cells(&swings)), against_strong(&cells(&relative)));
        Self { size, spread: deviation(&dot_strengths), dot_strengths, cell_swings, cell_strengths }
    }

    /// A dot's strength, in percent of the dots around it. A dead or stuck dot is near zero.
    pub fn of(&self, dot: Dot) -> Estimate {
        let strength = self.size.index(dot).map_or(0.0, |index| self.dot_strengths[index]);
        Estimate::percent(strength, MIN_UNCERTAINTY.max(self.spread))
    }

    /// For each row of characters, each cell's strength in percent of a strong cell's.
    pub fn map(&self) -> Vec<Vec<f64>> {
        let percents =
            |row: &[f32]| row.iter().map(|strength| f64::from(100.0 * strength)).collect();
        self.cell_strengths.chunks(self.size.columns()).map(percents).collect()
    }

    /// The faintest cell's strength in percent of a strong cell's.
    pub fn uniformity(&self) -> Estimate {
        // The median of a cell's 40 dots has about a fifth of their standard deviation.
        let least = quantile(self.cell_strengths.iter().copied(), 0.0).min(1.0);
        Estimate::percent(least, MIN_UNCERTAINTY + self.spread / 5.0)
    }
}

/// Compares the dots in the outermost row of each corner cell with each other. A lens distorts the
/// corners most, so the grid may miss that row a little, which lowers all of its dots alike.
fn allow_for_corners(size: Size, strengths: &mut [f32]) {
    for row in [0, size.height() - 1] {
        for col in [0, size.width() - CELL_WIDTH] {
            let Some(first) = size.index(Dot { row, col }) else { continue };
            let dots = &mut strengths[first..][..CELL_WIDTH];
            let usual = median(dots.iter().copied()).clamp(MIN_CORNER_STRENGTH, 1.0);
            dots.iter_mut().for_each(|strength| *strength /= usual);
        }
    }
}

fn greater(first: Vec<f32>, second: Vec<f32>) -> Vec<f32> {
    first.into_iter().zip(second).map(|(first, second)| first.max(second)).collect()
}

/// Each cell's value, divided by that of a strong cell.
fn against_strong(cells: &[f32]) -> Vec<f32> {
    let strong = quantile(cells.iter().copied(), STRONG_QUANTILE).max(f32::EPSILON);
    cells.iter().map(|cell| (cell / strong).max(0.0)).collect()
}

/// Each dot's value, divided by that of the dots around it.
fn against_neighbours(size: Size, values: &[f32]) -> Vec<f32> {
    // This minimum makes sure that a dot among dead ones is compared with dots that work.
    let minimum = (0.4 * quantile(values.iter().copied(), 0.9)).max(f32::EPSILON);
    let strength = |(dot, own): (Dot, &f32)| own / median_around(size, dot, values).max(minimum);
    let mut strengths: Vec<f32> = size.dots().zip(values).map(strength).collect();

    // Blur and shadows take more from a dot at a cell's edge, so each position within a cell is
    // normalised by itself.
    let usual = grouped(size, &strengths, Dot::index_in_cell)
        .map(|strengths| quantile(strengths, NORMAL_QUANTILE));
    let usual: Vec<f32> = usual.collect();
    size.dots()
        .zip(&mut strengths)
        .for_each(|(dot, it)| *it /= usual[dot.index_in_cell()].max(0.5));
    let typical = median(strengths.iter().copied().filter(|&strength| strength > 0.5)).max(0.5);
    strengths.into_iter().map(|strength| (strength / typical).max(0.0)).collect()
}

fn grouped(
    size: Size,
    values: &[f32],
    key: impl Fn(Dot) -> usize,
) -> impl Iterator<Item = Vec<f32>> {
    let mut groups = std::collections::BTreeMap::<usize, Vec<f32>>::new();
    size.dots()
        .zip(values)
        .for_each(|(dot, &value)| groups.entry(key(dot)).or_default().push(value));
    groups.into_values()
}
