//! A lot's sampling plans, their counts and the decisions that follow from them.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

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
