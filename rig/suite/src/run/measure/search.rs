//! Searches for the best contrast by stepping the setting for as long as the ratio improves.

use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::{ContrastControl, Polarity};
use lcdrig_reports::record::{Check, CheckName};
use lcdrig_vision::optics::Estimate;

use super::contrast::no_ratio;
use super::earlier::{EarlierResults, GhostingAtSetting};
use super::value::{MeasuredValue, PassCriteria};
use crate::diagnosis::Findings;
use crate::plan::script::{ContrastSearch, Script};
use crate::run::bench::Halt;
use crate::run::camera::UnitCamera;
use crate::run::log::TestLog;
use crate::run::result::EarlyEnd;
use crate::run::stimulus;

/// The settings that a search may try on this unit, each with the script that applies it.
struct Route<'a> {
    start: Option<f64>,
    /// The settings on each side of `start`, nearest first.
    directions: [Vec<(f64, &'a Script)>; 2],
    back_to_start: &'a Script,
}

impl<'a> Route<'a> {
    /// Takes the planned settings, centred on the unit's own drive if the calibration has found one.
    fn new(camera: &UnitCamera, search: &'a ContrastSearch) -> Self {
        let directions = (search.directions.each_ref())
            .map(|side| Vec::from_iter(side.iter().map(|trial| (trial.setting, &trial.script))));
        let (Some(found), Some(typical)) = (camera.bench.found_drive, search.start) else {
            return Self {
                start: search.start,
                directions,
                back_to_start: &search.back_to_typical,
            };
        };
        let mut lower = [&directions.concat()[..], &[(typical, &search.back_to_typical)]].concat();
        lower.sort_by(|a, b| a.0.total_cmp(&b.0));
        let nearest = lower.partition_point(|step| step.0 < found.0).min(lower.len() - 1);
        let higher = lower.split_off(nearest + 1);
        let (start, back_to_start) = lower.remove(nearest);
        lower.reverse();
        // The ratio peaks where the dark state is darkest, and on negative glass that is lower down.
        let directions = match camera.calibration().map(|it| it.reference.polarity()) {
            Ok(Polarity::Negative) => [lower, higher],
            _ => [higher, lower],
        };
        Self { start: Some(start), directions, back_to_start }
    }
}

/// Logs a `contrast-ratio` check for each setting that it tries, and ends at the setting of the
/// reference pictures.
pub(in crate::run) fn find_best_contrast(
    camera: &mut UnitCamera,
    search: &ContrastSearch,
    results: &mut EarlierResults,
    log: &mut TestLog,
    findings: &mut Findings,
) -> Result<(), Halt> {
    results.contrast_is_set_by_hand =
        search.start.is_none() && camera.plan.profile.contrast_control() != ContrastControl::Fixed;
    let route = Route::new(camera, search);
    let mut try_setting = |camera: &mut UnitCamera, log: &mut TestLog, setting| {
        let ratio = measure(camera, &search.shown, setting, results);
        log_ratio(ratio, setting, log, findings)
    };
    let Some(mut best) = try_setting(camera, log, route.start)? else { return Ok(()) };
    for direction in route.directions {
        let ratio_at_start = best;
        for (setting, script) in direction {
            stimulus::play(camera.bench, script, &mut log.conditions)?;
            match try_setting(camera, log, Some(setting))? {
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
    stimulus::play(camera.bench, route.back_to_start, &mut log.conditions)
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
