//! How a test or a check ended.

use serde::{Deserialize, Serialize};

/// How a test or a check ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// The module did as it should.
    Pass,
    /// It did not.
    Fail,
    /// It was not judged, or not in full.
    Skip,
    /// The bench or the picture failed.
    Error,
}

impl Outcome {
    /// Whether it is a failure or an error.
    pub fn went_wrong(self) -> bool {
        matches!(self, Self::Fail | Self::Error)
    }
}
