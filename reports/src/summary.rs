//! A record in words, for pages, JUnit and the terminal alike.

use crate::record::{Check, Test};
use crate::{Outcome, Record, Verdict, draw_wrong_cells};

impl Record {
    /// One sentence that explains the verdict.
    pub fn summary(&self) -> String {
        let count = |outcome| self.tests.iter().filter(|test| test.outcome == outcome).count();
        let (all, passed) = (counted(self.tests.len(), "test"), count(Outcome::Pass));
        let mut checks = self.tests.iter().flat_map(|test| &test.checks);
        let sentence = match self.verdict {
            Verdict::Pass if passed == self.tests.len() => format!("{all} passed"),
            Verdict::Pass => {
                format!("{passed} of {all} passed; the others try what no datasheet promises")
            }
            Verdict::Partial if !checks.any(Check::leaves_a_gap) => {
                "Nothing that a datasheet promises was checked".to_owned()
            }
            Verdict::Partial => {
                let skipped = count(Outcome::Skip);
                format!("Nothing failed, but {skipped} of {all} could not be made in full")
            }
            Verdict::Fail => {
                let defects = counted(self.defects.len(), "defect");
                format!("{defects}; {} of {all} failed", count(Outcome::Fail))
            }
            Verdict::Error => {
                let mut errors = self.tests.iter().filter(|test| test.outcome == Outcome::Error);
                let cause = self.bench_error.as_ref().or(errors.find_map(|t| t.reason.as_ref()));
                format!("The module is not judged: {}", cause.map_or("the bench failed", |c| c))
            }
            Verdict::Aborted => "The run was stopped, so the module is not judged".to_owned(),
        };
        match self.filtered_out {
            0 => format!("{sentence}."),
            left => format!("{sentence}. A filter left out {}.", counted(left, "test")),
        }
    }
}

impl Test {
    /// Each check that failed or broke, with the wrong cells drawn, and any trace.
    pub fn failure_text(&self) -> String {
        let describe = |check: &Check| match &check.picture {
            Some(picture) if !picture.wrong.is_empty() => {
                format!(
                    "{}\n{}",
                    check.line(),
                    draw_wrong_cells(&picture.predicted, &picture.wrong)
                )
            }
            _ => format!("{}\n", check.line()),
        };
        let bad = |check: &&Check| check.outcome.went_wrong();
        self.checks.iter().filter(bad).map(describe).chain(self.trace.clone()).collect()
    }
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
