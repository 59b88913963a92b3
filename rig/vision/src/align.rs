//! Moves a roughly placed grid onto the dots, by trying one small change after another.

use crate::grid::{Grid, Point, WARP_TERMS};
use crate::straightened::Straightened;

/// The gaps that are tried where a display's proportions are unknown, in dot pitches.
const GAPS: std::ops::RangeInclusive<f32> = 0.25..=2.5;
/// How the warp terms move together: the whole grid, its edges, its corners and then its bends.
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
/// Each round's step in dot pitches, how many it tries each way, and how many of the moves it uses.
const COARSE_ROUNDS: [(f32, i32, usize); 2] = [(0.2, 5, 5), (0.2, 3, 11)];
const FINE_ROUNDS: [(f32, i32, usize); 5] =
    [(0.2, 8, 18), (0.2, 3, 18), (0.1, 2, 18), (0.05, 1, 18), (0.05, 1, 18)];

/// What a grid is fitted to, and how far it may be from the truth.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub picture: &'a Straightened,
    /// How well the cell at a place fits.
    pub cell_fit: fn(&Straightened, &Grid, Point) -> f32,
    /// The furthest that a dot may move, in dot pitches.
    pub reach: f32,
    /// The share of the fit that a term of one dot pitch must gain to be believed.
    pub stiffness: f32,
    /// Whether the gaps between cells are unknown.
    pub gaps: bool,
}

impl Search<'_> {
    /// The best fitting grid near `grid`, which must have the corners that the picture was straightened with.
    pub(crate) fn best(&self, grid: Grid) -> Grid {
        // The fit repeats with every dot, so a search from one start can settle a whole dot off.
        let starts = [(0., 0.), (-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)]
            .map(|(x, y)| grid.moved(Point::new(x, y)));
        let tried = if self.reach >= 1.0 { &starts[..] } else { &starts[..1] };
        let climbed = tried.iter().map(|&start| self.climb(start, &COARSE_ROUNDS));
        let best = climbed.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(grid, |(_, best)| best);
        self.climb(best, &FINE_ROUNDS).1
    }

    fn climb(&self, grid: Grid, rounds: &[(f32, i32, usize)]) -> (f32, Grid) {
        let mut best = (self.fit(&grid), grid);
        for &(step, steps, moves) in rounds {
            let mut scan = |change: &dyn Fn(&mut Grid, f32)| {
                let start = best.1;
                for count in (-steps..=steps).filter(|&count| count != 0) {
                    let mut tried = start;
                    change(&mut tried, step * count as f32);
                    let fit = self.fit(&tried);
                    if fit > best.0 {
                        best = (fit, tried);
                    }
                }
            };
            for axis in [1, 0] {
                if self.gaps {
                    scan(&|grid, by| {
                        let gap = &mut grid.layout.gap[axis];
                        *gap = (*gap + by).clamp(*GAPS.start(), *GAPS.end());
                    });
                }
                for shares in &MOVES[..moves] {
                    scan(&|grid, by| {
                        let terms = grid.warp.iter_mut().zip(shares);
                        terms.for_each(|(term, share)| term[axis] += by * share);
                    });
                }
            }
        }
        best
    }

    fn fit(&self, grid: &Grid) -> f32 {
        if grid.largest_shift() > self.reach {
            return f32::MIN;
        }
        let fit: f32 =
            grid.layout.cells().map(|cell| (self.cell_fit)(self.picture, grid, cell)).sum();
        let bending: f32 = grid.warp.iter().map(Point::norm_squared).sum();
        fit - fit.abs() * self.stiffness * bending
    }
}
