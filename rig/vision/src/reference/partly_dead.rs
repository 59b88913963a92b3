//! Aligns the grid on a display of which much is dead, starting from the bezel's window.
//!
//! On such a display the outline of what changes is not the outline of the dots.

use super::thresholds::MIN_GAP_DEPTH;
use crate::align::Alignment;
use crate::grid::{CELL, Grid, Point};
use crate::rectified::{CellMeans, DEAD_LINE, EDGE_BAND, Rectified};
use crate::statistics::{median, quantile};

/// The furthest that alignment may move a dot, in dot pitches. The dots lie within about 1.5 mm of
/// the middle of their window.
const MAX_SHIFT: f32 = 2.5;
/// The penalty for warping the grid, as in [`Alignment::stiffness`]. A dead part of the grid has
/// nothing to fit, and this keeps it where the window puts it.
const STIFFNESS: f32 = 0.006;

/// A score above this fraction of another counts as equally good.
const EQUALLY_GOOD: f32 = 0.98;
/// A column of dots is dead if it changes by less than this fraction of its cell's middle column.
const DEAD_COLUMN_CHANGE: f32 = 0.4;
/// A cell responds if its relative change exceeds that of its gaps by this much. A contrast ratio
/// of 1.3 gives about 0.03.
const MIN_RESPONSE: f32 = 0.008;

/// Whether no cell of this roughly placed grid changes more than the gaps around it.
pub(super) fn is_blank(changes: &Rectified, grid: &Grid) -> bool {
    grid.layout.cells().all(|cell| changes.block_score(grid, cell).abs() < MIN_RESPONSE)
}

/// Aligns the grid with the cells that respond. Returns `None` unless every cell then has clear
/// gaps.
pub(super) fn fitted(changes: &Rectified, grid: Grid) -> Option<Grid> {
    let alignment = Alignment {
        picture: changes,
        cell_score: live_edges_score,
        max_shift: MAX_SHIFT,
        stiffness: STIFFNESS,
        fits_gaps: false,
    };
    Some(alignment.best(grid)).filter(|grid| gaps_are_clear_against_working_cells(changes, grid))
}

/// Whether the first or the last column of dots is dead in many cells, as a faulty data line leaves
/// it. Only the window can then tell which of the two columns is dead.
pub(super) fn has_dead_column(changes: &Rectified, grid: &Grid) -> bool {
    let column = |left: f32| {
        let (start, size) = (Point::new(left + 0.25, 0.0), Point::new(0.5, CELL.y));
        quantile(grid.layout.cells().map(|cell| changes.mean_over(grid, cell, start, size)), 0.25)
    };
    column(0.0).min(column(CELL.x - 1.0)) < DEAD_COLUMN_CHANGE * column(2.0)
}

/// Whether the grid that started from the window should replace the one that started from the
/// outline. It must lie over half a dot away, and fit the edges of the working dots at least as
/// well.
pub(super) fn is_better_grid(
    by_window: (&Rectified, &Grid),
    by_outline: (&Rectified, &Grid),
) -> bool {
    let score = |(changes, grid): (&Rectified, &Grid)| -> f32 {
        grid.layout.cells().map(|cell| live_edges_score(changes, grid, cell)).sum()
    };
    let half_a_dot = by_outline.1.pixels_per_dot().min() / 2.0;
    let mut corners = by_window.1.corners().into_iter().zip(by_outline.1.corners());
    corners.any(|(own, other)| (Point::from(own) - Point::from(other)).norm() > half_a_dot)
        && score(by_window) > EQUALLY_GOOD * score(by_outline)
}

/// Scores a cell of which any lines may be dead. The score is high when the part that responds
/// begins and ends on the boundaries between lines of dots.
fn live_edges_score(changes: &Rectified, grid: &Grid, cell: Point) -> f32 {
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
            let weight = |own: usize| if line == own { 1.0 } else { DEAD_LINE as f32 };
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

/// Whether every cell has a gap on all four sides. A cell that is partly dead or under a mark
/// changes little, so its gaps are compared with a fully working cell, and not with the cell itself
/// as in `locate.rs`.
fn gaps_are_clear_against_working_cells(changes: &Rectified, grid: &Grid) -> bool {
    let cells = changes.cell_means(grid);
    let working = quantile(cells.iter().map(|cell| cell.inside), 0.9);
    let depth = |cell: &CellMeans| 1.0 - cell.highest_gap / cell.inside.max(working);
    let typical = median(cells.iter().filter(|cell| cell.inside > working / 2.0).map(depth));
    working > MIN_RESPONSE
        && typical >= MIN_GAP_DEPTH
        && cells.iter().all(|cell| depth(cell) >= typical / 4.0)
}
