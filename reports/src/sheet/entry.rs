//! The result on one line of the feedback sheet: a Pass or NG tick, and remarks on who found what.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::question::Question;
use super::unit::SheetUnit;
use crate::plot::rounded;
use crate::record::lot::Answer;
use crate::record::{Defect, DefectKind};
use crate::rows::results::{RowResult, Status, Value};
use crate::rows::{Coverage, RigMethod, describe_setting, row_of};
use crate::summary::counted;

#[derive(Default, Serialize)]
pub(super) struct Entry {
    pub tick: Tick,
    remarks: Vec<Remark>,
}

/// Which box is ticked. Where the rig and the inspector differ, the earlier variant wins.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Tick {
    Ng,
    Pass,
    /// Nobody has checked the line in full.
    #[default]
    Blank,
}

impl Tick {
    fn pass_if(is_checked_in_full: bool) -> Self {
        if is_checked_in_full { Self::Pass } else { Self::Blank }
    }
}

#[derive(Serialize)]
struct Remark {
    by: Author,
    text: String,
    /// The URL of the evidence.
    link: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Author {
    Rig,
    Inspector,
}

impl Entry {
    fn by_rig(tick: Tick, text: String, link: Option<String>) -> Self {
        Self { tick, remarks: vec![Remark { by: Author::Rig, text, link }] }
    }

    fn by_inspector(tick: Tick, text: String) -> Self {
        Self { tick, remarks: vec![Remark { by: Author::Inspector, text, link: None }] }
    }

    /// Combines the rig's entry with the inspector's. If one is NG and the other is Pass, the
    /// result is NG and the remark on the Pass is dropped.
    pub(super) fn combine(self, other: Self) -> Self {
        let [mut first, second] =
            if other.tick < self.tick { [other, self] } else { [self, other] };
        if (first.tick, second.tick) != (Tick::Ng, Tick::Pass) {
            first.remarks.extend(second.remarks);
        }
        first
    }

    /// The rig's entry for the row that has this index in `ROWS`. If its nominal value `is_assumed`,
    /// the rig can tick NG for a gross fault, but never Pass.
    pub(super) fn for_row(
        index: usize,
        method: &RigMethod,
        is_assumed: bool,
        units: &[SheetUnit],
    ) -> Self {
        let status = |unit: &'_ SheetUnit<'_>| unit.result(index).map(|it| it.status);
        let failure = |unit: &SheetUnit| {
            let is_out_of_limits =
                method.coverage == Coverage::Direct && status(unit) == Some(Status::Failed);
            let out_of_limits = || Failure {
                text: describe_values(unit.result(index)) + ", out of limits",
                group: "out of limits".to_owned(),
            };
            Failure::from_defects(unit, |defect| row_of(defect) == index)
                .or(is_out_of_limits.then(out_of_limits))
        };
        if let Some((text, first)) = describe_failures(units, failure) {
            let failed = first.result(index).filter(|it| it.status == Status::Failed);
            return Self::by_rig(Tick::Ng, text, first.evidence_link(failed));
        }
        let is_good = |it: &&SheetUnit| {
            matches!(status(it), Some(Status::Passed | Status::NoLimit | Status::Noted))
        };
        let (good, rest): (Vec<&SheetUnit>, Vec<&SheetUnit>) = units.iter().partition(is_good);
        let Some(first) = good.first() else { return Self::default() };
        let values = describe_values(good.iter().filter_map(|it| it.result(index)));
        let mut text = method.remark.replace("{}", &values);
        let has_limits = good.iter().all(|it| status(it) == Some(Status::Passed));
        // A remark without a value says that the unit is as specified.
        let claims_too_much = is_assumed && !method.remark.contains("{}");
        if claims_too_much || status(first) == Some(Status::Noted) {
            "Not judged; see the report".clone_into(&mut text);
        } else if is_assumed {
            text += "; not judged by the assumed value";
        } else if !has_limits {
            text += "; no limit applies";
        }
        if units.len() > 1 {
            text += &format!(" (checked on {})", some_of(good.len(), units.len()));
        }
        // A major defect can make a unit impossible to measure. Such a unit is NG on another row,
        // so it does not keep this row from passing.
        let covers_all = rest.iter().all(|it| it.defects.iter().any(Defect::is_major));
        let is_judged = has_limits && !is_assumed && method.coverage != Coverage::Partial;
        let tick = Tick::pass_if(is_judged && covers_all);
        Self::by_rig(tick, text, first.evidence_link(first.result(index)))
    }

    /// The rig's entry for a visual inspection item. The camera covers only a part of any such
    /// item, so the rig can tick NG but never Pass.
    pub(super) fn for_item(question: &Question, units: &[SheetUnit]) -> Self {
        let failure = |unit: &SheetUnit| {
            Failure::from_defects(unit, |defect| defect.item.as_deref() == question.item())
        };
        describe_failures(units, failure).map_or(Self::default(), |(text, first)| {
            Self::by_rig(Tick::Ng, text, first.evidence_link(None))
        })
    }

    /// The inspector's entry, from each unit's answers and the answers about the lot as a whole.
    pub(super) fn from_answers(
        question: &Question,
        lot_answers: &[&Answer],
        units: &[SheetUnit],
    ) -> Self {
        let text_of = |answer: &Answer| match (answer.remark.as_str(), answer.pass) {
            ("", true) => "Checked".to_owned(),
            ("", false) => "NG".to_owned(),
            (remark, _) => remark.to_owned(),
        };
        let failure = |unit: &SheetUnit| {
            let text = text_of(latest_answer(question, &unit.answers).filter(|it| !it.pass)?);
            Some(Failure { group: text.clone(), text })
        };
        if let Some((text, _)) = describe_failures(units, failure) {
            return Self::by_inspector(Tick::Ng, text);
        }
        if let Some(answer) = latest_answer(question, lot_answers) {
            let tick = if answer.pass { Tick::Pass } else { Tick::Ng };
            return Self::by_inspector(tick, text_of(answer));
        }
        let passes = units.iter().filter_map(|unit| latest_answer(question, &unit.answers));
        match &Vec::from_iter(passes)[..] {
            [] => Self::default(),
            [only] if units.len() == 1 => Self::by_inspector(Tick::Pass, text_of(only)),
            passes => {
                // A row of the sheet needs checking on only a few units, and a visual item on all.
                let is_enough = question.is_row() || passes.len() == units.len();
                let how_many = some_of(passes.len(), units.len());
                let incomplete = if is_enough { "" } else { "; incomplete" };
                let text = format!("{} ({how_many}{incomplete})", text_of(passes[0]));
                Self::by_inspector(Tick::pass_if(is_enough), text)
            }
        }
    }
}

/// The last answer to this question. A visual item that has no answer of its own takes the last
/// answer that was given for all visual items together.
fn latest_answer<'a>(question: &Question, answers: &[&'a Answer]) -> Option<&'a Answer> {
    let with_key = |key: &str| answers.iter().rfind(|it| it.item == key).copied();
    with_key(&question.key)
        .or_else(|| with_key(Question::ALL_VISUAL).filter(|_| !question.is_row()))
}

/// Why one unit is NG on one line.
struct Failure {
    text: String,
    /// The failure without its place, by which the failures of several units are counted.
    group: String,
}

impl Failure {
    /// Describes those defects that the rig found on a unit and that belong on this line.
    fn from_defects(unit: &SheetUnit, belongs: impl Fn(&Defect) -> bool) -> Option<Self> {
        let found = unit.defects.iter().filter(|it| !it.is(DefectKind::Visual) && belongs(it));
        let found = Vec::from_iter(found);
        let text = Vec::from_iter(found.iter().map(|it| it.headline())).join("; ");
        Some(Self { text, group: found.first()?.cause_name().replace('-', " ") })
    }
}

/// One remark on all the units that failed, and the first of those units. `None` if none failed.
fn describe_failures<'a, 'b>(
    units: &'a [SheetUnit<'b>],
    failure: impl Fn(&SheetUnit) -> Option<Failure>,
) -> Option<(String, &'a SheetUnit<'b>)> {
    let failed = Vec::from_iter(units.iter().filter_map(|it| Some((it, failure(it)?))));
    let (first, Failure { text, .. }) = failed.first()?;
    let how_many = some_of(failed.len(), units.len());
    let remark = match (units.len(), failed.len()) {
        (1, _) => text.clone(),
        (_, 1) => format!("{how_many}, {}: {text}", first.serial),
        _ => {
            let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
            failed.iter().for_each(|(_, it)| *counts.entry(&it.group).or_default() += 1);
            let mut counts = Vec::from_iter(counts);
            counts.sort_by_key(|(_, count)| Reverse(*count));
            let groups = counts.iter().map(|(group, count)| format!("{group} ({count})"));
            format!("{how_many}: {}", Vec::from_iter(groups).join(", "))
        }
    };
    Some((remark, first))
}

fn some_of(some: usize, all: usize) -> String {
    format!("{some} of {}", counted(all, "unit"))
}

/// The range of the measured values, or else the settings that were tried. Only values that have
/// the newest definition count, because values with different definitions cannot be compared.
fn describe_values<'a>(results: impl IntoIterator<Item = &'a RowResult>) -> String {
    let (mut measured, mut settings) = (Vec::new(), BTreeSet::new());
    for value in results.into_iter().filter_map(|result| result.value.as_ref()) {
        match value {
            Value::Measured(it) => measured.push(it),
            Value::Settings(names) => {
                settings.extend(names.iter().map(|name| describe_setting(name)))
            }
        }
    }
    let newest = measured.iter().max_by_key(|it| it.definition);
    let (unit, definition) = newest.map_or(("", 0), |it| (it.unit.as_str(), it.definition));
    let comparable = measured.iter().filter(|it| it.definition == definition);
    let mut numbers = Vec::from_iter(comparable.map(|it| it.value));
    numbers.sort_by(f64::total_cmp);
    let text = match [numbers.first(), numbers.last()].map(|it| it.copied().map(rounded)) {
        [Some(lowest), Some(highest)] if lowest != highest => {
            format!("{lowest} to {highest} {unit}")
        }
        [Some(only), _] => format!("{only} {unit}"),
        _ => Vec::from_iter(settings).join(" and "),
    };
    match measured.len() - numbers.len() {
        0 => text.trim_end().to_owned(),
        older => format!("{} (without {older} measured by an older definition)", text.trim_end()),
    }
}
