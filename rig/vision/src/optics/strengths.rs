//! How strongly each dot and each cell responds, from the two references.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Size};

use super::Estimate;
use crate::Reference;
use crate::field::{deviation, median, median_around, quantile};
use crate::sample::{Colour, LUMA, light};

/// What the tone curve leaves open of a share.
const LEAST_DOUBT: f32 = 0.02;
/// A faulty common line takes up to half of the dots at one place in the cells.
const SOUND_QUANTILE: f32 = 0.7;
/// Cells are held against the one that a quarter of them are stronger than. The very strongest
/// lie near the LED's hot spot.
const STRONG_QUANTILE: f32 = 0.75;
/// What a grid that is a third of a dot off leaves of a dot.
const LEAST_IN_A_CORNER: f32 = 0.8;
/// Of the typical level, which is half of the light. No dot is taken to be lit less than this.
const LEAST_LIGHTING: f32 = 0.73;
/// Below this level the noise would decide how well a dot is lit.
const DARKEST_LEVEL: f32 = 40.0;

/// How much each dot's light changes between the two references.
///
/// That change is taken both as it is, and as a share of the light behind the dot. Uneven light or
/// dirt lowers the first, and a reflection the second. Only weak glass is low in both.
#[derive(Clone, Debug)]
pub struct Strengths {
    size: Size,
    /// Each dot's, over that of the dots around it.
    shares: Vec<f32>,
    /// Each cell's median change of the light that luma stands for, where 1 is white.
    pub(super) cell_swings: Vec<f32>,
    /// Each cell's, over that of a strong cell.
    cell_shares: Vec<f32>,
    /// The standard deviation of the dots' shares.
    spread: f32,
}

impl Strengths {
    /// Of the unit that `reference` was learnt from.
    pub fn new(reference: &Reference) -> Self {
        let (size, states) = (reference.grid.layout.size, &reference.states);
        let ([off, on], [idle, driven]) = (&states.seen, &states.colours);
        // Each channel is turned into light by itself. Luma would overrate a half-lit dot on blue glass.
        let brightness = |colour: Colour| colour.map(|level| light(level / 255.0)).dot(&LUMA);
        let swing = |(idle, driven): (&Colour, &Colour)| {
            (brightness(driven * states.lit_gain) - brightness(*idle)) * states.swing.signum()
        };
        let swings: Vec<f32> = idle.iter().zip(driven).map(swing).collect();
        // Idle blue glass is nearly black in luma, but its blue channel shows the backlight well.
        // A stuck dot is dark too, but not for lack of light.
        let darkest = (LEAST_LIGHTING * median(idle.iter().map(Colour::max))).max(DARKEST_LEVEL);
        let lighting = idle.iter().map(|colour| light(colour.max().max(darkest) / 255.0));
        let relative: Vec<f32> = swings.iter().zip(lighting).map(|(it, lit)| it / lit).collect();
        let mut shares = greater(shares_of(size, &swings), shares_of(size, &relative));
        allow_for_corners(size, &mut shares);

        let cells = |values: &[f32]| -> Vec<f32> {
            grouped(size, values, |dot| size.cell_index(dot)).map(median).collect()
        };
        let in_luma =
            off.iter().zip(on).map(|(off, on)| (light(on / 255.0) - light(off / 255.0)).abs());
        let cell_swings = cells(&Vec::from_iter(in_luma));
        let cell_shares =
            greater(against_strong(&cells(&swings)), against_strong(&cells(&relative)));
        Self { size, spread: deviation(&shares), shares, cell_swings, cell_shares }
    }

    /// In percent of the dots around it. A dead or stuck dot has about none.
    pub fn of(&self, dot: Dot) -> Estimate {
        let share = self.size.index(dot).map_or(0.0, |index| self.shares[index]);
        Estimate::percent(share, LEAST_DOUBT.max(self.spread))
    }

    /// For each row of characters, each cell's strength in percent of a strong cell's.
    pub fn map(&self) -> Vec<Vec<f64>> {
        let percents = |row: &[f32]| row.iter().map(|share| f64::from(100.0 * share)).collect();
        self.cell_shares.chunks(self.size.columns()).map(percents).collect()
    }

    /// The faintest cell's strength in percent of a strong cell's.
    pub fn uniformity(&self) -> Estimate {
        // The median of a cell's 40 dots keeps about a fifth of their spread.
        let least = quantile(self.cell_shares.iter().copied(), 0.0).min(1.0);
        Estimate::percent(least, LEAST_DOUBT + self.spread / 5.0)
    }
}

/// A lens bends the corners most, so the grid may miss the outermost row of a corner cell a little.
/// That lowers the whole row, whose dots are therefore held against each other.
fn allow_for_corners(size: Size, shares: &mut [f32]) {
    for row in [0, size.height() - 1] {
        for col in [0, size.width() - CELL_WIDTH] {
            let dots = &mut shares[row * size.width() + col..][..CELL_WIDTH];
            let usual = median(dots.iter().copied()).clamp(LEAST_IN_A_CORNER, 1.0);
            dots.iter_mut().for_each(|share| *share /= usual);
        }
    }
}

fn greater(first: Vec<f32>, second: Vec<f32>) -> Vec<f32> {
    first.into_iter().zip(second).map(|(first, second)| first.max(second)).collect()
}

fn against_strong(cells: &[f32]) -> Vec<f32> {
    let strong = quantile(cells.iter().copied(), STRONG_QUANTILE).max(f32::EPSILON);
    cells.iter().map(|cell| (cell / strong).max(0.0)).collect()
}

/// Each dot's value, over that of the dots around it.
fn shares_of(size: Size, values: &[f32]) -> Vec<f32> {
    // Amid dead dots, a dot is held against those that work.
    let floor = (0.4 * quantile(values.iter().copied(), 0.9)).max(f32::EPSILON);
    let share = |(dot, own): (Dot, &f32)| own / median_around(size, dot, values).max(floor);
    let mut shares: Vec<f32> = size.dots().zip(values).map(share).collect();

    // Blur and shadows take more from a dot at a cell's edge.
    let place = |dot: Dot| dot.row % CELL_HEIGHT * CELL_WIDTH + dot.col % CELL_WIDTH;
    let usual = grouped(size, &shares, place).map(|shares| quantile(shares, SOUND_QUANTILE));
    let usual: Vec<f32> = usual.collect();
    size.dots().zip(&mut shares).for_each(|(dot, it)| *it /= usual[place(dot)].max(0.5));
    let typical = median(shares.iter().copied().filter(|&share| share > 0.5)).max(0.5);
    shares.into_iter().map(|share| (share / typical).max(0.0)).collect()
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
