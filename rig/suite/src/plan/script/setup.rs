//! The result of planning a measurement, before the suite's and the limits file's limits apply.

use lcdrig_reports::record::{Limit, Origin};

use super::check::{OpticalMeasurement, PlannedMeasurement};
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

/// A limit that a datasheet gives.
pub(super) fn datasheet(value: f64) -> Limit {
    Limit::new(value, Origin::Datasheet)
}

/// A limit that lcdrig chooses, because no datasheet gives one.
pub(super) fn rig_default(value: f64) -> Limit {
    Limit::new(value, Origin::RigDefault)
}
