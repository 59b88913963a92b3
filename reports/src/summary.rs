//! Describes a record in words. The pages, the JUnit file and the terminal all use these texts.

use crate::record::{Check, Measurement, Test};
use crate::{Outcome, Record, Verdict, draw_wrong_cells};

impl Record {
    /// One sentence that explains the verdict, and a word on whatever narrows it.
    pub fn summary(&self) -> String {
        let count = |outcome| self.tests.iter().filter(|test| test.outcome == outcome).count();
        let (all, passed) = (counted(self.tests.len(), "test"), count(Outcome::Pass));
        let mut checks = self.tests.iter().flat_map(|test| &test.checks);
        let sentence = match self.verdict {
            Verdict::Pass if passed == self.tests.len() => format!("{all} passed"),
            Verdict::Pass => {
                format!(
                    "{passed} of {all} passed; the others test behaviour that no datasheet specifies"
                )
            }
            Verdict::Partial if !checks.any(Check::is_skipped_requirement) => {
                "No check tested anything that a datasheet specifies".to_owned()
            }
            Verdict::Partial => {
                let skipped = count(Outcome::Skip);
                format!("Nothing failed, but {skipped} of {all} had checks that were skipped")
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
        let mut text = format!("{sentence}.");
        if self.filtered_out > 0 {
            text += &format!(" A filter left out {}.", counted(self.filtered_out, "test"));
        }
        if matches!(self.verdict, Verdict::Pass | Verdict::Partial) {
            text.extend(self.what_was_not_judged().map(|sentence| format!(" {sentence}")));
        }
        text
    }

    /// The sentences that tell where a pass says less, because the profile lacks a fact.
    fn what_was_not_judged(&self) -> impl Iterator<Item = String> {
        let mut beyond = Vec::from_iter(self.beyond_assumed().map(|(_, it)| it.name.as_str()));
        beyond.sort_unstable();
        beyond.dedup();
        let assumed = (!self.assumptions.is_empty()).then(|| {
            "Some of the profile's figures are assumed, so some checks could not fail the unit."
                .to_owned()
        });
        let beyond = (!beyond.is_empty())
            .then(|| format!("Beyond an assumed limit: {}.", beyond.join(", ")));
        let ascii = self.ascii_only.then(|| "Only ASCII characters were judged.".to_owned());
        [assumed, beyond, ascii].into_iter().flatten()
    }

    /// Each check that passed with a value beyond an assumed limit, and its test.
    pub(crate) fn beyond_assumed(&self) -> impl Iterator<Item = (&Test, &Check)> {
        let checks =
            self.tests.iter().flat_map(|test| test.checks.iter().map(move |it| (test, it)));
        checks.filter(|(_, check)| {
            let beyond = check.measurement.as_ref().and_then(Measurement::beyond_assumed_limit);
            check.outcome == Outcome::Pass && beyond.is_some()
        })
    }
}

impl Test {
    /// Describes each check that failed or ended in an error, for a terminal or a log. The text
    /// names the suite's line, draws the wrong cells, and ends with the test's trace if it has one.
    pub fn failure_text(&self) -> String {
        let went_wrong = self.checks.iter().filter(|check| check.outcome.went_wrong());
        went_wrong.map(describe_failure).chain(self.trace.clone()).collect()
    }
}

fn describe_failure(check: &Check) -> String {
    let mut text = check.describe() + "\n";
    if let Some(line) = &check.suite_line {
        // A file's name may hold a line break or a terminal's escape sequence.
        text += &format!("  at {}\n", line.to_string().replace(char::is_control, "\u{FFFD}"));
    }
    if let Some(picture) = check.picture.as_ref().filter(|picture| !picture.wrong.is_empty()) {
        text += &draw_wrong_cells(&picture.predicted, &picture.wrong);
    }
    text
}

/// A number and its noun, such as `1 test` or `3 tests`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
