//! A map of the glass that shows where a lot's defects are.

use std::collections::{BTreeMap, BTreeSet};

use lcdrig_lcd::Dot;
use lcdrig_lcd::profile::Geometry;
use serde::Serialize;

use crate::digest::Digest;
use crate::record::{CauseKind, Defect, DefectKind};

/// The shapes of the map, in millimetres from the top left corner of the active area.
#[derive(Serialize)]
pub(super) struct DefectMap {
    /// The viewing area: left, top, width and height.
    view: [f64; 4],
    /// An SVG path with the outline of every character cell.
    cells: String,
    /// An SVG path with the dots that lie on faulty segment and common lines.
    lines: String,
    /// The centre of each faulty dot, and the number of units on which it is faulty.
    dots: Vec<([f64; 2], usize)>,
    /// The centre of each blemish.
    blemishes: Vec<[f64; 2]>,
    /// The number of defects that have no place on the glass.
    unplaced: usize,
}

impl DefectMap {
    /// Returns `None` if there are no defects. The blemishes' positions come from `runs`.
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
                (Some(line), _) => on_lines.extend(dots_on_lines(geometry, defect, line)),
                (_, Some((row, col))) => *dots.entry(Dot { row, col }).or_insert(0) += 1,
                _ if defect.known_kind().is_some_and(DefectKind::is_blemish) => {}
                _ => unplaced += 1,
            }
        }
        let layout = geometry.dot_layout();
        let [left, top] = geometry.areas().view_corner();
        Some(Self {
            view: [left, top, geometry.view_area[0], geometry.view_area[1]],
            cells: geometry.size().cells().map(|it| rectangle(layout.cell_bounds(it))).collect(),
            lines: on_lines.into_iter().map(|dot| rectangle(layout.bounds(dot, dot))).collect(),
            dots: dots.into_iter().map(|(dot, count)| (layout.centre(dot), count)).collect(),
            blemishes,
            unplaced,
        })
    }
}

fn rectangle([[left, top], [right, bottom]]: [[f64; 2]; 2]) -> String {
    format!("M{left:.2} {top:.2}H{right:.2}V{bottom:.2}H{left:.2}z")
}

/// The dots on a defect's faulty line. For a short between two neighbouring lines, `line` is the
/// lower number, and the dots on both lines are returned.
fn dots_on_lines(geometry: &Geometry, defect: &Defect, line: usize) -> Vec<Dot> {
    use CauseKind::{OpenCommon, ShortedCommons, ShortedSegments, WeakCommon};
    let cause = defect.cause_kind();
    let is_short = matches!(cause, Some(ShortedSegments | ShortedCommons));
    let is_common = matches!(cause, Some(OpenCommon | WeakCommon | ShortedCommons));
    let lines = line..=line.saturating_add(is_short.into());
    let line_of = if is_common { Geometry::common_line } else { Geometry::segment_line };
    geometry.size().dots().filter(|&dot| lines.contains(&line_of(geometry, dot))).collect()
}
