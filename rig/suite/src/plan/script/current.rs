//! The measurements of the supply current and the backlight's current, and their usual limits.

use lcdrig_input::Amps;
use lcdrig_lcd::profile::{Figure, Property};
use lcdrig_reports::record::{Limit, Origin};

use super::check::PlannedMeasurement;
use super::planner::Planner;
use super::setup::{MeasurementSetup, rig_default, with_gross_limit};
use crate::file::MinMax;

/// The default maximum supply current, as a multiple of the typical one. Most modules' datasheets
/// give only a typical current, and the controllers' own maximum is twice their typical.
const DEFAULT_CURRENT_FACTOR: f64 = 2.5;
/// No working character LCD draws this much for each of its controllers. The highest maximum in
/// the datasheets behind the built-in profiles is the WH4004A's 7 mA, for two.
const GROSS_LOGIC_MILLIAMPS: f64 = 10.0;
/// The same for a module whose supply also makes its light, in OLED dots or in a backlight.
const GROSS_LIT_MILLIAMPS: f64 = 250.0;
/// The allowance for a backpack's expander, potentiometer and power LED, which no datasheet covers.
/// An LED behind 470 Ω takes 7 mA at 5 V.
const BACKPACK_MILLIAMPS: f64 = 10.0;
/// The allowance for the chip that drives an RGB backlight, while its LEDs are off.
const RGB_DRIVER_MILLIAMPS: f64 = 2.0;
/// The share of an OLED's dots that are lit when it draws the current that its profile gives.
const RATED_SHARE_LIT: f64 = 0.5;
/// A limit must be at least this many times a meter's resolution for that meter to judge it.
const MIN_LIMIT_IN_RESOLUTIONS: f64 = 5.0;

impl Planner<'_> {
    /// Whether the backlight now draws its current through VDD, and can be switched off for a
    /// measurement. A serial module's is left on, because its rated current includes the backlight.
    pub(super) fn can_take_backlight_off_supply(&self) -> bool {
        let is_switched_by_backpack = self.is_lit_by_backpack() && self.bench.backlight.is_some();
        self.state.backlight_on && (is_switched_by_backpack || self.profile.rgb_driver().is_some())
    }

    pub(super) fn is_lit_by_backpack(&self) -> bool {
        self.bench.wiring.bus.is_backpack() && self.profile.backlight_has_pins()
    }

    pub(super) fn set_up_supply_current(&mut self) -> MeasurementSetup {
        let rated = self.profile.ratings.supply_current;
        let default = rated.typ.map(|typ| rig_default(typ.0 * 1e3 * DEFAULT_CURRENT_FACTOR));
        let default = default.map(|limit| self.unless_assumed(Property::SupplyCurrent, limit));
        let MinMax { mut min, max } = self.limits_in_milliamps(Property::SupplyCurrent, rated);
        let mut max = max.or(default);
        if self.profile.is_oled() {
            let share = self.share_of_dots_lit();
            self.add_note(format!(
                "The current is measured with {:.0}% of the dots lit.",
                share * 1e2
            ));
            min = min.filter(|_| share >= RATED_SHARE_LIT);
            max = max.map(|max| widened(max, max.value * (share / RATED_SHARE_LIT)));
        }
        let allowance = self.allowance_for_other_parts();
        max = max.map(|max| widened(max, max.value + allowance));
        if self.profile.is_assumed(Property::SupplyCurrent) {
            max = Some(with_gross_limit(max, self.gross_supply_current() + allowance));
        }
        MeasurementSetup {
            measurement: PlannedMeasurement::SupplyCurrent,
            unit: "mA",
            usual_limits: MinMax { min, max },
        }
    }

    fn share_of_dots_lit(&self) -> f64 {
        let frame = self.driver.module().frame();
        frame.states().iter().filter(|&&is_lit| is_lit).count() as f64 / frame.states().len() as f64
    }

    /// The milliamps that flow through VDD besides those that the profile's figure covers. The
    /// report gets a note on them.
    fn allowance_for_other_parts(&mut self) -> f64 {
        let (milliamps, parts) = if self.is_lit_by_backpack() && self.state.backlight_on {
            let parts = "the backpack, and for the backlight, which it cannot switch off";
            (BACKPACK_MILLIAMPS + GROSS_LIT_MILLIAMPS, parts)
        } else if self.is_lit_by_backpack() {
            (BACKPACK_MILLIAMPS, "the backpack. The backlight is off")
        } else if self.bench.wiring.bus.is_backpack() {
            (BACKPACK_MILLIAMPS, "the backpack")
        } else if self.profile.rgb_driver().is_some() {
            (RGB_DRIVER_MILLIAMPS, "the backlight's driver. The backlight is off")
        } else {
            return 0.0;
        };
        self.add_note(format!("The usual limit of the current allows {milliamps} mA for {parts}."));
        milliamps
    }

    /// A supply current in milliamps that shows a fault, whatever the module's rating is.
    fn gross_supply_current(&self) -> f64 {
        match self.profile.is_oled() || self.profile.has_backlight_levels() {
            true => GROSS_LIT_MILLIAMPS,
            false => GROSS_LOGIC_MILLIAMPS * self.profile.geometry.address_map().chips() as f64,
        }
    }

    /// Returns `None` if the module has no backlight with its own pins, or a backpack feeds those.
    /// The datasheet's limits apply only while the backlight is on.
    pub(super) fn set_up_backlight_current(&self) -> Option<MeasurementSetup> {
        let rated = self.profile.backlight.as_ref().and_then(|backlight| backlight.current);
        let rated = rated.filter(|_| self.state.backlight_on);
        let has_own_pins = self.profile.backlight_has_pins() && !self.is_lit_by_backpack();
        has_own_pins.then(|| MeasurementSetup {
            measurement: PlannedMeasurement::BacklightCurrent,
            unit: "mA",
            usual_limits: rated.map_or(MinMax::NONE, |rated| {
                self.limits_in_milliamps(Property::BacklightCurrent, rated)
            }),
        })
    }

    /// If the measurement is of a current, and the bench's meter is missing or too coarse for the
    /// limit, returns the reason for skipping it.
    pub(super) fn meter_problem(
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

/// Raises a maximum to `value`, if that is higher. It is then no longer the datasheet's.
fn widened(max: Limit, value: f64) -> Limit {
    match max.origin {
        _ if value <= max.value => max,
        Origin::Assumed => Limit::new(value, Origin::Assumed),
        _ => rig_default(value),
    }
}
