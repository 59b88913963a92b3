//! Searches for the best contrast by stepping the setting for as long as the ratio improves.

use lcdrig_lcd::Frame;
use lcdrig_reports::record::{Check, CheckName};
use lcdrig_vision::optics::Estimate;

use super::contrast::no_ratio;
use super::earlier::{EarlierResults, GhostingAtSetting};
use super::value::{MeasuredValue, PassCriteria};
use crate::diagnosis::Findings;
use crate::plan::script::{ContrastSearch, ContrastTrial};
use crate::run::bench::Halt;
use crate::run::camera::UnitCamera;
use crate::run::log::TestLog;
use crate::run::result::EarlyEnd;
use crate::run::stimulus;

/// Logs a `contrast-ratio` check for each setting that it tries, and ends at the typical setting.
pub(in crate::run) fn find_best_contrast(
    camera: &mut UnitCamera,
    search: &ContrastSearch,
    results: &mut EarlierResults,
    log: &mut TestLog,
    findings: &mut Findings,
) -> Result<(), Halt> {
    results.contrast_is_set_by_hand = search.start.is_none();
    let mut try_setting = |camera: &mut UnitCamera, log: &mut TestLog, setting| {
        let ratio = measure(camera, &search.shown, setting, results);
        log_ratio(ratio, setting, log, findings)
    };
    let Some(mut best) = try_setting(camera, log, search.start)? else { return Ok(()) };
    for direction in &search.directions {
        let ratio_at_start = best;
        for ContrastTrial { setting, script } in direction {
            stimulus::play(camera.bench, script, &mut log.conditions)?;
            match try_setting(camera, log, Some(*setting))? {
                Some(ratio) if ratio > best => best = ratio,
                _ => break,
            }
        }
        // The curve has a single peak, so after an improvement the other direction cannot be
        // better.
        if best > ratio_at_start {
            break;
        }
    }
    stimulus::play(camera.bench, &search.back_to_typical, &mut log.conditions)
}

/// Returns the contrast ratio at the present setting, and notes it and the ghosting in `results`.
/// It waits only as long as this unit's glass needs.
fn measure(
    camera: &mut UnitCamera,
    shown: &Frame,
    setting: Option<f64>,
    results: &mut EarlierResults,
) -> Result<f64, EarlyEnd> {
    let (picture, reading) = camera.read_brightness(camera.time_to_settle())?;
    let ratio = reading.contrast_ratio(shown).ok_or_else(no_ratio)?;
    results.add_ratio(setting, ratio);
    if let Some(ghosting) = camera.calibration()?.reference.ghosting(&picture, shown) {
        let dots_off = Frame::from_fn(shown.size(), |dot| !shown.get(dot));
        let on_off_difference = (reading.light_of(shown) - reading.light_of(&dots_off)).abs();
        results.ghosting.push(GhostingAtSetting { ghosting, on_off_difference });
    }
    Ok(ratio)
}

/// Logs one setting's ratio, or the reason why it has none. Returns the ratio.
fn log_ratio(
    ratio: Result<f64, EarlyEnd>,
    setting: Option<f64>,
    log: &mut TestLog,
    findings: &mut Findings,
) -> Result<Option<f64>, Halt> {
    let (name, measured) = (CheckName::ContrastRatio, ratio.as_ref().ok().copied());
    let mut result = match ratio {
        Ok(ratio) => MeasuredValue::relative(Estimate::of_ratio(ratio)).judge(
            name,
            "",
            PassCriteria::default(),
        ),
        Err(early_end) => early_end.into_result(name)?,
    };
    if let Some(setting) = setting {
        result.check.searched = true;
        result.check.context = format!("{}{}", Check::SETTING, (setting * 100.0).round() / 100.0);
    }
    log.add(result, findings);
    Ok(measured)
}
