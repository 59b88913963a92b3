//! Groups the readings of many runs into series that can be compared.

use std::collections::{HashMap, HashSet};

use crate::digest::{Digest, Reading};
use crate::record::Measurement;

/// The values of one measurement, made at the same point of the same test and under the same
/// definition, over many runs.
pub(super) struct Series<'a> {
    test: &'a str,
    pub name: &'a str,
    /// Whether the same runs also have this measurement under another definition.
    has_other_definition: bool,
    /// There is at least one point, and at most one from each run.
    pub points: Vec<(&'a Digest, &'a Reading)>,
}

impl<'a> Series<'a> {
    /// Every series in these runs, in the order in which they were first measured.
    pub(super) fn all(runs: &[&'a Digest]) -> Vec<Self> {
        let (mut all, mut indices) = (Vec::<Self>::new(), HashMap::new());
        let mut definitions: HashMap<&str, HashSet<u32>> = HashMap::new();
        for &run in runs {
            let mut repeats = HashMap::new();
            for (test, reading) in run.readings().filter(|(_, it)| it.is_comparable) {
                let Measurement { unit, definition, .. } = &reading.measurement;
                definitions.entry(&reading.name).or_default().insert(*definition);
                let key = (test, &reading.name, &reading.context, unit, definition);
                // A test may measure one thing twice, such as before and after a change. Each
                // repeat is a series of its own.
                let repeat = *repeats.entry(key).and_modify(|count| *count += 1).or_insert(0);
                let index = *indices.entry((key, repeat)).or_insert_with(|| {
                    all.push(Self {
                        test,
                        name: &reading.name,
                        has_other_definition: false,
                        points: Vec::new(),
                    });
                    all.len() - 1
                });
                all[index].points.push((run, reading));
            }
        }
        for series in &mut all {
            series.has_other_definition = definitions[series.name].len() > 1;
        }
        all
    }

    /// Names the test and the sweep's values, and the definition if the runs have more than one.
    pub(super) fn subtitle(&self) -> String {
        let Reading { context, measurement, .. } = self.points[0].1;
        let mut subtitle = self.test.to_owned();
        if !context.is_empty() {
            subtitle += &format!(", {context}");
        }
        if self.has_other_definition {
            subtitle += &format!(", definition {}", measurement.definition);
        }
        subtitle
    }

    /// The label for the axis that shows the values: their unit, and whether they are relative.
    pub(super) fn axis_label(&self) -> String {
        let Measurement { unit, relative, .. } = &self.points[0].1.measurement;
        let unit = if unit.is_empty() { "Value" } else { unit };
        if *relative { format!("{unit}, relative") } else { unit.to_owned() }
    }

    /// The strictest lower and upper limit in the series. Limits can differ between runs, because
    /// a rig default may depend on the unit under test. An assumed limit judges nothing, and is
    /// left out.
    pub(super) fn limits(&self) -> [Option<f64>; 2] {
        let all = self.points.iter().map(|(_, reading)| reading.measurement.binding_limits());
        let on_side = |side: usize| all.clone().filter_map(move |it| Some(it[side]?.value));
        [on_side(0).reduce(f64::max), on_side(1).reduce(f64::min)]
    }
}
