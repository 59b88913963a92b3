//! What an inspector can tell the station to do with a lot.

use crate::unit::Unit;

/// What an inspector can tell the station to do with a lot.
///
/// There is no command to stop a run, because the station is busy during one. Use a
/// [`StopHandle`](crate::StopHandle).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Tests the unit on the bench as part of the sample. A unit that has a verdict is refused.
    /// In reply to [`Question::FitUnit`](crate::Question::FitUnit), it confirms the unit.
    Scan(Unit),
    /// Tests a unit of the sample again. Both records are kept, and a failure still counts.
    Retest(Unit),
    /// Checks the bench with a known-good unit, which is not part of the lot.
    CheckBench(Unit),
    /// Takes a unit that has no defect out of the sample, so that another can take its place.
    Withdraw {
        /// The unit's serial number.
        serial: String,
        /// The inspector's reason, which the report prints.
        reason: String,
    },
    /// Lets a unit's good retest count in place of its earlier failure.
    Overrule {
        /// The unit's serial number.
        serial: String,
        /// The inspector's reason, which the report prints.
        reason: String,
    },
    /// Records the inspector's finding on something that the rig cannot measure. The fields are
    /// the columns of an answers file.
    Answer {
        /// The unit's serial number, or `None` for the lot as a whole.
        serial: Option<String>,
        /// An inspection item such as `item 06`, a row of the feedback sheet such as `pcb-size`, or
        /// `visual` for all the visual items that have no answer of their own.
        item: String,
        /// `pass`, or `ng` for "no good".
        result: String,
        /// Free text, which may be empty.
        remark: String,
    },
    /// Moves on from the open question: the unit is fitted, there are no more visual findings, or
    /// the row of the feedback sheet stays blank.
    Continue,
}
