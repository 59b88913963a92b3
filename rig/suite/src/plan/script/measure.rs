//! The `measure` step, and the two measurements of current.

use lcdrig_input::Amps;
use lcdrig_lcd::profile::{Figure, Property};
use lcdrig_reports::record::Limit;

use super::check::{PlannedCheck, PlannedMeasurement};
use super::error::StepError;
use super::planner::Planner;
use super::setup::{MeasurementSetup, rig_default, with_gross_limit};
use crate::file::MinMax;
use crate::file::step::{Measure, Quantity};
use crate::limits::limits_in_force;

/// The default maximum supply current, as a multiple of the typical one. Most modules' datasheets
/// give only a typical current, and the controllers' own maximum is twice their typical.
const DEFAULT_CURRENT_FACTOR: f64 = 2.5;
/// No working character LCD's logic draws this much.
const GROSS_LOGIC_MILLIAMPS: f64 = 10.0;
/// A limit must be at least this many times a meter's resolution for that meter to judge it.
const MIN_LIMIT_IN_RESOLUTIONS: f64 = 5.0;

impl Planner<'_> {
    /// Plans a `measure` step: prepares the module, chooses the limits, adds the check, and undoes
    /// what the measurement has disturbed.
    pub(super) fn measure(&mut self, measure: Measure) -> Result<(), StepError> {
        let Measure { name, quantity, passes_close_call, .. } = measure;
        let setup = match quantity {
            Quantity::SupplyCurrent => Some(self.set_up_supply_current()),
            Quantity::BacklightCurrent => self.set_up_backlight_current(),
            Quantity::Bus(quantity) => self.set_up_bus_measurement(name, quantity)?,
            Quantity::Glass(quantity) => self.set_up_glass_measurement(name, quantity)?,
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
        match quantity {
            Quantity::Bus(quantity) => self.recover_from_bus_measurement(quantity),
            Quantity::Glass(quantity) => self.recover_from_glass_measurement(quantity),
            Quantity::SupplyCurrent | Quantity::BacklightCurrent | Quantity::Backlight(_) => {}
        }
        Ok(())
    }

    fn set_up_supply_current(&self) -> MeasurementSetup {
        let rated = self.profile.ratings.supply_current;
        let default = rated.typ.map(|typ| rig_default(typ.0 * 1e3 * DEFAULT_CURRENT_FACTOR));
        let default = default.map(|limit| self.unless_assumed(Property::SupplyCurrent, limit));
        let MinMax { min, max } = self.limits_in_milliamps(Property::SupplyCurrent, rated);
        let mut max = max.or(default);
        if self.profile.is_assumed(Property::SupplyCurrent)
            && !self.profile.is_oled()
            && !self.profile.has_backlight_levels()
        {
            max = Some(with_gross_limit(max, GROSS_LOGIC_MILLIAMPS));
        }
        MeasurementSetup {
            measurement: PlannedMeasurement::SupplyCurrent,
            unit: "mA",
            usual_limits: MinMax { min, max },
        }
    }

    /// Returns `None` if the module has no backlight with its own pins. The datasheet's limits
    /// apply only while the backlight is on.
    fn set_up_backlight_current(&self) -> Option<MeasurementSetup> {
        let rated = self.profile.backlight.as_ref().and_then(|backlight| backlight.current);
        let rated = rated.filter(|_| self.state.backlight_on);
        self.profile.backlight_has_pins().then(|| MeasurementSetup {
            measurement: PlannedMeasurement::BacklightCurrent,
            unit: "mA",
            usual_limits: rated.map_or(MinMax::NONE, |rated| {
                self.limits_in_milliamps(Property::BacklightCurrent, rated)
            }),
        })
    }

    /// If the measurement is of a current, and the bench's meter is missing or too coarse for the
    /// limit, returns the reason for skipping it.
    fn meter_problem(
        &self,
        measurement: &PlannedMeasurement,
        limit: Option<Limit>,
    ) -> Option<String> {
        let limits = &self.bench.limits;
        let (meter, resolution, name) = match measurement {
            PlannedMeasurement::SupplyCurrent => {
                (&self.bench.meter, limits.meter_resolution(), "current meter")
            }
            PlannedMeasurement::BacklightCurrent => (
                &self.bench.backlight_meter,
                limits.backlight_meter_resolution(),
                "meter for the backlight",
            ),
            _ => return None,
        };
        if meter.is_none() {
            return Some(format!("this bench has no {name}"));
        }
        let limit = Amps(limit?.value / 1e3);
        (limit.0 < MIN_LIMIT_IN_RESOLUTIONS * resolution.0)
            .then(|| format!("the meter resolves {resolution}, too coarse for a limit of {limit}"))
    }

    fn limits_in_milliamps(&self, property: Property, rated: Figure<Amps>) -> MinMax<Limit> {
        MinMax { min: rated.min, max: rated.max }
            .map(|amps| self.rated_limit(property, amps.0 * 1e3))
    }
}
