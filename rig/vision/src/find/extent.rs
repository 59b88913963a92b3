//! Works out which cells of a lattice a display of a given size would occupy, and how much worse
//! the next best position is.
//!
//! Each axis is solved by itself, from the detected cells and the window's edges. Every cost is a
//! squared number of standard deviations, so a choice that costs 2 more is about a third as likely.

use std::f32::consts::SQRT_2;

use lcdrig_lcd::Size;

use super::edge_scan::Edge;
use super::growth::{Detection, Growth};
use super::lattice::Cell;
use super::window::Window;
use crate::grid::{CELL, Point};

/// One kind of outline that the edges around the dots may belong to.
struct OutlineKind {
    /// The usual distance from the dots to the edge, across and down, in dot pitches.
    margin: Point,
    /// The greatest such distance at which the edge still counts as a bezel.
    max_margin: Point,
    /// The cost of assuming this kind around backlit glass.
    cost_if_lit: f32,
    /// The cost of assuming this kind around dark glass.
    cost_if_dark: f32,
    /// The weight of the cost of other edges that lie between the dots and this one.
    crossing_weight: f32,
}

/// The kinds of outline that are tried for each pair of edges.
const OUTLINE_KINDS: [OutlineKind; 3] = [
    // The window in the bezel of most modules.
    OutlineKind {
        margin: Point::new(6.5, 3.2),
        max_margin: Point::new(13.0, 8.0),
        cost_if_lit: 0.0,
        cost_if_dark: 0.0,
        crossing_weight: 1.0,
    },
    // A window that hugs the dots, as on many OLEDs.
    OutlineKind {
        margin: Point::new(2.2, 1.5),
        max_margin: Point::new(13.0, 8.0),
        cost_if_lit: 6.0,
        cost_if_dark: 0.5,
        crossing_weight: 1.0,
    },
    // The outside of a black bezel, whose window does not show against black glass.
    OutlineKind {
        margin: Point::new(15.0, 10.0),
        max_margin: Point::new(24.0, 14.0),
        cost_if_lit: 99.0,
        cost_if_dark: 1.0,
        crossing_weight: 0.25,
    },
];
/// The standard deviation of a margin's natural logarithm.
const MARGIN_DEVIATION: f32 = 0.3;
/// Beyond the text, the lattice may be wrong by this fraction of the distance.
const LATTICE_DRIFT: f32 = 0.025;
/// The standard deviation of the dots' offset from the middle of the window, in dot pitches. A
/// bezel is raised above the glass, so a view from aside shifts it.
const CENTRING_DEVIATION: f32 = 1.5;
/// Few pictures are cropped closer to the dots than this, across and down, in dot pitches.
const MIN_CROP_MARGIN: Point = Point::new(2.5, 1.0);
/// The cost of any detected cell that is left outside the display.
const OUTSIDE_COST: f32 = 1.0;
/// The extra cost of leaving a detected cell outside the display if it matches a glyph perfectly. A
/// weaker match costs less.
const MATCHED_OUTSIDE_COST: f32 = 10.0;
/// The cost of an empty first column, and of an empty first row. Most text begins in both, but this
/// cost is too low to decide by itself.
const INDENT_COST: Point = Point::new(2.5, 3.5);
/// The most that any one piece of evidence costs, because any one may come from a reflection.
const COST_CAP: f32 = 9.0;
/// The most that the four edges of a real bezel cost together.
const MAX_BEZEL_COST: f32 = 10.0;
/// The most glass above and below the dots together, in dot pitches. More belongs to a graphic
/// display.
const MAX_VERTICAL_MARGINS: f32 = 28.0;

/// The cells of a lattice that a display occupies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub size: Size,
    /// How much more the next best position costs.
    pub lead: f32,
    axes: [Span; 2],
}

/// The cells that a display occupies along one axis.
#[derive(Clone, Copy, Debug)]
struct Span {
    /// The display's first column or row, counted from the seed.
    first: i32,
    count: i32,
    edges: [Edge; 2],
    /// The distance from the dots to each edge, in dot pitches.
    margins: [f32; 2],
    /// Whether both edges were seen, as close to the dots as a bezel is.
    is_enclosed: bool,
    /// The part of the cost that comes from the edges.
    edge_cost: f32,
    cost: f32,
}

impl Extent {
    /// The best position for a display of this size that includes the seed.
    pub(super) fn best(growth: &Growth, window: &Window, size: Size) -> Option<Self> {
        let along = |axis: usize, count: usize| {
            let at = |first| Span::best(growth, window, axis, first, count as i32);
            let mut spans: Vec<Span> = (1 - count as i32..=0).filter_map(at).collect();
            spans.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            let best = *spans.first()?;
            Some((best, spans.get(1).map_or(f32::MAX, |next| next.cost - best.cost)))
        };
        let (across, down) = (along(0, size.columns())?, along(1, size.rows())?);
        Some(Self { size, lead: across.1.min(down.1), axes: [across.0, down.0] })
    }

    /// How badly this position suits the detected cells and the window.
    pub(super) fn cost(&self) -> f32 {
        self.axes[0].cost + self.axes[1].cost
    }

    /// The positions of the display's top left and bottom right corner.
    pub(super) fn bounds(&self, growth: &Growth) -> [Point; 2] {
        let first = Cell::from(self.axes.map(|axis| axis.first));
        let last = Cell::from(self.axes.map(|axis| axis.first + axis.count - 1));
        [growth.lattice.origin(first), growth.lattice.origin(last) + CELL]
    }

    pub(super) fn contains(&self, detection: &Detection) -> bool {
        self.axes
            .iter()
            .zip(&detection.cell)
            .all(|(axis, at)| (0..axis.count).contains(&(at - axis.first)))
    }

    /// Whether a bezel runs all around the dots, as closely as on a character display.
    pub(super) fn is_enclosed(&self) -> bool {
        self.axes.iter().all(|axis| axis.is_enclosed)
    }

    /// Whether a bezel runs all around the dots, is clearly visible, and has the dots in its
    /// middle.
    pub(super) fn fits_bezel(&self) -> bool {
        self.is_enclosed() && self.axes[0].edge_cost + self.axes[1].edge_cost < MAX_BEZEL_COST
    }

    /// Whether the glass clearly ends within these cells, or has room for several more rows.
    pub(super) fn is_contradicted(&self) -> bool {
        let is_cut = self.axes.iter().any(|Span { edges, margins, .. }| {
            edges.iter().zip(margins).any(|(edge, &margin)| edge.is_hard() && margin < -CELL.x)
        });
        let Span { edges, margins: [above, below], .. } = self.axes[1];
        is_cut || edges.iter().all(Edge::is_seen) && above + below > MAX_VERTICAL_MARGINS
    }
}

impl Span {
    /// Finds the pair of edges, and the kind of outline, that best suit `count` cells from `first`
    /// on.
    fn best(growth: &Growth, window: &Window, axis: usize, first: i32, count: i32) -> Option<Self> {
        let origin = |index: i32| growth.lattice.origin(Cell::ith(axis, index))[axis];
        let (start, end) = (origin(first), origin(first + count - 1) + CELL[axis]);
        let of_cells = cost_of_cells(growth, axis, first, count);
        let [text_start, text_end] = growth.text_bounds().map(|cell| origin(cell[axis]));
        let slack = [text_start - start, end - text_end]
            .map(|blank| (LATTICE_DRIFT * blank).clamp(0.0, 1.5));
        let between = |edges: [Edge; 2], kind: &OutlineKind| {
            let margins = [start - edges[0].at, edges[1].at - end];
            let is_enclosed = edges.iter().all(Edge::is_seen)
                && margins.iter().all(|margin| (-1.0..kind.max_margin[axis]).contains(margin));
            let unlike = if window.is_dark { capped(edges[0].unlikeness(&edges[1])) } else { 0.0 };
            let of_kind = if window.is_dark { kind.cost_if_dark } else { kind.cost_if_lit };
            let edge_cost = of_kind + cost_of_margins(edges, margins, slack, kind, axis) + unlike;
            Self {
                first,
                count,
                edges,
                margins,
                is_enclosed,
                edge_cost,
                cost: edge_cost + of_cells,
            }
        };
        let [before, after] = &window.edges[axis];
        let pairs = before.iter().flat_map(|&a| after.iter().map(move |&b| [a, b]));
        let spans = pairs.flat_map(|edges| OUTLINE_KINDS.each_ref().map(|it| between(edges, it)));
        spans.min_by(|a, b| a.cost.total_cmp(&b.cost))
    }
}

/// The cost of the detected cells that this span leaves out, and of an empty first column or row.
fn cost_of_cells(growth: &Growth, axis: usize, first: i32, count: i32) -> f32 {
    let outside =
        growth.detections.iter().filter(|it| !(0..count).contains(&(it.cell[axis] - first)));
    let left_out = outside.map(|detection| {
        OUTSIDE_COST + MATCHED_OUTSIDE_COST * detection.matched.quality().min(1.0)
    });
    let is_indented = !growth.driven().any(|detection| detection.cell[axis] == first);
    left_out.sum::<f32>() + if is_indented { INDENT_COST[axis] } else { 0.0 }
}

/// The cost of the two margins along an axis. Each may be wrong by its `slack` at no cost.
fn cost_of_margins(
    edges: [Edge; 2],
    margins: [f32; 2],
    slack: [f32; 2],
    kind: &OutlineKind,
    axis: usize,
) -> f32 {
    let usual = kind.margin[axis];
    let side = |side: usize| {
        let edge = edges[side];
        let margin = margins[side] + (usual - margins[side]).clamp(-slack[side], slack[side]);
        // The scale is logarithmic, because a margin is more often too wide than too narrow.
        let unusual = ((margin.max(0.0) + 2.0).ln() - (usual + 2.0).ln()) / MARGIN_DEVIATION;
        // If the picture ends before an edge, that shows only that the dots are likely to lie
        // within the picture.
        let unusual = if edge.is_seen() {
            unusual
        } else {
            (margin - MIN_CROP_MARGIN[axis]).clamp(-1.5, 0.0)
        };
        let overlap = (margin / CENTRING_DEVIATION).min(0.0);
        edge.faintness + kind.crossing_weight * edge.crossed + capped(overlap) + capped(unusual)
    };
    let weight = if edges.iter().all(Edge::is_seen) { 1.0 } else { 0.06 };
    // Being off centre involves two edges, so it may cost as much as two pieces of evidence.
    let off_centre = 2.0 * capped((margins[0] - margins[1]) / 2.0 / CENTRING_DEVIATION / SQRT_2);
    side(0) + side(1) + weight * off_centre
}

/// The cost of being this many standard deviations off. Past the cap it still rises a little, so
/// that the least bad choice wins.
fn capped(deviations: f32) -> f32 {
    deviations.powi(2).min(COST_CAP) + 0.05 * deviations.abs().min(20.0)
}
