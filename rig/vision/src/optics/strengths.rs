//! How strongly each dot and each cell responds, from the two references.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Size};

use super::Estimate;
use crate::Reference;
use crate::field::{deviation, median, median_around, quantile};
use crate::sample::light;

/// The weakest of some thousand dots lies this many deviations out by chance alone.
const DEVIATIONS: f32 = 3.5;
/// What the tone curve leaves open of a share.
const LEAST_DOUBT: f32 = 0.02;
/// A faulty common line takes up to half of the dots at one place in the cells.
const SOUND_QUANTILE: f32 = 0.7;

/// How much each dot's light changes, as a share of that light. Uneven lighting cancels out.
#[derive(Clone, Debug)]
pub struct Strengths {
    size: Size,
    /// Each dot's, over that of the dots around it.
    shares: Vec<f32>,
    /// Each cell's median.
    pub(super) cells: Vec<f32>,
    noise: f32,
}

impl Strengths {
    /// Of the unit that `reference` was learnt from.
    pub fn new(reference: &Reference) -> Self {
        let (size, [off, on]) = (reference.grid.layout.size, &reference.states.seen);
        let sign = reference.states.swing.signum();
        let pairs = || off.iter().zip(on);
        let strengths: Vec<f32> =
            pairs().map(|(off, on)| (light(on / off.max(1.0)) - 1.0) * sign).collect();
        let swings: Vec<f32> = pairs().map(|(&off, &on)| (light(on) - light(off)) * sign).collect();
        // Noise lowers the first on dark glass, and dirt the second. A weak dot is low in both.
        let shares = shares_of(size, &strengths).into_iter().zip(shares_of(size, &swings));
        let shares: Vec<f32> = shares.map(|(first, second)| first.max(second)).collect();

        let cells = grouped(size, &strengths, |dot| size.cell_index(dot)).map(median);
        let cells = cells.map(|strength| strength.max(0.01)).collect();
        Self { size, noise: deviation(&shares), shares, cells }
    }

    /// In percent of the dots around it. A dead or stuck dot has about none.
    pub fn of(&self, dot: Dot) -> Estimate {
        let share = self.size.index(dot).map_or(0.0, |index| self.shares[index]);
        Estimate::percent(share, LEAST_DOUBT.max(DEVIATIONS * self.noise))
    }

    /// For each row of characters, each cell's strength in percent of the strongest.
    pub fn map(&self) -> Vec<Vec<f64>> {
        let strongest = quantile(self.cells.iter().copied(), 1.0);
        let percent = |cell: &f32| f64::from(100.0 * cell / strongest);
        self.cells
            .chunks(self.size.columns())
            .map(|row| row.iter().map(percent).collect())
            .collect()
    }

    /// The faintest cell's strength in percent of the strongest.
    pub fn uniformity(&self) -> Estimate {
        let [least, most] = [0.0, 1.0].map(|share| quantile(self.cells.iter().copied(), share));
        Estimate::percent(least / most, LEAST_DOUBT + self.noise)
    }
}

/// Each dot's value, over that of the dots around it.
fn shares_of(size: Size, values: &[f32]) -> Vec<f32> {
    let floor = (0.1 * quantile(values.iter().copied(), 0.75)).max(f32::EPSILON);
    let share = |(dot, own): (Dot, &f32)| own / median_around(size, dot, values).max(floor);
    let mut shares: Vec<f32> = size.dots().zip(values).map(share).collect();

    // Blur and shadows take more from a dot at a cell's edge.
    let place = |dot: Dot| dot.row % CELL_HEIGHT * CELL_WIDTH + dot.col % CELL_WIDTH;
    let usual = grouped(size, &shares, place).map(|shares| quantile(shares, SOUND_QUANTILE));
    let usual: Vec<f32> = usual.collect();
    size.dots().zip(&mut shares).for_each(|(dot, it)| *it /= usual[place(dot)].max(0.1));
    let typical = median(shares.iter().copied()).max(0.1);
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
