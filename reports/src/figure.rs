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
        // A dashed line for each run of dots in a cell keeps the page small.
        let runs = |symbol: u8| {
            let mut path = String::new();
            for (row, line) in picture.predicted.iter().enumerate() {
                let mut col = 0;
                for run in line.as_bytes().chunks(CELL_WIDTH).flat_map(|cell| cell.chunk_by(u8::eq))
                {
                    if run[0] == symbol {
                        let [x, y] = corner(Position { row, col });
                        let length = (run.len() - 1) as f64 * glass.dot_pitch[0] + width;
                        path += &format!("M{x:.2} {:.2}h{length:.2}", y + height / 2.0);
                    }
                    col += run.len();
                }
            }
            path
        };
        let ringed = picture.wrong.iter().filter(|_| picture.wrong.len() <= MOST_RINGS);
        let margin = picture.margin;
        let [across, down] = glass.active_area.map(|length| length + 2.0 * margin);
        Self {
            view: [-margin, -margin, across, down],
            driven: runs(b'#'),
            idle: runs(b'.'),
            wrong: picture.wrong.iter().copied().map(square).collect(),
            rings: ringed
                .map(|&dot| corner(dot))
                .map(|[x, y]| [x + width / 2.0, y + height / 2.0])
                .chain(picture.blemishes.iter().copied())
                .collect(),
        }
    }
}
