//! Places the whole grid from the rows of characters that work.
//!
//! This serves where the window cannot place the dots by itself: on an OLED, whose window is black,
//! on a module whose dimensions are assumed, and on a very wide one. The window's middle then only
//! has to say which rows are the dead ones.

use lcdrig_lcd::Size;

use crate::grid::{CELL, Grid, Layout, Point};

/// The dots lie within this many dot pitches of the middle of their window. A grid that is one row
/// of characters out is nearly nine away.
const MAX_OFFSET: f32 = 3.0;

/// The layouts that the largest working part of a display with dead rows may have, largest first.
pub(super) fn with_fewer_rows(whole: Layout) -> impl Iterator<Item = Layout> {
    let size = move |rows| Size::new(whole.size.columns(), rows);
    (1..whole.size.rows()).rev().filter_map(size).map(move |size| Layout { size, ..whole })
}

/// Adds rows above and below the `working` ones, so that the whole grid is centred on the pixel at
/// the `middle` of the window. Returns `None` if no choice of rows does that.
pub(super) fn extended(working: &Grid, whole: Layout, middle: Point) -> Option<Grid> {
    let mut layout = Layout { gap: working.layout.gap, ..whole };
    if working.layout.size.rows() == 1 {
        layout.gap.y = whole.gap.y;
    }
    let with_rows_above = |rows: usize| {
        let offset = Point::y() * rows as f32 * (CELL.y + layout.gap.y);
        Grid::following(layout, |position| working.pixel(position - offset))
    };
    let offset = |grid: &Grid| {
        let from_middle = middle - grid.pixel(layout.span() / 2.0);
        let down = grid.pixel(layout.span() / 2.0 + Point::y()) - grid.pixel(layout.span() / 2.0);
        from_middle.dot(&down).abs() / down.norm_squared()
    };
    let dead_rows = whole.size.rows() - working.layout.size.rows();
    (0..=dead_rows).filter_map(with_rows_above).find(|grid| offset(grid) <= MAX_OFFSET)
}
