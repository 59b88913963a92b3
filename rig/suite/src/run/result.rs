//! The ways in which a check can end.

use lcdrig_bench::BenchError;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName};
use lcdrig_vision::VisionError;

use super::bench::Halt;
use crate::diagnosis::Finding;

/// A finished check.
pub(super) struct CheckResult {
    /// The entry for the record.
    pub check: Check,
    /// What the check saw that the diagnosis can use.
    pub finding: Option<Finding>,
}

impl CheckResult {
    /// A result that gives the diagnosis nothing.
    pub(super) fn new(name: CheckName, outcome: Outcome, detail: impl Into<String>) -> Self {
        Self { check: Check::new(name, outcome, detail), finding: None }
    }

    /// A result that neither fails nor skips anything, because what it would be judged by is only
    /// assumed, or is not there.
    pub(super) fn noted(name: CheckName, detail: impl Into<String>) -> Self {
        let mut result = Self::new(name, Outcome::Pass, detail);
        result.check.noted = true;
        result
    }

    pub(super) fn failed(name: CheckName, detail: impl Into<String>, finding: Finding) -> Self {
        Self { check: Check::new(name, Outcome::Fail, detail), finding: Some(finding) }
    }
}

/// Why a check ended before it had a value or a picture to compare.
pub(super) enum EarlyEnd {
    /// The whole test must stop.
    Halt(Halt),
    /// The check is skipped for this reason.
    Skip(String),
    /// The check has nothing to judge on this unit, for this reason. That is only noted.
    NotJudged(String),
    /// The picture could not be used, which says nothing about the module.
    Error(String),
    /// The module failed so plainly that there was nothing to measure.
    Fail(String, Box<Finding>),
}

impl EarlyEnd {
    pub(super) fn skip(reason: impl Into<String>) -> Self {
        Self::Skip(reason.into())
    }

    /// The module did not do the thing that was to be measured.
    pub(super) fn no_effect(detail: &str) -> Self {
        Self::Fail(detail.to_owned(), Finding::NoEffect.into())
    }

    /// The result of the check of this name, unless the whole test must stop.
    pub(super) fn into_result(self, name: CheckName) -> Result<CheckResult, Halt> {
        match self {
            Self::Halt(halt) => Err(halt),
            Self::Skip(reason) => Ok(CheckResult::new(name, Outcome::Skip, reason)),
            Self::NotJudged(reason) => Ok(CheckResult::noted(name, reason)),
            Self::Error(problem) => Ok(CheckResult::new(name, Outcome::Error, problem)),
            Self::Fail(detail, finding) => Ok(CheckResult::failed(name, detail, *finding)),
        }
    }
}

impl From<Halt> for EarlyEnd {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

impl From<BenchError> for EarlyEnd {
    fn from(error: BenchError) -> Self {
        Self::Halt(error.into())
    }
}

impl From<VisionError> for EarlyEnd {
    fn from(error: VisionError) -> Self {
        match error {
            VisionError::OtherSize { found, wanted } => {
                let detail = format!("{found} characters respond, not {wanted}");
                Self::Fail(detail, Finding::Geometry(found).into())
            }
            _ => Self::Error(error.to_string()),
        }
    }
}
