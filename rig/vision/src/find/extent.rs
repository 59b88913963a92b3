//! Which cells of a lattice are the display's.

use lcdrig_lcd::Size;

use super::growth::{Growth, Mark};
use super::lattice::Cell;
use super::rays::Edge;
use super::window::Window;
use crate::grid::{CELL, Point};

/// In dots: the usual glass between the dots and the bezel, and the most.
const MARGIN: Point = Point::new(6.5, 3.2);
const WIDEST_MARGIN: Point = Point::new(13.0, 8.0);
/// The deviation of its logarithm.
const MARGIN_SPREAD: f32 = 0.3;
/// In dots. A bezel stands above the glass, so a view from aside moves it.
const OFF_CENTRE: f32 = 1.5;
/// What a cell costs that is left outside. The other costs are squared deviations, up to a cap.
const FAINT_OUTSIDE: f32 = 1.0;
const PLAIN_OUTSIDE: f32 = 10.0;
const CAP: f32 = 9.0;
/// In dots. More glass than this above and below belongs to a graphic display.
const TALLEST_MARGINS: f32 = 28.0;

/// A display's place in a lattice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub size: Size,
    axes: [Stretch; 2],
}

/// Its place along one axis.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    first: i32,
    count: i32,
    edges: [Edge; 2],
    /// From the dots to each edge, in dots.
    margins: [f32; 2],
    cost: f32,
}

impl Extent {
    pub(super) fn best(growth: &Growth, window: &Window, size: Size) -> Option<Self> {
        let along = |axis: usize, count: usize| {
            let [before, after] = &window.0[axis];
            let edges = before.iter().flat_map(|&a| after.iter().map(move |&b| [a, b]));
            let firsts = 1 - count as i32..=0;
            let stretches = firsts.flat_map(|first| {
                edges
                    .clone()
                    .map(move |edges| Stretch::new(growth, axis, first, count as i32, edges))
            });
            stretches.min_by(|a, b| a.cost.total_cmp(&b.cost))
        };
        Some(Self { size, axes: [along(0, size.columns())?, along(1, size.rows())?] })
    }

    /// How badly it suits the cells and the window.
    pub(super) fn cost(&self) -> f32 {
        self.axes[0].cost + self.axes[1].cost
    }

    /// The places of its top left and its bottom right corner.
    pub(super) fn bounds(&self, growth: &Growth) -> [Point; 2] {
        let first = Cell::from(self.axes.map(|axis| axis.first));
        let last = Cell::from(self.axes.map(|axis| axis.first + axis.count - 1));
        [growth.lattice.origin(first), growth.lattice.origin(last) + CELL]
    }

    pub(super) fn contains(&self, mark: &Mark) -> bool {
        self.axes
            .iter()
            .zip(&mark.cell)
            .all(|(axis, at)| (0..axis.count).contains(&(at - axis.first)))
    }

    /// Whether a bezel runs all around it, as closely as on a character display.
    pub(super) fn is_framed(&self) -> bool {
        self.axes.iter().enumerate().all(|(axis, Stretch { edges, margins, .. })| {
            let usual = -1.0..WIDEST_MARGIN[axis];
            edges.iter().all(Edge::is_seen) && margins.iter().all(|margin| usual.contains(margin))
        })
    }

    /// Whether the glass plainly ends within it, or has room for several more rows.
    pub(super) fn is_contradicted(&self) -> bool {
        let is_cut = self.axes.iter().any(|Stretch { edges, margins, .. }| {
            edges.iter().zip(margins).any(|(edge, &margin)| edge.is_hard() && margin < -CELL.x)
        });
        let Stretch { edges, margins: [above, below], .. } = self.axes[1];
        is_cut || edges.iter().all(Edge::is_seen) && above + below > TALLEST_MARGINS
    }
}

impl Stretch {
    fn new(growth: &Growth, axis: usize, first: i32, count: i32, edges: [Edge; 2]) -> Self {
        let outside =
            growth.marks.iter().filter(|it| !(0..count).contains(&(it.cell[axis] - first)));
        let left_out =
            outside.map(|mark| FAINT_OUTSIDE + PLAIN_OUTSIDE * mark.likeness.closeness().min(1.0));
        let origin = |index: i32| growth.lattice.origin(Cell::ith(axis, index))[axis];
        let margins =
            [origin(first) - edges[0].at, edges[1].at - origin(first + count - 1) - CELL[axis]];
        // Past the cap, a cost still rises a little, so that the least bad choice is made.
        let capped = |deviations: f32| deviations.powi(2).min(CAP) + 0.05 * deviations.abs();
        // With nothing better to go by, the display is taken to be in the middle of the picture.
        let trust = |is_seen: bool| if is_seen { 1.0 } else { 0.1 };
        let side = |side: usize| {
            // A margin is more often too wide than too narrow.
            let unusual = (margins[side].max(0.0) + 2.0).ln() - (MARGIN[axis] + 2.0).ln();
            let unusual = unusual / MARGIN_SPREAD;
            let overlap = (margins[side] / OFF_CENTRE).min(0.0);
            edges[side].doubt + capped(overlap) + capped(unusual) * trust(edges[side].is_seen())
        };
        let off_centre = capped((margins[0] - margins[1]) / 2.0 / OFF_CENTRE)
            * trust(edges.iter().all(Edge::is_seen));
        let cost = left_out.sum::<f32>() + side(0) + side(1) + off_centre;
        Self { first, count, edges, margins, cost }
    }
}
