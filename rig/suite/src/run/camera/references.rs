//! Takes a unit's three reference pictures, and calibrates the camera from them.
//!
//! The changes between the pictures are filmed. That shows how fast this unit's glass is, and how
//! late the camera's frames come.

use std::time::Duration;

use lcdrig_lcd::profile::Polarity;
use lcdrig_vision::optics::Waveform;
use lcdrig_vision::{Display, Reference, VisionError};

use super::calibration::{Calibration, EdgeFilms, ReferencePictures, SHARE_BEGUN};
use super::filming::{Change, film_off_and_on, film_until_settled, show};
use super::state::CalibrationState;
use super::unit_camera::{LONGEST_STREAM_DELAY, RESPONSES_TO_READ, UnitCamera};
use super::{blank, drive};
use crate::Plan;
use crate::run::bench::Halt;
use crate::run::warnings;

/// A camera delay above this makes a run noticeably longer, and so gets a warning.
const NOTICEABLE_DELAY: Duration = Duration::from_millis(180);

/// Takes the reference pictures, and stores the calibration or the reason why there is none.
pub(in crate::run) fn calibrate(camera: &mut UnitCamera) -> Result<(), Halt> {
    let (pictures, turning_on) = photograph_off_and_on(camera)?;
    let (reference, turning_off) = match locate_dots(camera.plan, &pictures) {
        Ok(reference) => turn_upright(camera, reference, &pictures)?,
        Err(error) => (Err(error), None),
    };
    let reference = match reference {
        Ok(reference) => Ok(reference),
        Err(VisionError::Blank) => Err(blank::explain(camera, &pictures.all_on)?),
        Err(error) => Err(CalibrationState::Failed(error)),
    };
    let edges = (turning_on.zip(turning_off))
        .map(|(turning_on, turning_off)| EdgeFilms { turning_on, turning_off });
    if camera.bench.camera_has_unknown_delay() {
        measure_delay(camera, edges.as_ref());
    }
    camera.state.calibration = match reference {
        Ok(reference) => {
            camera.state.note_exposure(reference.exposure_when_lit());
            if let Some(channel) = reference.clipped_channel() {
                camera.warnings.add(warnings::clipped(channel));
            }
            let delay = camera.bench.camera_delay.unwrap_or_default();
            CalibrationState::Done(Box::new(Calibration::new(reference, pictures, edges, delay)))
        }
        Err(failure) => failure,
    };
    Ok(())
}

/// Takes the first two reference pictures, at a drive that suits the unit. The film of the dots
/// turning on is returned with them, if the camera gives time stamps.
pub(in crate::run) fn photograph_off_and_on(
    camera: &mut UnitCamera,
) -> Result<(ReferencePictures, Option<Waveform>), Halt> {
    if let Some(drives) = &camera.plan.references.drives {
        drive::find(camera, drives)?;
    }
    film_off_and_on(camera)
}

/// Finds the dots in the reference pictures. In a lot, a unit whose dots cannot be found is looked
/// for where the good unit before it lay.
fn locate_dots(plan: &Plan, pictures: &ReferencePictures) -> Result<Reference, VisionError> {
    let ReferencePictures { all_off, all_on } = pictures;
    let display = Display::Module(&plan.profile);
    let reference = match plan.previous_unit.take_good_reference() {
        Some(previous) => previous.learn_next(all_off, all_on, display),
        None => Reference::learn(all_off, all_on, display),
    };
    plan.previous_unit.store_reference_for_next(reference.as_ref().ok().cloned());
    reference
}

/// Takes the third reference picture, whose asymmetric pattern tells which way up the unit lies.
/// The film of its dots turning off is returned too.
fn turn_upright(
    camera: &mut UnitCamera,
    reference: Reference,
    pictures: &ReferencePictures,
) -> Result<(Result<Reference, VisionError>, Option<Waveform>), Halt> {
    let references = &camera.plan.references;
    show(camera, &references.asymmetric)?;
    let change = Change {
        before: &pictures.all_on,
        gets_lighter: Some(reference.polarity() == Polarity::Positive),
        shortest_film: Duration::ZERO,
        responses_to_wait: RESPONSES_TO_READ,
    };
    let (picture, turning_off) = film_until_settled(camera, &change)?;
    let seen = reference.read(&picture).and_then(|reading| reading.frame().cloned());
    let upright = seen.and_then(|seen| {
        if !seen.is_turned_from(&references.asymmetric_pattern) {
            return Ok(reference);
        }
        camera.warnings.add(warnings::UPSIDE_DOWN);
        reference.turned(&pictures.all_off, &pictures.all_on)
    });
    Ok((upright, turning_off))
}

/// Estimates the camera's delay as the time until the first dot was seen to move. Dots begin to
/// turn off almost at once, so this overstates the delay by only about one frame.
fn measure_delay(camera: &mut UnitCamera, edges: Option<&EdgeFilms>) {
    let films = edges.into_iter().flat_map(|edges| [&edges.turning_on, &edges.turning_off]);
    let measured = films.filter_map(|film| film.time_to(SHARE_BEGUN)).min();
    camera.bench.camera_delay = Some(measured.unwrap_or(LONGEST_STREAM_DELAY));
    if let Some(delay) = measured.filter(|&delay| delay > NOTICEABLE_DELAY) {
        camera.warnings.add(warnings::late_frames(delay));
    }
}
