//! The contents of `record.json`, from which every report on a run is drawn.
//!
//! A [`Record`] has a [`Test`] for each test that ran, and a test has a [`Check`] for each
//! comparison that it made. The record also has a [`Defect`] for each fault that was found.

mod assumption;
mod cause;
mod check;
mod check_name;
mod curve;
mod defect;
mod defect_kind;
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
pub use lcdrig_input::Firmware;
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use serde::{Deserialize, Serialize};

pub use self::assumption::Assumption;
pub use self::cause::{Cause, CauseKind, Place};
pub use self::check::Check;
pub use self::check_name::CheckName;
pub use self::curve::Curve;
pub use self::defect::Defect;
pub use self::defect_kind::DefectKind;
pub use self::limits_used::LimitsUsed;
pub use self::mark::Mark;
pub use self::measurement::{Limit, Measurement, Origin, ReplacedLimit};
pub use self::outcome::Outcome;
pub use self::picture::{Glass, Picture, Position};
pub use self::suite_line::SuiteLine;
pub use self::test::Test;
use crate::files;

/// The format version that this lcdrig writes, and the newest that it reads.
const FORMAT: u32 = 1;

/// What a run says about its unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// Every check was made, and passed.
    Pass,
    /// No check failed, but some were skipped, or none tested a datasheet limit.
    Partial,
    /// The module failed a check.
    Fail,
    /// The bench failed, so the module is not judged.
    Error,
    /// The run was stopped before its end.
    Aborted,
}

impl Verdict {
    /// Whether the run reached a result about the unit, which an error or an aborted run does not.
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
    /// The module's part number.
    pub module: String,
    /// The company that makes the module, if its profile says.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub maker: Option<String>,
    /// The figures of the profile that do not come from the module's own datasheet.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumptions: Vec<Assumption>,
    /// Whether there is no table of the module's ROM, so that only ASCII characters were judged.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ascii_only: bool,
    /// The unit's serial number.
    pub unit: String,
    /// The lot that the run was made for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lot: Option<InLot>,
    /// Whether no hardware was involved.
    pub simulated: bool,
    /// The seed and the faults of a simulated run.
    pub simulation: Option<Simulation>,
    /// The bench file's name.
    pub bench: String,
    /// How the module was connected, such as `8-bit`.
    pub bus: String,
    /// A description of the I2C backpack that was found on the unit, with its address.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backpack: Option<String>,
    /// The names of the suites that were asked for.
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
    /// The minimum time: the part of `bench_seconds` that the module itself needs, for start-up
    /// waits, bus transfers, instructions and the response of the glass.
    pub floor_seconds: f64,
    /// How many times the run made the module write its EEPROM.
    pub eeprom_writes: u32,
    /// How many of the suites' tests a filter kept from running.
    pub filtered_out: usize,
    /// The error with which the bench failed, if it did.
    pub bench_error: Option<String>,
    /// Whether the display stayed blank, and the unit was not failed because the bench could have
    /// been the cause.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub blank_display: bool,
    /// One line of description for each real instrument of the bench.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub equipment: Vec<String>,
    /// Each program that ran on an MCU: lcdrig's agent, or the user's own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub firmware: Vec<Firmware>,
    /// Anything that may have affected the result, or that needs a person's attention.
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

/// The lot that a run belongs to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InLot {
    /// The lot's name.
    pub name: String,
    /// Whether the unit is a known-good one that checks the bench, and is not part of the lot.
    pub known_good: bool,
}

impl InLot {
    /// Marks a run as belonging to the lot with this name.
    pub fn new(name: &str, known_good: bool) -> Self {
        Self { name: name.to_owned(), known_good }
    }
}

/// The arguments that make a simulated run repeat.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulation {
    /// The value for `--seed`.
    pub seed: u64,
    /// The values for `--fault`.
    pub faults: Vec<String>,
}

impl Simulation {
    /// Records the seed and the injected faults of a simulated run.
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
            maker: profile.maker.clone(),
            assumptions: Assumption::all_of(profile),
            ascii_only: profile.rom.is_ascii_only(),
            unit: unit.into(),
            lot: None,
            simulated: false,
            simulation: None,
            bench: String::new(),
            bus: String::new(),
            backpack: None,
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

    /// Reads a `record.json`. Fails if the file is damaged, or has a newer format than this lcdrig
    /// reads.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        files::load(path, FORMAT, |record: &Self| record.format)
    }

    /// Whether the camera compared at least one picture with its prediction, and found none wrong.
    /// That proves that the bench can drive a display and see it.
    #[doc(hidden)]
    pub fn passed_camera_checks(&self) -> bool {
        let checks = self.tests.iter().flat_map(|test| &test.checks);
        let mut pictures = checks.filter(|check| check.is(CheckName::Camera) && check.specified);
        self.verdict.is_judged()
            && pictures.clone().any(|check| check.outcome == Outcome::Pass)
            && pictures.all(|check| !check.outcome.went_wrong())
    }

    /// One sentence for each datasheet limit that the run's limits file loosens.
    pub fn loosened_limits(&self) -> &[String] {
        self.limits.as_ref().map_or(&[], |limits| &limits.loosened)
    }

    /// Sets the verdict from the tests.
    pub fn conclude(&mut self) {
        let any = |outcome| self.tests.iter().any(|test| test.outcome == outcome);
        let checks = || self.tests.iter().flat_map(|test| &test.checks);
        let has_specified_pass =
            checks().any(|check| check.specified && check.outcome == Outcome::Pass);
        self.verdict = if self.bench_error.is_some() {
            // An earlier failure may also have been the bench's fault, so the unit is not judged.
            Verdict::Error
        } else if any(Outcome::Fail) {
            Verdict::Fail
        } else if any(Outcome::Error) {
            Verdict::Error
        } else if !has_specified_pass || checks().any(Check::is_skipped_requirement) {
            Verdict::Partial
        } else {
            Verdict::Pass
        };
    }
}

/// Parses the profile that a record stores. If the text is missing or damaged, the built-in profile
/// of the same part is used.
pub(crate) fn stored_profile(text: Option<&str>, part: &str) -> Option<Profile> {
    let stored = text.and_then(|text| Profile::parse(&Source::new(part, text)).ok());
    stored.or_else(|| Profile::built_in(part))
}
