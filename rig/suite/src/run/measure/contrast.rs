//! Measures the contrast ratio and the ghosting, at one setting or over a sweep of settings.

use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::ContrastControl;
use lcdrig_reports::record::Curve;
use lcdrig_vision::optics::Estimate;

use super::earlier::EarlierResults;
use super::value::{CONTRAST_SET_BY_HAND, MeasuredValue};
use crate::Plan;
use crate::plan::script::USABLE_CONTRAST;
use crate::run::camera::{RESPONSES_TO_MEASURE, UnitCamera};
use crate::run::result::EarlyEnd;

/// A setting counts for the least ghosting only if its dots reach this share of the best difference
/// between on and off. A drive that is too weak removes any ghosting, but fades the text too.
const FULL_STRENGTH_SHARE: f64 = 0.9;

/// The contrast ratio between the dots that are on and off in `shown`.
pub(super) fn ratio(
    camera: &mut UnitCamera,
    shown: &Frame,
    setting: Option<f64>,
    earlier: &mut EarlierResults,
) -> Result<MeasuredValue, EarlyEnd> {
    let (_, reading) = camera.read_brightness(camera.settling_time(RESPONSES_TO_MEASURE))?;
    let ratio = reading.contrast_ratio(shown).ok_or_else(no_ratio)?;
    earlier.add_ratio(setting, ratio);
    Ok(MeasuredValue::relative(Estimate::of_ratio(ratio)))
}

/// How visible the dots are that are off in `shown`.
pub(super) fn ghosting(camera: &mut UnitCamera, shown: &Frame) -> Result<MeasuredValue, EarlyEnd> {
    let (picture, _) = camera.read_brightness(camera.settling_time(RESPONSES_TO_MEASURE))?;
    let ghosting = camera.calibration()?.reference.ghosting(&picture, shown);
    ghosting.map(MeasuredValue::relative).ok_or_else(no_ghosting)
}

pub(super) fn best_ratio(earlier: &EarlierResults) -> Result<MeasuredValue, EarlyEnd> {
    let best = earlier.best_ratio.ok_or_else(no_ratio)?;
    Ok(at_best_setting(earlier, Estimate::of_ratio(best)))
}

/// The lowest ghosting among the settings that show the dots at about their strongest.
pub(super) fn least_ghosting(earlier: &EarlierResults) -> Result<MeasuredValue, EarlyEnd> {
    earlier.best_ratio.ok_or_else(no_ratio)?;
    let strongest = earlier.ghosting.iter().map(|it| it.on_off_difference).fold(0.0, f64::max);
    let usable = earlier
        .ghosting
        .iter()
        .filter(|it| it.on_off_difference >= FULL_STRENGTH_SHARE * strongest);
    let least = usable.map(|it| it.ghosting).min_by(|a, b| a.value.total_cmp(&b.value));
    least.map(|least| at_best_setting(earlier, least)).ok_or_else(no_ghosting)
}

/// The contrast setting at which the sweep's ratio peaks.
pub(super) fn best_setting(
    plan: &Plan,
    earlier: &EarlierResults,
) -> Result<MeasuredValue, EarlyEnd> {
    let (curve, [highest_setting, _]) = curve_and_highest_point(plan, earlier)?;
    let value = match earlier.sweep.best_setting() {
        Some(peak) => MeasuredValue::absolute(peak),
        None => MeasuredValue::without_uncertainty(highest_setting)
            .without_limits("the sweep ends here, so the best may lie beyond"),
    };
    Ok(MeasuredValue { curve: Some(curve), ..value })
}

/// The width of the range of settings over which the contrast is usable.
pub(super) fn usable_window(
    plan: &Plan,
    earlier: &EarlierResults,
    lower_limit: Option<f64>,
) -> Result<MeasuredValue, EarlyEnd> {
    let (curve, [_, best]) = curve_and_highest_point(plan, earlier)?;
    let value = match earlier.sweep.window(USABLE_CONTRAST) {
        None if best + Estimate::of_ratio(best).uncertainty >= USABLE_CONTRAST => {
            return Err(EarlyEnd::skip("it is too close to call whether any setting is usable"));
        }
        None => MeasuredValue::without_uncertainty(0.0).with_remark("no setting is usable"),
        Some(window) => {
            let [low, high] = window.ends.map(|end| (end * 100.0).round() / 100.0);
            let (width, range) = (window.width, format!("from {low} to {high}"));
            let is_too_narrow = lower_limit.is_some_and(|limit| width.value < limit);
            // A window that reaches the end of the sweep may be wider than it measures.
            let remark = match (window.is_open, is_too_narrow) {
                (false, _) => range,
                (true, false) => format!("{range}, and past the sweep's end"),
                (true, true) => {
                    let reason = format!("the window runs {range}, and the sweep ends there");
                    return Err(EarlyEnd::Skip(reason));
                }
            };
            MeasuredValue::relative(width).with_remark(remark)
        }
    };
    Ok(MeasuredValue { curve: Some(curve), ..value })
}

pub(super) fn no_ratio() -> EarlyEnd {
    EarlyEnd::Error("no contrast could be measured".to_owned())
}

fn no_ghosting() -> EarlyEnd {
    EarlyEnd::skip("measuring it needs dots that are on and off along the top or the bottom edge")
}

/// Makes the value of a measurement that is fair to the module only if the best contrast setting
/// was among those tried.
fn at_best_setting(earlier: &EarlierResults, estimate: Estimate) -> MeasuredValue {
    let bench_cause = earlier.contrast_is_set_by_hand.then_some(CONTRAST_SET_BY_HAND);
    MeasuredValue { bench_cause, ..MeasuredValue::relative(estimate) }
}

/// The sweep as a curve for the report, and its highest point as a setting and a ratio.
fn curve_and_highest_point(
    plan: &Plan,
    earlier: &EarlierResults,
) -> Result<(Curve, [f64; 2]), EarlyEnd> {
    earlier.best_ratio.ok_or_else(no_ratio)?;
    let points = earlier.sweep.points();
    let highest = points.iter().max_by(|a, b| a[1].total_cmp(&b[1]));
    let highest = *highest.ok_or_else(|| EarlyEnd::skip("this bench cannot set V0"))?;
    let x_axis = match plan.profile.contrast_control() {
        ContrastControl::FrontEnd => "Contrast level",
        ContrastControl::V0Pin | ContrastControl::Register | ContrastControl::Fixed => {
            "Voltage across the glass (V)"
        }
    };
    let mut curve = Curve::new([x_axis, "Contrast ratio"], points);
    curve.best = earlier.sweep.best_setting().map(|best| best.value);
    curve.window = earlier.sweep.window(USABLE_CONTRAST).map(|window| window.ends);
    curve.limit = Some(USABLE_CONTRAST);
    Ok((curve, highest))
}
