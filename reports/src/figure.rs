//! A picture's dots as SVG paths, in millimetres.

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH};
use serde::Serialize;

use crate::record::{Glass, Picture, Position};

/// With more wrong dots than this, rings around them would hide the picture.
const MOST_RINGS: usize = 8;

#[derive(Serialize)]
pub(crate) struct Figure {
    /// Left, top, width and height.
    view: [f64; 4],
    driven: String,
    idle: String,
    wrong: String,
    rings: Vec<[f64; 2]>,
}

impl Figure {
    pub(crate) fn new(picture: &Picture, glass: &Glass) -> Self {
        let corner = |dot: Position| {
            let along = |axis: usize, index: usize, in_cell: usize| {
                (index / in_cell) as f64 * glass.character_pitch[axis]
                    + (index % in_cell) as f64 * glass.dot_pitch[axis]
            };
            [along(0, dot.col, CELL_WIDTH), along(1, dot.row, CELL_HEIGHT)]
        };
        let [width, height] = glass.dot_size;
        let square = |dot: Position| {
            let [x, y] = corner(dot);
            format!("M{x:.2} {y:.2}h{width}v{height}h-{width}z")
        };
        let squares = |symbol: char| -> String {
            let rows = picture.predicted.iter().enumerate();
            rows.flat_map(|(row, line)| {
                line.match_indices(symbol).map(move |(col, _)| square(Position { row, col }))
            })
            .collect()
        };
        let ringed = picture.wrong.iter().filter(|_| picture.wrong.len() <= MOST_RINGS);
        let margin = picture.margin;
        let [across, down] = glass.active_area.map(|length| length + 2.0 * margin);
        Self {
            view: [-margin, -margin, across, down],
            driven: squares('#'),
            idle: squares('.'),
            wrong: picture.wrong.iter().copied().map(square).collect(),
            rings: ringed
                .map(|&dot| corner(dot))
                .map(|[x, y]| [x + width / 2.0, y + height / 2.0])
                .collect(),
        }
    }
}
