//! The display with its perspective removed (rectified), and scores for how well a grid's cells fit
//! it. [`crate::align`] moves a grid to maximise one of these scores.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH};

use crate::grid::{CELL, Grid, Layout, Point};
use crate::sample::spread;
use crate::statistics::mean;

/// The resolution of the rectified picture, in samples to a dot pitch.
const SAMPLES_PER_DOT: f32 = 6.0;
/// The rectified picture reaches this many dot pitches beyond the grid, so that the grid can move.
const MARGIN: f32 = 5.0;
/// An edge's strength is the difference between two bands of this width on either side of it, in
/// dot pitches.
pub(crate) const EDGE_BAND: f32 = 0.4;
/// If a cell's outermost line of dots is dead, the cell's visible edge lies further in. Such an
/// edge counts in the grid's fit with this weight. The weight is under 1, so that an edge on the
/// cell's true border is preferred.
pub(crate) const DEAD_LINE: f64 = 0.85;

/// The mean signal in one cell and in the gaps around it.
#[derive(Clone, Copy)]
pub(crate) struct CellMeans {
    pub inside: f32,
    /// The highest of the means of the gaps on the cell's four sides.
    pub highest_gap: f32,
}

/// A rectified picture of one signal, such as luma. It is stored as a summed-area table, so that
/// the mean of any box costs four look-ups.
pub(crate) struct Rectified {
    span: Point,
    width: usize,
    height: usize,
    sums: Vec<f64>,
}

impl Rectified {
    /// Rectifies the area of `grid`. `signal` gives the value at a point of the original picture.
    pub(crate) fn new(grid: &Grid, signal: impl Fn(Point) -> f32) -> Self {
        let span = grid.layout.span();
        let samples = |dots: f32| ((dots + 2.0 * MARGIN) * SAMPLES_PER_DOT) as usize + 1;
        let (width, height) = (samples(span.x), samples(span.y));
        let offsets =
            spread(((grid.pixels_per_dot().min() / SAMPLES_PER_DOT) as usize).clamp(1, 3));
        let mut sums = vec![0.0; width * height];
        for y in 1..height {
            let mut row_sum = 0.0;
            for x in 1..width {
                let middle = Point::new(x as f32, y as f32).add_scalar(-0.5);
                row_sum += f64::from(mean(offsets.iter().map(|offset| {
                    let position = ((middle + offset) / SAMPLES_PER_DOT).add_scalar(-MARGIN);
                    signal(grid.project(position.component_div(&span)))
                })));
                sums[y * width + x] = sums[(y - 1) * width + x] + row_sum;
            }
        }
        Self { span, width, height, sums }
    }

    /// The mean of the gap around each cell, in reading order.
    pub(crate) fn gaps(&self, grid: &Grid) -> Vec<f32> {
        grid.layout.cells().map(|cell| self.gap(&grid.layout, self.bounds(grid, cell))).collect()
    }

    /// The means in and around each cell, in reading order.
    pub(crate) fn cell_means(&self, grid: &Grid) -> Vec<CellMeans> {
        grid.layout.cells().map(|cell| self.means_of(grid, cell)).collect()
    }

    fn means_of(&self, grid: &Grid, cell: Point) -> CellMeans {
        let [from, to] = self.bounds(grid, cell);
        let [near, far] =
            [0.3, 0.7].map(|fraction| narrow_gap(&grid.layout) * fraction * SAMPLES_PER_DOT);
        let sides = [
            self.mean(Point::new(from.x - far.x, from.y), Point::new(from.x - near.x, to.y)),
            self.mean(Point::new(to.x + near.x, from.y), Point::new(to.x + far.x, to.y)),
            self.mean(Point::new(from.x, from.y - far.y), Point::new(to.x, from.y - near.y)),
            self.mean(Point::new(from.x, to.y + near.y), Point::new(to.x, to.y + far.y)),
        ];
        CellMeans {
            inside: self.mean(from, to),
            highest_gap: sides.into_iter().fold(f32::MIN, f32::max),
        }
    }

    /// The mean of a box within a cell. `start` and `size` are in dot pitches, and `start` counts
    /// from the cell's top left corner.
    pub(crate) fn mean_over(&self, grid: &Grid, cell: Point, start: Point, size: Point) -> f32 {
        let [from, to] = self.bounds(grid, cell);
        let at = |dots: Point| from + (to - from).component_mul(&dots.component_div(&CELL));
        self.mean(at(start), at(start + size))
    }

    /// Scores a cell that shows any pattern. The score is high when each dot is uniform, and
    /// differs from the gap around the cell.
    pub(crate) fn dots_score(&self, grid: &Grid, cell: Point) -> f32 {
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

    /// Scores a cell whose signal is high all over, by its mean minus that of its gap. This score
    /// converges from far off, but blur makes the fitted cell too large.
    pub(crate) fn block_score(&self, grid: &Grid, cell: Point) -> f32 {
        let [from, to] = self.bounds(grid, cell);
        self.mean(from, to) - self.gap(&grid.layout, [from, to])
    }

    /// Scores a cell whose signal is high all over, by the steps at its four edges. This score
    /// converges only from nearby, but blur does not bias it.
    pub(crate) fn edges_score(&self, grid: &Grid, cell: Point) -> f32 {
        let [from, to] = self.bounds(grid, cell);
        let (size, band) = (to - from, EDGE_BAND * SAMPLES_PER_DOT);
        let mut fit = 0.0;
        for axis in [0, 1] {
            let other = 1 - axis;
            let (near, far) = (self.split(other, from[other]), self.split(other, to[other]));
            let dot = size[axis] / CELL[axis];
            // The rise at a line is the sum of the band after it minus that of the band before it.
            // The lines are the cell's two edges, and one dot inside each.
            let mut rises = [0.0; 4];
            for (rise, line) in
                rises.iter_mut().zip([from[axis], from[axis] + dot, to[axis], to[axis] - dot])
            {
                for (at, weight) in [(line - band, 1.0), (line, -2.0), (line + band, 1.0)] {
                    *rise += weight
                        * match (axis, self.split(axis, at)) {
                            (0, x) => self.sum_at(x, far) - self.sum_at(x, near),
                            (_, y) => self.sum_at(far, y) - self.sum_at(near, y),
                        };
                }
            }
            let [first, inside_first, last, inside_last] = rises;
            let edges = first.max(DEAD_LINE * inside_first) - last.min(DEAD_LINE * inside_last);
            fit += edges as f32 / (band * size[other]);
        }
        fit
    }

    /// A cell's top left and bottom right corner, in samples.
    fn bounds(&self, grid: &Grid, cell: Point) -> [Point; 2] {
        let edge = |x: f32, y: f32| {
            let between = grid.in_unit_square(cell + CELL.component_mul(&Point::new(x, y)));
            between.component_mul(&self.span).add_scalar(MARGIN) * SAMPLES_PER_DOT
        };
        [
            Point::new(edge(0.0, 0.5).x, edge(0.5, 0.0).y),
            Point::new(edge(1.0, 0.5).x, edge(0.5, 1.0).y),
        ]
    }

    /// The mean of a ring around a cell, in the middle of its gap.
    fn gap(&self, layout: &Layout, [from, to]: [Point; 2]) -> f32 {
        let grown = |fraction: f32| {
            let by = narrow_gap(layout) * fraction * SAMPLES_PER_DOT;
            [from - by, to + by]
        };
        self.mean_between(grown(0.2), grown(0.8))
    }

    /// The mean of what lies inside one box and outside another.
    fn mean_between(&self, inner: [Point; 2], outer: [Point; 2]) -> f32 {
        let area = |[from, to]: [Point; 2]| (to - from).product();
        (self.sum(outer) - self.sum(inner)) as f32 / (area(outer) - area(inner))
    }

    fn mean(&self, from: Point, to: Point) -> f32 {
        self.sum([from, to]) as f32 / (to - from).product()
    }

    fn sum(&self, [from, to]: [Point; 2]) -> f64 {
        self.sum_to(to) + self.sum_to(from)
            - self.sum_to(Point::new(from.x, to.y))
            - self.sum_to(Point::new(to.x, from.y))
    }

    /// The sum of everything above and to the left of a point.
    fn sum_to(&self, point: Point) -> f64 {
        self.sum_at(self.split(0, point.x), self.split(1, point.y))
    }

    /// Splits a coordinate into a sample's index and a fraction of a sample.
    fn split(&self, axis: usize, at: f32) -> (usize, f64) {
        let whole = (at as i32).clamp(0, [self.width, self.height][axis] as i32 - 2);
        (whole as usize, f64::from(at - whole as f32))
    }

    #[inline(always)]
    fn sum_at(&self, (x, across): (usize, f64), (y, down): (usize, f64)) -> f64 {
        let row = |y: usize| {
            let pair = &self.sums[y * self.width + x..][..2];
            pair[0] + (pair[1] - pair[0]) * across
        };
        row(y) + (row(y + 1) - row(y)) * down
    }
}

/// The gap, limited to between a quarter of a dot pitch and one. Only the part of a gap that is
/// close to a cell shows where the cell ends.
fn narrow_gap(layout: &Layout) -> Point {
    layout.gap.map(|gap| gap.clamp(0.25, 1.0))
}
