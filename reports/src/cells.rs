//! Draws the character cells that have wrong dots as text, for terminals and logs.

use std::collections::BTreeSet;

use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot};

use crate::record::Position;

/// The number of cells that fit side by side in 80 columns.
const MAX_CELLS: usize = 5;
/// The number of text columns that each cell takes, with the gap after it.
const COLUMN_WIDTH: usize = 15;

/// Draws the first few cells that have a wrong dot, side by side. `predicted` has a line of text
/// for each row of dots, with `#` for a dot that should be on.
#[doc(hidden)]
pub fn draw_wrong_cells(predicted: &[String], wrong: &[Position]) -> String {
    let is_in_frame = |dot: &&Position| predicted.get(dot.row).is_some_and(|it| dot.col < it.len());
    let cells: BTreeSet<Cell> =
        wrong.iter().filter(is_in_frame).map(|position| position.dot().cell()).collect();
    let symbol = |dot: Dot| {
        let line = predicted.get(dot.row);
        let should_be_on = line.and_then(|line| line.as_bytes().get(dot.col)) == Some(&b'#');
        match (should_be_on, wrong.contains(&dot.into())) {
            (true, false) => "# ",
            (false, false) => ". ",
            (true, true) => "O ",
            (false, true) => "X ",
        }
    };
    let line = |draw: &dyn Fn(Cell) -> String| {
        let drawn = cells.iter().take(MAX_CELLS).map(|&cell| draw(cell));
        let line: String = drawn.map(|text| format!("{text:COLUMN_WIDTH$}")).collect();
        format!("  {}\n", line.trim_end())
    };
    let mut text = line(&|Cell { row, column }| format!("cell {row},{column}"));
    for row in 0..CELL_HEIGHT {
        text +=
            &line(&|cell| (0..CELL_WIDTH).map(|col| symbol(cell.dot(Dot { row, col }))).collect());
    }
    text += "  O should be on, X should be off";
    if cells.len() > MAX_CELLS {
        text += &format!("; {MAX_CELLS} of {} wrong cells", cells.len());
    }
    text + "\n"
}
