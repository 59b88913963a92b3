//! A value, its unit and its limits.

use std::fmt::{self, Display};

use serde::{Deserialize, Deserializer, Serialize};

use super::Outcome;

/// Who set a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Origin {
    /// The module's or the controller's datasheet.
    Datasheet,
    /// lcdrig, where the datasheet gives none.
    RigDefault,
    /// The suite file.
    Suite,
    /// `lcdrig baseline`, from the spread of good units.
    Baseline,
    /// A person, who wrote it into a limits file or changed a learnt limit there.
    LimitsFile,
}

impl Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Datasheet => "datasheet",
            Self::RigDefault => "rig default",
            Self::Suite => "suite",
            Self::Baseline => "baseline",
            Self::LimitsFile => "limits file",
        })
    }
}

/// The last value that passes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Limit {
    /// In the measurement's unit.
    pub value: f64,
    /// Who set it.
    pub origin: Origin,
    /// The datasheet's or the rig's limit, where a limits file has taken its place. A rig default
    /// that only adds an allowance to a datasheet's figure has that figure here.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replaces: Option<ReplacedLimit>,
}

/// A limit that did not apply, because another took its place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReplacedLimit {
    /// In the measurement's unit.
    pub value: f64,
    /// Who set it.
    pub origin: Origin,
}

impl Limit {
    /// A limit and its origin.
    pub fn new(value: f64, origin: Origin) -> Self {
        Self { value, origin, replaces: None }
    }

    /// The same limit, with a note of the one whose place it takes. If that one had itself taken
    /// the place of another, the note is of the first.
    #[must_use]
    pub fn replacing(self, usual: Option<Self>) -> Self {
        let replaces = usual.map(|Self { value, origin, replaces }| {
            replaces.unwrap_or(ReplacedLimit { value, origin })
        });
        Self { replaces, ..self }
    }

    /// Whether it is the datasheet's, or stands in the place of the datasheet's.
    pub fn stands_for_datasheet(self) -> bool {
        self.replaces.map_or(self.origin, |replaced| replaced.origin) == Origin::Datasheet
    }

    /// To the three decimals that a measurement is judged by.
    #[must_use]
    pub fn rounded(self) -> Self {
        let replaces = self.replaces.map(|it| ReplacedLimit { value: round(it.value), ..it });
        Self { value: round(self.value), replaces, ..self }
    }
}

fn round(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

/// A measured value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurement {
    /// To three decimals.
    #[serde(deserialize_with = "number_or_nan")]
    pub value: f64,
    /// Empty for a ratio.
    pub unit: String,
    /// The lower limit.
    pub min: Option<Limit>,
    /// The upper limit.
    pub max: Option<Limit>,
    /// How far the truth may lie from the value either way, where that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<f64>,
    /// Whether it depends on the camera and the light, and so compares only units on one bench.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub relative: bool,
    /// The revision of how it is measured. Values of different revisions cannot be compared.
    #[serde(default = "first_definition", skip_serializing_if = "is_first_definition")]
    pub definition: u32,
}

impl Measurement {
    /// The definition of a stored measurement that names none.
    pub const FIRST_DEFINITION: u32 = 1;

    /// Rounds the value and its limits, so that what is judged is what a report shows.
    pub fn new(value: f64, unit: &str, min: Option<Limit>, max: Option<Limit>) -> Self {
        let [min, max] = [min, max].map(|limit| limit.map(Limit::rounded));
        Self {
            value: round(value),
            unit: unit.to_owned(),
            min,
            max,
            uncertainty: None,
            relative: false,
            definition: Self::FIRST_DEFINITION,
        }
    }

    /// Rounds the uncertainty up to two digits, and the value to match.
    pub fn within(self, uncertainty: f64) -> Self {
        let scale = 10_f64.powf((1.0 - uncertainty.log10().floor()).clamp(0.0, 3.0));
        let (value, uncertainty) = ((self.value * scale).round(), (uncertainty * scale).ceil());
        Self { value: value / scale, uncertainty: Some(uncertainty / scale), ..self }
    }

    /// A value beyond a limit by no more than its uncertainty neither passes nor fails.
    pub fn outcome(&self) -> Outcome {
        let doubt = self.uncertainty.unwrap_or(0.0);
        let may_pass = self.min.is_none_or(|min| self.value + doubt >= min.value)
            && self.max.is_none_or(|max| self.value - doubt <= max.value);
        match (self.passes(), may_pass && self.value.is_finite()) {
            (true, _) => Outcome::Pass,
            (false, true) => Outcome::Skip,
            (false, false) => Outcome::Fail,
        }
    }

    pub(crate) fn has_limits(&self) -> bool {
        self.min.is_some() || self.max.is_some()
    }

    /// Whether the value is a number within its limits.
    pub fn passes(&self) -> bool {
        self.value.is_finite()
            && self.min.is_none_or(|min| self.value >= min.value)
            && self.max.is_none_or(|max| self.value <= max.value)
    }
}

fn first_definition() -> u32 {
    Measurement::FIRST_DEFINITION
}

fn is_first_definition(definition: &u32) -> bool {
    *definition == Measurement::FIRST_DEFINITION
}

/// JSON has only `null` for what is no finite number.
fn number_or_nan<'a, D: Deserializer<'a>>(stored: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(stored)?.unwrap_or(f64::NAN))
}

impl Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let with_unit = |value: f64| format!("{value} {}", self.unit).trim_end().to_owned();
        match self.uncertainty {
            Some(doubt) => write!(f, "{} ± {}", self.value, with_unit(doubt))?,
            None => f.write_str(&with_unit(self.value))?,
        }
        for (side, limit) in [("at least", self.min), ("at most", self.max)] {
            if let Some(Limit { value, origin, .. }) = limit {
                write!(f, "; {side} {} ({origin})", with_unit(value))?;
            }
        }
        Ok(())
    }
}
