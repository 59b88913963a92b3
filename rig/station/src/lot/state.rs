//! What a lot's inspection is waiting for between commands.

use std::sync::Arc;

use lcdrig_input::InputError;
use lcdrig_reports::Record;
use lcdrig_reports::lot::Answer;

use super::verdict::Pace;

pub(super) enum State {
    /// No question is open that limits what the inspector may do.
    Ready,
    /// The inspector has been asked to fit the unit at the front of the queue.
    Fitting,
    /// The inspector is looking over a unit, whose verdict waits for the answers.
    Visual { record: Arc<Record>, pace: Pace, answers: Vec<Answer> },
    /// A problem with the bench has stopped the queue. It goes on once the inspector has commanded
    /// a run that ends with no bench error.
    Halted,
    /// No more units may be tested until the lot is opened again.
    Ended(EndReason),
}

#[derive(Clone, Copy)]
pub(super) enum EndReason {
    /// Switching the power off failed, so the unit may not be changed.
    PowerStuckOn,
    /// A run could not be stored, so the lot's counts may lack a failure that is on disk.
    RunNotStored,
    /// An unattended real bench has tested its unit. Another run would test the same unit again.
    NobodyToChangeUnit,
}

impl EndReason {
    /// The error for an inspector who asks for another run.
    pub(super) fn refusal(self) -> InputError {
        let (problem, hint) = match self {
            Self::PowerStuckOn => (
                "the bench could not switch the power off",
                "switch it off by hand, repair the bench, and resume the lot",
            ),
            Self::RunNotStored => (
                "the last run could not be stored",
                "make the lot's folder writable, or free some space, and resume the lot",
            ),
            Self::NobodyToChangeUnit => {
                ("an unattended bench tests only one unit", "fit the next unit, and resume the lot")
            }
        };
        InputError::new(problem).with_help(hint)
    }
}
