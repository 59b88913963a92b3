//! Measures how fast the glass responds, and how fast the cursor blinks, from films of the dots.

use std::time::Duration;

use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::ContrastControl;
use lcdrig_protocol::Op;
use lcdrig_vision::optics::{Estimate, Waveform};

use super::value::{CONTRAST_SET_BY_HAND, MeasuredValue};
use crate::Plan;
use crate::run::camera::{EdgeFilms, RESPONSES_TO_READ, UnitCamera, no_time_stamps, with_lumas};
use crate::run::result::EarlyEnd;

/// An edge is filmed for this many response times of the slowest good glass. Glass that is still
/// moving by then measures as too slow anyway.
const RESPONSES_FILMED: f64 = 3.0;
/// This many frames are filmed before the change, to give the level that the edge starts from.
const FRAMES_BEFORE_EDGE: usize = 2;
/// The longest that a blinking cursor is filmed, which is enough for three periods of the slowest
/// blink that passes.
const LONGEST_FILM: Duration = Duration::from_secs(5);

/// Sends `ops`, and measures how long `dots` take to go from 10% to 90% of their change.
pub(super) fn edge_time(
    camera: &mut UnitCamera,
    ops: &[Op],
    dots: &Frame,
) -> Result<MeasuredValue, EarlyEnd> {
    let (plan, mut waveform) = (camera.plan, Waveform::default());
    let time_to_settle = camera.settling_time(RESPONSES_FILMED);
    camera.bench.wait(time_to_settle)?;
    let mut frames = 0;
    let has_start_level = |_: &Waveform| {
        frames += 1;
        frames >= FRAMES_BEFORE_EDGE
    };
    let now = camera.bench.now();
    let last_frame_time =
        film_dots(camera, dots, &mut waveform, now, LONGEST_FILM, has_start_level);
    // The operations are sent even if filming has failed, because the later steps depend on them.
    camera.bench.send(ops)?;
    film_dots(camera, dots, &mut waveform, last_frame_time?, time_to_settle, |_| false)?;
    camera.bench.minimum_time += 2 * plan.profile.optical.typical_response();
    let no_edge = || EarlyEnd::no_effect("the dots do not follow the display on and off");
    waveform.edge_time().map(|time| response_time(plan, time)).ok_or_else(no_edge)
}

/// The time from 10% to 90% as the dots turn on or off, from the films that were made with the
/// reference pictures. This takes no further time on the bench.
pub(super) fn time_from_references(
    camera: &UnitCamera,
    on: bool,
) -> Result<MeasuredValue, EarlyEnd> {
    let EdgeFilms { turning_on, turning_off } =
        camera.calibration()?.edges.as_ref().ok_or_else(no_time_stamps)?;
    if camera.state.exposure_drifts {
        return Err(EarlyEnd::skip("the exposure is not locked, which distorts the response"));
    }
    let film = if on { turning_on } else { turning_off };
    // Glass that was still moving when the film ended is at least as slow as it was until then.
    let time = film.cut_edge_time().or_else(|| film.edge_time());
    let unclear = || EarlyEnd::skip("the film of the reference pictures shows no clear edge");
    time.map(|time| response_time(camera.plan, time)).ok_or_else(unclear)
}

/// The period of the cursor that blinks in `cell`.
pub(super) fn blink_period(
    camera: &mut UnitCamera,
    cell: &Frame,
) -> Result<MeasuredValue, EarlyEnd> {
    camera.bench.wait(camera.settling_time(RESPONSES_TO_READ))?;
    let (start, mut waveform) = (camera.bench.now(), Waveform::default());
    film_dots(camera, cell, &mut waveform, start, LONGEST_FILM, |it| it.period().is_some())?;
    camera.bench.minimum_time += camera.bench.now().saturating_sub(start);
    let no_blink = || EarlyEnd::no_effect("the cursor does not blink, or far too slowly");
    waveform.period().map(MeasuredValue::absolute).ok_or_else(no_blink)
}

/// Makes the measured value of a response time. Datasheets give response times at the best
/// contrast. Glass that is driven too weakly turns on slowly, so a potentiometer that is set
/// wrongly could make good glass fail.
fn response_time(plan: &Plan, time: Estimate) -> MeasuredValue {
    let is_set_by_hand =
        plan.profile.contrast_control() == ContrastControl::V0Pin && plan.bench.contrast.is_none();
    let bench_cause = is_set_by_hand.then_some(CONTRAST_SET_BY_HAND);
    MeasuredValue { bench_cause, ..MeasuredValue::absolute(time) }
}

/// Adds the brightness of `dots` in each frame to `waveform`, and returns the last frame's time.
fn film_dots(
    camera: &mut UnitCamera,
    dots: &Frame,
    waveform: &mut Waveform,
    after: Duration,
    longest: Duration,
    mut is_enough: impl FnMut(&Waveform) -> bool,
) -> Result<Duration, EarlyEnd> {
    let reference = camera.calibration()?.reference.clone();
    camera.film(after, longest, |frame| {
        let reading = with_lumas(frame, reference.rows_needed(), |it| reference.read_lumas(it))??;
        waveform.add(frame.time, reading.light_of(dots));
        Ok(is_enough(waveform))
    })
}
