//! An unbounded lattice of cells in perspective, fitted by least squares, with the uncertainty of
//! each cell's position.
//!
//! Positions are in dot pitches from the middle of the seed. The fit starts from the seed's pose,
//! and a prior keeps it near that pose until cells further out have been seen.

use nalgebra::{SMatrix, SVector, Vector2};

use super::template::{Patch, Pose};
use crate::grid::{CELL, Layout, Point};

/// A cell's column and row, counted from the seed.
pub(super) type Cell = Vector2<i32>;

/// The number of parameters in [`Terms`].
const TERMS: usize = 14;
/// The parameters by which the lattice departs from its seed's pose.
///
/// | Terms | Meaning |
/// |---|---|
/// | 0, 1 | A shift across and down |
/// | 2 to 5 | Stretch and shear, as a 2x2 matrix row by row |
/// | 6, 7 | Perspective across and down |
/// | 8, 9 | Corrections to the gaps between columns and between rows |
/// | 10, 11 | Lens distortion across: quadratic and cubic |
/// | 12, 13 | Lens distortion down: a bow, and its change from row to row |
type Terms = SVector<f32, TERMS>;
/// The index of the first of the two terms for the gaps.
const GAP: usize = 8;
/// The standard deviation of each term before anything has been measured.
const PRIOR: [f32; TERMS] =
    [1.0, 1.0, 0.08, 0.08, 0.08, 0.08, 0.002, 0.004, 0.2, 0.5, 1.5e-4, 2e-6, 1.5e-4, 5e-6];
/// The standard deviation that is assumed for a measured edge of a dot, in dot pitches. One edge is
/// measured more finely than this, but the errors within a cell are correlated.
const EDGE_DEVIATION: f32 = 0.3;
/// The standard deviation that is assumed for a point on the window's top or bottom edge, in dot
/// pitches.
const LINE_DEVIATION: f32 = 0.8;

/// A cell whose edges the lattice is fitted to.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub cell: Cell,
    /// Where the cell was seen, in dot pitches from where the lattice has it.
    pub offset: Point,
    /// The step in the signal that gives an edge its full weight.
    pub contrast: f32,
}

#[derive(Clone)]
pub(super) struct Lattice<'a> {
    pub seed: Pose<'a>,
    /// The gaps between cells that are assumed before any is measured, in dot pitches.
    expected_gap: Point,
    terms: Terms,
    /// The covariance of the terms, in units of [`PRIOR`].
    covariance: SMatrix<f32, TERMS, TERMS>,
    /// Sets of points, in the seed's own coordinates, each of which must run parallel to the rows.
    level_lines: Vec<Vec<Point>>,
}

/// The normal equations, in units of [`PRIOR`].
struct Equations {
    matrix: SMatrix<f64, TERMS, TERMS>,
    right_side: SVector<f64, TERMS>,
}

impl Equations {
    fn add(&mut self, jacobian: Terms, error: f32, weight: f32) {
        let jacobian = jacobian.cast::<f64>();
        self.matrix.ger(weight.into(), &jacobian, &jacobian, 1.0);
        self.right_side += jacobian * f64::from(error * weight);
    }
}

impl<'a> Lattice<'a> {
    pub(super) fn new(seed: Pose<'a>) -> Self {
        let (terms, covariance) = (Terms::zeros(), SMatrix::identity());
        Self { seed, expected_gap: Layout::TYPICAL_GAP, terms, covariance, level_lines: Vec::new() }
    }

    pub(super) fn gap(&self) -> Point {
        self.expected_gap + self.terms.fixed_rows::<2>(GAP)
    }

    /// Discards the measured gap between rows, and assumes `gap` instead.
    pub(super) fn expect_row_gap(&mut self, gap: f32) {
        (self.expected_gap.y, self.terms[GAP + 1]) = (gap, 0.0);
    }

    /// The position of a cell's top left corner.
    pub(super) fn origin(&self, cell: Cell) -> Point {
        cell.cast().component_mul(&(CELL + self.gap())) - CELL / 2.0
    }

    /// Converts a position to the pixels of the seed's level of the pyramid.
    pub(super) fn point(&self, position: Point) -> Point {
        self.seed.centre + self.seed.axes * self.in_seed_frame(position)
    }

    /// Converts a position to the pixels of the picture.
    pub(super) fn pixel(&self, position: Point) -> Point {
        self.seed.level.in_picture(self.point(position))
    }

    /// Whether a position lies in the picture, and well short of the perspective's horizon.
    pub(super) fn in_view(&self, position: Point) -> bool {
        self.depth(position) > 0.3 && self.seed.level.contains(self.point(position))
    }

    pub(super) fn patch(&self, cell: Cell, offset: Point) -> Patch {
        Patch::new(&self.pose(cell, offset), self.gap())
    }

    /// The standard deviation of a cell's position on each axis, in dot pitches.
    pub(super) fn uncertainty(&self, cell: Cell) -> Point {
        Point::from_fn(|axis, _| {
            let jacobian = self.jacobian(cell, self.origin(cell) + CELL / 2.0, axis);
            jacobian.dot(&(self.covariance * jacobian)).max(0.0).sqrt()
        })
    }

    /// Makes every later fit keep each of these lines of positions parallel to the rows.
    pub(super) fn hold_level(&mut self, lines: &[Vec<Point>]) {
        let line = |line: &Vec<Point>| line.iter().map(|&at| self.in_seed_frame(at)).collect();
        self.level_lines = lines.iter().map(line).collect();
    }

    /// A copy whose dots are `stretch` times as tall and `shift` dot pitches lower, with the rows
    /// of cells as far apart as in this one.
    pub(super) fn with_other_dots(&self, stretch: f32, shift: f32) -> Self {
        let mut other = self.clone();
        let terms = &mut other.terms;
        terms[1] += shift;
        (terms[3], terms[5], terms[7]) =
            (terms[3] * stretch, (1.0 + terms[5]) * stretch - 1.0, terms[7] * stretch);
        terms[GAP + 1] += (CELL.y + self.gap().y) * (stretch.recip() - 1.0);
        other
    }

    /// Takes one Gauss-Newton step towards the edges between the anchors' dots.
    pub(super) fn fit(&mut self, anchors: impl Iterator<Item = Anchor>) {
        let prior = Terms::from(PRIOR);
        let mut equations = Equations {
            matrix: SMatrix::identity(),
            right_side: -self.terms.component_div(&prior).cast(),
        };
        anchors.for_each(|anchor| self.add_edges(&mut equations, anchor));
        self.level_lines.iter().for_each(|line| self.add_level_line(&mut equations, line));
        if let Some(normal) = equations.matrix.cholesky() {
            self.terms += normal.solve(&equations.right_side).cast().component_mul(&prior);
            self.covariance = normal.inverse().cast();
        }
    }

    /// Adds an equation for each edge between a light and a dark dot. The signal at the edge is the
    /// mean of the two dots only if the lattice is in the right position. This is Gardner's timing
    /// detector, which needs no knowledge of the glyph.
    fn add_edges(&self, equations: &mut Equations, Anchor { cell, offset, contrast }: Anchor) {
        let (pose, origin) = (self.pose(cell, offset), self.origin(cell));
        for axis in 0..2 {
            let (edges, dots) = (CELL[axis] as usize, CELL[1 - axis] as usize);
            for (edge, dot) in (0..=edges).flat_map(|edge| (0..dots).map(move |dot| (edge, dot))) {
                let mut position = Point::repeat(dot as f32 + 0.5);
                position[axis] = edge as f32;
                let distance =
                    if edge % edges == 0 { self.gap()[axis].clamp(0.5, 1.0) } else { 1.0 };
                let half_step = Point::ith(axis, distance / 2.0);
                let (before, after) =
                    (pose.signal(position - half_step), pose.signal(position + half_step));
                let weight = ((after - before) / contrast).powi(2).min(1.0);
                if weight > 0.04 {
                    let early = (pose.signal(position) - (before + after) / 2.0) / (after - before);
                    let error = offset[axis] - early.clamp(-0.5, 0.5) * distance;
                    let jacobian = self.jacobian(cell, origin + position, axis);
                    equations.add(jacobian, error, weight / EDGE_DEVIATION.powi(2));
                }
            }
        }
    }

    /// Adds equations that pull the points of a line to the same height in the lattice.
    fn add_level_line(&self, equations: &mut Equations, line: &[Point]) {
        let position_of = |&point: &Point| {
            (0..4).fold(point, |at, _| at + (point - self.in_seed_frame(at)) * self.depth(at))
        };
        let rows: Vec<(Terms, f32)> = line
            .iter()
            .map(position_of)
            .map(|at| (self.jacobian(Cell::zeros(), at, 1), at.y))
            .collect();
        // The line's own height is unknown, so only differences from the mean count.
        let count = rows.len() as f32;
        let mean_jacobian = rows.iter().map(|row| row.0).sum::<Terms>() / count;
        let mean_height = rows.iter().map(|row| row.1).sum::<f32>() / count;
        for (jacobian, height) in rows {
            equations.add(jacobian - mean_jacobian, height - mean_height, LINE_DEVIATION.powi(-2));
        }
    }

    /// The pose of one cell. Within a cell, perspective is negligible.
    fn pose(&self, cell: Cell, offset: Point) -> Pose<'a> {
        let middle = self.origin(cell) + CELL / 2.0 + offset;
        let centre = self.point(middle);
        let axes = [Point::x(), Point::y()].map(|axis| self.point(middle + axis) - centre);
        Pose { centre, axes: SMatrix::from_columns(&axes), ..self.seed }
    }

    /// The perspective divisor at a position, which is 1 at the seed.
    fn depth(&self, position: Point) -> f32 {
        1.0 + self.terms[6] * position.x + self.terms[7] * position.y
    }

    /// Applies the terms to a position, which gives its coordinates along the seed's own axes.
    fn in_seed_frame(&self, position: Point) -> Point {
        let (t, x, y) = (&self.terms, position.x, position.y);
        let across = t[0] + t[2] * x + t[3] * y + (t[10] + t[11] * x) * x * x;
        let down = t[1] + t[4] * x + t[5] * y + (t[12] + t[13] * y) * x * x;
        (position + Point::new(across, down)) / self.depth(position)
    }

    /// One row of the Jacobian: how far a change of [`PRIOR`] in each term moves a position of a
    /// cell along an axis, in dot pitches.
    fn jacobian(&self, cell: Cell, position: Point, axis: usize) -> Terms {
        let (x, y, at) = (position.x, position.y, self.in_seed_frame(position)[axis]);
        let mut jacobian = Terms::zeros();
        (jacobian[axis], jacobian[2 + 2 * axis], jacobian[3 + 2 * axis]) = (1.0, x, y);
        (jacobian[6], jacobian[7]) = (-at * x, -at * y);
        (jacobian[10 + 2 * axis], jacobian[11 + 2 * axis]) = (x * x, x * x * position[axis]);
        jacobian /= 1.0 + self.terms[2 + 3 * axis] - self.terms[6 + axis] * at;
        jacobian[GAP + axis] = cell[axis] as f32;
        jacobian.component_mul(&Terms::from(PRIOR))
    }
}
