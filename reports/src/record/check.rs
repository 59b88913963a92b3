//! One check that a test made.

use serde::{Deserialize, Serialize};

use super::{CheckName, Curve, Mark, Measurement, Outcome, Picture, SuiteLine};

/// One comparison of the module with its prediction or its limits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    /// The name of a [`CheckName`], such as `readback` or `supply-current`.
    pub name: String,
    /// The values of the sweeps that the check was made in, such as `contrast = 95%`.
    pub context: String,
    /// Whether the contrast search chose the setting for this measurement. The search tries
    /// different settings on each unit, so such values are left out of trends and histograms.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub searched: bool,
    /// How the check ended.
    pub outcome: Outcome,
    /// Whether a datasheet specifies the result. If not, the result is recorded but cannot fail the
    /// unit.
    pub specified: bool,
    /// Whether the check passed without judging anything, because the profile only assumes what it
    /// would be judged by. A measurement shows this by its limits instead.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub noted: bool,
    /// What was found, or why the check could not be made.
    pub detail: String,
    /// The value and its limits, for a measurement.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measurement: Option<Measurement>,
    /// What the camera saw. A test keeps its first wrong picture, or else its last one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub picture: Option<Picture>,
    /// The curve that the measured value was derived from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// The contrast of each character as a percentage, row by row, before any correction by a
    /// baseline.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub map: Vec<Vec<f64>>,
    /// For a `blemishes` check, every mark of its kind that the camera found. Marks that a baseline
    /// attributes to the lighting or the lens are included, so that a new baseline can find them
    /// again.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<Mark>,
    /// A note on the measurement, such as where on the glass it was taken.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub remark: String,
    /// If the check failed or ended in an error, the line of the step that asked for it. A check
    /// that no step asked for, such as `power` after an over-current, has the line of its test.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub suite_line: Option<SuiteLine>,
}

impl Check {
    /// The text before the setting in the `context` of each point of a contrast search.
    #[doc(hidden)]
    pub const SETTING: &str = "setting = ";

    /// A check of specified behaviour, outside any sweep.
    pub fn new(name: impl Into<String>, outcome: Outcome, detail: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            context: String::new(),
            searched: false,
            outcome,
            specified: true,
            noted: false,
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

    /// The check's name as a type, or `None` for a name that this version of lcdrig does not know.
    pub fn known_name(&self) -> Option<CheckName> {
        CheckName::from_name(&self.name)
    }

    /// Whether the check has this name.
    pub fn is(&self, name: CheckName) -> bool {
        self.name == name.as_str()
    }

    /// Whether the check was skipped although a datasheet specifies its result.
    pub(crate) fn is_skipped_requirement(&self) -> bool {
        self.outcome == Outcome::Skip && self.specified
    }

    /// Whether the check passed only because nothing could have failed it.
    pub(crate) fn is_only_noted(&self) -> bool {
        let has_no_limits = self.measurement.as_ref().is_some_and(|it| !it.has_limits());
        self.outcome == Outcome::Pass && (self.noted || has_no_limits)
    }

    /// The check that decides a test's outcome, or `None` if they all passed.
    pub(crate) fn worst(checks: &[Self]) -> Option<&Self> {
        let first_with = |outcome| checks.iter().find(|check| check.outcome == outcome);
        Outcome::WORST_FIRST.into_iter().find_map(first_with)
    }

    /// The name, the context and the detail in one line.
    pub(crate) fn describe(&self) -> String {
        match self.context.as_str() {
            "" => format!("{}: {}", self.name, self.detail),
            context => format!("{} ({context}): {}", self.name, self.detail),
        }
    }
}
