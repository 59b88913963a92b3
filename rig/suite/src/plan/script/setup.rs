//! The result of planning a measurement, before the suite's and the limits file's limits apply.

use lcdrig_lcd::profile::Property;
use lcdrig_reports::record::{Limit, Origin};

use super::check::{OpticalMeasurement, PlannedMeasurement};
use super::planner::Planner;
use crate::file::MinMax;

/// How a quantity is measured, and the limits that it has unless a user gives others.
pub(super) struct MeasurementSetup {
    pub measurement: PlannedMeasurement,
    /// The unit as the record stores it. A ratio has none.
    pub unit: &'static str,
    /// The datasheet's limits, or the rig's defaults where the datasheet gives none.
    pub usual_limits: MinMax<Limit>,
}

impl MeasurementSetup {
    pub(super) fn optical(
        measurement: OpticalMeasurement,
        unit: &'static str,
        usual_limits: MinMax<Limit>,
    ) -> Self {
        Self { measurement: PlannedMeasurement::Optical(measurement), unit, usual_limits }
    }
}

impl Planner<'_> {
    /// A limit that is the profile's figure for a property. Its origin is the datasheet, unless the
    /// profile marks that figure as assumed.
    pub(super) fn rated_limit(&self, property: Property, value: f64) -> Limit {
        self.unless_assumed(property, Limit::new(value, Origin::Datasheet))
    }

    /// Returns a limit that was derived from the profile's figure for a property. If that figure is
    /// assumed, so is the limit.
    pub(super) fn unless_assumed(&self, property: Property, limit: Limit) -> Limit {
        match self.profile.is_assumed(property) {
            true => Limit::new(limit.value, Origin::Assumed),
            false => limit,
        }
    }
}

/// Returns `limit`, unless that is assumed and so fails no unit. A rig default of `gross`, which no
/// working module goes beyond, then stands in for it.
pub(super) fn with_gross_limit(limit: Option<Limit>, gross: f64) -> Limit {
    let binding = limit.filter(|limit| limit.is_binding());
    binding.unwrap_or(rig_default(gross).replacing(limit))
}

/// A limit that lcdrig chooses, because no datasheet gives one.
pub(super) fn rig_default(value: f64) -> Limit {
    Limit::new(value, Origin::RigDefault)
}
