//! Reads a limits file.
//!
//! The table `[limits]` has the limits that apply. A baseline also has `[baseline]`, which says
//! what it was learnt from, and `[baseline.learnt]`, which repeats the limits as they were learnt.
//! Comparing the two shows which limits a person has edited since.

use std::collections::BTreeMap;
use std::path::Path;

use lcdrig_input::{InputError, Source, TomlTable, TomlValue};
use lcdrig_reports::record::{CheckName, Limit, Mark, Measurement, Origin};

use super::bench_identity::BenchIdentity;
use super::content::{Entry, Limits};
use super::definitions::definition;
use super::glass_baseline::{CONTRAST_MAP_CHECK, ContrastMap};
use crate::file::step::measurement_units;
use crate::file::{LimitUnit, MinMax};

/// The `format` of limits file that this version writes, and the newest that it reads.
pub(crate) const FORMAT: u32 = 1;
const MAX_FILE_MIB: u64 = 1;
const MAX_MARKS: usize = 1000;
/// No module is so large that a mark could lie further from its corner.
const MAX_MARK_POSITION_MM: f64 = 1000.0;
/// No blemish table counts a larger mark.
const MAX_MARK_SIZE_MM: f64 = 200.0;

/// One line of `[baseline.learnt]`: what `lcdrig baseline` wrote for a measurement.
struct LearntEntry {
    limits: MinMax<f64>,
    definition: u32,
    /// The tests that the limits are for, or `None` if they are for all tests.
    tests: Option<Vec<String>>,
}

impl Limits {
    /// Reads and checks the limits file at this path.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::parse(&Source::read(path, MAX_FILE_MIB)?)
    }

    /// Reads and checks the text of a limits file.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let root = source.toml(FORMAT)?;
        let root = TomlTable::new(source, &root)?;
        if let Some(name) = measurement_names().find(|name| root.value(name).is_some()) {
            let problem = format!("`{name}` is outside the table of limits");
            return Err(root.error(name, problem, "put a line with [limits] above it"));
        }
        root.allow(&["limits", "baseline"])?;
        if root.value("limits").is_none() && root.value("baseline").is_none() {
            let hint = "add a line with [limits], and below it lines like \
                        supply-current = { max = \"8 mA\" }";
            return Err(InputError::new(format!("{} has no limits", source.name())).with_help(hint));
        }
        let mut limits = Self { file_name: Some(source.name().to_owned()), ..Self::default() };
        let mut learnt = BTreeMap::new();
        if let Some(value) = root.value("baseline") {
            let baseline = TomlTable::new(source, value)?;
            limits.read_baseline(&baseline)?;
            for (name, unit, table) in measurement_tables(&baseline, "learnt")? {
                learnt.insert(name, read_learnt(&table, unit)?);
            }
        }
        for (name, unit, table) in measurement_tables(&root, "limits")? {
            table.allow(&["min", "max"])?;
            let values = unit.read_limits(&table)?;
            if values.is_empty() {
                let error = source.error(table.span(), "this line gives no limit");
                return Err(error.with_help("add `min`, `max` or both"));
            }
            limits.add_entry(name, unit, values, learnt.remove(&name));
        }
        Ok(limits)
    }

    /// Adds one line of `[limits]`, unless it was learnt with an outdated definition. A value has
    /// the origin `baseline` only while it is still the one that was learnt.
    fn add_entry(
        &mut self,
        name: CheckName,
        unit: LimitUnit,
        values: MinMax<f64>,
        learnt: Option<LearntEntry>,
    ) {
        let needs_outdated_map = name == CheckName::MapDeviation && self.has_outdated_map;
        if let Some(learnt) = &learnt
            && (learnt.definition != definition(name) || needs_outdated_map)
        {
            return self.outdated.push(name);
        }
        let limits = MinMax::from_fn(|side| {
            let value = values.get(side)?;
            let as_learnt = learnt.as_ref().and_then(|learnt| learnt.limits.get(side));
            let is_unedited = as_learnt.is_some_and(|old| unit.format(old) == unit.format(value));
            Some(Limit::new(value, if is_unedited { Origin::Baseline } else { Origin::LimitsFile }))
        });
        let learnt_in = learnt.and_then(|learnt| learnt.tests);
        self.entries.insert(name, Entry { unit, limits, learnt_in });
    }

    /// Reads the table `[baseline]`, apart from its `learnt` table.
    fn read_baseline(&mut self, table: &TomlTable) -> Result<(), InputError> {
        table.allow(&[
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
        // The serial numbers are only for people who read the file, but they must be strings.
        table.get::<Vec<String>>("units")?;
        self.module = Some(table.require("module")?);
        let simulated = table.get("simulated")?.unwrap_or(false);
        let equipment = optional_list(table, "equipment")?;
        self.bench = table.get("bench")?.map(|file| BenchIdentity { file, simulated, equipment });

        let map = table.get::<ContrastMap>("contrast-map")?;
        if map.iter().flatten().flatten().any(|cell| !cell.is_finite()) {
            let problem = "a value in this map is not a number";
            return Err(table.error("contrast-map", problem, "correct it"));
        }
        let map_definition = table.get("map-definition")?.unwrap_or(Measurement::FIRST_DEFINITION);
        if map_definition == definition(CONTRAST_MAP_CHECK) {
            self.glass.contrast_map = map;
        } else {
            self.has_outdated_map = map.is_some();
        }

        if table.items("marks").len() > MAX_MARKS {
            let problem = format!("there are over {MAX_MARKS} marks");
            return Err(table.error("marks", problem, "remove some"));
        }
        let marks = table.items("marks").iter().map(|mark| read_mark(table.source(), mark));
        self.glass.marks = marks.collect::<Result<_, _>>()?;
        Ok(())
    }
}

fn measurement_names() -> impl Iterator<Item = &'static str> {
    measurement_units().map(|(name, _)| name.as_str())
}

/// Reads the table under `key`, whose keys are names of measurements and whose values are tables.
fn measurement_tables<'a>(
    parent: &TomlTable<'a>,
    key: &str,
) -> Result<Vec<(CheckName, LimitUnit, TomlTable<'a>)>, InputError> {
    let Some(value) = parent.value(key) else { return Ok(Vec::new()) };
    let all = TomlTable::new(parent.source(), value)?;
    all.allow(&Vec::from_iter(measurement_names()))?;
    let entry = |(name, unit): (CheckName, LimitUnit)| {
        let table = TomlTable::new(parent.source(), all.value(name.as_str())?);
        let hint = "say which limit it is, as in { max = \"8 mA\" }";
        Some(table.map(|table| (name, unit, table)).map_err(|error| error.with_help(hint)))
    };
    measurement_units().filter_map(entry).collect()
}

fn read_learnt(table: &TomlTable, unit: LimitUnit) -> Result<LearntEntry, InputError> {
    table.allow(&["min", "max", "definition", "tests"])?;
    // A line that a person appends to the file lands in this table, where it would have no effect.
    // It can be recognised by its lack of a `definition`.
    let misplaced = || {
        let error = table.source().error(table.span(), "this limit is under [baseline.learnt]");
        error.with_help("move it up, under [limits]")
    };
    Ok(LearntEntry {
        limits: unit.read_limits(table)?,
        definition: table.get("definition")?.ok_or_else(misplaced)?,
        tests: optional_list(table, "tests")?,
    })
}

/// Reads a list of strings. An empty list means the same as a missing key.
fn optional_list(table: &TomlTable, key: &str) -> Result<Option<Vec<String>>, InputError> {
    Ok(table.get::<Vec<String>>(key)?.filter(|list| !list.is_empty()))
}

fn read_mark(source: &Source, value: &TomlValue) -> Result<Mark, InputError> {
    let table = TomlTable::new(source, value)?;
    table.allow(&["at", "size"])?;
    let (at, size): ([f64; 2], f64) = (table.require("at")?, table.require("size")?);
    if !at.iter().all(|length| length.abs() <= MAX_MARK_POSITION_MM) {
        let hint = "give two lengths in millimetres";
        return Err(table.error("at", "this position is not on the glass", hint));
    } else if !(0.0..=MAX_MARK_SIZE_MM).contains(&size) {
        return Err(table.error("size", "no mark has this size", "give it in millimetres"));
    }
    Ok(Mark::new(at, size))
}
