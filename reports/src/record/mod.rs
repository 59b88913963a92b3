//! What `record.json` holds. It is the only source of every report.

mod cause;
mod check_name;
mod curve;
mod defect;
mod defect_kind;
mod firmware;
mod limits_used;
pub(crate) mod lot;
mod mark;
mod measurement;
mod older_records;
mod outcome;
mod picture;
mod stored_name;
mod suite_line;
mod test;

use std::fmt::{self, Display};
use std::path::Path;

use jiff::Timestamp;
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use serde::{Deserialize, Serialize};

pub use self::cause::{Cause, CauseKind, Place};
pub use self::check_name::CheckName;
pub use self::curve::Curve;
pub use self::defect::Defect;
pub use self::defect_kind::DefectKind;
pub use self::firmware::Firmware;
pub use self::limits_used::LimitsUsed;
pub use self::mark::Mark;
pub use self::measurement::{Limit, Measurement, Origin, ReplacedLimit};
pub use self::outcome::Outcome;
pub use self::picture::{Glass, Picture, Position};
pub use self::suite_line::SuiteLine;
pub use self::test::{Check, Test};
use crate::files;

const FORMAT: u32 = 1;

/// What a run says about its unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// Every check was made, and passed.
    Pass,
    /// Nothing failed, but the bench could not make every check.
    Partial,
    /// The module failed a check.
    Fail,
    /// The bench failed, so the module is not judged.
    Error,
    /// The run was stopped before its end.
    Aborted,
}

impl Verdict {
    /// Whether it says anything about the unit.
    pub fn is_judged(self) -> bool {
        !matches!(self, Self::Error | Self::Aborted)
    }
}

impl Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Partial => "partial",
            Self::Fail => "fail",
            Self::Error => "error",
            Self::Aborted => "aborted",
        })
    }
}

/// One run of some suites on one unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The version of this format.
    pub format: u32,
    /// What the run says about the unit.
    pub verdict: Verdict,
    /// The part number.
    pub module: String,
    /// The unit's serial number.
    pub unit: String,
    /// The lot that the run was made for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lot: Option<InLot>,
    /// Whether no hardware was involved.
    pub simulated: bool,
    /// What makes a simulated run repeatable.
    pub simulation: Option<Simulation>,
    /// The bench file's name.
    pub bench: String,
    /// How the module was connected.
    pub bus: String,
    /// The suites that were asked for.
    pub suites: Vec<String>,
    /// The limits file that the unit was judged by, if there was one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limits: Option<LimitsUsed>,
    /// When the run began.
    pub started: Timestamp,
    /// The version of lcdrig that made the run.
    pub lcdrig: String,
    /// How long the unit occupied the bench.
    pub bench_seconds: f64,
    /// The part of that which physics demands.
    pub floor_seconds: f64,
    /// How often the run had the module write its EEPROM.
    pub eeprom_writes: u32,
    /// How many of the suites' tests a filter kept from running.
    pub filtered_out: usize,
    /// What stopped the bench, if anything did.
    pub bench_error: Option<String>,
    /// Whether the display showed nothing, and the unit was not failed for it only because the
    /// bench could have been the cause.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub blank_display: bool,
    /// A line on each real part of the bench.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub equipment: Vec<String>,
    /// Each program that ran on an MCU: lcdrig's agent, or the user's own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub firmware: Vec<Firmware>,
    /// What may have spoilt the result, or needs a person's attention.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// One entry for each fault that was found.
    #[serde(deserialize_with = "older_records::defects")]
    pub defects: Vec<Defect>,
    /// The dimensions that pictures are drawn with.
    pub glass: Glass,
    /// The tests, in the order in which they ran.
    pub tests: Vec<Test>,
    /// The text of the module's profile, for the feedback sheet's nominal values.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub profile: Option<String>,
}

/// A run's place in a lot.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InLot {
    /// The lot's name.
    pub name: String,
    /// Whether the unit only checks the bench, and is not of the lot.
    pub known_good: bool,
}

impl InLot {
    /// In the lot of this name.
    pub fn new(name: &str, known_good: bool) -> Self {
        Self { name: name.to_owned(), known_good }
    }
}

/// The arguments that make a simulated run repeat.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulation {
    /// As `--seed` takes it.
    pub seed: u64,
    /// As `--fault` takes them.
    pub faults: Vec<String>,
}

impl Simulation {
    /// A seed and its faults.
    pub fn new(seed: u64, faults: Vec<String>) -> Self {
        Self { seed, faults }
    }
}

impl Record {
    /// The record of a run that begins now. It counts as aborted until [`Self::conclude`].
    pub fn new(profile: &Profile, unit: impl Into<String>) -> Self {
        Self {
            format: FORMAT,
            verdict: Verdict::Aborted,
            module: profile.part.clone(),
            unit: unit.into(),
            lot: None,
            simulated: false,
            simulation: None,
            bench: String::new(),
            bus: String::new(),
            suites: Vec::new(),
            limits: None,
            started: Timestamp::now(),
            lcdrig: env!("CARGO_PKG_VERSION").to_owned(),
            bench_seconds: 0.0,
            floor_seconds: 0.0,
            eeprom_writes: 0,
            filtered_out: 0,
            bench_error: None,
            blank_display: false,
            equipment: Vec::new(),
            firmware: Vec::new(),
            warnings: Vec::new(),
            defects: Vec::new(),
            glass: Glass::of(profile),
            tests: Vec::new(),
            profile: None,
        }
    }

    /// Reads a stored one.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        files::load(path, FORMAT, |record: &Self| record.format)
    }

    /// Whether the camera compared pictures with their predictions, and found every one right.
    /// That shows the bench to be able to drive a display and to see it.
    pub fn passed_camera_checks(&self) -> bool {
        let checks = self.tests.iter().flat_map(|test| &test.checks);
        let mut pictures = checks.filter(|check| check.is(CheckName::Camera) && check.specified);
        self.verdict.is_judged()
            && pictures.clone().any(|check| check.outcome == Outcome::Pass)
            && pictures.all(|check| !check.outcome.went_wrong())
    }

    /// The sentences on the datasheet limits that its limits file loosens.
    pub fn loosened_limits(&self) -> &[String] {
        self.limits.as_ref().map_or(&[], |limits| &limits.loosened)
    }

    /// Sets the verdict from the tests.
    pub fn conclude(&mut self) {
        let any = |outcome| self.tests.iter().any(|test| test.outcome == outcome);
        let checks = || self.tests.iter().flat_map(|test| &test.checks);
        let shown_good = checks().any(|check| check.specified && check.outcome == Outcome::Pass);
        self.verdict = if self.bench_error.is_some() {
            // What failed earlier may have been the bench too.
            Verdict::Error
        } else if any(Outcome::Fail) {
            Verdict::Fail
        } else if any(Outcome::Error) {
            Verdict::Error
        } else if !shown_good || checks().any(Check::leaves_a_gap) {
            Verdict::Partial
        } else {
            Verdict::Pass
        };
    }
}

/// From the text that was stored, or else the built-in profile of that part.
pub(crate) fn stored_profile(text: Option<&str>, part: &str) -> Option<Profile> {
    let stored = text.and_then(|text| Profile::parse(&Source::new(part, text)).ok());
    stored.or_else(|| Profile::built_in(part))
}
