//! Takes out the light that blur, bloom and shadows carry from one dot to the next.
//!
//! This knows nothing of glyphs. It learns from the picture how much each of a dot's eight
//! neighbours adds to it, and subtracts that.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Size};
use nalgebra::{SMatrix, SVector};

/// The three by three dots around one, in reading order, and a constant.
type Terms = SVector<f32, 10>;
const OWN: usize = 4;
const CONSTANT: usize = 9;
/// The belief that there is no crosstalk weighs as much as this many dots.
const PRIOR_DOTS: f32 = 4.0;
const ROUNDS: usize = 3;
/// Below this own weight the neighbours drown the dot, and a correction would only amplify noise.
const LEAST_OWN: f32 = 0.25;

/// Takes and gives each dot's level, where 0 is off and 1 is on.
pub(crate) fn removed(size: Size, levels: &[f32]) -> Vec<f32> {
    let mut corrected = levels.to_vec();
    let mut spaced = Spaced::new(size);
    let (mut decided, mut weights) = (Vec::new(), Terms::ith(OWN, 1.0));
    for _ in 0..ROUNDS {
        spaced.fill(&corrected);
        let now: Vec<u16> = spaced.levels.iter().map(|&level| u16::from(level > 0.5)).collect();
        if now != decided {
            let Some(fitted) = fit(&spaced, &now, levels) else { break };
            (decided, weights) = (now, fitted);
        }
        let mut others = vec![weights[CONSTANT]; spaced.levels.len()];
        for term in (0..CONSTANT).filter(|&term| term != OWN) {
            let (weight, neighbours) = (weights[term], &spaced.levels[spaced.offset(term)..]);
            others.iter_mut().zip(neighbours).for_each(|(sum, level)| *sum += weight * level);
        }
        let scale = weights[OWN].recip();
        let rows =
            corrected.as_chunks_mut::<CELL_WIDTH>().0.iter_mut().zip(levels.chunks(CELL_WIDTH));
        for ((corrected, levels), &start) in rows.zip(&spaced.starts) {
            for ((corrected, level), others) in
                corrected.iter_mut().zip(levels).zip(&others[start..])
            {
                *corrected = (level - others) * scale;
            }
        }
    }
    corrected
}

/// Least squares. Dots with the same neighbours on are summed first, which leaves few equations.
fn fit(spaced: &Spaced, decided: &[u16], levels: &[f32]) -> Option<Terms> {
    let mut patterns = vec![0_u16; decided.len()];
    for term in 0..CONSTANT {
        let neighbours = &decided[spaced.offset(term)..];
        patterns.iter_mut().zip(neighbours).for_each(|(pattern, on)| *pattern |= on << term);
    }
    let mut bins = [(0.0_f32, 0.0_f32); 1 << CONSTANT];
    for (levels, &start) in levels.chunks(CELL_WIDTH).zip(&spaced.starts) {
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
    Some(normal.cholesky()?.solve(&moment)).filter(|weights| weights[OWN] >= LEAST_OWN)
}

/// The levels with a line of idle dots around each cell, so that a neighbour is a fixed step away.
struct Spaced {
    width: usize,
    levels: Vec<f32>,
    /// For each row of each cell, in reading order, where its first dot's top left neighbour is.
    starts: Vec<usize>,
}

impl Spaced {
    fn new(size: Size) -> Self {
        let width = size.columns() * (CELL_WIDTH + 1) + 1;
        let mut starts = Vec::with_capacity(size.height() * size.columns());
        for line in (0..size.height()).map(|row| row + row / CELL_HEIGHT) {
            starts.extend((0..size.columns()).map(|cell| line * width + cell * (CELL_WIDTH + 1)));
        }
        Self { width, levels: vec![0.0; width * (size.rows() * (CELL_HEIGHT + 1) + 1)], starts }
    }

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
