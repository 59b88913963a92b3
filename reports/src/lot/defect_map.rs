//! Where on the glass a lot's defects fall, as SVG in millimetres.

use std::collections::{BTreeMap, BTreeSet};

use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot};
use serde::Serialize;

use crate::digest::Digest;
use crate::record::{CauseKind, Defect, DefectKind};

#[derive(Serialize)]
pub(super) struct DefectMap {
    /// The viewing area: left, top, width and height.
    view: [f64; 4],
    /// A path of every character's outline.
    cells: String,
    /// A path of the dots on faulty lines.
    lines: String,
    /// Each faulty dot's middle, and on how many units it is faulty.
    dots: Vec<([f64; 2], usize)>,
    blemishes: Vec<[f64; 2]>,
    /// How many defects have no place.
    unplaced: usize,
}

impl DefectMap {
    /// `None` with no defects.
    pub(super) fn new<'a>(
        geometry: &Geometry,
        defects: impl Iterator<Item = &'a Defect>,
        runs: &[&Digest],
    ) -> Option<Self> {
        let (mut dots, mut on_lines) = (BTreeMap::new(), BTreeSet::new());
        let (mut defects, mut unplaced) = (defects.peekable(), 0);
        defects.peek()?;
        let blemishes = Vec::from_iter(runs.iter().flat_map(|run| run.blemishes.iter().copied()));
        for defect in defects {
            match (defect.line, defect.row.zip(defect.col)) {
                (Some(line), _) => on_lines.extend(dots_on(geometry, defect, line)),
                (_, Some((row, col))) => *dots.entry(Dot { row, col }).or_insert(0) += 1,
                _ => {
                    unplaced +=
                        usize::from(!defect.known_kind().is_some_and(DefectKind::is_blemish))
                }
            }
        }
        let patch = |first: Dot, last: Dot| {
            let [[left, top], [right, bottom]] = [(first, -0.5), (last, 0.5)].map(|(dot, side)| {
                [0, 1].map(|axis| geometry.centre(dot)[axis] + side * geometry.dot_size[axis])
            });
            format!("M{left:.2} {top:.2}H{right:.2}V{bottom:.2}H{left:.2}z")
        };
        let corners = (geometry.size().dots())
            .filter(|dot| dot.row % CELL_HEIGHT + dot.col % CELL_WIDTH == 0);
        let far_corner =
            |dot: Dot| Dot { row: dot.row + CELL_HEIGHT - 1, col: dot.col + CELL_WIDTH - 1 };
        let [left, top] =
            [0, 1].map(|axis| (geometry.active_area[axis] - geometry.view_area[axis]) / 2.0);
        Some(Self {
            view: [left, top, geometry.view_area[0], geometry.view_area[1]],
            cells: corners.map(|dot| patch(dot, far_corner(dot))).collect(),
            lines: on_lines.into_iter().map(|dot| patch(dot, dot)).collect(),
            dots: dots.into_iter().map(|(dot, count)| (geometry.centre(dot), count)).collect(),
            blemishes,
            unplaced,
        })
    }
}

/// A short is recorded by the first of its two lines.
fn dots_on(geometry: &Geometry, defect: &Defect, line: usize) -> Vec<Dot> {
    use CauseKind::*;
    let cause = defect.cause_kind();
    let is_short = matches!(cause, Some(ShortedSegments | ShortedCommons));
    let lines = line..=line.saturating_add(is_short.into());
    let is_common = matches!(cause, Some(OpenCommon | WeakCommon | ShortedCommons));
    let line_of = if is_common { Geometry::common_line } else { Geometry::segment_line };
    geometry.size().dots().filter(|&dot| lines.contains(&line_of(geometry, dot))).collect()
}
