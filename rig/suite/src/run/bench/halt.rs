//! The reasons for which a test stops before its end.

use lcdrig_bench::BenchError;

/// Why a test cannot go on.
pub(in crate::run) enum Halt {
    /// A part of the bench has failed.
    Bench(BenchError),
    /// The module does not answer, in the way that the text describes.
    NoResponse(&'static str),
    /// The module draws too much current. Its power has been cut, if the bench can do that.
    OverCurrent(String),
    /// The test is not started, or not finished, for this reason.
    Skip(String),
}

impl From<BenchError> for Halt {
    fn from(error: BenchError) -> Self {
        Self::Bench(error)
    }
}

/// The error for a part that a test needs and the opened bench lacks.
pub(super) fn missing(part: &'static str) -> BenchError {
    BenchError::new(part, "the bench file lists one, but the bench has none")
}
