//! What the feedback sheet knows about one unit.

use crate::files::REPORT;
use crate::record::Defect;
use crate::record::lot::Answer;
use crate::rows::results::{RowResult, RowResults};

/// One of the units that a feedback sheet covers.
pub(super) struct SheetUnit<'a> {
    pub serial: &'a str,
    pub defects: &'a [Defect],
    /// What the unit's run found for each row, or `None` if its record is damaged or missing.
    pub results: Option<&'a RowResults>,
    /// The URL of the folder that holds the unit's report.
    pub link: Option<String>,
    /// The inspector's answers about this unit, oldest first.
    pub answers: Vec<&'a Answer>,
}

impl SheetUnit<'_> {
    /// The rig's result for the row that has this index in `ROWS`.
    pub(super) fn result(&self, row: usize) -> Option<&RowResult> {
        self.results?.get(row)
    }

    /// The URL of the unit's report, at the test behind `result` if one is given.
    pub(super) fn evidence_link(&self, result: Option<&RowResult>) -> Option<String> {
        let anchor = result.map_or(String::new(), |it| format!("#test-{}", it.test_number));
        Some(format!("{}{REPORT}{anchor}", self.link.as_ref()?))
    }
}
