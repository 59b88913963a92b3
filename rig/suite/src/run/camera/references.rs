//! Takes a unit's three reference pictures, and calibrates the camera from them.
//!
//! The changes between the pictures are filmed. That shows how fast this unit's glass is, and how
//! late the camera's frames come.

use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::profile::Polarity;
use lcdrig_vision::optics::{Settling, Waveform};
use lcdrig_vision::{Display, Lumas, Reference, VisionError};

use super::blank;
use super::calibration::{Calibration, EdgeFilms, ReferencePictures, SHARE_BEGUN, SHARE_SETTLED};
use super::state::CalibrationState;
use super::unit_camera::{
    LONGEST_STREAM_DELAY, RESPONSES_TO_MEASURE, RESPONSES_TO_READ, UnitCamera, settling_time,
    with_lumas,
};
use crate::Plan;
use crate::diagnosis::Conditions;
use crate::plan::script::Script;
use crate::run::bench::Halt;
use crate::run::result::EarlyEnd;
use crate::run::{stimulus, warnings};

/// A change is filmed for at most this many response times of the slowest good glass. Glass that is
/// still moving by then measures as too slow anyway.
const MAX_RESPONSES_FILMED: f64 = 4.0;
/// A camera delay above this makes a run noticeably longer, and so gets a warning.
const NOTICEABLE_DELAY: Duration = Duration::from_millis(180);
/// An automatic exposure has settled once the picture's brightness changes by less than this share
/// from one picture to the next.
const STEADY_BRIGHTNESS: f64 = 0.004;
/// The interval between pictures while waiting for an automatic exposure to settle.
const EXPOSURE_CHECK_INTERVAL: Duration = Duration::from_millis(200);
/// The most pictures that are taken while waiting for an automatic exposure to settle. The run then
/// goes on even if it has not.
const MAX_EXPOSURE_CHECKS: usize = 10;

/// A change of the display that is to be filmed.
struct Change<'a> {
    /// The picture from before the change.
    before: &'a RgbImage,
    /// Whether the dots that change should get lighter.
    gets_lighter: bool,
    /// Once the change has begun, it is filmed for at least this long.
    shortest_film: Duration,
    /// How long to wait for the change to begin, in response times of the slowest good glass.
    responses_to_wait: f64,
}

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

/// Takes the first two reference pictures. The film of the dots turning on is returned with them,
/// if the camera gives time stamps.
pub(in crate::run) fn photograph_off_and_on(
    camera: &mut UnitCamera,
) -> Result<(ReferencePictures, Option<Waveform>), Halt> {
    let plan = camera.plan;
    let optical = &plan.profile.optical;
    // With no switched supply, the display may still show something from before this run.
    let has_been_blank = !camera.bench.glass_has_been_used && plan.bench.supply.is_some();
    show(camera, &plan.references.all_off)?;
    // A display that has been blank needs almost no time to clear.
    let time_to_clear = match has_been_blank {
        true => optical.fall.typ.0,
        false => settling_time(plan, RESPONSES_TO_MEASURE),
    };
    let mut all_off = camera.photograph_after(time_to_clear + camera.longest_delay())?;
    if camera.bench.camera_has_unknown_delay() {
        all_off = wait_for_steady_exposure(camera, all_off)?;
    }
    show(camera, &plan.references.all_on)?;
    let change = Change {
        before: &all_off,
        gets_lighter: optical.polarity == Polarity::Negative,
        // A real dot may move a little and then pause, before it turns on.
        shortest_film: optical.rise.typ.0,
        responses_to_wait: RESPONSES_TO_MEASURE,
    };
    let (all_on, turning_on) = film_until_settled(camera, &change)?;
    Ok((ReferencePictures { all_off, all_on }, turning_on))
}

fn show(camera: &mut UnitCamera, script: &Script) -> Result<(), Halt> {
    stimulus::play(camera.bench, script, &mut Conditions::default())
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
        gets_lighter: reference.polarity() == Polarity::Positive,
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

/// Waits until the picture's brightness is steady. A camera that sets its own exposure needs a
/// second or two after the backlight has come on.
fn wait_for_steady_exposure(
    camera: &mut UnitCamera,
    mut picture: RgbImage,
) -> Result<RgbImage, Halt> {
    let brightness = |it: &RgbImage| it.iter().map(|&level| u64::from(level)).sum::<u64>() as f64;
    for _ in 0..MAX_EXPOSURE_CHECKS {
        camera.bench.supervise()?;
        let before = brightness(&picture);
        picture = camera.bench.photograph(EXPOSURE_CHECK_INTERVAL)?;
        if (brightness(&picture) - before).abs() <= STEADY_BRIGHTNESS * before {
            break;
        }
    }
    Ok(picture)
}

/// Films a change until the glass has settled, and returns the last picture and the film. With a
/// camera that gives no time stamps there is no film, and the picture waits for the slowest good
/// glass.
fn film_until_settled(
    camera: &mut UnitCamera,
    change: &Change,
) -> Result<(RgbImage, Option<Waveform>), Halt> {
    let (start, delay) = (camera.bench.last_change, camera.longest_delay());
    let full_wait = settling_time(camera.plan, change.responses_to_wait) + delay;
    let longest_film = settling_time(camera.plan, MAX_RESPONSES_FILMED) + delay;
    let (mut settling, mut settled) = (Settling::default(), None);
    settling.add(start, Lumas::rgb(change.before));
    let filmed = camera.film(start, longest_film, |frame| {
        with_lumas(frame, u32::MAX, |lumas| settling.add(frame.time, lumas))?;
        let waveform = settling.waveform();
        let has_waited = frame.time >= start + full_wait;
        // Dots of blue glass darken before they turn light, and that dip is not the change awaited.
        let has_right_direction = waveform.is_rising() == change.gets_lighter;
        let is_settled = match waveform.time_to(SHARE_SETTLED).and(waveform.time_to(SHARE_BEGUN)) {
            Some(begun) => {
                let is_long_enough = waveform.duration() >= begun + change.shortest_film;
                has_waited || has_right_direction && is_long_enough
            }
            None => has_waited && waveform.trend().is_some() && waveform.progress().is_none(),
        };
        if is_settled {
            settled = Some((frame.picture()?, Some(waveform)));
        }
        Ok(is_settled)
    });
    if let Err(EarlyEnd::Halt(halt)) = filmed {
        return Err(halt);
    }
    let Some(settled) = settled else {
        let picture = camera.photograph_after(full_wait.max(camera.bench.now() - start))?;
        return Ok((picture, filmed.is_ok().then(|| settling.waveform())));
    };
    camera.add_to_minimum_time(start);
    Ok(settled)
}
