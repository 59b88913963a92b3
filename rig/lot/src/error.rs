//! Why a lot cannot be begun or changed.

use lcdrig_input::InputError;
use lcdrig_reports::ReportError;

/// Why a lot cannot be begun or changed.
#[derive(Debug, thiserror::Error)]
pub enum LotError {
    /// The call or a file is wrong.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The switching rules have stopped the sampling of this part.
    #[error(transparent)]
    Discontinued(InputError),
    /// Its folder cannot be written.
    #[error(transparent)]
    Store(#[from] ReportError),
}
