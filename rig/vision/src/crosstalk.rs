//! Removes the light that blur, bloom and shadows carry from one dot to the next.
//!
//! Each dot's measured level is modelled as a weighted sum of its own state, the states of its
//! eight neighbours and a constant. The weights are fitted to the picture by least squares, and the
//! neighbours' part is subtracted. No knowledge of glyphs is used, so a wrong dot stays wrong.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Size};
use nalgebra::{SMatrix, SVector};

/// The model's terms: the 3x3 dots around a dot in reading order, and then a constant.
type Terms = SVector<f32, 10>;
/// The index of the dot itself among the terms.
const OWN: usize = 4;
/// The index of the constant among the terms.
const CONSTANT: usize = 9;
/// The fit is regularised towards no crosstalk, with the weight of this many dots.
const PRIOR_DOTS: f32 = 4.0;
/// How many times the dots are thresholded, the weights fitted and the levels corrected.
const ROUNDS: usize = 3;
/// The least weight that a dot may have in its own level. Below it the neighbours drown the dot,
/// and a correction would only amplify noise.
const MIN_OWN_WEIGHT: f32 = 0.25;

/// Takes each dot's level, where 0 is off and 1 is on, and returns the levels without crosstalk.
pub(crate) fn removed(size: Size, levels: &[f32]) -> Vec<f32> {
    let mut corrected = levels.to_vec();
    let mut padded = PaddedLevels::new(size);
    let (mut states, mut weights) = (Vec::new(), Terms::ith(OWN, 1.0));
    for _ in 0..ROUNDS {
        padded.fill(&corrected);
        let new_states: Vec<u16> =
            padded.levels.iter().map(|&level| u16::from(level > 0.5)).collect();
        if new_states != states {
            let Some(fitted) = fit(&padded, &new_states, levels) else { break };
            (states, weights) = (new_states, fitted);
        }
        let mut others = vec![weights[CONSTANT]; padded.levels.len()];
        for term in (0..CONSTANT).filter(|&term| term != OWN) {
            let (weight, neighbours) = (weights[term], &padded.levels[padded.offset(term)..]);
            others.iter_mut().zip(neighbours).for_each(|(sum, level)| *sum += weight * level);
        }
        let scale = weights[OWN].recip();
        let rows =
            corrected.as_chunks_mut::<CELL_WIDTH>().0.iter_mut().zip(levels.chunks(CELL_WIDTH));
        for ((corrected, levels), &start) in rows.zip(&padded.starts) {
            for ((corrected, level), others) in
                corrected.iter_mut().zip(levels).zip(&others[start..])
            {
                *corrected = (level - others) * scale;
            }
        }
    }
    corrected
}

/// Fits the weights by least squares, given the thresholded `states`. Dots with the same pattern of
/// neighbours are summed first, which leaves few equations.
fn fit(padded: &PaddedLevels, states: &[u16], levels: &[f32]) -> Option<Terms> {
    let mut patterns = vec![0_u16; states.len()];
    for term in 0..CONSTANT {
        let neighbours = &states[padded.offset(term)..];
        patterns.iter_mut().zip(neighbours).for_each(|(pattern, on)| *pattern |= on << term);
    }
    let mut bins = [(0.0_f32, 0.0_f32); 1 << CONSTANT];
    for (levels, &start) in levels.chunks(CELL_WIDTH).zip(&padded.starts) {
        for (level, &pattern) in levels.iter().zip(&patterns[start..]) {
            let (count, sum) = &mut bins[usize::from(pattern)];
            (*count, *sum) = (*count + 1.0, *sum + level);
        }
    }
    let mut normal = SMatrix::<f32, 10, 10>::identity() * PRIOR_DOTS;
    let mut moment = Terms::ith(OWN, PRIOR_DOTS);
    for (pattern, &(count, sum)) in bins.iter().enumerate().filter(|(_, bin)| bin.0 > 0.0) {
        let terms = Terms::from_fn(|term, _| f32::from((pattern | 1 << CONSTANT) >> term & 1 == 1));
        normal.ger(count, &terms, &terms, 1.0);
        moment += terms * sum;
    }
    Some(normal.cholesky()?.solve(&moment)).filter(|weights| weights[OWN] >= MIN_OWN_WEIGHT)
}

/// The dots' levels, with a border of idle dots around each cell. Each neighbour of a dot is then
/// at a fixed offset in the array.
struct PaddedLevels {
    width: usize,
    levels: Vec<f32>,
    /// For each row of each cell, in reading order, the index of its first dot's top left
    /// neighbour.
    starts: Vec<usize>,
}

impl PaddedLevels {
    fn new(size: Size) -> Self {
        let width = size.columns() * (CELL_WIDTH + 1) + 1;
        let mut starts = Vec::with_capacity(size.height() * size.columns());
        for line in (0..size.height()).map(|row| row + row / CELL_HEIGHT) {
            starts.extend((0..size.columns()).map(|cell| line * width + cell * (CELL_WIDTH + 1)));
        }
        Self { width, levels: vec![0.0; width * (size.rows() * (CELL_HEIGHT + 1) + 1)], starts }
    }

    /// The distance in the array from a dot's top left neighbour to the dot that `term` refers to.
    fn offset(&self, term: usize) -> usize {
        term / 3 * self.width + term % 3
    }

    fn fill(&mut self, levels: &[f32]) {
        let own = self.offset(OWN);
        for (levels, start) in levels.as_chunks::<CELL_WIDTH>().0.iter().zip(&self.starts) {
            let levels = levels.map(|level| level.clamp(0.0, 1.0));
            self.levels[start + own..][..CELL_WIDTH].copy_from_slice(&levels);
        }
    }
}
