//! The `camera` and `rom` checks: compare every dot in a picture with its prediction.

use lcdrig_lcd::profile::Property;
use lcdrig_lcd::{Dot, Emulator, Frame, Rom};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName};

use super::other_rom;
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
    let plan = camera.plan;
    let differences = |seen: &Frame| {
        let mut wrong = prediction.frame.differences(seen);
        wrong.retain(is_specified);
        let by_rom = other_rom::explained_dots(&plan.profile, emulated, seen, &wrong);
        wrong.retain(|dot| !by_rom.contains(dot));
        (wrong, by_rom)
    };
    // No time is spent waiting for a dot that is already known to be dead or stuck.
    let is_known_fault = |dot: &Dot| findings.has_never_changed(*dot);
    let (photograph, mut seen) =
        camera.read_dots(|seen| differences(seen).0.iter().all(is_known_fault))?;
    let (calibration, (wrong, by_rom)) = (camera.calibration()?, differences(&seen));
    let count = plan.profile.size().dots().filter(is_specified).count();
    // The diagnosis must not look for a fault behind the shapes of another ROM.
    for dot in by_rom.iter().filter(|dot| !is_known_fault(dot)) {
        seen.set(*dot, prediction.frame.get(*dot));
    }
    let picture = Finding::Picture { module: Box::new(emulated.clone()), seen };
    let has_other_polarity = calibration.reference.polarity() != plan.profile.optical.polarity;
    let (outcome, detail, finding) = match wrong[..] {
        _ if has_other_polarity && !plan.profile.is_assumed(Property::Polarity) => {
            let detail = "driven dots are light where they should be dark, or the reverse";
            (Outcome::Fail, detail.to_owned(), Finding::Polarity)
        }
        [] if !by_rom.is_empty() => {
            let detail =
                "the characters are as predicted, though this ROM draws some in another way";
            (Outcome::Pass, detail.to_owned(), picture)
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
    // A fault may hide in a character that merely reads rightly, so such a picture clears no dot.
    let is_evidence = outcome == Outcome::Fail || by_rom.is_empty();
    Ok(CheckResult { check, finding: is_evidence.then_some(finding) })
}

/// Tells which character ROM is fitted, from how the display draws these character codes.
pub(in crate::run) fn check_rom(
    camera: &mut UnitCamera,
    codes: &[u8],
    findings: &Findings,
) -> Result<CheckResult, EarlyEnd> {
    let plan = camera.plan;
    let (ordered, is_known) = (rom::to_look_for(&plan.profile), rom::is_known(&plan.profile));
    let name = ordered.name();
    let predicted = rom::frame_of(ordered, codes, &Frame::filled(plan.profile.size(), false));
    let shows = |rom: &Rom, seen: &Frame| {
        let wrong = rom::frame_of(rom, codes, seen).differences(seen);
        wrong.into_iter().all(|dot| findings.has_never_changed(dot))
    };
    let (photograph, seen) = camera.read_dots(|seen| match is_known {
        true => shows(ordered, seen),
        false => Rom::all().iter().any(|rom| shows(rom, seen)),
    })?;
    let mut result = match rom::identify(ordered, codes, &seen).map(|rom| rom.name()) {
        fitted if !is_known => {
            let glyphs = fitted.map_or("no known ROM's".to_owned(), |it| format!("ROM {it}'s"));
            let detail = format!(
                "the glyphs are {glyphs}; the profile does not know the ROM, so only ASCII is judged"
            );
            CheckResult::noted(CheckName::Rom, detail)
        }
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
    let marked = Some(&wrong[..]).filter(|wrong| is_known && !wrong.is_empty());
    result.check.picture =
        Some(camera.calibration()?.evidence(plan, &photograph, &predicted, marked)?);
    Ok(result)
}
