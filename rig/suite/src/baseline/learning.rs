//! Works out the limits, the map of contrast and the marks from units that are known to be good.

use lcdrig_reports::record::{Limit, Origin};

use super::marks::shared_marks;
use super::samples::{Sample, maps, samples};
use super::spread::Spread;
use super::unit::{FEWEST_UNITS, Unit};
use crate::file::step::measure::Written;
use crate::limits::Side;
use crate::limits::glass_baseline::{
    ContrastMap, GlassBaseline, MAP_DEVIATION, largest_shortfall, median, scaled_to_median,
};

/// The bad side of measurements that may have no usual limit to tell it by.
const BAD_WHEN_LOW: [&str; 4] =
    ["uniformity", "weakest-dot", "best-contrast-ratio", "backlight-light"];
const BAD_WHEN_HIGH: [&str; 7] = [
    "supply-current",
    "ghosting",
    "least-ghosting",
    "turn-on-time",
    "turn-off-time",
    "backlight-colour",
    "backlight-flicker",
];
/// These come from the pictures that the runner takes before any test, so every test measures them
/// alike. Any other limit holds only for the tests that it was learnt in.
const SAME_IN_EVERY_TEST: [&str; 5] =
    ["uniformity", "weakest-dot", "turn-on-time", "turn-off-time", MAP_DEVIATION];

/// In percent. A patch that has lost a third of its contrast is plain to see, and a limit of
/// `map-deviation` above this would miss it.
const WIDEST_USEFUL_DEVIATION: f64 = 30.0;

pub(super) struct Learning {
    pub measurements: Vec<LearntMeasurement>,
    pub glass: GlassBaseline,
    pub warnings: Vec<String>,
}

pub(super) struct LearntMeasurement {
    pub name: &'static str,
    pub written: Written,
    /// The lowest and the highest value that a good unit gave.
    pub range: [f64; 2],
    pub limits: Vec<(Side, f64)>,
    /// The usual limits that stay in force, or that those above replace.
    pub usual: Vec<(Side, f64, Origin)>,
    /// The tests that the limits are for. With none, they are for every test.
    pub tests: Vec<String>,
}

impl Learning {
    pub(super) fn from_units(units: &[Unit]) -> Self {
        let glass = GlassBaseline { contrast_map: None, marks: shared_marks(units) };
        let mut learning = Self { measurements: Vec::new(), glass, warnings: Vec::new() };
        let (samples, outdated) = samples(units);
        if !outdated.is_empty() {
            learning.warnings.push(format!(
                "Some records measured {} under another definition than this lcdrig's. Those values \
                 are left out.",
                outdated.join(", ")
            ));
        }
        for alike in samples.chunk_by(|a, b| a.name == b.name) {
            learning.learn_measurement(alike, units);
        }
        learning.learn_map(units);
        learning
    }

    /// Each sample is judged on its own, since a sweep's points differ by more than units do. The
    /// loosest of their limits then holds for all.
    fn learn_measurement(&mut self, samples: &[Sample], units: &[Unit]) {
        let Sample { name, written, .. } = samples[0];
        let has_enough = |test: &str| {
            samples.iter().all(|it| it.test != test || it.values.len() >= FEWEST_UNITS)
        };
        let samples = Vec::from_iter(samples.iter().filter(|sample| has_enough(sample.test)));
        if samples.is_empty() {
            let warning =
                format!("Fewer than {FEWEST_UNITS} units have {name}, so it is not learnt.");
            return self.warnings.push(warning);
        }
        let loosest = |side: Side, of: &dyn Fn(Spread) -> f64| {
            samples
                .iter()
                .map(|it| of(it.spread()))
                .reduce(|a, b| side.looser(a, b))
                .unwrap_or_default()
        };
        let mut tests = Vec::from_iter(samples.iter().map(|sample| sample.test.to_owned()));
        tests.dedup();
        tests.retain(|_| !SAME_IN_EVERY_TEST.contains(&name));
        let range = Side::BOTH.map(|side| loosest(side, &|spread| spread.worst(side)));
        let mut learnt = LearntMeasurement {
            name,
            written,
            range,
            limits: Vec::new(),
            usual: Vec::new(),
            tests,
        };

        for side in Side::BOTH {
            let usual = samples.iter().find_map(|sample| sample.usual_limit(side));
            learnt.usual.extend(usual.map(|limit| (side, limit.value, limit.origin)));
            let is_bad_side = side.of([&BAD_WHEN_LOW[..], &BAD_WHEN_HIGH]).contains(&name);
            // A unit within its datasheet is what was ordered, so a baseline leaves that limit alone.
            if usual.map_or(!is_bad_side, Limit::stands_for_datasheet) {
                continue;
            }
            let default = usual.map(|limit| limit.value);
            let limit = loosest(side, &|spread| spread.limit(side, default));
            // Everything passes a minimum of zero.
            if Some(limit) != default && (limit > 0.0 || default.is_some()) {
                learnt.limits.push((side, limit));
            }
            if let Some(default) = default.filter(|&it| side.is_looser(side.of(range), it)) {
                self.warnings.push(format!(
                    "The units' {name} reaches {}, beyond the rig's default {side} of {}. The \
                     baseline loosens that, so be sure that they are good.",
                    written.text(side.of(range)),
                    written.text(default)
                ));
            }
            for sample in &samples {
                let owners = sample.values.iter().map(|value| &units[value.unit]);
                self.warn_of_odd_units((name, written), side, &sample.spread(), owners);
            }
        }
        self.measurements.push(learnt);
    }

    /// Each unit is held against the map of the others, as a new unit will be held against a map that
    /// it had no part in.
    fn learn_map(&mut self, units: &[Unit]) {
        let (owners, maps): (Vec<usize>, Vec<ContrastMap>) = maps(units).into_iter().unzip();
        if maps.len() < FEWEST_UNITS {
            return;
        }
        let scaled = Vec::from_iter(maps.iter().filter_map(|map| scaled_to_median(map)));
        let shortfall = |(index, map): (usize, &ContrastMap)| {
            let others = scaled.iter().enumerate().filter(|(other, _)| *other != index);
            let typical = typical_map(&Vec::from_iter(others.map(|(_, map)| map)));
            largest_shortfall(map, &typical).map_or(0.0, |shortfall| shortfall.percent)
        };
        let values = maps.iter().enumerate().map(shortfall).collect();
        let spread = Spread { values, uncertainty: 0.0, is_percentage: true };
        let (name, written) = (MAP_DEVIATION, Written::Percent);
        let owners = owners.into_iter().map(|index| &units[index]);
        self.warn_of_odd_units((name, written), Side::Max, &spread, owners);
        let limit = spread.limit(Side::Max, None);
        if limit > WIDEST_USEFUL_DEVIATION {
            self.warnings.push(format!(
                "The units' maps of contrast differ so much that {name} may reach {}, which finds \
                 few faults. Check that the units are good, and that the camera and the light stay put.",
                written.text(limit)
            ));
        }
        self.glass.contrast_map = Some(typical_map(&Vec::from_iter(&scaled)));
        self.measurements.push(LearntMeasurement {
            name,
            written,
            range: Side::BOTH.map(|side| to_a_tenth(spread.worst(side))),
            limits: vec![(Side::Max, limit)],
            usual: Vec::new(),
            tests: Vec::new(),
        });
    }

    /// `owners` has the unit of each of the spread's values.
    fn warn_of_odd_units<'a>(
        &mut self,
        (name, written): (&str, Written),
        side: Side,
        spread: &Spread,
        owners: impl Iterator<Item = &'a Unit<'a>>,
    ) {
        for (&value, unit) in spread.values.iter().zip(owners) {
            if spread.stands_out(side, value) {
                self.warnings.push(format!(
                    "Unit {} in {} stands out with a {name} of {}, and may widen that limit. If it is \
                     not good, take the baseline without it.",
                    unit.serial(),
                    unit.runs[0].0.display(),
                    written.text(value)
                ));
            }
        }
    }
}

/// The median of each character, over maps of one shape.
fn typical_map(maps: &[&ContrastMap]) -> ContrastMap {
    let cell = |row: usize, column: usize| {
        to_a_tenth(median(maps.iter().map(|map| map[row][column]).collect()).unwrap_or_default())
    };
    let rows = maps.first().into_iter().flat_map(|map| map.iter().enumerate());
    rows.map(|(row, cells)| (0..cells.len()).map(|column| cell(row, column)).collect()).collect()
}

fn to_a_tenth(percent: f64) -> f64 {
    (percent * 10.0).round() / 10.0
}
