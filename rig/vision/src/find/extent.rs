//! Which cells of a lattice are the display's, and how much worse the next best choice is.
//!
//! Every cost is a squared number of deviations, so a choice that costs 2 more is about a third
//! as likely.

use std::f32::consts::SQRT_2;

use lcdrig_lcd::Size;

use super::growth::{Growth, Mark};
use super::lattice::Cell;
use super::rays::Edge;
use super::window::Window;
use crate::grid::{CELL, Point};

/// What the edges on both sides of the dots may be.
struct Frame {
    /// In dots, from the dots to the edge: what is usual, and the most.
    margin: Point,
    widest: Point,
    /// What it costs around glass that is lit, and around dark glass.
    rarity: [f32; 2],
    /// How much the edges count against it that lie between it and the dots.
    crossing: f32,
}

const FRAMES: [Frame; 3] = [
    // The window in the bezel of most modules.
    Frame {
        margin: Point::new(6.5, 3.2),
        widest: Point::new(13.0, 8.0),
        rarity: [0.0, 0.0],
        crossing: 1.0,
    },
    // A window that hugs the dots, as on many OLEDs.
    Frame {
        margin: Point::new(2.2, 1.5),
        widest: Point::new(13.0, 8.0),
        rarity: [6.0, 0.5],
        crossing: 1.0,
    },
    // The outside of a black bezel, whose window does not show against black glass.
    Frame {
        margin: Point::new(15.0, 10.0),
        widest: Point::new(24.0, 14.0),
        rarity: [99.0, 1.0],
        crossing: 0.25,
    },
];
/// The deviation of a margin's logarithm.
const MARGIN_SPREAD: f32 = 0.3;
/// Beyond the text, the lattice may be wrong by this share of the distance.
const DRIFT: f32 = 0.025;
/// In dots. A bezel stands above the glass, so a view from aside moves it.
const OFF_CENTRE: f32 = 1.5;
/// In dots. Few pictures are cropped more closely than this.
const LEAST_ROOM: Point = Point::new(2.5, 1.0);
/// What a cell costs that is left outside.
const FAINT_OUTSIDE: f32 = 1.0;
const PLAIN_OUTSIDE: f32 = 10.0;
/// Most text begins in the first column and the first row. This is too little to decide by itself.
const INDENTED: Point = Point::new(2.5, 3.5);
/// No one sign costs more than this, since any one may be a reflection.
const CAP: f32 = 9.0;
/// What the edges of a real bezel cost at most, all four together.
const WORST_FIT: f32 = 10.0;
/// In dots. More glass than this above and below belongs to a graphic display.
const TALLEST_MARGINS: f32 = 28.0;

/// A display's place in a lattice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub size: Size,
    /// How much more the next best place costs.
    pub lead: f32,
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
    is_framed: bool,
    /// The part of the cost that comes from the edges.
    misfit: f32,
    cost: f32,
}

impl Extent {
    pub(super) fn best(growth: &Growth, window: &Window, size: Size) -> Option<Self> {
        let along = |axis: usize, count: usize| {
            let at = |first| Stretch::best(growth, window, axis, first, count as i32);
            let mut stretches: Vec<Stretch> = (1 - count as i32..=0).filter_map(at).collect();
            stretches.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            let best = *stretches.first()?;
            Some((best, stretches.get(1).map_or(f32::MAX, |next| next.cost - best.cost)))
        };
        let (across, down) = (along(0, size.columns())?, along(1, size.rows())?);
        Some(Self { size, lead: across.1.min(down.1), axes: [across.0, down.0] })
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
        self.axes.iter().all(|axis| axis.is_framed)
    }

    /// Whether that bezel is also plain to see, and has the dots in its middle.
    pub(super) fn fits_frame(&self) -> bool {
        self.is_framed() && self.axes[0].misfit + self.axes[1].misfit < WORST_FIT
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
    /// These cells, between the two edges that suit them best.
    fn best(growth: &Growth, window: &Window, axis: usize, first: i32, count: i32) -> Option<Self> {
        let origin = |index: i32| growth.lattice.origin(Cell::ith(axis, index))[axis];
        let (start, end) = (origin(first), origin(first + count - 1) + CELL[axis]);
        let of_cells = cost_of_cells(growth, axis, first, count);
        let [text_start, text_end] = growth.text_bounds().map(|cell| origin(cell[axis]));
        let slack =
            [text_start - start, end - text_end].map(|blank| (DRIFT * blank).clamp(0.0, 1.5));
        let between = |edges: [Edge; 2], frame: &Frame| {
            let margins = [start - edges[0].at, edges[1].at - end];
            let is_framed = edges.iter().all(Edge::is_seen)
                && margins.iter().all(|margin| (-1.0..frame.widest[axis]).contains(margin));
            let unlike = if window.is_dark { capped(edges[0].unlikeness(&edges[1])) } else { 0.0 };
            let misfit = frame.rarity[usize::from(window.is_dark)]
                + cost_of_margins(edges, margins, slack, frame, axis)
                + unlike;
            Self { first, count, edges, margins, is_framed, misfit, cost: misfit + of_cells }
        };
        let [before, after] = &window.edges[axis];
        let pairs = before.iter().flat_map(|&a| after.iter().map(move |&b| [a, b]));
        let stretches = pairs.flat_map(|edges| FRAMES.each_ref().map(|it| between(edges, it)));
        stretches.min_by(|a, b| a.cost.total_cmp(&b.cost))
    }
}

fn cost_of_cells(growth: &Growth, axis: usize, first: i32, count: i32) -> f32 {
    let outside = growth.marks.iter().filter(|it| !(0..count).contains(&(it.cell[axis] - first)));
    let left_out =
        outside.map(|mark| FAINT_OUTSIDE + PLAIN_OUTSIDE * mark.likeness.closeness().min(1.0));
    let is_indented = !growth.driven().any(|mark| mark.cell[axis] == first);
    left_out.sum::<f32>() + if is_indented { INDENTED[axis] } else { 0.0 }
}

/// Each margin may be wrong by its `slack` at no cost.
fn cost_of_margins(
    edges: [Edge; 2],
    margins: [f32; 2],
    slack: [f32; 2],
    frame: &Frame,
    axis: usize,
) -> f32 {
    let usual = frame.margin[axis];
    let side = |side: usize| {
        let edge = edges[side];
        let margin = margins[side] + (usual - margins[side]).clamp(-slack[side], slack[side]);
        // A margin is more often too wide than too narrow.
        let unusual = ((margin.max(0.0) + 2.0).ln() - (usual + 2.0).ln()) / MARGIN_SPREAD;
        // Where the picture ends first, it says only that the dots are likely to be within it.
        let unusual =
            if edge.is_seen() { unusual } else { (margin - LEAST_ROOM[axis]).clamp(-1.5, 0.0) };
        let overlap = (margin / OFF_CENTRE).min(0.0);
        edge.faintness + frame.crossing * edge.crossed + capped(overlap) + capped(unusual)
    };
    let trust = if edges.iter().all(Edge::is_seen) { 1.0 } else { 0.06 };
    // It takes two edges to be off centre, so this may cost as much as two signs.
    let off_centre = 2.0 * capped((margins[0] - margins[1]) / 2.0 / OFF_CENTRE / SQRT_2);
    side(0) + side(1) + trust * off_centre
}

/// Past the cap, a cost still rises a little, so that the least bad choice is made.
fn capped(deviations: f32) -> f32 {
    deviations.powi(2).min(CAP) + 0.05 * deviations.abs().min(20.0)
}
