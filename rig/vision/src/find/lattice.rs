//! An endless lattice of cells in perspective, and how sure it is of each.

use nalgebra::{SMatrix, SVector, Vector2};

use super::patch::{Patch, Pose};
use crate::grid::{CELL, Layout, Point};

/// A column and a row, counted from the seed.
pub(super) type Cell = Vector2<i32>;

const TERMS: usize = 14;
/// How the lattice departs from its seed: a shift, a stretch and shear, perspective, the gaps, and
/// a lens's bending.
type Terms = SVector<f32, TERMS>;
const GAP: usize = 8;
/// The deviation of each term before anything is seen. Places are in dots from the seed.
const PRIOR: [f32; TERMS] =
    [1.0, 1.0, 0.08, 0.08, 0.08, 0.08, 0.002, 0.004, 0.2, 0.5, 1.5e-4, 2e-6, 1.5e-4, 5e-6];
/// In dots. One edge is measured more finely than this, but the edges of a cell err together.
const EDGE_DEVIATION: f32 = 0.3;
const STRAIGHT_DEVIATION: f32 = 0.8;

/// A cell whose edges the lattice is fitted to.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub cell: Cell,
    /// Where it was seen, in dots from where the lattice has it.
    pub offset: Point,
    /// The step that counts as a whole edge.
    pub contrast: f32,
}

#[derive(Clone)]
pub(super) struct Lattice<'a> {
    pub seed: Pose<'a>,
    /// The gaps between cells before any is measured.
    expected_gap: Point,
    terms: Terms,
    /// In units of [`PRIOR`].
    covariance: SMatrix<f32, TERMS, TERMS>,
    /// Runs of points, in the seed's frame, that each lie level with the rows.
    level_lines: Vec<Vec<Point>>,
}

/// The normal equations, in units of [`PRIOR`].
struct Equations(SMatrix<f64, TERMS, TERMS>, SVector<f64, TERMS>);

impl Equations {
    fn add(&mut self, slopes: Terms, error: f32, weight: f32) {
        let slopes = slopes.cast::<f64>();
        self.0.ger(weight.into(), &slopes, &slopes, 1.0);
        self.1 += slopes * f64::from(error * weight);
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

    /// Forgets what was measured of the gap between rows, and starts from this one.
    pub(super) fn expect_row_gap(&mut self, gap: f32) {
        (self.expected_gap.y, self.terms[GAP + 1]) = (gap, 0.0);
    }

    /// The place of a cell's top left corner. Places are in dots from the middle of the seed.
    pub(super) fn origin(&self, cell: Cell) -> Point {
        cell.cast().component_mul(&(CELL + self.gap())) - CELL / 2.0
    }

    /// In the seed's level of the pyramid.
    pub(super) fn point(&self, place: Point) -> Point {
        self.seed.centre + self.seed.axes * self.in_seed_frame(place)
    }

    pub(super) fn pixel(&self, place: Point) -> Point {
        self.seed.plane.in_picture(self.point(place))
    }

    pub(super) fn in_view(&self, place: Point) -> bool {
        self.depth(place) > 0.3 && self.seed.plane.contains(self.point(place))
    }

    pub(super) fn patch(&self, cell: Cell, offset: Point) -> Patch {
        Patch::new(&self.pose(cell, offset), self.gap())
    }

    /// The deviation of a cell's place, in dots.
    pub(super) fn doubt(&self, cell: Cell) -> Point {
        Point::from_fn(|axis, _| {
            let slopes = self.slopes(cell, self.origin(cell) + CELL / 2.0, axis);
            slopes.dot(&(self.covariance * slopes)).max(0.0).sqrt()
        })
    }

    /// From now on, each of these runs of places is held level with the rows.
    pub(super) fn hold_level(&mut self, lines: &[Vec<Point>]) {
        let line = |line: &Vec<Point>| line.iter().map(|&at| self.in_seed_frame(at)).collect();
        self.level_lines = lines.iter().map(line).collect();
    }

    /// With dots `stretch` times as tall, `shift` dots lower, and the rows as far apart as before.
    pub(super) fn with_other_dots(&self, stretch: f32, shift: f32) -> Self {
        let mut other = self.clone();
        let terms = &mut other.terms;
        terms[1] += shift;
        (terms[3], terms[5], terms[7]) =
            (terms[3] * stretch, (1.0 + terms[5]) * stretch - 1.0, terms[7] * stretch);
        terms[GAP + 1] += (CELL.y + self.gap().y) * (stretch.recip() - 1.0);
        other
    }

    /// One Gauss-Newton step towards the edges between the anchors' dots.
    pub(super) fn fit(&mut self, anchors: impl Iterator<Item = Anchor>) {
        let prior = Terms::from(PRIOR);
        let mut equations =
            Equations(SMatrix::identity(), -self.terms.component_div(&prior).cast());
        anchors.for_each(|anchor| self.add_edges(&mut equations, anchor));
        self.level_lines.iter().for_each(|line| self.add_level_line(&mut equations, line));
        if let Some(normal) = equations.0.cholesky() {
            self.terms += normal.solve(&equations.1).cast().component_mul(&prior);
            self.covariance = normal.inverse().cast();
        }
    }

    /// Midway between two unlike dots, the ink is their mean only if the lattice is in place. This
    /// is Gardner's timing detector, which needs to know no glyph.
    fn add_edges(&self, equations: &mut Equations, Anchor { cell, offset, contrast }: Anchor) {
        let (pose, origin) = (self.pose(cell, offset), self.origin(cell));
        for axis in 0..2 {
            let (edges, dots) = (CELL[axis] as usize, CELL[1 - axis] as usize);
            for (edge, dot) in (0..=edges).flat_map(|edge| (0..dots).map(move |dot| (edge, dot))) {
                let mut place = Point::repeat(dot as f32 + 0.5);
                place[axis] = edge as f32;
                let reach = if edge % edges == 0 { self.gap()[axis].clamp(0.5, 1.0) } else { 1.0 };
                let aside = Point::ith(axis, reach / 2.0);
                let (before, after) = (pose.ink(place - aside), pose.ink(place + aside));
                let weight = ((after - before) / contrast).powi(2).min(1.0);
                if weight > 0.04 {
                    let early = (pose.ink(place) - (before + after) / 2.0) / (after - before);
                    let error = offset[axis] - early.clamp(-0.5, 0.5) * reach;
                    let slopes = self.slopes(cell, origin + place, axis);
                    equations.add(slopes, error, weight / EDGE_DEVIATION.powi(2));
                }
            }
        }
    }

    fn add_level_line(&self, equations: &mut Equations, line: &[Point]) {
        let place_of = |&point: &Point| {
            (0..4).fold(point, |at, _| at + (point - self.in_seed_frame(at)) * self.depth(at))
        };
        let rows: Vec<(Terms, f32)> =
            line.iter().map(place_of).map(|at| (self.slopes(Cell::zeros(), at, 1), at.y)).collect();
        // The line's own height is unknown, so only differences from the mean count.
        let count = rows.len() as f32;
        let mean_slopes = rows.iter().map(|row| row.0).sum::<Terms>() / count;
        let mean_height = rows.iter().map(|row| row.1).sum::<f32>() / count;
        for (slopes, height) in rows {
            equations.add(slopes - mean_slopes, height - mean_height, STRAIGHT_DEVIATION.powi(-2));
        }
    }

    /// Within one cell, perspective is negligible.
    fn pose(&self, cell: Cell, offset: Point) -> Pose<'a> {
        let middle = self.origin(cell) + CELL / 2.0 + offset;
        let centre = self.point(middle);
        let axes = [Point::x(), Point::y()].map(|axis| self.point(middle + axis) - centre);
        Pose { centre, axes: SMatrix::from_columns(&axes), ..self.seed }
    }

    fn depth(&self, place: Point) -> f32 {
        1.0 + self.terms[6] * place.x + self.terms[7] * place.y
    }

    fn in_seed_frame(&self, place: Point) -> Point {
        let (t, x, y) = (&self.terms, place.x, place.y);
        let across = t[0] + t[2] * x + t[3] * y + (t[10] + t[11] * x) * x * x;
        let down = t[1] + t[4] * x + t[5] * y + (t[12] + t[13] * y) * x * x;
        (place + Point::new(across, down)) / self.depth(place)
    }

    /// How far each term moves a place of a cell along an axis, in dots for each [`PRIOR`].
    fn slopes(&self, cell: Cell, place: Point, axis: usize) -> Terms {
        let (x, y, at) = (place.x, place.y, self.in_seed_frame(place)[axis]);
        let mut slopes = Terms::zeros();
        (slopes[axis], slopes[2 + 2 * axis], slopes[3 + 2 * axis]) = (1.0, x, y);
        (slopes[6], slopes[7]) = (-at * x, -at * y);
        (slopes[10 + 2 * axis], slopes[11 + 2 * axis]) = (x * x, x * x * place[axis]);
        slopes /= 1.0 + self.terms[2 + 3 * axis] - self.terms[6 + axis] * at;
        slopes[GAP + axis] = cell[axis] as f32;
        slopes.component_mul(&Terms::from(PRIOR))
    }
}
