//! How a test or a check ended.

use serde::{Deserialize, Serialize};

/// How a test or a check ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// The module behaved as it should.
    Pass,
    /// The module did not behave as it should.
    Fail,
    /// The check could not be made, or its result was too close to a limit to judge.
    Skip,
    /// The bench failed, or the picture could not be read.
    Error,
}

impl Outcome {
    /// The outcomes other than a pass. A test takes the first of these that any of its checks has.
    pub(crate) const WORST_FIRST: [Self; 3] = [Self::Fail, Self::Error, Self::Skip];

    /// Whether the outcome is a failure or an error.
    pub fn went_wrong(self) -> bool {
        matches!(self, Self::Fail | Self::Error)
    }
}
