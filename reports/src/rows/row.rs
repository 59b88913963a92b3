//! What describes one row of the feedback sheet.

use lcdrig_lcd::Profile;

use crate::record::{CauseKind, Check, CheckName, DefectKind, Test};

/// One row of the feedback sheet.
pub(crate) struct Row {
    pub section: Section,
    /// The name of the row in an inspector's answers, which `lot.json` stores.
    pub key: &'static str,
    /// The title as the supplier prints it.
    pub title: &'static str,
    /// Returns the value that the row should have, or `None` if the profile does not give one.
    pub nominal: fn(&Profile) -> Option<String>,
    /// How the rig fills in the row, or `None` if only an inspector can check it.
    pub rig: Option<RigMethod>,
}

/// A section of the feedback sheet, with the number that the supplier gives it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Section {
    Panel = 1,
    Mechanical,
    Holes,
    Backlight,
    Electronic,
}

impl Section {
    /// The supplier's titles, in the order of the sections' numbers.
    pub(crate) const TITLES: [&str; 5] = [
        "Panel Specification",
        "Mechanical Specification",
        "Relative Hole Size",
        "Backlight Specification",
        "Electronic Characteristics of Module",
    ];

    pub(crate) fn number(self) -> usize {
        self as usize
    }
}

/// How the rig fills in a row.
pub(crate) struct RigMethod {
    pub coverage: Coverage,
    pub checks: Checks,
    /// The checks to use instead if the run has none of `checks`.
    pub fallback: Option<Checks>,
    /// The defects that make the row NG.
    pub defects: &'static [DefectMatch],
    /// The remark for a row whose checks passed. `{}` is replaced by the main check's value.
    pub remark: &'static str,
}

/// How much of a row the rig's checks cover.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Coverage {
    /// The checks cover only a part of the row, so the rig can tick NG but never Pass.
    Partial,
    /// The checks are enough for a Pass. A check can fail because of an unrelated fault, so only a
    /// diagnosed defect makes the row NG.
    Whole,
    /// A meter reads exactly what the row asks for, so a failed check is enough for an NG.
    Direct,
}

/// The checks that a row's result is taken from.
pub(crate) struct Checks {
    /// A run that does not have this check says nothing about the row.
    pub main: CheckMatch,
    /// A failure or a skip among these also keeps the row from passing.
    pub others: &'static [CheckMatch],
}

/// Selects some of a run's checks.
#[derive(Clone, Copy)]
pub(crate) enum CheckMatch {
    /// Every check with this name.
    Named(CheckName),
    /// Every check of the tests whose names start with this text, which comes from `test_names`.
    InTests(&'static str),
}

impl CheckMatch {
    pub(super) fn matches(self, test: &Test, check: &Check) -> bool {
        match self {
            Self::Named(name) => check.is(name),
            Self::InTests(prefix) => test.name.starts_with(prefix),
        }
    }
}

/// Selects defects by their likely cause, by the measurement that failed, or by their kind.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DefectMatch {
    Cause(CauseKind),
    Measurement(CheckName),
    Kind(DefectKind),
}
