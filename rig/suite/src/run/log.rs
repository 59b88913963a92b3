//! The checks that one attempt at a test has made.

use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName};

use super::result::CheckResult;
use crate::diagnosis::{Conditions, Finding, Findings};
use crate::file::TestSpec;

pub(super) struct TestLog<'a> {
    test: &'a TestSpec,
    pub checks: Vec<Check>,
    /// The byte offset in the suite file of the step whose check is being made, if there is one.
    pub step_offset: Option<usize>,
    /// Whether the supply is within the module's rating. Below it, a failure is recorded but does
    /// not count against the unit.
    pub within_ratings: bool,
    pub conditions: Conditions,
    /// Whether any check has failed, including those below the rated supply.
    pub any_failed: bool,
    /// Whether the module gave a wrong answer or none, as it also would through a loose contact.
    pub had_bad_answer: bool,
    /// Whether the script was played to its last action.
    pub ran_to_end: bool,
    /// The highest baud rate that this test stored and then passed a readback at.
    pub fastest_readback: Option<u32>,
}

impl<'a> TestLog<'a> {
    pub(super) fn new(test: &'a TestSpec) -> Self {
        Self {
            test,
            checks: Vec::new(),
            step_offset: None,
            within_ratings: true,
            conditions: Conditions::default(),
            any_failed: false,
            had_bad_answer: false,
            ran_to_end: false,
            fastest_readback: None,
        }
    }

    /// Adds a check to the log, and what it saw to the run's findings.
    pub(super) fn add(&mut self, result: CheckResult, findings: &mut Findings) {
        let CheckResult { mut check, finding } = result;
        let failed = check.outcome == Outcome::Fail;
        self.any_failed |= failed;
        self.had_bad_answer |= failed && finding.as_ref().is_some_and(is_bad_answer);
        if check.outcome == Outcome::Pass && check.is(CheckName::Readback) {
            let baud = self.conditions.stored_settings.map(|stored| stored.baud);
            self.fastest_readback = self.fastest_readback.max(baud);
        }

        check.specified = self.within_ratings;
        if let Some(finding) = finding.filter(|_| self.within_ratings) {
            findings.add(finding, self.conditions, &check.detail);
        }
        if !self.within_ratings && check.outcome.went_wrong() {
            check.outcome = Outcome::Skip;
            check.detail = format!("not judged below the rated supply: {}", check.detail);
        }
        // An error of the bench has nothing to do with the step that was running.
        if check.outcome.went_wrong() && !check.is(CheckName::Bench) {
            let offset = self.step_offset.unwrap_or(self.test.span.start);
            check.suite_line = Some(self.test.line_at(offset));
        }
        self.keep_one_picture(&mut check);
        self.checks.push(check);
    }

    /// Whether any check has failed, or has ended in an error.
    pub(super) fn went_wrong(&self) -> bool {
        self.checks.iter().any(|check| check.outcome.went_wrong())
    }

    /// Keeps records small by storing one picture for each test: its first failed one, or else its
    /// last.
    fn keep_one_picture(&mut self, new: &mut Check) {
        let earlier = self.checks.iter_mut().find(|check| check.picture.is_some());
        match earlier.filter(|_| new.picture.is_some()) {
            Some(earlier) if earlier.outcome != Outcome::Fail => earlier.picture = None,
            Some(_) => new.picture = None,
            None => {}
        }
    }
}

fn is_bad_answer(finding: &Finding) -> bool {
    matches!(
        finding,
        Finding::Readback(_) | Finding::Busy | Finding::NeverBusy { .. } | Finding::NoResponse
    )
}
