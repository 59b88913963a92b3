//! Learns limits from the records of good units, and writes them as a limits file.
//! `docs/reference/measurements.md` gives the rules.
//!
//! [`Baseline::learn`] goes through these files in order:
//!
//! | File | Job |
//! |---|---|
//! | `unit.rs` | Groups the records by unit, since a unit may have been run several times |
//! | `good_units.rs` | Leaves out the faulty units, and refuses a mixture of parts or benches |
//! | `marks.rs` | Finds the marks that most units share, which belong to the light or the lens |
//! | `samples.rs` | Collects the units' values of each measurement, and their contrast maps |
//! | `spread.rs` | Turns the values of one measurement into a limit |
//! | `learning.rs` | Decides which limits to learn, and learns the contrast map |
//! | `write.rs` | Writes the text of the limits file, which `limits` reads back |

mod good_units;
mod learning;
mod marks;
mod samples;
mod spread;
mod unit;
mod write;

use std::path::PathBuf;

use lcdrig_input::InputError;
use lcdrig_reports::Record;

use self::good_units::GoodUnits;
use self::learning::Learning;
use crate::limits::glass_baseline::GlassBaseline;

/// Limits that were learnt from good units of one part on one bench.
///
/// Save [`text`](Self::text) as a limits file. The other fields summarise it for the user.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Baseline {
    /// The part number.
    pub module: String,
    /// The serial numbers of the units that the limits were learnt from.
    pub units: Vec<String>,
    /// The folder of each record that was not used, with the reason.
    pub left_out: Vec<(PathBuf, String)>,
    /// What a person should look at before they rely on the limits.
    pub warnings: Vec<String>,
    /// Each learnt limit, as its measurement's name, `min` or `max`, and its value with its unit.
    pub limits: Vec<(&'static str, &'static str, String)>,
    /// Whether the file has a map of each character's typical contrast.
    pub has_map: bool,
    /// How many marks were found to belong to the light or the lens, and not to the units.
    pub marks: usize,
    /// The whole limits file, which [`Limits`](crate::Limits) reads.
    pub text: String,
}

impl Baseline {
    /// Learns from records, which come with their folders and must be sorted oldest first.
    ///
    /// Fails unless they include five good units that measured something, or if the good units are
    /// of several parts or from several benches.
    pub fn learn(runs: &[(PathBuf, Record)]) -> Result<Self, InputError> {
        let good = GoodUnits::choose(runs)?;
        let learning = Learning::from_units(&good.units);
        if learning.measurements.is_empty() && learning.glass == GlassBaseline::default() {
            let problem = "these runs have no measurement to learn from";
            let lines = [&[problem.to_owned()], &learning.warnings[..]].concat();
            let hint = "run the good units again with this lcdrig and the suite `incoming`";
            return Err(InputError::new(lines.join("\n")).with_help(hint));
        }
        let limits = learning.measurements.iter().flat_map(|learnt| {
            let (name, unit) = (learnt.name.as_str(), learnt.unit);
            learnt.limits.each().map(move |(side, value)| (name, side.key(), unit.format(value)))
        });
        Ok(Self {
            text: write::limits_file(&good, &learning),
            limits: limits.collect(),
            has_map: learning.glass.contrast_map.is_some(),
            marks: learning.glass.marks.len(),
            units: good.serials(),
            warnings: [good.warnings, learning.warnings].concat(),
            module: good.module,
            left_out: good.left_out,
        })
    }

    /// Whether a file's text is still exactly what `lcdrig baseline` wrote, so that replacing the
    /// file loses nobody's work.
    #[doc(hidden)]
    pub fn is_unedited(text: &str) -> bool {
        write::is_unedited(text)
    }
}
