//! Moves a roughly placed grid onto the dots.
//!
//! A grid fits when each dot is of one shade and the gaps around the cells are clear. Both raise
//! the sum, over all dots, of the squared difference between a dot and the gap around its cell.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH};

use crate::field::mean;
use crate::grid::{CELL, Grid, Layout, Point, WARP_TERMS};
use crate::sample::spread;

const SAMPLES_A_DOT: f32 = 6.0;
const MARGIN_DOTS: f32 = 5.0;
/// The gaps that are tried where a display's proportions are unknown, in dot pitches.
const GAPS: std::ops::RangeInclusive<f32> = 0.25..=2.5;
/// How the warp terms move together: the whole grid, its edges, its corners and then its bends.
const MOVES: [[f32; WARP_TERMS]; 17] = [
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
    [1., 1., 1., 1., -1., -1., 0.],
    [0., 0., 0., 0., 1., 0., 0.],
    [0., 0., 0., 0., 0., 1., 0.],
    [0., 0., 0., 0., 0., 0., 1.],
];
/// Each round's step in dot pitches, how many it tries each way, and how many of the moves it uses.
const COARSE_ROUNDS: [(f32, i32, usize); 2] = [(0.2, 5, 5), (0.2, 3, 11)];
const FINE_ROUNDS: [(f32, i32, usize); 5] =
    [(0.2, 8, 17), (0.2, 3, 17), (0.1, 2, 17), (0.05, 1, 17), (0.05, 1, 17)];

/// How far a grid may be from the truth.
#[derive(Clone, Copy)]
pub(crate) struct Freedom {
    /// The furthest that a dot may move, in dot pitches.
    pub reach: f32,
    /// The share of the fit that a term of one dot pitch must gain to be believed.
    pub stiffness: f32,
    /// Whether the gaps between cells are unknown.
    pub gaps: bool,
}

/// The display, straightened, as a summed-area table.
pub(crate) struct Straightened {
    span: Point,
    width: usize,
    height: usize,
    sums: Vec<f64>,
}

impl Straightened {
    /// `shade` gives the signal at a point of the picture.
    pub(crate) fn new(grid: &Grid, shade: impl Fn(Point) -> f32) -> Self {
        let span = grid.layout.span();
        let samples = |dots: f32| ((dots + 2.0 * MARGIN_DOTS) * SAMPLES_A_DOT) as usize + 1;
        let (width, height) = (samples(span.x), samples(span.y));
        let offsets = spread(((grid.pixels_a_dot().min() / SAMPLES_A_DOT) as usize).clamp(1, 3));
        let mut sums = vec![0.0; width * height];
        for y in 1..height {
            let mut row_sum = 0.0;
            for x in 1..width {
                let middle = Point::new(x as f32, y as f32).add_scalar(-0.5);
                row_sum += f64::from(mean(offsets.iter().map(|offset| {
                    let place = ((middle + offset) / SAMPLES_A_DOT).add_scalar(-MARGIN_DOTS);
                    shade(grid.project(place.component_div(&span)))
                })));
                sums[y * width + x] = sums[(y - 1) * width + x] + row_sum;
            }
        }
        Self { span, width, height, sums }
    }

    /// The best fitting grid near `grid`, which must have the corners that this was made with.
    pub(crate) fn align(&self, grid: Grid, freedom: Freedom) -> Grid {
        // The fit repeats with every dot, so a search from one start can settle a whole dot off.
        let starts = [(0., 0.), (-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)]
            .map(|(x, y)| grid.moved(Point::new(x, y)));
        let tried = if freedom.reach >= 1.0 { &starts[..] } else { &starts[..1] };
        let climbed = tried.iter().map(|&start| self.climb(start, freedom, &COARSE_ROUNDS));
        let best = climbed.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(grid, |(_, best)| best);
        self.climb(best, freedom, &FINE_ROUNDS).1
    }

    fn climb(&self, grid: Grid, freedom: Freedom, rounds: &[(f32, i32, usize)]) -> (f32, Grid) {
        let mut best = (self.fit(&grid, freedom), grid);
        for &(step, steps, moves) in rounds {
            let mut scan = |change: &dyn Fn(&mut Grid, f32)| {
                let start = best.1;
                for count in (-steps..=steps).filter(|&count| count != 0) {
                    let mut tried = start;
                    change(&mut tried, step * count as f32);
                    let fit = self.fit(&tried, freedom);
                    if fit > best.0 {
                        best = (fit, tried);
                    }
                }
            };
            for axis in [1, 0] {
                if freedom.gaps {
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

    /// For each cell, in reading order, the mean of the gap around it.
    pub(crate) fn gaps(&self, grid: &Grid) -> Vec<f32> {
        grid.layout.cells().map(|cell| self.gap(&grid.layout, self.bounds(grid, cell))).collect()
    }

    /// For each cell, its own mean and that of the gaps to its left and right.
    pub(crate) fn cells_and_sides(&self, grid: &Grid) -> Vec<[f32; 2]> {
        let measure = |cell: Point| {
            let [from, to] = self.bounds(grid, cell);
            let widened = |share: f32| {
                let by = Point::x() * share * grid.layout.gap.x.min(1.0) * SAMPLES_A_DOT;
                [from - by, to + by]
            };
            [
                self.mean_between([from, from], [from, to]),
                self.mean_between(widened(0.25), widened(0.75)),
            ]
        };
        grid.layout.cells().map(measure).collect()
    }

    fn fit(&self, grid: &Grid, freedom: Freedom) -> f32 {
        if grid.largest_shift() > freedom.reach {
            return f32::MIN;
        }
        let energy: f32 = grid.layout.cells().map(|cell| self.cell_energy(grid, cell)).sum();
        let bending: f32 = grid.warp.iter().map(Point::norm_squared).sum();
        energy * (1.0 - freedom.stiffness * bending)
    }

    fn cell_energy(&self, grid: &Grid, cell: Point) -> f32 {
        let [from, to] = self.bounds(grid, cell);
        let gap = self.gap(&grid.layout, [from, to]);
        let pitch = (to - from).component_div(&CELL);
        let row_sums = |row: usize| -> [f64; CELL_WIDTH + 1] {
            std::array::from_fn(|col| {
                self.sum_to(from + pitch.component_mul(&Point::new(col as f32, row as f32)))
            })
        };
        let (mut above, mut energy) = (row_sums(0), 0.0);
        for below in (1..=CELL_HEIGHT).map(row_sums) {
            for col in 0..CELL_WIDTH {
                let sum = below[col + 1] - below[col] - above[col + 1] + above[col];
                energy += (sum as f32 / pitch.product() - gap).powi(2);
            }
            above = below;
        }
        energy * pitch.product()
    }

    /// A cell's top left and bottom right corner, in samples.
    fn bounds(&self, grid: &Grid, cell: Point) -> [Point; 2] {
        let edge = |x: f32, y: f32| {
            let between = grid.between_corners(cell + CELL.component_mul(&Point::new(x, y)));
            between.component_mul(&self.span).add_scalar(MARGIN_DOTS) * SAMPLES_A_DOT
        };
        [
            Point::new(edge(0.0, 0.5).x, edge(0.5, 0.0).y),
            Point::new(edge(1.0, 0.5).x, edge(0.5, 1.0).y),
        ]
    }

    fn gap(&self, layout: &Layout, [from, to]: [Point; 2]) -> f32 {
        let grown = |share: f32| {
            let by = layout.gap.map(|gap| gap.clamp(*GAPS.start(), 1.0)) * share * SAMPLES_A_DOT;
            [from - by, to + by]
        };
        self.mean_between(grown(0.2), grown(0.8))
    }

    /// The mean of what lies inside one box and outside another.
    fn mean_between(&self, inner: [Point; 2], outer: [Point; 2]) -> f32 {
        let sum = |[from, to]: [Point; 2]| {
            self.sum_to(to) + self.sum_to(from)
                - self.sum_to(Point::new(from.x, to.y))
                - self.sum_to(Point::new(to.x, from.y))
        };
        let area = |[from, to]: [Point; 2]| (to - from).product();
        (sum(outer) - sum(inner)) as f32 / (area(outer) - area(inner))
    }

    fn sum_to(&self, point: Point) -> f64 {
        let split = |at: f32, length: usize| {
            let whole = (at as usize).min(length - 2);
            (whole, f64::from(at - whole as f32))
        };
        let ((x, across), (y, down)) = (split(point.x, self.width), split(point.y, self.height));
        let row = |y: usize| {
            let pair = &self.sums[y * self.width + x..][..2];
            pair[0] + (pair[1] - pair[0]) * across
        };
        row(y) + (row(y + 1) - row(y)) * down
    }
}
