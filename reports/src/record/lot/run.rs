//! What a lot keeps of each run.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::unit::Gap;
use crate::record::{Defect, DefectKind, Outcome, Record, Verdict, older_records};

/// The part of a run's record that the lot's decision needs. It is copied into `lot.json`, so that
/// the decision does not change if the record is lost.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LotRun {
    /// The name of the run's folder, which lies beside `lot.json`.
    pub folder: String,
    /// The unit's serial number.
    pub serial: String,
    /// Whether the run checked the bench with a known-good unit that is not part of the lot.
    pub known_good: bool,
    /// When the run began.
    pub started: Timestamp,
    /// The run's verdict.
    pub verdict: Verdict,
    /// A copy of [`Record::blank_display`].
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub blank_display: bool,
    /// The defects that the run found.
    #[serde(deserialize_with = "older_records::defects")]
    pub defects: Vec<Defect>,
    /// The checks that were not made, without duplicates.
    pub gaps: Vec<Gap>,
}

impl LotRun {
    /// Copies what the lot needs from a record that is stored in the folder with this name.
    pub(crate) fn new(folder: &str, record: &Record) -> Self {
        let checks = record.tests.iter().flat_map(|test| &test.checks);
        let not_made = checks
            .filter(|check| check.is_skipped_requirement() || check.outcome == Outcome::Error);
        let gap = |check: &str, reason: &str| Gap { check: check.into(), reason: reason.into() };
        let mut gaps = Vec::from_iter(not_made.map(|check| gap(&check.name, &check.detail)));
        gaps.sort();
        gaps.dedup();
        let mut defects = record.defects.clone();
        match record.verdict {
            Verdict::Partial if gaps.is_empty() => gaps.push(gap("suite", &record.summary())),
            Verdict::Fail if defects.is_empty() => {
                defects.push(Defect::major(DefectKind::Failed, "a test failed"))
            }
            _ => {}
        }
        Self {
            folder: folder.to_owned(),
            serial: record.unit.clone(),
            known_good: record.lot.as_ref().is_some_and(|lot| lot.known_good),
            started: record.started,
            verdict: record.verdict,
            blank_display: record.blank_display,
            defects,
            gaps,
        }
    }
}
