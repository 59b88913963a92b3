//! Collects the units' measured values into samples. The values in one sample were all measured
//! under the same conditions, so they differ only as the units do.

use std::collections::{BTreeMap, BTreeSet};

use lcdrig_reports::Outcome;
use lcdrig_reports::record::{CheckName, Limit, Measurement, Origin};

use super::spread::Spread;
use super::unit::Unit;
use crate::file::step::measurement_units;
use crate::file::{LimitUnit, MinMax, Side};
use crate::limits::definitions::definition;
use crate::limits::glass_baseline::{CONTRAST_MAP_CHECK, ContrastMap, median, scaled_to_median};

/// The measurements whose recorded values are not learnt from. A contrast ratio is only one point
/// of a curve, and a deviation from an earlier baseline's map says nothing about the new map.
const NOT_SAMPLED: [CheckName; 2] = [CheckName::ContrastRatio, CheckName::MapDeviation];

/// The values of one measurement, in one test and at one point of its sweeps. It has a value from
/// each unit that was measured there.
pub(super) struct Sample<'a> {
    pub name: CheckName,
    pub unit: LimitUnit,
    pub test: &'a str,
    pub values: Vec<UnitValue<'a>>,
}

/// One unit's value in a sample.
pub(super) struct UnitValue<'a> {
    pub unit_index: usize,
    pub measurement: &'a Measurement,
    /// Whether the value failed the limits that were in force in its run.
    pub failed: bool,
}

/// Everything that some units measured.
pub(super) struct Samples<'a> {
    /// The samples, sorted by the name of their measurement and then by their test.
    pub all: Vec<Sample<'a>>,
    /// The measurements of which values were left out, because they were made with another
    /// definition than this version of lcdrig uses.
    pub outdated: BTreeSet<CheckName>,
}

impl Sample<'_> {
    pub(super) fn spread(&self) -> Spread {
        let measurements = self.values.iter().map(|value| value.measurement);
        let uncertainties = measurements.clone().filter_map(|measured| measured.uncertainty);
        Spread {
            values: measurements.map(|measured| measured.value).collect(),
            uncertainty: median(uncertainties.collect()).unwrap_or(0.0),
            is_percentage: self.unit == LimitUnit::Percent,
        }
    }

    /// The datasheet's or the rig's limit on this side, from the newest record that has one.
    pub(super) fn usual_limit(&self, side: Side) -> Option<Limit> {
        let mut newest_first = self.values.iter().rev().map(|value| value.measurement);
        newest_first.find_map(|measured| limit_without_file(measured, side))
    }
}

pub(super) fn collect_samples<'a>(units: &[Unit<'a>]) -> Samples<'a> {
    let (mut samples, mut outdated) = (BTreeMap::new(), BTreeSet::new());
    for (unit_index, checks) in units.iter().map(Unit::checks).enumerate() {
        let mut repeats = BTreeMap::new();
        for (test, check) in checks.into_iter().filter(|(_, check)| check.specified) {
            let known = measurement_units().find(|&(name, _)| check.is(name));
            let Some(((name, unit), measurement)) = known.zip(check.measurement.as_ref()) else {
                continue;
            };
            // A step with limits of its own measures something special, and keeps those limits.
            let has_own_limits =
                limits_of(measurement).each().any(|(_, limit)| limit.origin == Origin::Suite);
            if has_own_limits || NOT_SAMPLED.contains(&name) || !measurement.value.is_finite() {
                continue;
            } else if measurement.definition != definition(name) {
                outdated.insert(name);
                continue;
            }
            // A test may measure the same thing twice, such as before and after a change. The first
            // and the second value then belong to different samples.
            let conditions = (name, test, &check.context);
            let repeat = *repeats.entry(conditions).and_modify(|count| *count += 1).or_insert(0);
            let new = || Sample { name, unit, test, values: Vec::new() };
            let value =
                UnitValue { unit_index, measurement, failed: check.outcome == Outcome::Fail };
            samples.entry((conditions, repeat)).or_insert_with(new).values.push(value);
        }
    }
    Samples { all: samples.into_values().collect(), outdated }
}

/// Each unit that has a contrast map, with the map as it was recorded. A map is left out if it was
/// made with an outdated definition, or if its shape differs from the first map's.
pub(super) fn collect_maps<'a, 'b>(units: &'b [Unit<'a>]) -> Vec<(&'b Unit<'a>, ContrastMap)> {
    let map_of = |unit: &Unit| {
        let mut checks = unit.checks().into_iter().map(|(_, check)| check);
        let check = checks.find(|check| {
            let recorded = check.measurement.as_ref().map(|measured| measured.definition);
            check.is(CONTRAST_MAP_CHECK)
                && check.specified
                && recorded == Some(definition(CONTRAST_MAP_CHECK))
                && scaled_to_median(&check.map).is_some()
        });
        check.map(|check| check.map.clone())
    };
    let mut maps = Vec::from_iter(units.iter().filter_map(|unit| Some((unit, map_of(unit)?))));
    let shape = |map: &ContrastMap| Vec::from_iter(map.iter().map(Vec::len));
    let first = maps.first().map(|(_, map)| shape(map));
    maps.retain(|(_, map)| Some(shape(map)) == first);
    maps
}

/// The limit that a recorded measurement had on this side. If that came from a limits file, this is
/// instead the datasheet's or the rig's limit that it replaced.
pub(super) fn limit_without_file(measurement: &Measurement, side: Side) -> Option<Limit> {
    let limit = limits_of(measurement).get(side)?;
    match limit.origin {
        Origin::Baseline | Origin::LimitsFile => {
            limit.replaces.map(|replaced| Limit::new(replaced.value, replaced.origin))
        }
        _ => Some(limit),
    }
}

fn limits_of(measurement: &Measurement) -> MinMax<Limit> {
    MinMax { min: measurement.min, max: measurement.max }
}
