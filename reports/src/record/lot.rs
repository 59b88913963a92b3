//! The format of `lot.json`. With its runs' records, it is the only source of a lot's reports.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::Path;

use jiff::Timestamp;
use lcdrig_input::InputError;
use serde::{Deserialize, Serialize};

use super::{Defect, DefectKind, LimitsUsed, Outcome, Record, Verdict, older_records};
use crate::files;

const FORMAT: u32 = 1;

/// What has become of a lot, or of one class of its defects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Decision {
    /// The whole sample is in, with no more bad units than the plan allows.
    Accept,
    /// It has more.
    Reject,
    /// Neither can be said yet.
    #[default]
    Open,
}

/// How strictly a lot is sampled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// Where a supplier starts.
    #[default]
    Normal,
    /// After rejected lots.
    Tightened,
}

impl Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Normal { "normal" } else { "tightened" })
    }
}

/// One delivery of one part.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LotRecord {
    /// The version of this format.
    pub format: u32,
    /// The decision.
    pub verdict: Decision,
    /// Why, in words.
    pub reason: String,
    /// How many of its units have a verdict.
    pub inspected: usize,
    /// Its name.
    pub lot: String,
    /// The part number.
    pub module: String,
    /// How many units were delivered.
    pub lot_size: usize,
    /// The inspection level, such as `II`, or `100%`.
    pub level: String,
    /// What each unit is given.
    pub suites: Vec<String>,
    /// The tests of `incoming` that those suites lack.
    pub left_out: Vec<String>,
    /// Each test of those suites with its steps. A built-in test has none here, since only its
    /// name can be chosen. It is empty in a lot that was begun before lcdrig kept its tests.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub tests: BTreeMap<String, Vec<String>>,
    /// The limits file that its units are judged by, if there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limits: Option<LimitsUsed>,
    /// Whether no hardware was involved.
    pub simulated: bool,
    /// When the inspection began.
    pub started: Timestamp,
    /// The version of lcdrig that began it.
    pub lcdrig: String,
    /// Who inspects it, if they said.
    pub inspector: Option<String>,
    /// Whether the inspector lets a partly checked unit count as good.
    pub accept_partial: bool,
    /// The plan and the count for major defects.
    pub major: Sampling,
    /// The same for minor ones.
    pub minor: Sampling,
    /// The sample, in the order in which it was drawn. It follows from the four lists below.
    pub units: Vec<Unit>,
    /// Every run, oldest first.
    pub runs: Vec<LotRun>,
    /// Every answer of the inspector's, oldest first. A later one replaces an earlier one.
    pub answers: Vec<Answer>,
    /// Each time that the inspector let a retest count.
    pub overrules: Vec<Overrule>,
    /// Each unit that the inspector took out of the sample.
    pub withdrawals: Vec<Withdrawal>,
    /// The text of the module's profile.
    pub profile: String,
}

impl LotRecord {
    /// The file's name.
    pub const FILE: &str = "lot.json";

    /// A lot that begins now, with nothing else known.
    pub fn begin() -> Self {
        let lcdrig = env!("CARGO_PKG_VERSION").to_owned();
        Self { format: FORMAT, started: Timestamp::now(), lcdrig, ..Self::default() }
    }

    /// Reads a stored one.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        files::load(path, FORMAT, |lot: &Self| lot.format)
    }

    /// Each class's name, as a defect gives it, and its sampling.
    pub fn classes(&self) -> [(&'static str, &Sampling); 2] {
        [("major", &self.major), ("minor", &self.minor)]
    }

    /// The units of the sample that have a verdict.
    pub fn judged_units(&self) -> impl Iterator<Item = &Unit> {
        self.units.iter().filter(|unit| unit.standing != Standing::Unjudged)
    }

    /// The answer that stands on what this one is about.
    pub fn latest_answer(&self, about: &Answer) -> Option<&Answer> {
        self.answers.iter().rfind(|it| it.is_about_the_same_as(about))
    }

    /// The inspector's NGs on inspection items of units that are not in the sample.
    pub fn uncounted_answers(&self) -> Vec<&Answer> {
        let is_uncounted = |answer: &&Answer| {
            !answer.pass
                && answer.item.starts_with(Answer::ITEM)
                && self.units.iter().all(|unit| Some(&unit.serial) != answer.serial.as_ref())
                && self.latest_answer(answer) == Some(answer)
        };
        self.answers.iter().filter(is_uncounted).collect()
    }

    /// Whether the run was made for this lot.
    pub(crate) fn has(&self, record: &Record) -> bool {
        record.lot.as_ref().is_some_and(|lot| lot.name == self.lot)
            && (&record.module, &record.suites) == (&self.module, &self.suites)
            // A bench that could not be opened has not said what it is.
            && (record.simulated == self.simulated || record.bench_error.is_some())
    }

    /// How many units the larger of the two samples has.
    pub fn sample_size(&self) -> usize {
        self.major.sample_size.max(self.minor.sample_size)
    }
}

/// One class of defects: its plan, and what was found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sampling {
    /// The acceptance quality limit, in percent.
    pub aql: f64,
    /// Whether that is the rig's default, because the datasheet gives none.
    pub aql_is_default: bool,
    /// Normal or tightened.
    pub severity: Severity,
    /// Whether the inspector chose that, and not the switching rules.
    pub severity_is_chosen: bool,
    /// Why it has that severity, in words.
    pub history: String,
    /// `None` for 100% inspection.
    pub code_letter: Option<char>,
    /// The sample is this many of the lot's first units.
    pub sample_size: usize,
    /// The most bad units that the sample may have.
    pub accept: usize,
    /// The fewest that reject the lot.
    pub reject: usize,
    /// Units of the sample that count as having no defect of this class.
    pub good: usize,
    /// Those with a defect of this class.
    pub nonconforming: usize,
    /// Those that count as neither.
    pub undecided: usize,
    /// What follows for this class.
    pub verdict: Decision,
}

/// How a unit counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Standing {
    /// Checked in full, with no defect.
    Pass,
    /// No defect, but not every check was made.
    Partial,
    /// It has a defect.
    Fail,
    /// No run has given it a verdict that counts.
    #[default]
    Unjudged,
}

/// One unit of a sample, over all its runs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unit {
    /// Its serial number.
    pub serial: String,
    /// How it counts.
    pub standing: Standing,
    /// The folder of the run that shows this best.
    pub folder: String,
    /// What the rig and the inspector hold against it.
    #[serde(deserialize_with = "older_records::defects")]
    pub defects: Vec<Defect>,
    /// What was not checked.
    pub gaps: Vec<Gap>,
    /// What a reader must know of its retests.
    pub remark: String,
}

/// A check that was not made.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gap {
    /// Such as `camera`.
    pub check: String,
    /// Why not.
    pub reason: String,
}

/// As much of a record as the decision needs, so that it stands if the record is lost.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LotRun {
    /// The name of its folder, which lies beside `lot.json`.
    pub folder: String,
    /// The unit's serial number.
    pub serial: String,
    /// Whether it checked the bench with a unit that is not of the lot.
    pub known_good: bool,
    /// The record's.
    pub started: Timestamp,
    /// The record's.
    pub verdict: Verdict,
    /// The record's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub blank_display: bool,
    /// The record's.
    #[serde(deserialize_with = "older_records::defects")]
    pub defects: Vec<Defect>,
    /// Each that differs from the others.
    pub gaps: Vec<Gap>,
}

impl LotRun {
    /// Of the record in this folder.
    pub(crate) fn new(folder: &str, record: &Record) -> Self {
        let checks = record.tests.iter().flat_map(|test| &test.checks);
        let unmade = checks.filter(|check| check.leaves_a_gap() || check.outcome == Outcome::Error);
        let gap = |check: &str, reason: &str| Gap { check: check.into(), reason: reason.into() };
        let mut gaps = Vec::from_iter(unmade.map(|check| gap(&check.name, &check.detail)));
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

/// What an inspector said of something that the rig cannot measure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// `None` for the lot as a whole.
    pub serial: Option<String>,
    /// The key of a [`Question`](crate::Question).
    pub item: String,
    /// False for NG.
    pub pass: bool,
    /// In the inspector's words.
    pub remark: String,
}

impl Answer {
    /// Before the number of an inspection item.
    pub(crate) const ITEM: &str = "item ";

    /// About a unit, or the lot.
    pub fn new(serial: Option<&str>, item: &str, pass: bool, remark: &str) -> Self {
        Self { serial: serial.map(str::to_owned), item: item.into(), pass, remark: remark.into() }
    }

    /// Whether both answer one question about one thing.
    pub fn is_about_the_same_as(&self, other: &Self) -> bool {
        self.serial == other.serial && self.item == other.item
    }
}

/// The inspector's choice to let a good retest count.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overrule {
    /// The unit's serial number.
    pub serial: String,
    /// The folders of the runs that no longer count.
    pub folders: Vec<String>,
    /// In the inspector's words.
    pub reason: String,
}

impl Overrule {
    /// Sets these runs of a unit aside.
    pub fn new(serial: &str, folders: Vec<String>, reason: &str) -> Self {
        Self { serial: serial.into(), folders, reason: reason.into() }
    }
}

/// The inspector's choice to take a unit with no defect out of the sample.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Withdrawal {
    /// The unit's serial number.
    pub serial: String,
    /// In the inspector's words.
    pub reason: String,
}

impl Withdrawal {
    /// Of this unit.
    pub fn new(serial: &str, reason: &str) -> Self {
        Self { serial: serial.into(), reason: reason.into() }
    }
}
