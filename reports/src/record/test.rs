//! One test, and the checks that it made.

use serde::{Deserialize, Serialize};

use super::{CheckName, Curve, Mark, Measurement, Outcome, Picture, SuiteLine, older_records};

/// One comparison of the module with its prediction or its limits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    /// What was checked: `readback`, `busy`, `camera`, or the name of a measurement.
    pub name: String,
    /// The values of the sweeps around it, such as `contrast = 95%`.
    pub context: String,
    /// Whether the contrast search chose the setting for this measurement. The search tries
    /// different settings on each unit, so such values are left out of trends and histograms.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub searched: bool,
    /// How it ended.
    pub outcome: Outcome,
    /// False where no datasheet fixes the result, so that it is only recorded.
    pub specified: bool,
    /// What was found, or why nothing was.
    pub detail: String,
    /// The value and its limits, for a measurement.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measurement: Option<Measurement>,
    /// What the camera saw. A test keeps its first wrong picture, or else its last one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub picture: Option<Picture>,
    /// What the measurement was taken from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// For each row of characters, a percentage for each cell. No baseline has corrected it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub map: Vec<Vec<f64>>,
    /// Every mark that the camera found for this table of blemishes. Those that a baseline puts
    /// down to the light or the lens are included, so that a new baseline can find them again.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<Mark>,
    /// What goes with the measurement, such as where it was found.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub remark: String,
    /// If the check failed or ended in an error, the line of the step that asked for it. A check
    /// that no step asked for, such as `power` after an over-current, has the line of its test.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub suite_line: Option<SuiteLine>,
}

impl Check {
    /// In the context of each point of a contrast search, before its setting.
    pub const SETTING: &str = "setting = ";

    /// A check of specified behaviour, outside any sweep.
    pub fn new(name: impl Into<String>, outcome: Outcome, detail: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            context: String::new(),
            searched: false,
            outcome,
            specified: true,
            detail: detail.into(),
            measurement: None,
            picture: None,
            curve: None,
            map: Vec::new(),
            marks: Vec::new(),
            remark: String::new(),
            suite_line: None,
        }
    }

    /// Its name as a type, or `None` for a name that this version of lcdrig does not know.
    pub fn known_name(&self) -> Option<CheckName> {
        CheckName::from_name(&self.name)
    }

    /// Whether it has this name.
    pub fn is(&self, name: CheckName) -> bool {
        self.name == name.as_str()
    }

    /// Whether something that the datasheet promises went unchecked.
    pub(crate) fn leaves_a_gap(&self) -> bool {
        self.outcome == Outcome::Skip && self.specified
    }

    pub(crate) fn line(&self) -> String {
        match self.context.as_str() {
            "" => format!("{}: {}", self.name, self.detail),
            context => format!("{} ({context}): {}", self.name, self.detail),
        }
    }
}

/// One test of a suite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Test {
    /// Such as `cgram::checkerboard`.
    pub name: String,
    /// The worst outcome among its checks.
    pub outcome: Outcome,
    /// Why it did not pass.
    pub reason: Option<String>,
    /// What it is for, in the suite's words.
    pub about: String,
    /// Its time on the bench.
    pub seconds: f64,
    /// Its checks, in order.
    #[serde(deserialize_with = "older_records::checks")]
    pub checks: Vec<Check>,
    /// Things that a reader should know, such as a step that a datasheet forbids.
    pub notes: Vec<String>,
    /// The text of a trace file: the least of its random traffic that still fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trace: Option<String>,
}

impl Test {
    /// A test whose outcome follows from these checks. With none, it is skipped.
    pub fn new(name: impl Into<String>, checks: Vec<Check>) -> Self {
        let worst = [Outcome::Fail, Outcome::Error, Outcome::Skip]
            .into_iter()
            .find_map(|outcome| checks.iter().find(|check| check.outcome == outcome));
        let unchecked = if checks.is_empty() { Outcome::Skip } else { Outcome::Pass };
        Self {
            name: name.into(),
            outcome: worst.map_or(unchecked, |check| check.outcome),
            reason: worst.map(Check::line),
            about: String::new(),
            seconds: 0.0,
            checks,
            notes: Vec::new(),
            trace: None,
        }
    }
}
