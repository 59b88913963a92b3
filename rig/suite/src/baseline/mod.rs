//! Learns limits from the records of good units. `docs/limits.md` gives the rules.

mod file;
mod good_units;
mod learning;
mod marks;
mod samples;
mod spread;
mod unit;

use std::path::PathBuf;

use lcdrig_input::InputError;
use lcdrig_reports::Record;

use self::good_units::GoodUnits;
use self::learning::Learning;
use crate::limits::Side;
use crate::limits::glass_baseline::GlassBaseline;

/// What good units of one part have shown on one bench, as the text of a limits file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Baseline {
    /// The part number.
    pub module: String,
    /// The serial numbers of the units that it was learnt from.
    pub units: Vec<String>,
    /// The folder of each record that it was not learnt from, and why not.
    pub left_out: Vec<(PathBuf, String)>,
    /// What a person should look at before they rely on it.
    pub warnings: Vec<String>,
    /// Each learnt limit, as its measurement's name, `min` or `max`, and its value with its unit.
    pub limits: Vec<(&'static str, &'static str, String)>,
    /// Whether it has a map of contrast.
    pub has_map: bool,
    /// How many marks it puts down to the light or the lens.
    pub marks: usize,
    /// The whole file, which [`Limits`](crate::Limits) reads.
    pub text: String,
}

impl Baseline {
    /// Takes records with their folders, oldest first. It fails unless they include five good units
    /// that measured something, and if the good ones are of several parts or benches.
    pub fn learn(runs: &[(PathBuf, Record)]) -> Result<Self, InputError> {
        let good = GoodUnits::choose(runs)?;
        let learning = Learning::from_units(&good.units);
        if learning.measurements.is_empty() && learning.glass == GlassBaseline::default() {
            let problem = "these runs have no measurement to learn from";
            let notes = [&[problem.to_owned()], &learning.warnings[..]].concat();
            let mend = "run the good units again with this lcdrig and the suite `incoming`";
            return Err(InputError::new(notes.join("\n")).with_help(mend));
        }
        let limits = learning.measurements.iter().flat_map(|it| {
            let text = |(side, value): (Side, f64)| (it.name, side.key(), it.written.text(value));
            it.limits.iter().copied().map(text)
        });
        Ok(Self {
            text: file::text(&good, &learning),
            limits: limits.collect(),
            has_map: learning.glass.contrast_map.is_some(),
            marks: learning.glass.marks.len(),
            units: good.serials(),
            warnings: [good.warnings, learning.warnings].concat(),
            module: good.module,
            left_out: good.left_out,
        })
    }

    /// Whether a file's text is just what `lcdrig baseline` wrote, so that replacing it loses
    /// nobody's work.
    pub fn is_unedited(text: &str) -> bool {
        file::is_unedited(text)
    }
}
