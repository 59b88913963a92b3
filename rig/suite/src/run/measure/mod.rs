//! Takes the measurements that a suite's `measure` steps ask for.
//!
//! Each function here returns a [`MeasuredValue`], which `value` then holds against its limits.

pub(super) mod backlight;
mod colour;
mod contrast;
mod earlier;
mod glass;
mod response;
pub(super) mod search;
mod timing;
mod value;

pub(super) use self::earlier::EarlierResults;
pub(super) use self::value::{Limits, MeasuredValue};
use super::camera::UnitCamera;
use super::result::EarlyEnd;
use crate::plan::script::{OpticalMeasurement, PlannedMeasurement};

/// Takes one measurement, and returns it with the limits to judge it by. Those are the planned
/// `limits`, except that a slow Clear Display may get a wider one.
pub(super) fn take(
    camera: &mut UnitCamera,
    measurement: &PlannedMeasurement,
    mut limits: Limits,
    earlier: &mut EarlierResults,
) -> Result<(MeasuredValue, Limits), EarlyEnd> {
    let bench = &mut *camera.bench;
    let value = match measurement {
        PlannedMeasurement::SupplyCurrent => MeasuredValue::exact(bench.supply_current()?.0 * 1e3),
        PlannedMeasurement::BacklightCurrent => {
            MeasuredValue::exact(bench.backlight_current()?.0 * 1e3)
        }
        PlannedMeasurement::BusyTime { count } => timing::busy_time(bench, *count),
        PlannedMeasurement::ClearTime(timings) => timing::clear_time(bench, timings, &mut limits),
        PlannedMeasurement::Oscillator { timings, clear_cycles } => {
            timing::oscillator(bench, timings, *clear_cycles, &mut limits)
        }
        PlannedMeasurement::ShortestTiming(trials) => timing::shortest_that_works(bench, trials)?,
        PlannedMeasurement::Optical(measurement) => {
            take_optical(camera, measurement, limits.min.map(|min| min.value), earlier)?
        }
    };
    Ok((value, limits))
}

fn take_optical(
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
        Optical::SmallestSpot => {
            Ok(MeasuredValue::exact(camera.calibration()?.blemishes(plan)?.smallest_spot))
        }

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
    }
}
