//! One physical unit, which may have been run several times.

use std::path::Path;

use lcdrig_reports::Record;
use lcdrig_reports::record::Check;

/// The fewest units that anything is learnt from. Fewer say too little about their spread.
pub(super) const MIN_UNITS: usize = 5;
/// The serial number that `lcdrig run` records when it is not given `--unit`.
const UNNAMED: &str = "unnamed";

/// The record of one run, and the folder that it was read from.
#[derive(Clone, Copy)]
pub(super) struct StoredRun<'a> {
    pub folder: &'a Path,
    pub record: &'a Record,
}

pub(super) struct Unit<'a> {
    /// The unit's runs, oldest first. There is at least one.
    pub runs: Vec<StoredRun<'a>>,
}

impl<'a> Unit<'a> {
    /// Groups runs into units by their serial numbers.
    pub(super) fn group(runs: impl Iterator<Item = StoredRun<'a>>) -> Vec<Self> {
        let mut units: Vec<Self> = Vec::new();
        for run in runs {
            match units.iter_mut().find(|unit| unit.is_same_unit_as(run.record)) {
                Some(unit) => unit.runs.push(run),
                None => units.push(Self { runs: vec![run] }),
            }
        }
        units
    }

    pub(super) fn serial(&self) -> &'a str {
        &self.runs[0].record.unit
    }

    /// Whether nothing identifies the unit. A simulated unit is always identified by its seed.
    pub(super) fn is_anonymous(&self) -> bool {
        self.serial() == UNNAMED && self.runs[0].record.simulation.is_none()
    }

    /// Each check with the name of its test. Of a test that ran more than once, only the last run
    /// counts.
    pub(super) fn checks(&self) -> Vec<(&'a str, &'a Check)> {
        let (mut seen, mut checks) = (Vec::new(), Vec::new());
        for test in self.runs.iter().rev().flat_map(|run| &run.record.tests) {
            if !seen.contains(&&test.name) {
                seen.push(&test.name);
                checks.extend(test.checks.iter().map(|check| (test.name.as_str(), check)));
            }
        }
        checks
    }

    fn is_same_unit_as(&self, record: &Record) -> bool {
        let first = self.runs[0].record;
        first.unit.to_lowercase() == record.unit.to_lowercase()
            && (&first.module, &first.simulation) == (&record.module, &record.simulation)
            // Two anonymous records count as one unit only if one is a copy of the other.
            && (!self.is_anonymous() || first.started == record.started)
    }
}
