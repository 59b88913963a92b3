//! What a page about many runs needs of one. It has no pictures, so ten thousand fit in memory.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use crate::files::link;
use crate::record::{Check, Defect, InLot, Measurement, Test};
use crate::rows::proofs::Proofs;
use crate::{Outcome, Record, Verdict};

/// The records of a lot that could be read, by the names of their folders.
pub(crate) type Runs<'a> = HashMap<&'a str, &'a Digest>;

pub(crate) struct Digest {
    /// The full path of the folder that has its pages, if any has.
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
    /// Those that broke a table, in millimetres from the top left of the dots.
    pub blemishes: Vec<[f64; 2]>,
    pub tests: Vec<Tested>,
    pub proofs: Proofs,
}

pub(crate) struct Tested {
    pub name: String,
    /// `Pass` if it checked something and nothing went wrong, though it may have skipped more.
    pub outcome: Outcome,
    /// What went wrong.
    pub reason: Option<String>,
    pub readings: Vec<Reading>,
}

pub(crate) struct Reading {
    pub name: String,
    pub context: String,
    pub outcome: Outcome,
    pub measurement: Measurement,
    /// False for a point of a curve, a blemish, and what is measured below the rated supply.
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
            tests: record.tests.iter().map(Tested::new).collect(),
            proofs: Proofs::of(record),
        }
    }

    /// The URL of its folder, for a page in this one.
    pub(crate) fn link(&self, from: &Path) -> Option<String> {
        link(from, self.pages.as_ref()?)
    }

    /// Each reading with its test's name.
    pub(crate) fn readings(&self) -> impl Iterator<Item = (&str, &Reading)> {
        self.tests.iter().flat_map(|test| test.readings.iter().map(|it| (test.name.as_str(), it)))
    }
}

impl Tested {
    fn new(test: &Test) -> Self {
        let has_passes = test.checks.iter().any(|check| check.outcome == Outcome::Pass);
        let went_wrong = test.outcome.went_wrong();
        Self {
            name: test.name.clone(),
            outcome: if has_passes && !went_wrong { Outcome::Pass } else { test.outcome },
            reason: test.reason.clone().filter(|_| went_wrong),
            readings: test.checks.iter().filter_map(Reading::new).collect(),
        }
    }
}

impl Reading {
    fn new(check: &Check) -> Option<Self> {
        let measurement = check.measurement.clone()?;
        // The contrast search tries other settings on each unit.
        let is_searched = check.context.contains(Check::SETTING) && !measurement.has_limits();
        Some(Self {
            name: check.name.clone(),
            context: check.context.clone(),
            outcome: check.outcome,
            is_comparable: check.specified
                && !is_searched
                && check.name != "blemishes"
                && measurement.value.is_finite(),
            measurement,
        })
    }
}

/// One measurement under one definition, over many runs.
pub(crate) struct Series<'a> {
    test: &'a str,
    pub name: &'a str,
    /// Whether the same runs also have this measurement under another definition.
    has_other_definition: bool,
    /// At least one, and one at most from each run.
    pub points: Vec<(&'a Digest, &'a Reading)>,
}

/// In the order in which they were first measured.
pub(crate) fn series<'a>(runs: &[&'a Digest]) -> Vec<Series<'a>> {
    let (mut all, mut places) = (Vec::<Series>::new(), HashMap::new());
    let mut definitions: HashMap<&str, HashSet<u32>> = HashMap::new();
    for &run in runs {
        let mut repeats = HashMap::new();
        for (test, reading) in run.readings().filter(|(_, it)| it.is_comparable) {
            let Measurement { unit, definition, .. } = &reading.measurement;
            definitions.entry(&reading.name).or_default().insert(*definition);
            let key = (test, &reading.name, &reading.context, unit, definition);
            // A test may measure one thing twice, as before and after a change.
            let repeat = *repeats.entry(key).and_modify(|count| *count += 1).or_insert(0);
            let place = *places.entry((key, repeat)).or_insert_with(|| {
                all.push(Series {
                    test,
                    name: &reading.name,
                    has_other_definition: false,
                    points: Vec::new(),
                });
                all.len() - 1
            });
            all[place].points.push((run, reading));
        }
    }
    for series in &mut all {
        series.has_other_definition = definitions[series.name].len() > 1;
    }
    all
}

impl Series<'_> {
    /// Its test, the sweep around it, and its definition where that tells it from another series.
    pub(crate) fn place(&self) -> String {
        let Reading { context, measurement, .. } = self.points[0].1;
        let mut place = self.test.to_owned();
        if !context.is_empty() {
            place += &format!(", {context}");
        }
        if self.has_other_definition {
            place += &format!(", definition {}", measurement.definition);
        }
        place
    }

    /// For an axis.
    pub(crate) fn quantity(&self) -> String {
        let Measurement { unit, relative, .. } = &self.points[0].1.measurement;
        let unit = if unit.is_empty() { "Value" } else { unit };
        if *relative { format!("{unit}, relative") } else { unit.to_owned() }
    }
}
