//! Passes each measurement that is made with the camera to the function that takes it.

use super::earlier::EarlierResults;
use super::value::MeasuredValue;
use super::{backlight, colour, contrast, glass, oled, response};
use crate::plan::script::OpticalMeasurement;
use crate::run::camera::UnitCamera;
use crate::run::result::EarlyEnd;

/// Takes one optical measurement. `lower_limit` is the lowest value that passes, if there is one.
pub(in crate::run) fn take(
    camera: &mut UnitCamera,
    measurement: &OpticalMeasurement,
    lower_limit: Option<f64>,
    earlier: &mut EarlierResults,
) -> Result<MeasuredValue, EarlyEnd> {
    use OpticalMeasurement as Optical;
    let plan = camera.plan;
    match measurement {
        Optical::ContrastRatio { shown, setting } => {
            contrast::ratio(camera, shown, *setting, earlier)
        }
        // These four take no picture. A failed calibration is still the reason that they give.
        Optical::BestContrastRatio => camera.calibration().and(contrast::best_ratio(earlier)),
        Optical::BestContrastSetting => {
            camera.calibration().and(contrast::best_setting(plan, earlier))
        }
        Optical::UsableWindow => {
            camera.calibration().and(contrast::usable_window(plan, earlier, lower_limit))
        }
        Optical::LeastGhosting => camera.calibration().and(contrast::least_ghosting(earlier)),
        Optical::Ghosting(shown) => contrast::ghosting(camera, shown),

        Optical::WeakestDot => glass::weakest_dot(plan, camera.calibration()?, lower_limit),
        Optical::Uniformity => Ok(glass::uniformity(camera.calibration()?)),
        Optical::MapDeviation => glass::map_deviation(plan, camera.calibration()?),
        Optical::DotSpread => oled::dot_spread(plan, camera.calibration()?),
        Optical::BurnIn => oled::burn_in(plan, camera.calibration()?),
        Optical::SmallestSpot => Ok(MeasuredValue::without_uncertainty(
            camera.calibration()?.blemishes(plan)?.smallest_spot,
        )),

        Optical::TurnOnTime => response::time_from_references(camera, true),
        Optical::TurnOffTime => response::time_from_references(camera, false),
        Optical::RiseOrFallTime { ops, dots } => response::edge_time(camera, ops, dots),
        Optical::BlinkPeriod(cell) => response::blink_period(camera, cell),

        Optical::BacklightLight => backlight::brightness(camera, earlier),
        Optical::BacklightColour(specified) => {
            colour::measure(&plan.profile, earlier.light()?, *specified)
        }
        Optical::BacklightFlicker => backlight::flicker(camera, earlier.light()?),
        Optical::BacklightLevels => backlight::smallest_level_step(camera, earlier),
        Optical::WeakestColour => backlight::weakest_colour(earlier),
    }
}
