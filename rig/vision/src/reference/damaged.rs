//! Places the grid on a display of which much is dead, starting from its window.
//!
//! The outline of what changes is then not the outline of the dots.

use crate::align::Search;
use crate::field::{median, quantile};
use crate::grid::{CELL, Grid, Point};
use crate::straightened::Straightened;

/// In dot pitches. The dots lie within about 1.5 mm of the middle of their window.
const REACH: f32 = 2.5;
/// A dead part of the grid has nothing to fit, and this keeps it where the window puts it.
const STIFFNESS: f32 = 0.006;
/// The bands on either side of an edge that are compared, in dot pitches.
const EDGE_BAND: f32 = 0.4;
/// What an edge counts for when dead lines lie between it and the edge of its cell.
const BEHIND_DEAD_LINES: f32 = 0.85;
/// Two fits within this share of each other are as good.
const AS_WELL: f32 = 0.98;
/// Of the change in the middle of a cell.
const DEAD_COLUMN: f32 = 0.4;
/// A cell that changes by less than this more than its gaps do shows nothing. A contrast ratio of
/// 1.3 gives about 0.03.
const LEAST_RESPONSE: f32 = 0.008;
/// The gaps between cells must change at least this much less than the cells do.
const LEAST_GAP_DEPTH: f32 = 0.15;

/// Whether no cell of this roughly placed grid changes more than the gaps around it.
pub(super) fn is_blank(changes: &Straightened, grid: &Grid) -> bool {
    grid.layout.cells().all(|cell| changes.cell_fit(grid, cell).abs() < LEAST_RESPONSE)
}

/// The grid, moved onto the cells that respond. `None` unless each of those then has clear gaps.
pub(super) fn fitted(changes: &Straightened, grid: Grid) -> Option<Grid> {
    let search = Search {
        picture: changes,
        cell_fit: live_edges_fit,
        reach: REACH,
        stiffness: STIFFNESS,
        gaps: false,
    };
    Some(search.best(grid)).filter(|grid| gaps_are_clear(changes, grid))
}

/// Whether the first or the last column of dots is dead in many cells, as a faulty data line leaves
/// it. Nothing but the window then tells which of the two it is.
pub(super) fn has_dead_column(changes: &Straightened, grid: &Grid) -> bool {
    let column = |left: f32| {
        let (start, size) = (Point::new(left + 0.25, 0.0), Point::new(0.5, CELL.y));
        quantile(grid.layout.cells().map(|cell| changes.mean_over(grid, cell, start, size)), 0.25)
    };
    column(0.0).min(column(CELL.x - 1.0)) < DEAD_COLUMN * column(2.0)
}

/// Whether a grid that began from the window lies elsewhere than one that began from the outline,
/// and meets the edges of what responds at least as well.
pub(super) fn is_better_place(
    by_window: (&Straightened, &Grid),
    by_outline: (&Straightened, &Grid),
) -> bool {
    let fit = |(changes, grid): (&Straightened, &Grid)| -> f32 {
        grid.layout.cells().map(|cell| live_edges_fit(changes, grid, cell)).sum()
    };
    let half_a_dot = by_outline.1.pixels_a_dot().min() / 2.0;
    let mut corners = by_window.1.corners().into_iter().zip(by_outline.1.corners());
    corners.any(|(own, other)| (Point::from(own) - Point::from(other)).norm() > half_a_dot)
        && fit(by_window) > AS_WELL * fit(by_outline)
}

/// High when the part of a cell that responds begins and ends between two of its lines of dots.
fn live_edges_fit(changes: &Straightened, grid: &Grid, cell: Point) -> f32 {
    let along = |axis: usize| {
        let band = |from: f32| {
            let (mut start, mut size) = (Point::zeros(), CELL);
            (start[axis], size[axis]) = (from, EDGE_BAND);
            changes.mean_over(grid, cell, start, size)
        };
        let lines = CELL[axis] as usize;
        let (mut first, mut last) = (f32::MIN, f32::MIN);
        for line in 0..=lines {
            let rise = band(line as f32) - band(line as f32 - EDGE_BAND);
            let weight = |own: usize| if line == own { 1.0 } else { BEHIND_DEAD_LINES };
            if line < lines {
                first = first.max(weight(0) * rise);
            }
            if line > 0 {
                last = last.max(-weight(lines) * rise);
            }
        }
        first + last
    };
    along(0) + along(1)
}

/// A cell that is partly dead or under a mark changes little, so its gaps are held against whole cells.
fn gaps_are_clear(changes: &Straightened, grid: &Grid) -> bool {
    let cells: Vec<[f32; 2]> =
        grid.layout.cells().map(|cell| changes.cell_and_sides(grid, cell)).collect();
    let whole = quantile(cells.iter().map(|[cell, _]| *cell), 0.9);
    let depth = |&[cell, sides]: &[f32; 2]| 1.0 - sides / cell.max(whole);
    let typical = median(cells.iter().filter(|[cell, _]| *cell > whole / 2.0).map(depth));
    whole > LEAST_RESPONSE
        && typical >= LEAST_GAP_DEPTH
        && cells.iter().all(|cell| depth(cell) >= typical / 4.0)
}
