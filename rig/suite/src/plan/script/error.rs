//! The error for a step that cannot be planned.

use lcdrig_input::InputError;

/// Why a step is refused. `dispatch.rs` adds the step's line, the test's name and the part number.
pub(super) struct StepError {
    pub problem: String,
    /// What the user can do about it, if anything can be suggested.
    pub hint: Option<String>,
}

impl From<InputError> for StepError {
    fn from(error: InputError) -> Self {
        Self { problem: error.to_string(), hint: error.hint().map(str::to_owned) }
    }
}

/// Refuses the step that is being planned.
pub(super) fn refuse<T>(
    problem: impl Into<String>,
    hint: impl Into<String>,
) -> Result<T, StepError> {
    Err(StepError { problem: problem.into(), hint: Some(hint.into()) })
}
