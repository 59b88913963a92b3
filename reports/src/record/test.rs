//! One test, and the checks that it made.

use serde::{Deserialize, Serialize};

use super::check::Check;
use super::{Outcome, older_records};

/// One test of a suite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Test {
    /// The suite's name and the test's, such as `cgram::checkerboard`.
    pub name: String,
    /// The worst outcome among the test's checks.
    pub outcome: Outcome,
    /// Why the test did not pass.
    pub reason: Option<String>,
    /// The description that the suite gives the test.
    pub about: String,
    /// How long the test took on the bench.
    pub seconds: f64,
    /// The checks, in the order in which they were made.
    #[serde(deserialize_with = "older_records::checks")]
    pub checks: Vec<Check>,
    /// Things that a reader should know, such as a step that a datasheet forbids.
    pub notes: Vec<String>,
    /// For a test of random traffic that failed, the shortest sequence found that still fails, as
    /// the text of a trace file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trace: Option<String>,
}

impl Test {
    /// A test whose outcome follows from these checks. A test with no checks counts as skipped.
    pub fn new(name: impl Into<String>, checks: Vec<Check>) -> Self {
        let worst = Check::worst(&checks);
        let unchecked = if checks.is_empty() { Outcome::Skip } else { Outcome::Pass };
        Self {
            name: name.into(),
            outcome: worst.map_or(unchecked, |check| check.outcome),
            reason: worst.map(Check::describe),
            about: String::new(),
            seconds: 0.0,
            checks,
            notes: Vec::new(),
            trace: None,
        }
    }
}
