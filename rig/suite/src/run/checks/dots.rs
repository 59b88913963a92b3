//! The `camera` and `rom` checks: compare every dot in a picture with its prediction.

use image::RgbImage;
use lcdrig_lcd::{Dot, Emulator, Frame};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName};

use crate::diagnosis::{Finding, Findings};
use crate::plan::rom;
use crate::run::camera::UnitCamera;
use crate::run::result::{CheckResult, EarlyEnd};

/// Compares the display with `emulated`, which has had the same operations as the module.
pub(in crate::run) fn check_picture(
    camera: &mut UnitCamera,
    emulated: &Emulator,
    findings: &Findings,
) -> Result<CheckResult, EarlyEnd> {
    let prediction = emulated.prediction();
    // Where no datasheet fixes a dot's state, either state passes.
    let is_specified = |dot: &Dot| !prediction.unspecified.get(*dot);
    let (photograph, seen) = photograph(camera, &prediction.frame, is_specified, findings)?;
    let (plan, calibration) = (camera.plan, camera.calibration()?);
    let count = plan.profile.size().dots().filter(is_specified).count();
    let wrong: Vec<Dot> =
        prediction.frame.differences(&seen).into_iter().filter(is_specified).collect();
    let picture = Finding::Picture { module: Box::new(emulated.clone()), seen };
    let (outcome, detail, finding) = match wrong[..] {
        _ if calibration.reference.polarity() != plan.profile.optical.polarity => {
            let detail = "driven dots are light where they should be dark, or the reverse";
            (Outcome::Fail, detail.to_owned(), Finding::Polarity)
        }
        [] => (Outcome::Pass, format!("{count} dots are as predicted"), picture),
        [Dot { row, col }] => {
            (Outcome::Fail, format!("the dot at row {row}, column {col} is wrong"), picture)
        }
        _ => (Outcome::Fail, format!("{} of {count} dots are wrong", wrong.len()), picture),
    };
    let mut check = Check::new(CheckName::Camera, outcome, detail);
    let marked = (outcome == Outcome::Fail).then_some(&wrong[..]);
    check.picture = Some(calibration.evidence(plan, &photograph, &prediction.frame, marked)?);
    Ok(CheckResult { check, finding: Some(finding) })
}

/// Tells which character ROM is fitted, from how the display draws these character codes.
pub(in crate::run) fn check_rom(
    camera: &mut UnitCamera,
    codes: &[u8],
    findings: &Findings,
) -> Result<CheckResult, EarlyEnd> {
    let plan = camera.plan;
    let (ordered, name) = (plan.profile.rom, plan.profile.rom.name());
    let predicted = rom::frame_of(ordered, codes, &Frame::filled(plan.profile.size(), false));
    let (photograph, seen) = photograph(camera, &predicted, |_| true, findings)?;
    let mut result = match rom::identify(ordered, codes, &seen).map(|rom| rom.name()) {
        Some(fitted) if fitted == name => {
            CheckResult::new(CheckName::Rom, Outcome::Pass, format!("ROM {name} is fitted"))
        }
        Some(fitted) => {
            let detail = format!("ROM {fitted} is fitted, not {name}");
            CheckResult::failed(CheckName::Rom, detail, Finding::Rom(Some(fitted)))
        }
        None => {
            let detail = format!("the glyphs are not ROM {name}'s, nor any known ROM's");
            CheckResult::failed(CheckName::Rom, detail, Finding::Rom(None))
        }
    };
    let wrong = predicted.differences(&seen);
    let marked = Some(&wrong[..]).filter(|wrong| !wrong.is_empty());
    result.check.picture =
        Some(camera.calibration()?.evidence(plan, &photograph, &predicted, marked)?);
    Ok(result)
}

/// Photographs the display and reads its dots. No time is spent waiting for a dot that is already
/// known to be dead or stuck.
fn photograph(
    camera: &mut UnitCamera,
    predicted: &Frame,
    is_specified: impl Fn(&Dot) -> bool,
    findings: &Findings,
) -> Result<(RgbImage, Frame), EarlyEnd> {
    let is_no_surprise = |dot: &Dot| !is_specified(dot) || findings.has_never_changed(*dot);
    camera.read_dots(|seen| predicted.differences(seen).iter().all(is_no_surprise))
}
