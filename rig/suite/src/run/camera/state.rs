//! What a run has found out about its camera, and about the unit under it.

use std::ops::Range;
use std::time::Duration;

use lcdrig_vision::VisionError;

use super::calibration::Calibration;
use crate::diagnosis::Finding;
use crate::run::result::EarlyEnd;

/// Under a locked exposure, the bare glass is within this range of its brightness in the all-off
/// reference picture.
pub(super) const STEADY_EXPOSURE: Range<f64> = 0.88..1.14;

#[derive(Default)]
pub(in crate::run) struct CameraState {
    pub(super) calibration: CalibrationState,
    /// Whether the whole picture has got lighter or darker, as it does under an automatic exposure.
    pub exposure_drifts: bool,
    /// The longest that the glass has taken to settle, in the changes that have been filmed.
    pub(super) longest_change: Option<Duration>,
}

#[derive(Default)]
pub(super) enum CalibrationState {
    #[default]
    NotTaken,
    Done(Box<Calibration>),
    /// No dot changed in the reference pictures, and the bench has been ruled out as the cause.
    DeadDisplay {
        /// Whether the controller's own booster makes the LCD drive at this supply.
        on_booster: bool,
    },
    /// The reference pictures could not be used, which may be the bench's fault.
    Failed(VisionError),
}

impl CameraState {
    pub(in crate::run) fn needs_calibration(&self) -> bool {
        matches!(self.calibration, CalibrationState::NotTaken)
    }

    /// Whether the display was blank, and the bench could not be ruled out as the cause.
    pub(in crate::run) fn saw_unexplained_blank(&self) -> bool {
        matches!(self.calibration, CalibrationState::Failed(VisionError::Blank))
    }

    /// Returns the calibration. If there is none, the error is the result to give each check that
    /// needs the camera.
    pub(in crate::run) fn calibration(&self) -> Result<&Calibration, EarlyEnd> {
        match &self.calibration {
            CalibrationState::Done(calibration) => Ok(calibration),
            &CalibrationState::DeadDisplay { on_booster } => Err(EarlyEnd::Fail(
                "the camera sees the module's window, but no dot turns on".to_owned(),
                Finding::Blank { on_booster }.into(),
            )),
            CalibrationState::Failed(error) => Err(error.clone().into()),
            CalibrationState::NotTaken => {
                Err(EarlyEnd::Error("no reference pictures were taken".to_owned()))
            }
        }
    }

    /// Notes the brightness of the bare glass in a picture, relative to the all-off reference
    /// picture.
    pub(super) fn note_exposure(&mut self, exposure: f64) {
        self.exposure_drifts |= !STEADY_EXPOSURE.contains(&exposure);
    }
}
