//! Measures an OLED's uneven and burnt-in dots in the reference pictures.

use lcdrig_vision::VisionError;
use lcdrig_vision::optics::LitDots;

use super::value::MeasuredValue;
use crate::Plan;
use crate::run::camera::Calibration;
use crate::run::result::EarlyEnd;

/// The standard deviation of the dots' light within a typical character, in percent.
pub(super) fn dot_spread(
    plan: &Plan,
    calibration: &Calibration,
) -> Result<MeasuredValue, EarlyEnd> {
    lit_dots(plan, calibration)?.spread().map(MeasuredValue::relative).ok_or_else(too_many_dead)
}

/// How much dimmer the dots of old text are than the rest, in percent.
pub(super) fn burn_in(plan: &Plan, calibration: &Calibration) -> Result<MeasuredValue, EarlyEnd> {
    let (depth, cell) = lit_dots(plan, calibration)?.burn_in().ok_or_else(too_many_dead)?;
    Ok(MeasuredValue::relative(depth)
        .with_remark(format!("character {},{}", cell.row, cell.column)))
}

fn lit_dots(plan: &Plan, calibration: &Calibration) -> Result<LitDots, EarlyEnd> {
    LitDots::new(&calibration.reference, plan.profile.rom).map_err(|error| match error {
        VisionError::Saturated => {
            EarlyEnd::skip("the dots are overexposed, and so all look alike; shorten the exposure")
        }
        error => error.into(),
    })
}

fn too_many_dead() -> EarlyEnd {
    EarlyEnd::skip("too few characters are free of dead dots")
}
