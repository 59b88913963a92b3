//! How a check ends: with a judgement, or with the reason why there is none.

use lcdrig_bench::BenchError;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName};
use lcdrig_vision::VisionError;

use super::station::Halt;
use crate::diagnosis::Finding;

/// A check, and what it adds to the list of defects.
pub(super) type Judged = (Check, Option<Finding>);

/// Why a check has nothing to compare.
pub(super) enum Unjudged {
    Halt(Halt),
    /// The test goes on.
    Ended(Outcome, String, Option<Box<Finding>>),
}

impl Unjudged {
    pub(super) fn skip(reason: impl Into<String>) -> Self {
        Self::Ended(Outcome::Skip, reason.into(), None)
    }

    /// The module has not done what was to be measured.
    pub(super) fn no_effect(detail: &str) -> Self {
        Self::Ended(Outcome::Fail, detail.to_owned(), Some(Finding::NoEffect.into()))
    }
}

impl From<Halt> for Unjudged {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

impl From<BenchError> for Unjudged {
    fn from(error: BenchError) -> Self {
        Self::Halt(error.into())
    }
}

impl From<VisionError> for Unjudged {
    fn from(error: VisionError) -> Self {
        match error {
            VisionError::OtherSize { found, wanted } => {
                let detail = format!("{found} characters respond, not {wanted}");
                Self::Ended(Outcome::Fail, detail, Some(Finding::Geometry.into()))
            }
            _ => Self::Ended(Outcome::Error, error.to_string(), None),
        }
    }
}

/// The check of this name that had nothing to compare, unless that ends the test.
pub(super) fn ended(name: CheckName, unjudged: Unjudged) -> Result<Judged, Halt> {
    match unjudged {
        Unjudged::Halt(halt) => Err(halt),
        Unjudged::Ended(outcome, detail, finding) => {
            Ok((Check::new(name, outcome, detail), finding.map(|boxed| *boxed)))
        }
    }
}

/// A display whose window the camera sees, and in which no dot changes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Blank {
    /// Nothing about the bench explains it. An ST7032i may have been using its booster.
    Unit { on_booster: bool },
    /// The contrast, the wiring or the supply may explain it.
    PerhapsBench,
}

impl Blank {
    /// How each check that needs the camera ends, if the unit is to blame.
    pub(super) fn failure(self) -> Option<Unjudged> {
        let Self::Unit { on_booster } = self else { return None };
        let detail = "the camera sees the module's window, but no dot turns on".to_owned();
        Some(Unjudged::Ended(Outcome::Fail, detail, Some(Finding::Blank { on_booster }.into())))
    }
}
