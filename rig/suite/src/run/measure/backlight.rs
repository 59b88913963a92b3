//! Measures the backlight's brightness, flicker, levels and three colours with the camera.

use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::profile::Polarity;
use lcdrig_vision::VisionError;
use lcdrig_vision::optics::{Estimate, Glow, Waveform};

use super::earlier::EarlierResults;
use super::value::MeasuredValue;
use crate::plan::script::{MIN_BACKLIGHT_RATIO, may_lack_backlight};
use crate::run::bench::{GuardedBench, Halt};
use crate::run::camera::UnitCamera;
use crate::run::result::EarlyEnd;

/// The wait after the backlight is switched, which is long enough for a relay.
const SWITCH_SETTLING: Duration = Duration::from_millis(50);
/// The wait after a serial module's backlight level is set. The command itself has waited 28 ms.
const LEVEL_SETTLING: Duration = Duration::from_millis(22);
const FLICKER_FILM_LENGTH: Duration = Duration::from_millis(500);
/// The most that LEDs dim as they warm up during a flicker measurement, in percent of modulation. A
/// larger drift comes from the camera's exposure.
const MAX_DRIFT_PERCENT: f64 = 4.0;
/// A camera's exposure varies by about this much from frame to frame.
const EXPOSURE_UNCERTAINTY_PERCENT: f64 = 2.0;

/// Takes the picture with the backlight off that [`brightness`] compares with.
pub(in crate::run) fn photograph_unlit(
    camera: &mut UnitCamera,
    earlier: &mut EarlierResults,
) -> Result<(), Halt> {
    earlier.unlit_picture = Some(camera.photograph_after(camera.time_to_settle())?);
    Ok(())
}

/// Measures the light at the present backlight level or colour, for [`smallest_level_step`] or
/// [`weakest_colour`].
pub(in crate::run) fn photograph_level(
    bench: &mut GuardedBench,
    earlier: &mut EarlierResults,
) -> Result<(), Halt> {
    if let Some(light) = &earlier.light {
        let picture = photograph(bench, LEVEL_SETTLING)?;
        earlier.level_shares.push(light.measure(&picture).map(|[share, _]| share));
        earlier.level_colours.push(light.channels(&picture));
    }
    Ok(())
}

/// How many times brighter the display is with the backlight on than with it off.
pub(super) fn brightness(
    camera: &mut UnitCamera,
    earlier: &mut EarlierResults,
) -> Result<MeasuredValue, EarlyEnd> {
    let (lit, unlit) = (photograph(camera.bench, SWITCH_SETTLING)?, earlier.unlit_picture.take());
    let light = Glow::between(&unlit.ok_or(VisionError::Changed)?, &lit)?;
    let ratio = light.ratio();
    earlier.light = Some(light).filter(|_| ratio.value >= MIN_BACKLIGHT_RATIO);
    if earlier.light.is_none() {
        // The backlight is dead only if the camera has found the dots. It may be aimed elsewhere.
        let polarity = camera.calibration()?.reference.polarity();
        // Positive glass can be read by the room's light, but negative glass needs a backlight.
        if polarity == Polarity::Positive && may_lack_backlight(&camera.plan.profile) {
            earlier.needs_no_backlight = true;
            let reason =
                "no backlight shows, and the profile only assumes one, which fails no unit";
            return Ok(MeasuredValue::relative(ratio).without_limits(reason));
        }
    }
    Ok(MeasuredValue::relative(ratio))
}

/// The modulation of the backlight's brightness over a short film, in percent.
pub(super) fn flicker(camera: &mut UnitCamera, light: &Glow) -> Result<MeasuredValue, EarlyEnd> {
    let [mut backlight, mut room] = <[Waveform; 2]>::default();
    camera.film(camera.bench.now(), FLICKER_FILM_LENGTH, |frame| {
        let [share, surroundings] = light.measure(&frame.picture()?).map_err(skip_if_saturated)?;
        backlight.add(frame.time, share.max(0.0));
        room.add(frame.time, surroundings);
        Ok(false)
    })?;
    camera.bench.minimum_time += FLICKER_FILM_LENGTH;
    // A stream's exposure may be automatic, and still be closing down since the backlight came on.
    // So on a stream, only a light that rises as well as falls counts as flickering.
    let may_adapt = camera.bench.camera_has_unknown_delay();
    let drift = backlight.modulation() - backlight.flicker();
    camera.state.exposure_drifts |= may_adapt && drift > MAX_DRIFT_PERCENT;
    let variation = if may_adapt { Waveform::flicker } else { Waveform::modulation };
    // Variation that also shows around the display may come from the room's lamps or the camera.
    let uncertainty = EXPOSURE_UNCERTAINTY_PERCENT + 2.0 * variation(&room);
    Ok(MeasuredValue::relative(Estimate::new(variation(&backlight), uncertainty)))
}

/// The smallest increase in light from one backlight level to the next, in percent of the full
/// light.
pub(super) fn smallest_level_step(
    camera: &UnitCamera,
    earlier: &mut EarlierResults,
) -> Result<MeasuredValue, EarlyEnd> {
    earlier.light()?;
    if camera.state.exposure_drifts {
        return Err(EarlyEnd::skip("the exposure is not locked, and evens the levels out"));
    }
    let shares = std::iter::once(Ok(0.0)).chain(earlier.level_shares.drain(..));
    let percents: Result<Vec<f64>, _> = shares.map(|share| Ok(100.0 * share?)).collect();
    let percents = percents.map_err(skip_if_saturated)?;
    let smallest = percents.windows(2).map(|pair| pair[1] - pair[0]).fold(100.0, f64::min);
    let listed: Vec<String> = percents.iter().map(|percent| format!("{percent:.0}")).collect();
    let step = Estimate::new(smallest, 2.0 * EXPOSURE_UNCERTAINTY_PERCENT);
    Ok(MeasuredValue::relative(step).with_remark(format!("the levels give {}%", listed.join(", "))))
}

/// The light of the weakest of an RGB backlight's colours, in percent of the strongest.
///
/// Each LED is lit alone, and is measured only in the camera's channel of its own colour. A dead one
/// then adds nothing, whatever the white balance is and however much the channels overlap.
pub(super) fn weakest_colour(earlier: &mut EarlierResults) -> Result<MeasuredValue, EarlyEnd> {
    earlier.light()?;
    earlier.level_shares.clear();
    let lights: Vec<[f64; 3]> = earlier.level_colours.drain(..).collect::<Result<_, _>>()?;
    let percents = lights.iter().zip(0..3).map(|(light, own)| 100.0 * light[own].max(0.0));
    let colours = Vec::from_iter(["red", "green", "blue"].into_iter().zip(percents));
    let weakest = colours.iter().map(|colour| colour.1).fold(100.0, f64::min);
    let listed = Vec::from_iter(colours.iter().map(|(name, share)| format!("{name} {share:.0}%")));
    let value = MeasuredValue::relative(Estimate::new(weakest, EXPOSURE_UNCERTAINTY_PERCENT));
    Ok(value.with_remark(listed.join(", ")))
}

/// Turns a vision error into the result of a check. An overexposed backlight does not affect the
/// other checks, so it gives a skip and not an error.
pub(super) fn skip_if_saturated(error: VisionError) -> EarlyEnd {
    match error {
        VisionError::Saturated => {
            EarlyEnd::skip("the backlight is overexposed in the picture; shorten the exposure")
        }
        error => error.into(),
    }
}

/// Takes a picture after a change of the backlight. A backlight changes at once, so the whole
/// exposure must lie after the change. A filmed frame does not promise that, since its time stamp
/// is the middle of its exposure.
fn photograph(bench: &mut GuardedBench, settling: Duration) -> Result<RgbImage, Halt> {
    bench.minimum_time += settling;
    Ok(bench.photograph(settling)?)
}
