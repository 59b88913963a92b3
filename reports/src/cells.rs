//! Wrong cells, drawn in text.

use std::collections::BTreeSet;

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH};

use crate::record::Position;

/// This many fit in 80 columns.
const MOST_CELLS: usize = 5;
const COLUMN_WIDTH: usize = 15;

/// Draws the first few cells that have a wrong dot, side by side. `predicted` is a frame.
pub fn draw_wrong_cells(predicted: &[String], wrong: &[Position]) -> String {
    let is_in_frame = |dot: &&Position| predicted.get(dot.row).is_some_and(|it| dot.col < it.len());
    let cells: BTreeSet<(usize, usize)> = wrong
        .iter()
        .filter(is_in_frame)
        .map(|dot| (dot.row / CELL_HEIGHT, dot.col / CELL_WIDTH))
        .collect();
    let symbol = |row: usize, col: usize| {
        let driven = predicted.get(row).and_then(|line| line.as_bytes().get(col)) == Some(&b'#');
        match (driven, wrong.contains(&Position { row, col })) {
            (true, false) => "# ",
            (false, false) => ". ",
            (true, true) => "O ",
            (false, true) => "X ",
        }
    };
    let line = |draw: &dyn Fn(usize, usize) -> String| {
        let drawn = cells.iter().take(MOST_CELLS).map(|&(row, column)| draw(row, column));
        let line: String = drawn.map(|text| format!("{text:COLUMN_WIDTH$}")).collect();
        format!("  {}\n", line.trim_end())
    };
    let mut text = line(&|row, column| format!("cell {row},{column}"));
    for y in 0..CELL_HEIGHT {
        text += &line(&|row, column| {
            (0..CELL_WIDTH)
                .map(|x| symbol(row * CELL_HEIGHT + y, column * CELL_WIDTH + x))
                .collect()
        });
    }
    text += "  O should be on, X should be off";
    if cells.len() > MOST_CELLS {
        text += &format!("; {MOST_CELLS} of {} wrong cells", cells.len());
    }
    text + "\n"
}
