//! Reads a limits file.

use std::collections::BTreeMap;
use std::path::Path;

use lcdrig_input::{InputError, Source};
use lcdrig_reports::record::{Limit, Mark, Measurement, Origin};

use super::bench_identity::BenchIdentity;
use super::content::{Entry, Limits};
use super::side::Side;
use crate::file::keys::{Keys, Value};
use crate::file::step::measure::{self, Written};
use crate::limits::definitions::definition_of;
use crate::limits::glass_baseline::{ContrastMap, MAP_DEVIATION, MAP_SOURCE};

pub(crate) const FORMAT: u32 = 1;
/// What a warning calls it.
const THE_MAP: &str = "the map of contrast";
const LIMIT_MIB: u64 = 1;
const MOST_MARKS: usize = 1000;
/// In millimetres: no module is as large, and no blemish table counts a larger mark.
const FURTHEST_MARK: f64 = 1000.0;
const LARGEST_MARK: f64 = 200.0;

/// What `lcdrig baseline` wrote for one measurement, before anyone edited the file.
struct Learnt {
    limits: [Option<f64>; 2],
    definition: u32,
    tests: Vec<String>,
}

impl Limits {
    /// Reads and checks the file at this path.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::parse(&Source::read(path, LIMIT_MIB)?)
    }

    /// Checks the text of a file.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let root = source.toml(FORMAT)?;
        let keys = Keys::of(source, &root)?;
        if let Some((name, _)) = measure::known().find(|(name, _)| keys.value(name).is_some()) {
            let problem = format!("`{name}` is outside the table of limits");
            return Err(keys.error(name, problem, "put a line with [limits] above it"));
        }
        keys.allow(&["limits", "baseline"])?;
        if keys.value("limits").is_none() && keys.value("baseline").is_none() {
            let mend = "add a line with [limits], and below it lines like \
                        supply-current = { max = \"8 mA\" }";
            return Err(InputError::new(format!("{} has no limits", source.name())).with_help(mend));
        }
        let mut limits = Self { name: Some(source.name().to_owned()), ..Self::default() };
        let mut learnt = BTreeMap::new();
        if let Some(table) = keys.value("baseline") {
            let baseline = Keys::of(source, table)?;
            limits.read_baseline(&baseline)?;
            for (name, written, keys) in measurements(&baseline, "learnt")? {
                learnt.insert(name, read_learnt(&keys, written)?);
            }
        }
        for (name, written, keys) in measurements(&keys, "limits")? {
            keys.allow(&["min", "max"])?;
            let values = written.limits(&keys)?;
            if values == [None; 2] {
                return Err(keys.error("", "this gives no limit", "add `min`, `max` or both"));
            }
            limits.add(name, written, values, learnt.remove(name));
        }
        Ok(limits)
    }

    /// A value counts as learnt only while it is the one that the baseline wrote.
    fn add(
        &mut self,
        name: &'static str,
        written: Written,
        values: [Option<f64>; 2],
        learnt: Option<Learnt>,
    ) {
        let lost_its_map = name == MAP_DEVIATION && self.outdated.contains(&THE_MAP);
        if learnt.as_ref().is_some_and(|it| it.definition != definition_of(name) || lost_its_map) {
            return self.outdated.push(name);
        }
        let limits = Side::BOTH.map(|side| {
            let value = side.of(values)?;
            let as_learnt = learnt.as_ref().and_then(|learnt| side.of(learnt.limits));
            let is_learnt = as_learnt.is_some_and(|it| written.text(it) == written.text(value));
            Some(Limit::new(value, if is_learnt { Origin::Baseline } else { Origin::LimitsFile }))
        });
        let tests = learnt.map(|learnt| learnt.tests).unwrap_or_default();
        self.entries.insert(name, Entry { written, limits, tests });
    }

    fn read_baseline(&mut self, keys: &Keys) -> Result<(), InputError> {
        keys.allow(&[
            "module",
            "bench",
            "simulated",
            "equipment",
            "units",
            "contrast-map",
            "map-definition",
            "marks",
            "learnt",
        ])?;
        keys.get::<Vec<String>>("units")?;
        self.module = Some(keys.require("module")?);
        let simulated = keys.get("simulated")?.unwrap_or(false);
        let equipment = keys.get("equipment")?.unwrap_or_default();
        self.bench = keys.get("bench")?.map(|file| BenchIdentity { file, simulated, equipment });

        let map = keys.get::<ContrastMap>("contrast-map")?;
        if map.iter().flatten().flatten().any(|cell| !cell.is_finite()) {
            return Err(keys.error("contrast-map", "a contrast here is no number", "correct it"));
        }
        let definition = keys.get("map-definition")?.unwrap_or(Measurement::FIRST_DEFINITION);
        if definition == definition_of(MAP_SOURCE) {
            self.glass.contrast_map = map;
        } else if map.is_some() {
            self.outdated.push(THE_MAP);
        }

        if keys.items("marks").len() > MOST_MARKS {
            return Err(keys.error(
                "marks",
                format!("there are over {MOST_MARKS} marks"),
                "remove some",
            ));
        }
        let marks = keys.items("marks").iter().map(|mark| read_mark(keys.source, mark));
        self.glass.marks = marks.collect::<Result<_, _>>()?;
        Ok(())
    }
}

/// The table under each measurement's name, in the table that `key` names.
fn measurements<'a>(
    parent: &Keys<'a>,
    key: &str,
) -> Result<Vec<(&'static str, Written, Keys<'a>)>, InputError> {
    let Some(table) = parent.value(key) else { return Ok(Vec::new()) };
    let keys = Keys::of(parent.source, table)?;
    keys.allow(&Vec::from_iter(measure::known().map(|(name, _)| name)))?;
    let entry = |(name, written)| {
        let own = Keys::of(parent.source, keys.value(name)?);
        let mend = "say which limit it is, as in { max = \"8 mA\" }";
        Some(own.map(|own| (name, written, own)).map_err(|error| error.with_help(mend)))
    };
    measure::known().filter_map(entry).collect()
}

fn read_learnt(keys: &Keys, written: Written) -> Result<Learnt, InputError> {
    keys.allow(&["min", "max", "definition", "tests"])?;
    // A line that is added at the end of the file lands here, where it would have no effect.
    let misplaced =
        || keys.error("", "this limit is under [baseline.learnt]", "move it up, under [limits]");
    Ok(Learnt {
        limits: written.limits(keys)?,
        definition: keys.get("definition")?.ok_or_else(misplaced)?,
        tests: keys.get("tests")?.unwrap_or_default(),
    })
}

fn read_mark(source: &Source, table: &Value) -> Result<Mark, InputError> {
    let keys = Keys::of(source, table)?;
    keys.allow(&["at", "size"])?;
    let (at, size): ([f64; 2], f64) = (keys.require("at")?, keys.require("size")?);
    if !at.iter().all(|length| length.abs() <= FURTHEST_MARK) {
        return Err(keys.error(
            "at",
            "this is not on the glass",
            "give two lengths in millimetres",
        ));
    } else if !(0.0..=LARGEST_MARK).contains(&size) {
        return Err(keys.error("size", "no mark has this size", "give it in millimetres"));
    }
    Ok(Mark::new(at, size))
}
