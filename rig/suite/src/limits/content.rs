//! What a limits file says, and what that means for the measurements of a plan.

use std::collections::BTreeMap;

use lcdrig_input::InputError;
use lcdrig_lcd::Profile;
use lcdrig_reports::record::{Limit, LimitsUsed, Origin};

use super::bench_identity::BenchIdentity;
use super::side::Side;
use crate::file::step::measure::Written;
use crate::limits::digest::digest;
use crate::limits::glass_baseline::GlassBaseline;

/// The limits of one file, for [`Plan::with_limits`](crate::Plan::with_limits). The default has
/// none, and leaves the datasheet's and the rig's in force.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// The file's name, or `None` for the default.
    pub(super) name: Option<String>,
    pub(super) entries: BTreeMap<&'static str, Entry>,
    /// The part and the bench that a baseline was learnt from.
    pub(super) module: Option<String>,
    pub(super) bench: Option<BenchIdentity>,
    pub(crate) glass: GlassBaseline,
    /// The measurements that the baseline was learnt of under another definition.
    pub(super) outdated: Vec<&'static str>,
}

/// What a file says of one measurement.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub written: Written,
    /// The lower and the upper limit.
    pub limits: [Option<Limit>; 2],
    /// The tests that a learnt limit is for, since another test may measure at another supply or
    /// with another picture. With none, it is for every test.
    pub tests: Vec<String>,
}

/// One measurement of a plan.
pub(crate) struct Planned {
    pub name: &'static str,
    /// The lower and the upper limit in force, or `None` if the bench cannot measure it.
    pub limits: Option<[Option<Limit>; 2]>,
}

impl Limits {
    /// The lower and the upper limit that the file gives for a measurement in this test.
    pub(crate) fn of(&self, measurement: &str, test: &str) -> [Option<Limit>; 2] {
        let Some(Entry { limits, tests, .. }) = self.entries.get(measurement) else {
            return [None; 2];
        };
        let is_as_learnt = tests.is_empty() || tests.iter().any(|learnt_in| learnt_in == test);
        limits.map(|limit| limit.filter(|it| it.origin != Origin::Baseline || is_as_learnt))
    }

    /// Refuses a baseline of another part.
    pub(crate) fn check_module(&self, profile: &Profile) -> Result<(), InputError> {
        let (file, part, size) = (self.file(), &profile.part, profile.size());
        let fits = |map: &Vec<Vec<f64>>| {
            map.len() == size.rows() && map.iter().all(|row| row.len() == size.columns())
        };
        let problem = match &self.module {
            Some(module) if !module.eq_ignore_ascii_case(part) => {
                format!("{file} is a baseline of the {module}, not of the {part}")
            }
            _ if !self.glass.contrast_map.as_ref().is_none_or(fits) => {
                format!(
                    "the map of contrast in {file} does not fit the {size} characters of the {part}"
                )
            }
            _ => return Ok(()),
        };
        let mend =
            format!("run five good units of the {part}, and `lcdrig baseline` on their records");
        Err(InputError::new(problem).with_help(mend))
    }

    /// A warning, if this is a baseline that was learnt on another bench.
    pub(crate) fn other_bench(&self, bench: &BenchIdentity) -> Option<String> {
        let difference = self.bench.as_ref()?.difference(bench)?;
        Some(format!(
            "{} was learnt on another bench: {difference}. Its limits, its map of contrast and its \
             marks may not hold here, so take a new baseline on this bench.",
            self.file()
        ))
    }

    /// What a record keeps of the file, given the measurements of its plan.
    pub(crate) fn used(&self, planned: &[Planned]) -> Option<LimitsUsed> {
        let mut used = LimitsUsed::default();
        used.file = self.name.clone()?;
        used.loosened = self.loosened(planned);
        for (name, entry, side, limit) in self.each_limit() {
            let mut value = entry.written.text(limit.value);
            if limit.origin == Origin::Baseline && entry.tests.is_empty() {
                value += " (learnt)";
            } else if limit.origin == Origin::Baseline {
                value += &format!(" (learnt in {})", entry.tests.join(", "));
            }
            used.settings.insert(format!("{name}.{}", side.key()), value);
        }
        if let Some(map) = &self.glass.contrast_map {
            used.settings.insert("contrast-map".to_owned(), digest_of_numbers(map.concat()));
        }
        if !self.glass.marks.is_empty() {
            let numbers = self.glass.marks.iter().flat_map(|it| [it.at[0], it.at[1], it.size]);
            used.settings.insert("marks".to_owned(), digest_of_numbers(numbers));
        }
        Some(used)
    }

    /// Where the file does more or less to these measurements than its reader may expect.
    pub(crate) fn warnings(&self, planned: &[Planned]) -> Vec<String> {
        let (file, mut warnings) = (self.file(), self.loosened(planned));
        if !self.outdated.is_empty() {
            warnings.push(format!(
                "This lcdrig has another definition of {} than {file} was learnt under, so that \
                 part of the file is not used. Take a new baseline.",
                self.outdated.join(", ")
            ));
        }
        // A baseline may well cover more tests than one run has, so only a person's limits count.
        let by_hand = self.each_limit().filter(|(.., limit)| limit.origin == Origin::LimitsFile);
        for (name, _, side, limit) in by_hand {
            let own = Vec::from_iter(planned.iter().filter(|it| it.name == name));
            let is_overruled = |it: &&Planned| {
                it.limits.is_some_and(|all| side.of(all).is_none_or(|it| it.origin != limit.origin))
            };
            let reason = match own.first() {
                None => "no test of this run measures it",
                Some(_) if own.iter().all(is_overruled) => "the suite's own limit stands",
                Some(_) => continue,
            };
            warnings.push(format!("The {side} for {name} in {file} is not used: {reason}."));
        }
        warnings
    }

    /// A sentence on each datasheet limit that is loosened.
    fn loosened(&self, planned: &[Planned]) -> Vec<String> {
        let mut sentences = Vec::new();
        for (name, Entry { written, .. }, side, _) in self.each_limit() {
            let own = planned.iter().filter(|it| it.name == name);
            for limit in own.filter_map(|it| side.of(it.limits?)).map(Limit::rounded) {
                let datasheet = limit.replaces.filter(|it| it.origin == Origin::Datasheet);
                if let Some(datasheet) =
                    datasheet.filter(|it| side.is_looser(limit.value, it.value))
                {
                    sentences.push(format!(
                        "The limits file loosens the datasheet's {side} for {name} from {} to {}.",
                        written.text(datasheet.value),
                        written.text(limit.value)
                    ));
                }
            }
        }
        sentences.dedup();
        sentences
    }

    fn each_limit(&self) -> impl Iterator<Item = (&'static str, &Entry, Side, Limit)> {
        self.entries.iter().flat_map(|(&name, entry)| {
            Side::BOTH
                .into_iter()
                .filter_map(move |side| Some((name, entry, side, side.of(entry.limits)?)))
        })
    }

    fn file(&self) -> &str {
        self.name.as_deref().unwrap_or_default()
    }
}

fn digest_of_numbers(numbers: impl IntoIterator<Item = f64>) -> String {
    let text: String = numbers.into_iter().map(|number| format!("{number} ")).collect();
    format!("the numbers with the digest {}", digest(text))
}
