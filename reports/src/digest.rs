//! The parts of a record that a page about many runs needs.
//!
//! A digest has no pictures, so ten thousand of them fit in memory.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use crate::files::link;
use crate::record::{
    Check, CheckName, Defect, InLot, Measurement, Outcome, Record, SuiteLine, Test, Verdict,
};
use crate::rows::results::RowResults;

/// The digests of those of a lot's runs whose records could be read, by their folders' names.
pub(crate) type RunsByFolder<'a> = HashMap<&'a str, &'a Digest>;

/// A shortened [`Record`].
pub(crate) struct Digest {
    /// The full path of the folder that holds the run's pages, or `None` if it has no pages.
    pub pages: Option<PathBuf>,
    pub verdict: Verdict,
    pub bench_failed: bool,
    pub module: String,
    pub unit: String,
    pub bench: String,
    pub lot: Option<InLot>,
    pub simulated: bool,
    pub started: Timestamp,
    pub summary: String,
    pub defects: Vec<Defect>,
    /// The centre of each blemish in a failed check, in millimetres from the top left corner of
    /// the active area.
    pub blemishes: Vec<[f64; 2]>,
    pub tests: Vec<TestDigest>,
    pub row_results: RowResults,
}

/// A shortened [`Test`].
pub(crate) struct TestDigest {
    pub name: String,
    /// Unlike in the record, a test that passed some checks and skipped the rest counts as passed.
    pub outcome: Outcome,
    /// Why the test failed or ended in an error.
    pub reason: Option<String>,
    /// The line of the suite that asked for the check that `reason` describes.
    pub suite_line: Option<Box<SuiteLine>>,
    pub readings: Vec<Reading>,
}

/// A [`Check`] that measured a value.
pub(crate) struct Reading {
    pub name: String,
    pub context: String,
    pub outcome: Outcome,
    pub measurement: Measurement,
    /// Whether the value belongs in trends and histograms. A point of a contrast search does not,
    /// nor a blemish's size, nor a value that no datasheet specifies, such as one that was
    /// measured below the rated supply.
    pub is_comparable: bool,
}

impl Digest {
    pub(crate) fn new(record: &Record, pages: Option<PathBuf>) -> Self {
        let checks = record.tests.iter().flat_map(|test| &test.checks);
        let failed = checks.filter(|check| check.outcome == Outcome::Fail);
        Self {
            pages,
            verdict: record.verdict,
            bench_failed: record.bench_error.is_some(),
            module: record.module.clone(),
            unit: record.unit.clone(),
            bench: record.bench.clone(),
            lot: record.lot.clone(),
            simulated: record.simulated,
            started: record.started,
            summary: record.summary(),
            defects: record.defects.clone(),
            blemishes: (failed.filter_map(|check| check.picture.as_ref()))
                .flat_map(|picture| picture.blemishes.iter().copied())
                .collect(),
            tests: record.tests.iter().map(TestDigest::new).collect(),
            row_results: RowResults::of(record),
        }
    }

    /// The URL of the folder that holds the run's pages, relative to the folder `from`.
    pub(crate) fn link(&self, from: &Path) -> Option<String> {
        link(from, self.pages.as_ref()?)
    }

    /// Every reading of the run, with the name of its test.
    pub(crate) fn readings(&self) -> impl Iterator<Item = (&str, &Reading)> {
        self.tests.iter().flat_map(|test| test.readings.iter().map(|it| (test.name.as_str(), it)))
    }
}

impl TestDigest {
    fn new(test: &Test) -> Self {
        let has_passes = test.checks.iter().any(|check| check.outcome == Outcome::Pass);
        let went_wrong = test.outcome.went_wrong();
        let worst = Check::worst(&test.checks).filter(|_| went_wrong);
        Self {
            name: test.name.clone(),
            outcome: if has_passes && !went_wrong { Outcome::Pass } else { test.outcome },
            reason: test.reason.clone().filter(|_| went_wrong),
            suite_line: worst.and_then(|check| check.suite_line.clone()).map(Box::new),
            readings: test.checks.iter().filter_map(Reading::new).collect(),
        }
    }
}

impl Reading {
    fn new(check: &Check) -> Option<Self> {
        let measurement = check.measurement.clone()?;
        Some(Self {
            name: check.name.clone(),
            context: check.context.clone(),
            outcome: check.outcome,
            is_comparable: check.specified
                && !check.searched
                && !check.is(CheckName::Blemishes)
                && measurement.value.is_finite(),
            measurement,
        })
    }
}
