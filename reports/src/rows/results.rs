//! What one run found for each row of the feedback sheet that the rig can fill in.

use super::row::{CheckMatch, Checks};
use super::test_names::setting_of;
use super::{ROWS, RigMethod};
use crate::record::{Check, Measurement, Outcome, Record, Test};

/// One run's results, each with its row's index in [`ROWS`]. A row has no result if the run did
/// not include the row's main check.
pub(crate) struct RowResults(Vec<(usize, RowResult)>);

pub(crate) struct RowResult {
    pub status: Status,
    /// The number, from 1, of the test that the sheet links to as evidence.
    pub test_number: usize,
    pub value: Option<Value>,
}

/// The worst outcome among a row's checks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Passed,
    /// The value was measured, but has no limit to pass or fail.
    NoLimit,
    /// The check had nothing certain to judge by.
    Noted,
    Failed,
    /// A check was skipped, or ended in an error.
    Incomplete,
}

/// What a row's remark can quote.
pub(crate) enum Value {
    Measured(Box<Measurement>),
    /// The last part of each test's name, which for a sweep is the setting that was tried.
    Settings(Vec<String>),
}

impl RowResults {
    pub(crate) fn of(record: &Record) -> Self {
        let is_judged = record.verdict.is_judged();
        let rows = ROWS.iter().enumerate().filter(|_| is_judged);
        let results =
            rows.filter_map(|(index, row)| Some((index, result(record, row.rig.as_ref()?)?)));
        Self(results.collect())
    }

    pub(crate) fn get(&self, row: usize) -> Option<&RowResult> {
        self.0.iter().find(|(index, _)| *index == row).map(|(_, result)| result)
    }
}

/// A check, with the test that it belongs to.
struct Found<'a> {
    test_number: usize,
    test: &'a Test,
    check: &'a Check,
}

fn result(record: &Record, method: &RigMethod) -> Option<RowResult> {
    let (checks, found) = (std::iter::once(&method.checks).chain(&method.fallback))
        .map(|checks| (checks, find(record, checks)))
        .find(|(_, found)| !found.is_empty())?;
    let main = found.iter().find(|it| checks.main.matches(it.test, it.check))?;
    let first_with = |outcome| found.iter().find(|it| it.check.outcome == outcome);
    let worst = Outcome::WORST_FIRST.into_iter().find_map(first_with).unwrap_or(main);
    let measurement = main.check.measurement.as_ref();
    let status = match worst.check.outcome {
        Outcome::Pass if main.check.noted => Status::Noted,
        Outcome::Pass if main.check.is_only_noted() => Status::NoLimit,
        Outcome::Pass => Status::Passed,
        Outcome::Fail => Status::Failed,
        Outcome::Skip | Outcome::Error => Status::Incomplete,
    };
    let value = match checks.main {
        CheckMatch::Named(_) => measurement.map(|it| Value::Measured(Box::new(it.clone()))),
        CheckMatch::InTests(_) => {
            let settings = found.iter().map(|it| setting_of(&it.test.name));
            let mut settings = Vec::from_iter(settings.map(str::to_owned));
            settings.dedup();
            Some(Value::Settings(settings))
        }
    };
    Some(RowResult { status, test_number: worst.test_number, value })
}

/// The record's checks that match, leaving out those of behaviour that no datasheet specifies.
fn find<'a>(record: &'a Record, checks: &Checks) -> Vec<Found<'a>> {
    let all = (1..).zip(&record.tests).flat_map(|(test_number, test)| {
        test.checks.iter().map(move |check| Found { test_number, test, check })
    });
    let is_wanted = |found: &Found| {
        let mut wanted = std::iter::once(&checks.main).chain(checks.others);
        found.check.specified && wanted.any(|it| it.matches(found.test, found.check))
    };
    all.filter(is_wanted).collect()
}
