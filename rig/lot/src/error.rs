//! The errors of a lot's inspection.

use lcdrig_input::InputError;
use lcdrig_reports::ReportError;

/// Why a lot cannot be started or changed.
#[derive(Debug, thiserror::Error)]
pub enum LotError {
    /// An argument or an input file is wrong.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The standard's switching rules have stopped sampling for this part, after too many rejected
    /// lots.
    #[error(transparent)]
    Discontinued(InputError),
    /// The lot's folder cannot be written.
    #[error(transparent)]
    Store(#[from] ReportError),
}
