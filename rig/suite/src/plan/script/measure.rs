//! The `measure` step.

use super::check::PlannedCheck;
use super::error::StepError;
use super::planner::Planner;
use super::setup::MeasurementSetup;
use crate::file::MinMax;
use crate::file::step::{Measure, Quantity};
use crate::limits::limits_in_force;

impl Planner<'_> {
    /// Plans a `measure` step: prepares the module, chooses the limits, adds the check, and undoes
    /// what the measurement has disturbed.
    pub(super) fn measure(&mut self, measure: Measure) -> Result<(), StepError> {
        let Measure { name, quantity, passes_close_call, .. } = measure;
        let needs_dark =
            quantity == Quantity::SupplyCurrent && self.can_take_backlight_off_supply();
        if needs_dark {
            self.switch_backlight(false);
        }
        let setup = match quantity {
            Quantity::SupplyCurrent => Some(self.set_up_supply_current()),
            Quantity::BacklightCurrent => self.set_up_backlight_current(),
            Quantity::Bus(quantity) => self.set_up_bus_measurement(name, quantity)?,
            Quantity::Glass(quantity) => self.set_up_glass_measurement(name, quantity)?,
            Quantity::Backlight(_)
                if self.is_lit_by_backpack() && self.bench.backlight.is_none() =>
            {
                let note =
                    "The backlight is not judged, because the backpack has no switch for it.";
                self.add_note(note.to_owned());
                None
            }
            Quantity::Backlight(quantity) => self.set_up_light_measurement(name, quantity)?,
        };
        let Some(MeasurementSetup { measurement, unit, usual_limits }) = setup else {
            return Ok(());
        };
        let MinMax { min, max } = limits_in_force(&measure, usual_limits)?;
        let binding = max.into_iter().chain(min).find(|limit| limit.is_binding());
        match self.meter_problem(&measurement, binding) {
            Some(reason) => self.skip(name, &reason),
            None => self.add_check(
                name,
                PlannedCheck::Measure { measurement, unit, min, max, passes_close_call },
            ),
        }
        if needs_dark {
            self.switch_backlight(true);
        }
        match quantity {
            Quantity::Bus(quantity) => self.recover_from_bus_measurement(quantity),
            Quantity::Glass(quantity) => self.recover_from_glass_measurement(quantity),
            Quantity::SupplyCurrent | Quantity::BacklightCurrent | Quantity::Backlight(_) => {}
        }
        Ok(())
    }
}
