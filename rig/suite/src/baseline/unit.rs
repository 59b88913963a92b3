//! One physical unit, which may have been run several times.

use std::path::Path;

use lcdrig_reports::Record;
use lcdrig_reports::record::Check;

/// The fewest units that anything is learnt from. With fewer, the spread is hardly known.
pub(super) const FEWEST_UNITS: usize = 5;
/// The serial number that `lcdrig run` gives without `--unit`.
const UNNAMED: &str = "unnamed";

pub(super) struct Unit<'a> {
    /// Its records with their folders, oldest first. There is at least one.
    pub runs: Vec<(&'a Path, &'a Record)>,
}

impl<'a> Unit<'a> {
    /// Sorts runs into units by their serial numbers.
    pub(super) fn group(runs: impl Iterator<Item = (&'a Path, &'a Record)>) -> Vec<Self> {
        let mut units: Vec<Self> = Vec::new();
        for run in runs {
            match units.iter_mut().find(|unit| unit.is_that_of(run.1)) {
                Some(unit) => unit.runs.push(run),
                None => units.push(Self { runs: vec![run] }),
            }
        }
        units
    }

    pub(super) fn serial(&self) -> &'a str {
        &self.runs[0].1.unit
    }

    /// Whether nothing tells this unit from another. A simulated one is known by its seed.
    pub(super) fn is_anonymous(&self) -> bool {
        self.serial() == UNNAMED && self.runs[0].1.simulation.is_none()
    }

    /// Each check with its test's name. A test that ran more than once counts by its last run.
    pub(super) fn checks(&self) -> Vec<(&'a str, &'a Check)> {
        let (mut seen, mut checks) = (Vec::new(), Vec::new());
        for test in self.runs.iter().rev().flat_map(|(_, record)| &record.tests) {
            if !seen.contains(&&test.name) {
                seen.push(&test.name);
                checks.extend(test.checks.iter().map(|check| (test.name.as_str(), check)));
            }
        }
        checks
    }

    fn is_that_of(&self, record: &Record) -> bool {
        let first = self.runs[0].1;
        first.unit.to_lowercase() == record.unit.to_lowercase()
            && (&first.module, &first.simulation) == (&record.module, &record.simulation)
            // Two anonymous records are of one unit only if one is a copy of the other.
            && (!self.is_anonymous() || first.started == record.started)
    }
}
