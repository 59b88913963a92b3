//! The contents of `lot.json`. A lot's reports are drawn from this file and its runs' records.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::Path;

use jiff::Timestamp;
use lcdrig_input::InputError;
use lcdrig_lcd::profile::Class;
use serde::{Deserialize, Serialize};

use super::{Defect, DefectKind, LimitsUsed, Outcome, Record, Verdict, older_records};
use crate::files;

/// The format version that this lcdrig writes, and the newest that it reads.
const FORMAT: u32 = 1;

/// The decision on a lot, or on one class of its defects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Decision {
    /// The whole sample has been inspected, and has no more bad units than the plan allows.
    Accept,
    /// The sample has more bad units than the plan allows.
    Reject,
    /// The lot can be neither accepted nor rejected yet.
    #[default]
    Open,
}

/// How strictly a lot is sampled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// Normal inspection, which applies to a supplier's first lots.
    #[default]
    Normal,
    /// Tightened inspection, which applies after two of five lots have been rejected.
    Tightened,
}

impl Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Normal => "normal",
            Self::Tightened => "tightened",
        })
    }
}

/// The inspection of a lot, which is one delivery of one part.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LotRecord {
    /// The version of this format.
    pub format: u32,
    /// The decision on the lot.
    pub verdict: Decision,
    /// The reason for the decision, in words.
    pub reason: String,
    /// How many units of the sample have a verdict.
    pub inspected: usize,
    /// The lot's name.
    pub lot: String,
    /// The module's part number.
    pub module: String,
    /// How many units were delivered.
    pub lot_size: usize,
    /// The inspection level, such as `II`, or `100%`.
    pub level: String,
    /// The names of the suites that are run on each unit.
    pub suites: Vec<String>,
    /// The tests of the built-in `incoming` suite that are not among those suites' tests.
    pub left_out: Vec<String>,
    /// The name and the steps of each test that is run. A built-in test is listed with no steps,
    /// because a user cannot edit it. The map is empty in a lot that lcdrig 0.1.0 began.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub tests: BTreeMap<String, Vec<String>>,
    /// The limits file that the units are judged by, if there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limits: Option<LimitsUsed>,
    /// Whether no hardware was involved.
    pub simulated: bool,
    /// When the inspection began.
    pub started: Timestamp,
    /// The version of lcdrig that began the inspection.
    pub lcdrig: String,
    /// The inspector's name, if it was given.
    pub inspector: Option<String>,
    /// Whether the inspector lets a partly checked unit count as good.
    pub accept_partial: bool,
    /// The sampling plan and the counts for major defects.
    pub major: Sampling,
    /// The sampling plan and the counts for minor defects.
    pub minor: Sampling,
    /// The units of the sample, in the order in which they were first run. This list is computed
    /// from `runs`, `answers`, `overrules` and `withdrawals`.
    pub units: Vec<Unit>,
    /// Every run, oldest first.
    pub runs: Vec<LotRun>,
    /// Every answer that the inspector gave, oldest first. A later answer to the same question
    /// replaces an earlier one.
    pub answers: Vec<Answer>,
    /// Each time that the inspector let a good retest count in place of a failure.
    pub overrules: Vec<Overrule>,
    /// Each unit that the inspector took out of the sample.
    pub withdrawals: Vec<Withdrawal>,
    /// The text of the module's profile.
    pub profile: String,
}

impl LotRecord {
    /// The name of the file that a lot is stored in.
    pub const FILE: &str = "lot.json";

    /// An empty lot whose inspection begins now.
    #[doc(hidden)]
    pub fn begin() -> Self {
        let lcdrig = env!("CARGO_PKG_VERSION").to_owned();
        Self { format: FORMAT, started: Timestamp::now(), lcdrig, ..Self::default() }
    }

    /// Reads a `lot.json`. Fails if the file is damaged, or has a newer format than this lcdrig
    /// reads.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        files::load(path, FORMAT, |lot: &Self| lot.format)
    }

    /// The name of each class of defects, `major` and then `minor`, with its plan and counts.
    pub fn classes(&self) -> [(&'static str, &Sampling); 2] {
        [Class::Major, Class::Minor].map(|class| (class.name(), self.sampling(class)))
    }

    /// The sampling plan and the counts for one class of defects.
    pub fn sampling(&self, class: Class) -> &Sampling {
        if class == Class::Minor { &self.minor } else { &self.major }
    }

    /// The units of the sample that have a verdict.
    pub fn judged_units(&self) -> impl Iterator<Item = &Unit> {
        self.units.iter().filter(|unit| unit.standing != Standing::Unjudged)
    }

    /// The latest answer to the same question about the same unit as `about`.
    pub fn latest_answer(&self, about: &Answer) -> Option<&Answer> {
        self.answers.iter().rfind(|it| it.is_about_the_same_as(about))
    }

    /// The inspector's NG (no good) answers on inspection items of units that are not in the
    /// sample.
    pub fn uncounted_answers(&self) -> Vec<&Answer> {
        let is_uncounted = |answer: &&Answer| {
            !answer.pass
                && answer.item.starts_with(Answer::ITEM_PREFIX)
                && self.units.iter().all(|unit| Some(&unit.serial) != answer.serial.as_ref())
                && self.latest_answer(answer) == Some(answer)
        };
        self.answers.iter().filter(is_uncounted).collect()
    }

    /// Whether the run was made for this lot.
    pub(crate) fn owns(&self, record: &Record) -> bool {
        record.lot.as_ref().is_some_and(|lot| lot.name == self.lot)
            && (&record.module, &record.suites) == (&self.module, &self.suites)
            // If the bench could not be opened, the record does not know whether it was simulated.
            && (record.simulated == self.simulated || record.bench_error.is_some())
    }

    /// How many units the larger of the two samples has.
    pub fn sample_size(&self) -> usize {
        self.major.sample_size.max(self.minor.sample_size)
    }
}

/// The sampling plan for one class of defects, and the counts so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sampling {
    /// The acceptance quality limit (AQL), in percent.
    pub aql: f64,
    /// Whether the AQL is the rig's default, because the datasheet gives none.
    pub aql_is_default: bool,
    /// Whether inspection is normal or tightened.
    pub severity: Severity,
    /// Whether the inspector chose the severity, instead of the standard's switching rules.
    pub severity_is_chosen: bool,
    /// Why this severity applies, in words.
    pub history: String,
    /// The standard's sample size code letter, or `None` for 100% inspection.
    pub code_letter: Option<char>,
    /// The number of units in the sample. They are the first units of the lot to be run.
    pub sample_size: usize,
    /// The acceptance number: the most bad units that the sample may have.
    pub accept: usize,
    /// The rejection number: the fewest bad units that reject the lot.
    pub reject: usize,
    /// The number of units in the sample that count as having no defect of this class.
    pub good: usize,
    /// The number of units in the sample that have a defect of this class.
    pub nonconforming: usize,
    /// The number of units in the sample that have no verdict, or were not checked in full.
    pub undecided: usize,
    /// The decision for this class alone.
    pub verdict: Decision,
}

/// A unit's result, over all its runs and the inspector's answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Standing {
    /// The unit was checked in full, and has no defect.
    Pass,
    /// No defect was found, but some checks were not made.
    Partial,
    /// The unit has a defect.
    Fail,
    /// No run has given the unit a verdict that counts.
    #[default]
    Unjudged,
}

/// One unit of a sample, over all its runs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unit {
    /// The unit's serial number.
    pub serial: String,
    /// The unit's result.
    pub standing: Standing,
    /// The folder of the run that the result comes from: the first that failed, or else the most
    /// complete.
    pub folder: String,
    /// The defects that the rig and the inspector found.
    #[serde(deserialize_with = "older_records::defects")]
    pub defects: Vec<Defect>,
    /// The checks that were not made.
    pub gaps: Vec<Gap>,
    /// A note on retests and on runs that do not count. It is empty if there is nothing to say.
    pub remark: String,
}

/// A check that was not made.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gap {
    /// The check's name, such as `camera`.
    pub check: String,
    /// Why the check was not made.
    pub reason: String,
}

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

/// An inspector's Pass or NG (no good) on something that the rig cannot measure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// The unit's serial number, or `None` for an answer about the lot as a whole.
    pub serial: Option<String>,
    /// The key of a [`Question`](crate::Question).
    pub item: String,
    /// True for Pass, and false for NG.
    pub pass: bool,
    /// The inspector's remark, which may be empty.
    pub remark: String,
}

impl Answer {
    /// An inspection item's key is this text followed by the item's number.
    pub(crate) const ITEM_PREFIX: &str = "item ";

    /// An answer about the unit with this serial number, or about the whole lot.
    pub fn new(serial: Option<&str>, item: &str, pass: bool, remark: &str) -> Self {
        Self { serial: serial.map(str::to_owned), item: item.into(), pass, remark: remark.into() }
    }

    /// Whether both answers are to the same question about the same unit or lot.
    #[doc(hidden)]
    pub fn is_about_the_same_as(&self, other: &Self) -> bool {
        self.serial == other.serial && self.item == other.item
    }
}

/// The inspector's decision to let a good retest count in place of a unit's failed runs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overrule {
    /// The unit's serial number.
    pub serial: String,
    /// The folders of the failed runs, which do not count.
    pub folders: Vec<String>,
    /// The reason that the inspector gave.
    pub reason: String,
}

impl Overrule {
    /// Records that the runs in these folders do not count.
    #[doc(hidden)]
    pub fn new(serial: &str, folders: Vec<String>, reason: &str) -> Self {
        Self { serial: serial.into(), folders, reason: reason.into() }
    }
}

/// The inspector's decision to take a unit that has no defect out of the sample.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Withdrawal {
    /// The unit's serial number.
    pub serial: String,
    /// The reason that the inspector gave.
    pub reason: String,
}

impl Withdrawal {
    /// Records that the unit with this serial number is out of the sample.
    pub fn new(serial: &str, reason: &str) -> Self {
        Self { serial: serial.into(), reason: reason.into() }
    }
}
