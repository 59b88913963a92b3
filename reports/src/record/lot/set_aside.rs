//! The inspector's decisions that some runs, or a unit, do not count.

use serde::{Deserialize, Serialize};

/// The inspector's decision to let a good retest count in place of a unit's failed runs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overrule {
    /// The unit's serial number.
    pub serial: String,
    /// The folders of the failed runs, which do not count.
    pub folders: Vec<String>,
    /// The reason that the inspector gave.
    pub reason: String,
}

impl Overrule {
    /// Records that the runs in these folders do not count.
    #[doc(hidden)]
    pub fn new(serial: &str, folders: Vec<String>, reason: &str) -> Self {
        Self { serial: serial.into(), folders, reason: reason.into() }
    }
}

/// The inspector's decision to take a unit that has no defect out of the sample.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Withdrawal {
    /// The unit's serial number.
    pub serial: String,
    /// The reason that the inspector gave.
    pub reason: String,
}

impl Withdrawal {
    /// Records that the unit with this serial number is out of the sample.
    pub fn new(serial: &str, reason: &str) -> Self {
        Self { serial: serial.into(), reason: reason.into() }
    }
}
