//! Works out the limits, the contrast map and the marks from units that are known to be good.

use lcdrig_reports::record::{CheckName, Limit};

use super::marks::shared_marks;
use super::samples::{Sample, collect_maps, collect_samples};
use super::spread::Spread;
use super::unit::{MIN_UNITS, Unit};
use crate::file::{LimitUnit, MinMax, Side};
use crate::limits::glass_baseline::{
    ContrastMap, GlassBaseline, largest_shortfall, median, scaled_to_median,
};

/// The measurements that get a learnt minimum even if they have no usual one.
const BAD_WHEN_LOW: [CheckName; 4] = [
    CheckName::Uniformity,
    CheckName::WeakestDot,
    CheckName::BestContrastRatio,
    CheckName::BacklightLight,
];
/// The measurements that get a learnt maximum even if they have no usual one.
const BAD_WHEN_HIGH: [CheckName; 7] = [
    CheckName::SupplyCurrent,
    CheckName::Ghosting,
    CheckName::LeastGhosting,
    CheckName::TurnOnTime,
    CheckName::TurnOffTime,
    CheckName::BacklightColour,
    CheckName::BacklightFlicker,
];
/// The measurements that come from the reference pictures, and so are the same in every test. The
/// limit of any other measurement applies only in the tests that it was learnt in.
const SAME_IN_EVERY_TEST: [CheckName; 7] = [
    CheckName::DotSpread,
    CheckName::BurnIn,
    CheckName::Uniformity,
    CheckName::WeakestDot,
    CheckName::TurnOnTime,
    CheckName::TurnOffTime,
    CheckName::MapDeviation,
];

/// A limit of `map-deviation` above this gets a warning. It would miss a patch that has lost a
/// third of its contrast, which is plain to see.
const MAX_USEFUL_MAP_DEVIATION_PERCENT: f64 = 30.0;

/// Everything that is learnt from the good units.
pub(super) struct Learning {
    /// The measurements in alphabetical order, except that `map-deviation` comes last.
    pub measurements: Vec<LearntMeasurement>,
    pub glass: GlassBaseline,
    pub warnings: Vec<String>,
}

/// What is learnt about one measurement.
pub(super) struct LearntMeasurement {
    pub name: CheckName,
    pub unit: LimitUnit,
    /// The lowest value that a good unit gave.
    pub lowest: f64,
    /// The highest value that a good unit gave.
    pub highest: f64,
    /// The learnt limits. A side has none if its usual limit is to stay.
    pub limits: MinMax<f64>,
    /// The datasheet's or the rig's limits, for the comments in the file.
    pub usual: MinMax<Limit>,
    /// The only tests in which the limits apply, or `None` if they apply in all.
    pub tests: Option<Vec<String>>,
}

impl Learning {
    pub(super) fn from_units(units: &[Unit]) -> Self {
        let glass = GlassBaseline { contrast_map: None, marks: shared_marks(units) };
        let mut learning = Self { measurements: Vec::new(), glass, warnings: Vec::new() };
        let samples = collect_samples(units);
        if !samples.outdated.is_empty() {
            learning.warnings.push(format!(
                "Some records measured {} with another definition than this lcdrig uses. Those \
                 values are left out.",
                Vec::from_iter(samples.outdated.iter().map(|name| name.as_str())).join(", ")
            ));
        }
        for of_one_measurement in samples.all.chunk_by(|a, b| a.name == b.name) {
            learning.learn_measurement(of_one_measurement, units);
        }
        learning.learn_map(units);
        learning
    }

    /// Learns the limits of one measurement from all its samples.
    ///
    /// Each sample gives a limit of its own, because the points of a sweep differ by more than
    /// units do. The loosest of those limits then applies to all.
    fn learn_measurement(&mut self, samples: &[Sample], units: &[Unit]) {
        let Sample { name, unit, .. } = samples[0];
        let has_enough_units = |test: &str| {
            samples.iter().all(|sample| sample.test != test || sample.values.len() >= MIN_UNITS)
        };
        let samples = Vec::from_iter(samples.iter().filter(|sample| has_enough_units(sample.test)));
        if samples.is_empty() {
            let warning = format!("Fewer than {MIN_UNITS} units have {name}, so it is not learnt.");
            return self.warnings.push(warning);
        }
        let loosest = |side: Side, of_sample: &dyn Fn(Spread) -> f64| {
            let values = samples.iter().map(|sample| of_sample(sample.spread()));
            values.reduce(|a, b| side.looser(a, b)).unwrap_or_default()
        };
        let worst = |side: Side| loosest(side, &|spread| spread.worst(side));
        let usual = MinMax::from_fn(|side| samples.iter().find_map(|s| s.usual_limit(side)));

        let limits = MinMax::from_fn(|side| {
            let is_learnt = match usual.get(side) {
                // A unit that meets its datasheet is what was ordered, so that limit is left alone.
                Some(usual) => !usual.stands_for_datasheet(),
                None => side.pick(&BAD_WHEN_LOW[..], &BAD_WHEN_HIGH).contains(&name),
            };
            if !is_learnt {
                return None;
            }
            // An assumed limit says nothing about good units, so it does not bound what is learnt.
            let default = usual.get(side).filter(|it| it.is_binding()).map(|limit| limit.value);
            if let Some(default) = default.filter(|&default| side.is_beyond(worst(side), default)) {
                self.warnings.push(format!(
                    "The units' {name} reaches {}, beyond the rig's default {side} of {}. The \
                     baseline loosens that limit, so make sure that these units are good.",
                    unit.format(worst(side)),
                    unit.format(default)
                ));
            }
            for sample in &samples {
                let owners = sample.values.iter().map(|value| &units[value.unit_index]);
                self.warn_of_outliers(name, unit, side, &sample.spread(), owners);
            }
            let limit = loosest(side, &|spread| spread.limit(side, default));
            // Every value passes a minimum of zero, so that is written only to replace a default.
            (Some(limit) != default && (limit > 0.0 || default.is_some())).then_some(limit)
        });

        let mut tests = Vec::from_iter(samples.iter().map(|sample| sample.test.to_owned()));
        tests.dedup();
        self.measurements.push(LearntMeasurement {
            name,
            unit,
            lowest: worst(Side::Min),
            highest: worst(Side::Max),
            limits,
            usual,
            tests: (!SAME_IN_EVERY_TEST.contains(&name)).then_some(tests),
        });
    }

    /// Learns the contrast map, and the limit of `map-deviation`.
    ///
    /// For the limit, each unit is compared with the map of the other units only. That is how a new
    /// unit will fare, since it has had no part in the map either.
    fn learn_map(&mut self, units: &[Unit]) {
        let (owners, maps): (Vec<&Unit>, Vec<ContrastMap>) =
            collect_maps(units).into_iter().unzip();
        if maps.len() < MIN_UNITS {
            return;
        }
        let scaled = Vec::from_iter(maps.iter().filter_map(|map| scaled_to_median(map)));
        let deviation = |(index, map): (usize, &ContrastMap)| {
            let others = scaled.iter().enumerate().filter(|(other, _)| *other != index);
            let typical = typical_map(&Vec::from_iter(others.map(|(_, map)| map)));
            largest_shortfall(map, &typical).map_or(0.0, |shortfall| shortfall.percent)
        };
        let values = maps.iter().enumerate().map(deviation).collect();
        let spread = Spread { values, uncertainty: 0.0, is_percentage: true };
        let (name, unit) = (CheckName::MapDeviation, LimitUnit::Percent);
        self.warn_of_outliers(name, unit, Side::Max, &spread, owners.into_iter());
        let limit = spread.limit(Side::Max, None);
        if limit > MAX_USEFUL_MAP_DEVIATION_PERCENT {
            self.warnings.push(format!(
                "The units' contrast maps differ so much that the limit for {name} is {}, which \
                 finds few faults. Check that the units are good, and that the camera and the \
                 light do not move.",
                unit.format(limit)
            ));
        }
        self.glass.contrast_map = Some(typical_map(&Vec::from_iter(&scaled)));
        self.measurements.push(LearntMeasurement {
            name,
            unit,
            lowest: round_to_tenth(spread.worst(Side::Min)),
            highest: round_to_tenth(spread.worst(Side::Max)),
            limits: MinMax::at_most(limit),
            usual: MinMax::NONE,
            tests: None,
        });
    }

    /// Warns of each unit whose value is an outlier on this side. `owners` has the tested unit that
    /// each of the spread's values came from.
    fn warn_of_outliers<'a>(
        &mut self,
        name: CheckName,
        limit_unit: LimitUnit,
        side: Side,
        spread: &Spread,
        owners: impl Iterator<Item = &'a Unit<'a>>,
    ) {
        for (&value, unit) in spread.values.iter().zip(owners) {
            if spread.is_outlier(side, value) {
                self.warnings.push(format!(
                    "Unit {} in {} stands out with a {name} of {}, and may widen that limit. If it \
                     is not good, take the baseline without it.",
                    unit.serial(),
                    unit.runs[0].folder.display(),
                    limit_unit.format(value)
                ));
            }
        }
    }
}

/// The median contrast of each character, over maps that all have the same shape.
fn typical_map(maps: &[&ContrastMap]) -> ContrastMap {
    let cell = |row: usize, column: usize| {
        let values = maps.iter().map(|map| map[row][column]).collect();
        round_to_tenth(median(values).unwrap_or_default())
    };
    let rows = maps.first().into_iter().flat_map(|map| map.iter().enumerate());
    rows.map(|(row, cells)| (0..cells.len()).map(|column| cell(row, column)).collect()).collect()
}

fn round_to_tenth(percent: f64) -> f64 {
    (percent * 10.0).round() / 10.0
}
