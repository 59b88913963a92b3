//! The values that the units gave, sorted into sets that were measured alike.

use std::collections::BTreeMap;

use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Limit, Measurement, Origin};

use super::spread::Spread;
use super::unit::Unit;
use crate::file::step::measure::{self, Written};
use crate::limits::Side;
use crate::limits::definitions::definition_of;
use crate::limits::glass_baseline::{
    ContrastMap, MAP_DEVIATION, MAP_SOURCE, median, scaled_to_median,
};

/// A contrast ratio is a point of a curve, and a deviation from an earlier baseline's map says
/// nothing about the new map.
const NEVER_LEARNT: [&str; 2] = ["contrast-ratio", MAP_DEVIATION];

/// One measurement in one test at one point of its sweeps, with a value from each unit that has one.
pub(super) struct Sample<'a> {
    pub name: &'static str,
    pub written: Written,
    pub test: &'a str,
    pub values: Vec<Value<'a>>,
}

impl Sample<'_> {
    pub(super) fn spread(&self) -> Spread {
        let measurements = self.values.iter().map(|value| value.measurement);
        Spread {
            values: measurements.clone().map(|it| it.value).collect(),
            uncertainty: median(measurements.filter_map(|it| it.uncertainty).collect())
                .unwrap_or(0.0),
            is_percentage: matches!(self.written, Written::Percent),
        }
    }

    /// The datasheet's or the rig's limit on this side, as the newest record that has one gives it.
    pub(super) fn usual_limit(&self, side: Side) -> Option<Limit> {
        let mut newest_first = self.values.iter().rev().map(|value| value.measurement);
        newest_first.find_map(|it| side.of([it.min, it.max]).and_then(usual))
    }
}

pub(super) struct Value<'a> {
    /// The index of its unit.
    pub unit: usize,
    pub measurement: &'a Measurement,
    pub failed: bool,
}

/// The samples of these units, and the names of the measurements whose values were left out because
/// they have another definition than today's.
pub(super) fn samples<'a>(units: &[Unit<'a>]) -> (Vec<Sample<'a>>, Vec<&'static str>) {
    let (mut samples, mut outdated) = (BTreeMap::new(), Vec::new());
    for (unit, checks) in units.iter().map(Unit::checks).enumerate() {
        let mut repeats = BTreeMap::new();
        for (test, check) in checks.into_iter().filter(|(_, check)| check.specified) {
            let known = measure::known().find(|(name, _)| *name == check.name);
            let Some(((name, written), measurement)) = known.zip(check.measurement.as_ref()) else {
                continue;
            };
            // A step with limits of its own measures something special, and keeps those limits.
            let is_special = limits_of(measurement).any(|limit| limit.origin == Origin::Suite);
            if is_special || NEVER_LEARNT.contains(&name) || !measurement.value.is_finite() {
                continue;
            } else if measurement.definition != definition_of(name) {
                outdated.push(name);
                continue;
            }
            // A test may measure one thing twice, as before and after a change.
            let place = (name, test, &check.context);
            let repeat = *repeats.entry(place).and_modify(|count| *count += 1).or_insert(0);
            let new = || Sample { name, written, test, values: Vec::new() };
            let value = Value { unit, measurement, failed: check.outcome == Outcome::Fail };
            samples.entry((place, repeat)).or_insert_with(new).values.push(value);
        }
    }
    outdated.sort_unstable();
    outdated.dedup();
    (samples.into_values().collect(), outdated)
}

/// Each unit's map of contrast as it was recorded, with the unit's index. Maps of another
/// definition than today's, and of another shape than the first, are left out.
pub(super) fn maps(units: &[Unit]) -> Vec<(usize, ContrastMap)> {
    let map_of = |unit: &Unit| {
        let mut checks = unit.checks().into_iter().map(|(_, check)| check);
        let check = checks.find(|check| {
            let definition = check.measurement.as_ref().map(|it| it.definition);
            check.name == MAP_SOURCE
                && check.specified
                && definition == Some(definition_of(MAP_SOURCE))
                && scaled_to_median(&check.map).is_some()
        });
        check.map(|check| check.map.clone())
    };
    let numbered = units.iter().enumerate();
    let mut maps =
        Vec::from_iter(numbered.filter_map(|(index, unit)| Some((index, map_of(unit)?))));
    let shape = |map: &ContrastMap| Vec::from_iter(map.iter().map(Vec::len));
    let first = maps.first().map(|(_, map)| shape(map));
    maps.retain(|(_, map)| Some(shape(map)) == first);
    maps
}

/// The datasheet's or the rig's limit, even where a limits file took its place in the run.
pub(super) fn usual(limit: Limit) -> Option<Limit> {
    match limit.origin {
        Origin::Baseline | Origin::LimitsFile => {
            limit.replaces.map(|it| Limit::new(it.value, it.origin))
        }
        _ => Some(limit),
    }
}

fn limits_of(measurement: &Measurement) -> impl Iterator<Item = Limit> {
    measurement.min.into_iter().chain(measurement.max)
}
