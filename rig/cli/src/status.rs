//! How a command ends.

use std::error::Error;
use std::path::Path;

use lcdrig_input::InputError;
use lcdrig_lot::LotError;
use lcdrig_reports::ReportError;
use lcdrig_vision::VisionError;

/// The exit status.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Done = 0,
    ModuleFailed = 1,
    BadInput = 2,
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

    /// For results that could not be stored once the work had begun.
    pub(crate) fn unstored(error: ReportError) -> Self {
        let mend = "make room on the disk, or mend its rights; what was stored before is whole";
        Self { status: Status::NoJudgement, error: Self::from(error).error.with_help(mend) }
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self { status: Status::BadInput, error }
    }
}

impl From<LotError> for Failure {
    fn from(error: LotError) -> Self {
        match error {
            LotError::Input(error) => error.into(),
            LotError::Discontinued(error) => Self { status: Status::NoJudgement, error },
            LotError::Store(error) => error.into(),
        }
    }
}

impl From<VisionError> for Failure {
    fn from(error: VisionError) -> Self {
        let mend = match error {
            VisionError::SizeInDoubt(..) => "name it with `--size` or `--module`",
            VisionError::PlaceInDoubt => {
                "give `--corners` with `--size` or `--module`, or take the picture with the whole \
                 bezel in view and lit"
            }
            _ => return Self::no_judgement(error.to_string()),
        };
        Self {
            status: Status::NoJudgement,
            error: InputError::new(error.to_string()).with_help(mend),
        }
    }
}

impl From<ReportError> for Failure {
    fn from(error: ReportError) -> Self {
        let cause = error.source().map(ToString::to_string).unwrap_or_default();
        let mend = "give `--out` a folder that you may write to, on a disk with room";
        InputError::new(format!("{error}: {cause}")).with_help(mend).into()
    }
}

pub(crate) fn unwritable(path: &Path, cause: &dyn Error) -> InputError {
    InputError::new(format!("cannot write {}: {cause}", path.display()))
        .with_help("name a folder that you may write to, on a disk with room")
}
