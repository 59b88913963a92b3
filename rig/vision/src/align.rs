//! Aligns a roughly placed grid with the dots, by coordinate descent.
//!
//! Each round tries a few steps along each of [`MOVES`] in turn, and keeps any step that raises the
//! score. The steps get smaller from round to round.

use crate::grid::{Grid, Point, WARP_TERMS};
use crate::rectified::Rectified;

/// The range in which the gap between cells is searched if it is unknown, in dot pitches.
const GAP_RANGE: std::ops::RangeInclusive<f32> = 0.25..=2.5;
/// The directions of the search, as a weight for each term of [`Grid::warp`]. The first moves the
/// whole grid. Then come its edges, its stretch, its corners, and last its bends.
const MOVES: [[f32; WARP_TERMS]; 18] = [
    [1., 1., 1., 1., 0., 0., 0.],
    [1., 0., 0., 1., 0., 0., 0.],
    [0., 1., 1., 0., 0., 0., 0.],
    [1., 1., 0., 0., 0., 0., 0.],
    [0., 0., 1., 1., 0., 0., 0.],
    [1., -1., -1., 1., 0., 0., 0.],
    [1., 1., -1., -1., 0., 0., 0.],
    [1., 0., 0., 0., 0., 0., 0.],
    [0., 1., 0., 0., 0., 0., 0.],
    [0., 0., 1., 0., 0., 0., 0.],
    [0., 0., 0., 1., 0., 0., 0.],
    [0., 0., 0., 0., 1., 1., 0.],
    [0., 0., 0., 0., 1., -1., 0.],
    [-0.7, -0.7, -0.7, -0.7, 1., 1., 0.],
    [1., -1., -1., 1., 0., 0., 1.],
    [0., 0., 0., 0., 1., 0., 0.],
    [0., 0., 0., 0., 0., 1., 0.],
    [0., 0., 0., 0., 0., 0., 1.],
];
/// The rounds of the search that run from each starting grid, to choose the best start.
const COARSE_ROUNDS: [Round; 2] =
    [Round { step: 0.2, steps: 5, moves: 5 }, Round { step: 0.2, steps: 3, moves: 11 }];
/// The rounds of the search that refine the best starting grid.
const FINE_ROUNDS: [Round; 5] = [
    Round { step: 0.2, steps: 8, moves: 18 },
    Round { step: 0.2, steps: 3, moves: 18 },
    Round { step: 0.1, steps: 2, moves: 18 },
    Round { step: 0.05, steps: 1, moves: 18 },
    Round { step: 0.05, steps: 1, moves: 18 },
];

/// One pass over the directions of the search.
#[derive(Clone, Copy)]
struct Round {
    /// The length of a step, in dot pitches.
    step: f32,
    /// How many steps are tried each way.
    steps: i32,
    /// How many of [`MOVES`] are used, from the first.
    moves: usize,
}

/// The picture and the score that a grid is aligned by, and the limits of the search.
#[derive(Clone, Copy)]
pub(crate) struct Alignment<'a> {
    pub picture: &'a Rectified,
    /// Scores how well the cell whose top left corner is at the given position fits the picture.
    pub cell_score: fn(&Rectified, &Grid, Point) -> f32,
    /// The furthest that any dot may move, in dot pitches.
    pub max_shift: f32,
    /// The penalty for warping: a warp term of one dot pitch costs this fraction of the score.
    pub stiffness: f32,
    /// Whether the gaps between cells are unknown, and so are fitted too.
    pub fits_gaps: bool,
}

impl Alignment<'_> {
    /// The best-scoring grid near `grid`, which must have the corners that the picture was
    /// rectified with.
    pub(crate) fn best(&self, grid: Grid) -> Grid {
        // The score repeats with every dot, so a search from one start can end a whole dot off.
        let starts = [(0., 0.), (-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)]
            .map(|(x, y)| grid.moved(Point::new(x, y)));
        let tried = if self.max_shift >= 1.0 { &starts[..] } else { &starts[..1] };
        let climbed = tried.iter().map(|&start| self.climb(start, &COARSE_ROUNDS));
        let best = climbed.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(grid, |(_, best)| best);
        self.climb(best, &FINE_ROUNDS).1
    }

    /// Runs these rounds from `grid`, and returns the best score with its grid.
    fn climb(&self, grid: Grid, rounds: &[Round]) -> (f32, Grid) {
        let mut best = (self.score(&grid), grid);
        for &Round { step, steps, moves } in rounds {
            let mut scan = |change: &dyn Fn(&mut Grid, f32)| {
                let start = best.1;
                for count in (-steps..=steps).filter(|&count| count != 0) {
                    let mut tried = start;
                    change(&mut tried, step * count as f32);
                    let score = self.score(&tried);
                    if score > best.0 {
                        best = (score, tried);
                    }
                }
            };
            for axis in [1, 0] {
                if self.fits_gaps {
                    scan(&|grid, by| {
                        let gap = &mut grid.layout.gap[axis];
                        *gap = (*gap + by).clamp(*GAP_RANGE.start(), *GAP_RANGE.end());
                    });
                }
                for weights in &MOVES[..moves] {
                    scan(&|grid, by| {
                        let terms = grid.warp.iter_mut().zip(weights);
                        terms.for_each(|(term, weight)| term[axis] += by * weight);
                    });
                }
            }
        }
        best
    }

    fn score(&self, grid: &Grid) -> f32 {
        if grid.largest_shift() > self.max_shift {
            return f32::MIN;
        }
        let score: f32 =
            grid.layout.cells().map(|cell| (self.cell_score)(self.picture, grid, cell)).sum();
        let bending: f32 = grid.warp.iter().map(Point::norm_squared).sum();
        score - score.abs() * self.stiffness * bending
    }
}
