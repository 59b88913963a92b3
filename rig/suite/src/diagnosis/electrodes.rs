//! Describes one faulty dot, or one faulty line of dots, as a candidate defect.
//!
//! The glass is a matrix. A common line drives a row of dots, and a segment line drives a column.

use std::fmt::{self, Display};

use lcdrig_lcd::Dot;
use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::profile::Geometry;
use lcdrig_reports::record::{CauseKind, Defect, DefectKind, Place};

use super::candidate::Candidate;
use super::category::Category;

/// If more dots or lines than this are faulty, they are reported as one defect and not listed.
pub(super) const MAX_LISTED_PLACES: usize = 24;

#[derive(Clone, Copy)]
pub(super) enum LineKind {
    Common,
    Segment,
}

impl LineKind {
    pub(super) const BOTH: [Self; 2] = [Self::Common, Self::Segment];

    /// Returns the number, from 1, of the line of this kind that drives a dot.
    pub(super) fn line_of(self, geometry: &Geometry, dot: Dot) -> usize {
        match self {
            Self::Common => geometry.common_line(dot),
            Self::Segment => geometry.segment_line(dot),
        }
    }

    /// Returns the kind of line that crosses this kind.
    pub(super) fn crossing(self) -> Self {
        match self {
            Self::Common => Self::Segment,
            Self::Segment => Self::Common,
        }
    }

    /// Returns the datasheet's name for a line's pin, such as `SEG37`.
    pub(super) fn pin(self, line: usize) -> String {
        match self {
            Self::Common => format!("COM{line}"),
            Self::Segment => format!("SEG{line}"),
        }
    }
}

impl Display for LineKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Common => "common",
            Self::Segment => "segment",
        })
    }
}

#[derive(Clone, Copy)]
pub(super) enum LineFault {
    Open,
    Weak,
}

impl LineFault {
    /// Describes the line numbered `line`. `dot` is a dot on it, which gives its row or column.
    pub(super) fn candidate(
        self,
        line_kind: LineKind,
        line: usize,
        dot: Dot,
        detail: String,
    ) -> Candidate {
        let (kind, cause) = match (self, line_kind) {
            (Self::Open, LineKind::Common) => (DefectKind::OpenCommon, CauseKind::OpenCommon),
            (Self::Open, LineKind::Segment) => (DefectKind::OpenSegment, CauseKind::OpenSegment),
            (Self::Weak, LineKind::Common) => (DefectKind::WeakCommon, CauseKind::WeakCommon),
            (Self::Weak, LineKind::Segment) => (DefectKind::WeakSegment, CauseKind::WeakSegment),
        };
        let (category, state) = match self {
            Self::Open => (Category::Lines, "open"),
            Self::Weak => (Category::WeakDots, "weak"),
        };
        let mut defect = Defect::major(kind, detail).caused_by(cause.at(Place::Line(line)));
        defect.line = Some(line);
        match line_kind {
            LineKind::Common => defect.row = Some(dot.row),
            LineKind::Segment => defect.col = Some(dot.col),
        }
        Candidate::new(category, defect, format!("{line_kind} {line} {state}"))
    }
}

#[derive(Clone, Copy)]
pub(super) enum DotFault {
    Dead,
    Stuck,
    /// The dot is faint: it has only this percentage of the contrast of the dots around it.
    Weak(f64),
}

impl DotFault {
    pub(super) fn candidate(self, dot: Dot) -> Candidate {
        let (category, kind, cause, state) = match self {
            Self::Dead => (Category::Dots, DefectKind::DeadDot, CauseKind::DeadDot, "dead"),
            Self::Stuck => (Category::Dots, DefectKind::StuckDot, CauseKind::StuckDot, "stuck"),
            Self::Weak(_) => (Category::WeakDots, DefectKind::WeakDot, CauseKind::WeakDot, "weak"),
        };
        let behaviour = match self {
            Self::Dead => "never turns on".to_owned(),
            Self::Stuck => "never turns off".to_owned(),
            Self::Weak(percent) => format!("has {percent:.0}% of the contrast around it"),
        };
        let (Dot { row, col }, Cell { row: cell_row, column }) = (dot, dot.cell());
        let detail =
            format!("the dot at row {row}, column {col} (cell {cell_row},{column}) {behaviour}");
        let mut defect = Defect::major(kind, detail).caused_by(cause.at(Place::Dot(dot)));
        (defect.row, defect.col) = (Some(row), Some(col));
        Candidate::new(category, defect, format!("dot {row},{col} {state}"))
    }
}
