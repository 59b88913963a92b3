//! Puts up a reference picture, and films the display until its glass has settled.

use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::profile::{Polarity, Property};
use lcdrig_vision::Lumas;
use lcdrig_vision::optics::{Settling, Waveform};

use super::calibration::{ReferencePictures, SHARE_BEGUN, SHARE_SETTLED};
use super::unit_camera::{RESPONSES_TO_MEASURE, UnitCamera, with_lumas};
use crate::diagnosis::Conditions;
use crate::plan::script::Script;
use crate::run::bench::Halt;
use crate::run::result::EarlyEnd;
use crate::run::stimulus;

/// A change is filmed for at most this many response times of the slowest good glass. Glass that is
/// still moving by then measures as too slow anyway.
const MAX_RESPONSES_FILMED: f64 = 4.0;
/// Dots of blue glass darken before they turn light. In videos that lasts up to 140 ms, and it is
/// taken to be over after this long even on slow glass.
const LONGEST_DIP: Duration = Duration::from_millis(400);
/// An automatic exposure has settled once the picture's brightness changes by less than this share
/// from one picture to the next.
const STEADY_BRIGHTNESS: f64 = 0.004;
/// The interval between pictures while waiting for an automatic exposure to settle.
const EXPOSURE_CHECK_INTERVAL: Duration = Duration::from_millis(200);
/// The most pictures that are taken while waiting for an automatic exposure to settle. The run then
/// goes on even if it has not.
const MAX_EXPOSURE_CHECKS: usize = 10;

/// A change of the display that is to be filmed.
pub(super) struct Change<'a> {
    /// The picture from before the change.
    pub before: &'a RgbImage,
    /// Whether the dots that change should get lighter, or `None` if the polarity is not known.
    pub gets_lighter: Option<bool>,
    /// Once the change has begun, it is filmed for at least this long.
    pub shortest_film: Duration,
    /// How long to wait for the change to begin, in response times of the slowest good glass.
    pub responses_to_wait: f64,
}

/// Takes the first two reference pictures. The film of the dots turning on is returned with them,
/// if the camera gives time stamps.
pub(super) fn film_off_and_on(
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
        false => camera.settling_time(RESPONSES_TO_MEASURE),
    };
    let mut all_off = camera.photograph_after(time_to_clear + camera.longest_delay())?;
    if camera.bench.camera_has_unknown_delay() {
        all_off = wait_for_steady_exposure(camera, all_off)?;
    }
    show(camera, &plan.references.all_on)?;
    let is_polarity_known = plan.profile.is_oled() || !plan.profile.is_assumed(Property::Polarity);
    let change = Change {
        before: &all_off,
        gets_lighter: is_polarity_known.then_some(optical.polarity == Polarity::Negative),
        // A real dot may move a little and then pause, before it turns on.
        shortest_film: optical.rise.typ.0,
        responses_to_wait: RESPONSES_TO_MEASURE,
    };
    let (all_on, turning_on) = film_until_settled(camera, &change)?;
    Ok((ReferencePictures { all_off, all_on }, turning_on))
}

pub(super) fn show(camera: &mut UnitCamera, script: &Script) -> Result<(), Halt> {
    stimulus::play(camera.bench, script, &mut Conditions::default())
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
pub(super) fn film_until_settled(
    camera: &mut UnitCamera,
    change: &Change,
) -> Result<(RgbImage, Option<Waveform>), Halt> {
    let (start, delay) = (camera.bench.last_change, camera.longest_delay());
    let full_wait = camera.settling_time(change.responses_to_wait) + delay;
    let longest_film = camera.settling_time(MAX_RESPONSES_FILMED) + delay;
    let (mut settling, mut settled) = (Settling::default(), None);
    settling.add(start, Lumas::rgb(change.before));
    let filmed = camera.film(start, longest_film, |frame| {
        with_lumas(frame, u32::MAX, |lumas| settling.add(frame.time, lumas))?;
        let waveform = settling.waveform();
        let has_waited = frame.time >= start + full_wait;
        // Dots of blue glass darken before they turn light, and that dip is not the change awaited.
        let has_right_direction = match change.gets_lighter {
            Some(gets_lighter) => waveform.is_rising() == gets_lighter,
            None => waveform.is_rising() || frame.time >= start + LONGEST_DIP + delay,
        };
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
    let time_taken = settled.1.as_ref().and_then(|film| film.time_to(SHARE_SETTLED));
    camera.state.longest_change = camera.state.longest_change.max(time_taken);
    Ok(settled)
}
