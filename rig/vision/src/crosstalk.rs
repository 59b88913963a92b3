//! Takes out the light that blur, bloom and shadows carry from one dot to the next.
//!
//! This knows nothing of glyphs. It learns from the picture how much each of a dot's eight
//! neighbours adds to it, and subtracts that.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot, Size};
use nalgebra::{SMatrix, SVector};

/// The three by three dots around one, in reading order, and a constant.
type Terms = SVector<f32, 10>;
const OWN: usize = 4;
/// The belief that there is no crosstalk weighs as much as this many dots.
const PRIOR_DOTS: f32 = 4.0;
const ROUNDS: usize = 3;

/// Takes and gives each dot's level, where 0 is off and 1 is on.
pub(crate) fn removed(size: Size, levels: &[f32]) -> Vec<f32> {
    let mut corrected = levels.to_vec();
    for _ in 0..ROUNDS {
        let decided = |level: f32| f32::from(level > 0.5);
        let mut normal = SMatrix::<f32, 10, 10>::identity() * PRIOR_DOTS;
        let mut moment = Terms::ith(OWN, PRIOR_DOTS);
        for (dot, level) in size.dots().zip(levels) {
            let terms = neighbourhood(size, dot, &corrected, decided);
            normal += terms * terms.transpose();
            moment += terms * *level;
        }
        let Some(weights) = normal.cholesky().map(|normal| normal.solve(&moment)) else { break };
        if weights[OWN] < 0.25 {
            // The neighbours drown the dot, and a correction would only amplify noise.
            break;
        }
        for (index, dot) in size.dots().enumerate() {
            let mut terms = neighbourhood(size, dot, &corrected, |level| level.clamp(0.0, 1.0));
            terms[OWN] = 0.0;
            corrected[index] = (levels[index] - weights.dot(&terms)) / weights[OWN];
        }
    }
    corrected
}

/// Dots in the next cell are across a gap, and count as off.
fn neighbourhood(size: Size, dot: Dot, levels: &[f32], state: impl Fn(f32) -> f32) -> Terms {
    let cell = |dot: Dot| (dot.row / CELL_HEIGHT, dot.col / CELL_WIDTH);
    Terms::from_fn(|term, _| {
        if term == 9 {
            return 1.0;
        }
        let row = (dot.row + term / 3).wrapping_sub(1);
        let other = Dot { row, col: (dot.col + term % 3).wrapping_sub(1) };
        size.index(other).filter(|_| cell(other) == cell(dot)).map_or(0.0, |i| state(levels[i]))
    })
}
