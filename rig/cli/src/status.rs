//! The exit statuses, and the status and hint that each kind of error gets.

use std::error::Error;
use std::path::Path;

use lcdrig_input::InputError;
use lcdrig_reports::ReportError;
use lcdrig_station::StationError;
use lcdrig_vision::VisionError;

/// The exit status.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    /// The unit passed, the lot was accepted, or the command did its work.
    Done = 0,
    /// The unit failed, or the lot was rejected.
    ModuleFailed = 1,
    /// The command line or a file has a mistake.
    BadInput = 2,
    /// There is no verdict: the bench failed, the run was stopped, or the lot is still open.
    NoJudgement = 3,
}

/// A command that could not do its work.
pub(crate) struct Failure {
    pub status: Status,
    pub error: InputError,
}

impl Failure {
    pub(crate) fn no_judgement(problem: String) -> Self {
        Self { status: Status::NoJudgement, error: InputError::new(problem) }
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self { status: Status::BadInput, error }
    }
}

impl From<StationError> for Failure {
    fn from(error: StationError) -> Self {
        match error {
            StationError::Refused(error) => error.into(),
            StationError::Folder(error) => error.into(),
            StationError::NobodyToAsk => InputError::new("there is no terminal to prompt at")
                .with_help("run lcdrig in a terminal, or give `--units` and `--answers` instead")
                .into(),
            StationError::NobodyToChangeUnits => {
                InputError::new("there is no terminal at which to wait while you change the unit")
                    .with_help(
                        "use a separate command for `--known-good`, each `--retest` and `--units`",
                    )
                    .into()
            }
            StationError::Discontinued(error) => Self { status: Status::NoJudgement, error },
            StationError::NotStored(error) => {
                let hint = "make room on the disk, or correct the folder's permissions; earlier \
                            results are intact";
                Self { status: Status::NoJudgement, error: Self::from(error).error.with_help(hint) }
            }
            other => Self::no_judgement(other.to_string()),
        }
    }
}

impl From<VisionError> for Failure {
    fn from(error: VisionError) -> Self {
        let hint = match error {
            VisionError::SizeInDoubt(..) => "give its size with `--size` or `--module`",
            VisionError::PlaceInDoubt => {
                "give `--corners` with `--size` or `--module`, or take the picture with the whole \
                 bezel in view and lit"
            }
            _ => return Self::no_judgement(error.to_string()),
        };
        Self {
            status: Status::NoJudgement,
            error: InputError::new(error.to_string()).with_help(hint),
        }
    }
}

impl From<ReportError> for Failure {
    fn from(error: ReportError) -> Self {
        let cause = error.source().map(ToString::to_string).unwrap_or_default();
        let hint = "give `--out` a folder that you may write to, on a disk with room";
        InputError::new(format!("{error}: {cause}")).with_help(hint).into()
    }
}

/// The error for an output file or folder that cannot be written.
pub(crate) fn unwritable(path: &Path, cause: &dyn Error) -> InputError {
    InputError::new(format!("cannot write {}: {cause}", path.display()))
        .with_help("name a folder that you may write to, on a disk with room")
}
