//! The error for a failure of the bench, as opposed to a failure of the module under test.

/// A failure of the bench's own equipment. It never counts as a failure of the module.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{part}: {problem}")]
pub struct BenchError {
    part: &'static str,
    problem: String,
}

impl BenchError {
    /// `part` is the bench file's name for what failed, such as `link` or `camera`. `problem`
    /// says what happened and, if possible, what to do.
    pub fn new(part: &'static str, problem: impl Into<String>) -> Self {
        Self { part, problem: problem.into() }
    }

    /// Whether the error is that another run or program holds the device.
    pub(crate) fn is_in_use(&self) -> bool {
        self.problem.contains(crate::host::IN_USE)
    }
}
