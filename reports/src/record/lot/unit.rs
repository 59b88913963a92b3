//! The result for one unit of a sample.

use serde::{Deserialize, Serialize};

use crate::record::{Defect, older_records};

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
