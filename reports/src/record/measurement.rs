//! A measured value, with its unit and its limits.

use std::fmt::{self, Display};

use serde::{Deserialize, Deserializer, Serialize};

use super::Outcome;

/// Where a limit comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Origin {
    /// The module's or the controller's datasheet.
    Datasheet,
    /// A default of lcdrig's, used where the datasheet gives no limit.
    RigDefault,
    /// The suite file.
    Suite,
    /// A baseline, which `lcdrig baseline` computes from the spread of good units.
    Baseline,
    /// A limits file in which a person wrote the limit, or edited a baseline's limit.
    LimitsFile,
    /// A figure that the module's profile marks as assumed, or as taken from another part. A value
    /// beyond such a limit is reported, but fails no unit.
    Assumed,
}

impl Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Datasheet => "datasheet",
            Self::RigDefault => "rig default",
            Self::Suite => "suite",
            Self::Baseline => "baseline",
            Self::LimitsFile => "limits file",
            Self::Assumed => "assumed",
        })
    }
}

/// A lower or an upper limit. A value that equals the limit passes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Limit {
    /// The limit, in the measurement's unit.
    pub value: f64,
    /// Where the limit comes from.
    pub origin: Origin,
    /// The limit that would have applied without the limits file. If that was a rig default that
    /// only adds an allowance to a datasheet figure, this holds the datasheet figure. A rig default
    /// that catches a gross fault in place of an assumed limit holds that limit here.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replaces: Option<ReplacedLimit>,
}

/// A limit that did not apply, because another took its place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReplacedLimit {
    /// The limit, in the measurement's unit.
    pub value: f64,
    /// Where the limit came from.
    pub origin: Origin,
}

impl Limit {
    /// A limit that replaces no other.
    pub fn new(value: f64, origin: Origin) -> Self {
        Self { value, origin, replaces: None }
    }

    /// Notes that this limit replaces `usual`. If `usual` had itself replaced a limit, that
    /// original limit is noted instead.
    #[doc(hidden)]
    #[must_use]
    pub fn replacing(self, usual: Option<Self>) -> Self {
        let replaces = usual.map(|Self { value, origin, replaces }| {
            replaces.unwrap_or(ReplacedLimit { value, origin })
        });
        Self { replaces, ..self }
    }

    /// Whether this is the datasheet's limit, or replaces the datasheet's limit.
    #[doc(hidden)]
    pub fn stands_for_datasheet(self) -> bool {
        self.replaces.map_or(self.origin, |replaced| replaced.origin) == Origin::Datasheet
    }

    /// Whether a value beyond this limit fails a unit. One beyond an assumed limit does not.
    #[doc(hidden)]
    pub fn is_binding(self) -> bool {
        self.origin != Origin::Assumed
    }

    /// The assumed figure that a value is compared with: this limit, or the one for which this rig
    /// default stands in.
    fn assumed_value(self) -> Option<f64> {
        match (self.origin, self.replaces) {
            (Origin::Assumed, _) => Some(self.value),
            (Origin::RigDefault, Some(ReplacedLimit { value, origin: Origin::Assumed })) => {
                Some(value)
            }
            _ => None,
        }
    }

    /// Rounds the limit to the three decimals at which measurements are judged.
    #[doc(hidden)]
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
    /// The value, rounded to three decimals. A value that was not a finite number reads back as
    /// NaN.
    #[serde(deserialize_with = "number_or_nan")]
    pub value: f64,
    /// The unit, such as `mA`. It is empty for a ratio.
    pub unit: String,
    /// The lower limit.
    pub min: Option<Limit>,
    /// The upper limit.
    pub max: Option<Limit>,
    /// How far the true value may lie above or below `value`, where that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<f64>,
    /// Whether the value depends on the camera and the lighting, so that it can be compared only
    /// with values from the same bench.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub relative: bool,
    /// The revision of the measuring method. Values with different revisions cannot be compared.
    #[serde(default = "first_definition", skip_serializing_if = "is_first_definition")]
    pub definition: u32,
}

impl Measurement {
    /// The definition that a stored measurement has if it does not state one.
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

    /// Sets the uncertainty, rounded up to two significant digits, and rounds the value to match.
    pub fn within(self, uncertainty: f64) -> Self {
        let scale = 10_f64.powf((1.0 - uncertainty.log10().floor()).clamp(0.0, 3.0));
        let (value, uncertainty) = ((self.value * scale).round(), (uncertainty * scale).ceil());
        Self { value: value / scale, uncertainty: Some(uncertainty / scale), ..self }
    }

    /// Judges the value against its limits. A value that is beyond a limit by no more than its
    /// uncertainty neither passes nor fails, and gives [`Outcome::Skip`]. An assumed limit takes no
    /// part in this.
    pub fn outcome(&self) -> Outcome {
        let uncertainty = self.uncertainty.unwrap_or(0.0);
        let [min, max] = self.binding_limits();
        let may_pass = min.is_none_or(|min| self.value + uncertainty >= min.value)
            && max.is_none_or(|max| self.value - uncertainty <= max.value);
        match (self.passes(), may_pass && self.value.is_finite()) {
            (true, _) => Outcome::Pass,
            (false, true) => Outcome::Skip,
            (false, false) => Outcome::Fail,
        }
    }

    /// The lower and the upper limit, leaving out one that is assumed.
    pub(crate) fn binding_limits(&self) -> [Option<Limit>; 2] {
        [self.min, self.max].map(|limit| limit.filter(|limit| limit.is_binding()))
    }

    /// Whether the value was judged, which takes a limit that is not assumed.
    pub(crate) fn has_limits(&self) -> bool {
        self.binding_limits() != [None, None]
    }

    /// Whether the value is a number within those of its limits that are not assumed.
    pub fn passes(&self) -> bool {
        let [min, max] = self.binding_limits();
        self.value.is_finite()
            && min.is_none_or(|min| self.value >= min.value)
            && max.is_none_or(|max| self.value <= max.value)
    }

    /// If the value is beyond an assumed limit by more than its uncertainty, says so in words such
    /// as "above the assumed maximum of 3 mA".
    #[doc(hidden)]
    pub fn beyond_assumed_limit(&self) -> Option<String> {
        let uncertainty = self.uncertainty.unwrap_or(0.0);
        let [min, max] = [self.min, self.max].map(|limit| limit?.assumed_value());
        let below = min.filter(|&min| self.value + uncertainty < min);
        let above = max.filter(|&max| self.value - uncertainty > max);
        let below =
            below.map(|min| format!("below the assumed minimum of {}", self.with_unit(min)));
        below.or(above.map(|max| format!("above the assumed maximum of {}", self.with_unit(max))))
    }

    fn with_unit(&self, value: f64) -> String {
        format!("{value} {}", self.unit).trim_end().to_owned()
    }
}

fn first_definition() -> u32 {
    Measurement::FIRST_DEFINITION
}

fn is_first_definition(definition: &u32) -> bool {
    *definition == Measurement::FIRST_DEFINITION
}

/// Reads `null` as NaN, because that is how JSON stores a number that is not finite.
fn number_or_nan<'a, D: Deserializer<'a>>(stored: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(stored)?.unwrap_or(f64::NAN))
}

impl Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let with_unit = |value: f64| self.with_unit(value);
        match self.uncertainty {
            Some(uncertainty) => write!(f, "{} ± {}", self.value, with_unit(uncertainty))?,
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
