//! Why the station could not do what it was asked.

use lcdrig_bench::BenchError;
use lcdrig_input::InputError;
use lcdrig_lot::LotError;
use lcdrig_reports::ReportError;

/// Why the station could not do what it was asked.
///
/// A unit that fails its tests is not an error, and neither is a bench that fails during a run.
/// The run's record reports both.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StationError {
    /// A command, an option or a file is wrong. Nothing was changed, and the inspection can go on.
    #[error(transparent)]
    Refused(#[from] InputError),
    /// The switching rules have stopped the sampling of this part, so no new lot can begin.
    #[error(transparent)]
    Discontinued(InputError),
    /// The lot is unattended, but it has no unit to run or is set to ask questions.
    #[error("there is nobody to ask")]
    NobodyToAsk,
    /// The lot is unattended on a real bench, but its options need the unit to be changed.
    #[error("there is nobody to change the unit")]
    NobodyToChangeUnits,
    /// The output folder cannot be created, or another station has locked it. No unit was tested.
    #[error(transparent)]
    Folder(ReportError),
    /// Results could not be written. Whatever was stored earlier is intact.
    #[error(transparent)]
    NotStored(ReportError),
    /// The bench could not be opened to make sure that the power is off.
    #[error(transparent)]
    Bench(BenchError),
}

impl From<LotError> for StationError {
    fn from(error: LotError) -> Self {
        match error {
            LotError::Input(error) => Self::Refused(error),
            LotError::Discontinued(error) => Self::Discontinued(error),
            LotError::Store(error) => Self::Folder(error),
        }
    }
}
