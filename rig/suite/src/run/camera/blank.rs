//! Decides whether a display on which no dot turns on is the unit's fault, or could be the bench's.

use std::time::Duration;

use image::RgbImage;
use lcdrig_lcd::profile::ContrastControl;
use lcdrig_vision::VisionError;
use lcdrig_vision::optics::Glow;

use super::state::CalibrationState;
use super::unit_camera::UnitCamera;
use crate::Plan;
use crate::plan::script::{MIN_BACKLIGHT_RATIO, may_lack_backlight};
use crate::run::bench::Halt;

/// The interval between pictures while waiting to see the backlight go out.
const PICTURE_INTERVAL: Duration = Duration::from_millis(100);

/// Decides whether a blank display is a dead unit or a failed calibration. `all_on` is the picture
/// in which every dot should have been on. This may switch the power off.
pub(super) fn explain(
    camera: &mut UnitCamera,
    all_on: &RgbImage,
) -> Result<CalibrationState, Halt> {
    let Plan { profile, bench, previous_unit, .. } = camera.plan;
    // A serial module sets its own contrast, so a wrong V0 from the bench cannot be why it is
    // blank.
    let is_serial_on_supply =
        profile.contrast_control() == ContrastControl::FrontEnd && bench.supply.is_some();
    let bench_is_known_good = bench.limits.proven
        || previous_unit.was_good
        || is_serial_on_supply && bench.wiring.reads && profile.can_read_ddram();
    let can_switch_light = is_serial_on_supply
        || profile.backlight_has_pins() && bench.backlight.is_some()
        || profile.rgb_driver().is_some() && bench.supply.is_some();
    // A unit that may have no backlight has no light to go out.
    let can_switch_light = can_switch_light && !may_lack_backlight(profile);
    if !bench_is_known_good || can_switch_light && !sees_light_go_out(camera, all_on)? {
        return Ok(CalibrationState::Failed(VisionError::Blank));
    }
    let on_booster =
        profile.controller.spec().uses_booster_at(bench.limits.nominal_supply(profile));
    Ok(CalibrationState::DeadDisplay { on_booster })
}

/// Switches the power off, and returns whether the camera sees the backlight go out. That rules out
/// a frozen stream and a camera aimed at another module, which would show a blank display too.
fn sees_light_go_out(camera: &mut UnitCamera, lit: &RgbImage) -> Result<bool, Halt> {
    camera.bench.power(None)?;
    let (start, longest) = (camera.bench.now(), camera.longest_delay() + PICTURE_INTERVAL);
    while camera.bench.now() - start < longest {
        let unlit = camera.bench.photograph(PICTURE_INTERVAL)?;
        if Glow::between(&unlit, lit).is_ok_and(|glow| glow.ratio().value >= MIN_BACKLIGHT_RATIO) {
            return Ok(true);
        }
    }
    Ok(false)
}
