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
    /// As [`runs`] gives it.
    driven: String,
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
        let ringed = picture.wrong.iter().filter(|_| picture.wrong.len() <= MOST_RINGS);
        let margin = picture.margin;
        let [across, down] = glass.active_area.map(|length| length + 2.0 * margin);
        Self {
            view: [-margin, -margin, across, down],
            driven: runs(picture, glass, |dot| dot == b'#'),
            wrong: picture.wrong.iter().copied().map(square).collect(),
            rings: ringed
                .map(|&dot| corner(dot))
                .map(|[x, y]| [x + width / 2.0, y + height / 2.0])
                .chain(picture.blemishes.iter().copied())
                .collect(),
        }
    }
}

/// For the page to draw once, and to lay under each prediction.
pub(crate) fn every_dot(picture: &Picture, glass: &Glass) -> String {
    runs(picture, glass, |_| true)
}

/// A line for each run of dots in a cell, to be dashed. Relative moves, in dot pitches from the
/// middle of the first row, keep the page small.
fn runs(picture: &Picture, glass: &Glass, is_drawn: fn(u8) -> bool) -> String {
    let hundredths = |axis: usize, index: usize, in_cell: usize| {
        let cell = glass.character_pitch[axis] / glass.dot_pitch[axis];
        (100.0 * ((index / in_cell) as f64 * cell + (index % in_cell) as f64)).round()
    };
    let (mut path, mut pen) = ("M0 0".to_owned(), [0.0; 2]);
    for (row, line) in picture.predicted.iter().enumerate() {
        let (cells, mut col) = (line.as_bytes().chunks(CELL_WIDTH), 0);
        for run in cells.flat_map(|cell| cell.chunk_by(|&a, &b| is_drawn(a) == is_drawn(b))) {
            if is_drawn(run[0]) {
                let [x, y] = [hundredths(0, col, CELL_WIDTH), hundredths(1, row, CELL_HEIGHT)];
                path +=
                    &format!("m{} {}h{}", (x - pen[0]) / 100.0, (y - pen[1]) / 100.0, run.len());
                pen = [x + 100.0 * run.len() as f64, y];
            }
            col += run.len();
        }
    }
    path
}
