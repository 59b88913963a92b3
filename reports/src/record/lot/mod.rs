//! The contents of `lot.json`. A lot's reports are drawn from this file and its runs' records.

mod answer;
mod run;
mod sampling;
mod set_aside;
mod unit;

use std::collections::BTreeMap;
use std::path::Path;

use jiff::Timestamp;
use lcdrig_input::InputError;
use lcdrig_lcd::profile::Class;
use serde::{Deserialize, Serialize};

pub use self::answer::Answer;
pub use self::run::LotRun;
pub use self::sampling::{Decision, Sampling, Severity};
pub use self::set_aside::{Overrule, Withdrawal};
pub use self::unit::{Gap, Standing, Unit};
use super::{LimitsUsed, Record};
use crate::files;

/// The format version that this lcdrig writes, and the newest that it reads.
const FORMAT: u32 = 1;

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
