//! Turns a picture's predicted and wrong dots into SVG paths, for a run's page.

use lcdrig_lcd::CELL_WIDTH;
use serde::Serialize;

use crate::record::{Glass, Picture, Position};

/// The most wrong dots that are marked with rings. More rings would hide the picture.
const MAX_RINGS: usize = 8;

/// What the page draws for one picture. Lengths are in millimetres, except in `driven`.
#[derive(Serialize)]
pub(crate) struct Figure {
    /// The SVG `viewBox`: left, top, width and height.
    view: [f64; 4],
    /// The dots that should be on, as [`dots_path`] draws them.
    driven: String,
    /// A path with a rectangle for each wrong dot.
    wrong: String,
    /// The centres of the rings that point out wrong dots and blemishes.
    rings: Vec<[f64; 2]>,
}

impl Figure {
    pub(crate) fn new(picture: &Picture, glass: &Glass) -> Self {
        let layout = glass.dot_layout();
        let [width, height] = glass.dot_size;
        let rectangle = |position: &Position| {
            let [x, y] = layout.corner(position.dot());
            format!("M{x:.2} {y:.2}h{width}v{height}h-{width}z")
        };
        let ringed = picture.wrong.iter().filter(|_| picture.wrong.len() <= MAX_RINGS);
        let margin = picture.margin;
        let [across, down] = glass.active_area.map(|length| length + 2.0 * margin);
        Self {
            view: [-margin, -margin, across, down],
            driven: dots_path(picture, glass, |dot| dot == b'#'),
            wrong: picture.wrong.iter().map(rectangle).collect(),
            rings: ringed
                .map(|position| layout.centre(position.dot()))
                .chain(picture.blemishes.iter().copied())
                .collect(),
        }
    }
}

/// A path of all the display's dots. The page defines it once, and lays it under each prediction.
pub(crate) fn every_dot(picture: &Picture, glass: &Glass) -> String {
    dots_path(picture, glass, |_| true)
}

/// A path with a horizontal line for each run of neighbouring dots in a cell. The page dashes the
/// lines into separate dots.
///
/// The path is in dot pitches, from the left end of the centre line of the first row. That unit
/// and relative moves keep the page small.
fn dots_path(picture: &Picture, glass: &Glass, is_drawn: fn(u8) -> bool) -> String {
    let layout = glass.dot_layout();
    let hundredths = |axis: usize, index: usize| (100.0 * layout.edge_in_dots(axis, index)).round();
    let (mut path, mut pen) = ("M0 0".to_owned(), [0.0; 2]);
    for (row, line) in picture.predicted.iter().enumerate() {
        let (cells, mut col) = (line.as_bytes().chunks(CELL_WIDTH), 0);
        for run in cells.flat_map(|cell| cell.chunk_by(|&a, &b| is_drawn(a) == is_drawn(b))) {
            if is_drawn(run[0]) {
                let [x, y] = [hundredths(0, col), hundredths(1, row)];
                path +=
                    &format!("m{} {}h{}", (x - pen[0]) / 100.0, (y - pen[1]) / 100.0, run.len());
                pen = [x + 100.0 * run.len() as f64, y];
            }
            col += run.len();
        }
    }
    path
}
