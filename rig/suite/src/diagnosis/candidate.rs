//! A possible defect, which may still turn out to be a side effect of another.

use lcdrig_reports::record::{Cause, Defect};

use super::category::Category;

pub(super) struct Candidate {
    pub category: Category,
    /// The defect, whose `diagnosis` is not filled in yet.
    pub defect: Defect,
    /// The fault in a few words, such as `segment 37 open`. The defect's `diagnosis` starts with
    /// this, and two candidates with the same summary are reported as one.
    pub summary: String,
}

impl Candidate {
    pub(super) fn new(category: Category, defect: Defect, summary: impl Into<String>) -> Self {
        Self { category, defect, summary: summary.into() }
    }

    pub(super) fn caused_by(self, cause: impl Into<Cause>) -> Self {
        Self { defect: self.defect.caused_by(cause), ..self }
    }
}
