//! What a limits file does to the measurements of a plan, for records and for warnings.

use lcdrig_reports::record::{CheckName, Limit, LimitsUsed, Origin};

use super::content::{Entry, Limits};
use super::digest::digest;
use crate::file::{MinMax, Side};

/// One measurement that a plan makes or skips.
pub(crate) struct MeasurementInPlan {
    pub name: CheckName,
    /// The limits in force, or `None` if the bench cannot make the measurement.
    pub limits: Option<MinMax<Limit>>,
}

impl Limits {
    /// What a record keeps of the file, or `None` if there is no file. A lot compares the settings
    /// in it when it is resumed, so their wording must not change.
    pub(crate) fn summary(&self, planned: &[MeasurementInPlan]) -> Option<LimitsUsed> {
        let mut used = LimitsUsed::default();
        used.file = self.file_name.clone()?;
        used.loosened = self.loosened_datasheet_limits(planned);
        for (name, entry, side, limit) in self.each_limit() {
            let value = entry.unit.format(limit.value);
            let setting = match (limit.origin, &entry.learnt_in) {
                (Origin::Baseline, None) => format!("{value} (learnt)"),
                (Origin::Baseline, Some(tests)) => {
                    format!("{value} (learnt in {})", tests.join(", "))
                }
                _ => value,
            };
            used.settings.insert(format!("{name}.{}", side.key()), setting);
        }
        if let Some(map) = &self.glass.contrast_map {
            used.settings.insert("contrast-map".to_owned(), digest_of_numbers(map.concat()));
        }
        if !self.glass.marks.is_empty() {
            let marks = self.glass.marks.iter();
            let numbers = marks.flat_map(|mark| [mark.at[0], mark.at[1], mark.size]);
            used.settings.insert("marks".to_owned(), digest_of_numbers(numbers));
        }
        Some(used)
    }

    /// Warns of each limit that loosens the datasheet's, is outdated, or has no effect on the plan.
    pub(crate) fn warnings(&self, planned: &[MeasurementInPlan]) -> Vec<String> {
        let Some(file) = &self.file_name else { return Vec::new() };
        let mut warnings = self.loosened_datasheet_limits(planned);
        let map = self.has_outdated_map.then_some("the contrast map");
        let names = self.outdated.iter().map(|name| name.as_str());
        let outdated = Vec::from_iter(map.into_iter().chain(names));
        if !outdated.is_empty() {
            warnings.push(format!(
                "{file} was learnt with another definition of {} than this lcdrig uses, so that \
                 part of the file is ignored. Take a new baseline.",
                outdated.join(", ")
            ));
        }
        // A baseline often covers more tests than one run has, so only the limits that a person
        // wrote are reported as unused.
        let by_hand = self.each_limit().filter(|(.., limit)| limit.origin == Origin::LimitsFile);
        for (name, _, side, _) in by_hand {
            let uses = Vec::from_iter(planned.iter().filter(|planned| planned.name == name));
            let is_overridden = |planned: &&MeasurementInPlan| {
                let origin =
                    planned.limits.map(|limits| limits.get(side).map(|limit| limit.origin));
                origin.is_some_and(|origin| origin != Some(Origin::LimitsFile))
            };
            let reason = if uses.is_empty() {
                "no test of this run measures it"
            } else if uses.iter().all(is_overridden) {
                "the suite's own limit applies"
            } else {
                continue;
            };
            warnings.push(format!("The {side} for {name} in {file} is not used: {reason}."));
        }
        warnings
    }

    /// A sentence for each datasheet limit that the file loosens in this plan.
    fn loosened_datasheet_limits(&self, planned: &[MeasurementInPlan]) -> Vec<String> {
        let mut sentences = Vec::new();
        for (name, Entry { unit, .. }, side, _) in self.each_limit() {
            let uses = planned.iter().filter(|planned| planned.name == name);
            for limit in uses.filter_map(|planned| planned.limits?.get(side)).map(Limit::rounded) {
                if let Some(replaced) = limit.replaces
                    && replaced.origin == Origin::Datasheet
                    && side.is_beyond(limit.value, replaced.value)
                {
                    sentences.push(format!(
                        "The limits file loosens the datasheet's {side} for {name} from {} to {}.",
                        unit.format(replaced.value),
                        unit.format(limit.value)
                    ));
                }
            }
        }
        sentences.dedup();
        sentences
    }

    /// Every limit in the file, in the alphabetical order of the measurements.
    fn each_limit(&self) -> impl Iterator<Item = (CheckName, &Entry, Side, Limit)> {
        self.entries.iter().flat_map(|(&name, entry)| {
            entry.limits.each().map(move |(side, limit)| (name, entry, side, limit))
        })
    }
}

fn digest_of_numbers(numbers: impl IntoIterator<Item = f64>) -> String {
    let text: String = numbers.into_iter().map(|number| format!("{number} ")).collect();
    format!("the numbers with the digest {}", digest(text))
}
