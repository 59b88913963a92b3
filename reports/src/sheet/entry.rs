//! One line of a sheet: its tick, and the remark that says who checked what.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{Question, Sample};
use crate::plot::rounded;
use crate::record::Defect;
use crate::record::lot::Answer;
use crate::rows::proofs::{Finding, Proof, Value};
use crate::rows::{Method, Weight, row_of};
use crate::summary::counted;

#[derive(Default, Serialize)]
pub(super) struct Entry {
    /// `None` if nobody has checked it.
    pub pass: Option<bool>,
    pub remarks: Vec<Remark>,
}

#[derive(Serialize)]
pub(super) struct Remark {
    /// `Rig` or `Inspector`.
    by: &'static str,
    text: String,
    /// The URL of the evidence.
    link: Option<String>,
}

impl Entry {
    fn new(by: &'static str, pass: Option<bool>, text: String, link: Option<String>) -> Self {
        Self { pass, remarks: vec![Remark { by, text, link }] }
    }

    /// An NG from either side stands, and comes first.
    pub(super) fn and(self, other: Self) -> Self {
        let rank =
            |entry: &Self| [Some(false), Some(true), None].iter().position(|it| *it == entry.pass);
        let [mut first, second] =
            if rank(&other) < rank(&self) { [other, self] } else { [self, other] };
        if (first.pass, second.pass) != (Some(false), Some(true)) {
            first.remarks.extend(second.remarks);
        }
        first
    }

    /// What the rig found for the row at this index.
    pub(super) fn measured(index: usize, method: &Method, samples: &[Sample]) -> Self {
        let proven = |sample: &'_ Sample<'_>| sample.proof(index).map(|it| it.finding);
        let complaint = |sample: &Sample| {
            let is_beyond =
                method.weight == Weight::Direct && proven(sample) == Some(Finding::Failed);
            let measured = || Complaint {
                words: values(sample.proof(index)) + ", out of limits",
                kind: "out of limits".to_owned(),
            };
            Complaint::of_rig(sample, |defect| row_of(defect) == index).or(is_beyond.then(measured))
        };
        if let Some((text, first)) = complaints(samples, complaint) {
            let test = first.proof(index).filter(|it| it.finding == Finding::Failed);
            return Self::new("Rig", Some(false), text, first.evidence(test));
        }
        let is_sound = |it: &&Sample| matches!(proven(it), Some(Finding::Good | Finding::Noted));
        let (sound, rest): (Vec<&Sample>, Vec<&Sample>) = samples.iter().partition(is_sound);
        let Some(first) = sound.first() else { return Self::default() };
        let mut text =
            method.says.replace("{}", &values(sound.iter().filter_map(|it| it.proof(index))));
        let has_limits = sound.iter().all(|it| proven(it) == Some(Finding::Good));
        if !has_limits {
            text += "; no limit applies";
        }
        if samples.len() > 1 {
            text += &format!(" ({})", share(sound.len(), samples.len()));
        }
        // A unit that is bad in another way may leave nothing to measure.
        let is_whole = rest.iter().all(|it| it.defects.iter().any(Defect::is_major));
        let passes = has_limits && is_whole && method.weight != Weight::Partial;
        Self::new("Rig", passes.then_some(true), text, first.evidence(first.proof(index)))
    }

    /// The rig's defects under a visual item. It sees too little of one to pass it.
    pub(super) fn seen(question: &Question, samples: &[Sample]) -> Self {
        let complaint = |sample: &Sample| {
            Complaint::of_rig(sample, |defect| defect.item.as_deref() == question.item())
        };
        complaints(samples, complaint).map_or(Self::default(), |(text, first)| {
            Self::new("Rig", Some(false), text, first.evidence(None))
        })
    }

    /// What the inspector said: `of_lot` of the lot as a whole, and each sample's own answers.
    pub(super) fn answered(question: &Question, of_lot: &[&Answer], samples: &[Sample]) -> Self {
        let words = |answer: &Answer| match (answer.remark.as_str(), answer.pass) {
            ("", true) => "Checked".to_owned(),
            ("", false) => "NG".to_owned(),
            (remark, _) => remark.to_owned(),
        };
        let said = |pass, text| Self::new("Inspector", pass, text, None);
        let complaint = |it: &Sample| {
            let words = words(latest(question, &it.answers).filter(|it| !it.pass)?);
            Some(Complaint { kind: words.clone(), words })
        };
        let own = Vec::from_iter(samples.iter().filter_map(|it| latest(question, &it.answers)));
        match (complaints(samples, complaint), latest(question, of_lot), &own[..]) {
            (Some((text, _)), ..) => said(Some(false), text),
            (_, Some(answer), _) => said(Some(answer.pass), words(answer)),
            (.., []) => Self::default(),
            (.., [only]) if samples.len() == 1 => said(Some(true), words(only)),
            _ => {
                // A row of the sheet is checked on a few units, and a visual item on all.
                let suffices = question.class.is_none() || own.len() == samples.len();
                let text = format!("{} ({})", words(own[0]), share(own.len(), samples.len()));
                said(suffices.then_some(true), text)
            }
        }
    }
}

/// An answer to the question itself comes before one for all visual items.
fn latest<'a>(question: &Question, answers: &[&'a Answer]) -> Option<&'a Answer> {
    let keyed = |key: &str| answers.iter().rfind(|it| it.item == key).copied();
    keyed(&question.key).or_else(|| question.class.and(keyed(Question::ALL_VISUAL)))
}

/// What there is against one unit.
struct Complaint {
    words: String,
    /// The same with no place, to count several units by.
    kind: String,
}

impl Complaint {
    fn of_rig(sample: &Sample, concerns: impl Fn(&Defect) -> bool) -> Option<Self> {
        let found = Vec::from_iter(
            sample.defects.iter().filter(|it| it.kind != Defect::BY_EYE && concerns(it)),
        );
        let words = Vec::from_iter(found.iter().map(|it| it.headline())).join("; ");
        Some(Self { words, kind: found.first()?.cause_name().replace('-', " ") })
    }
}

/// What there is against the samples, in one line, and the first that it concerns.
fn complaints<'a, 'b>(
    samples: &'a [Sample<'b>],
    complaint: impl Fn(&Sample) -> Option<Complaint>,
) -> Option<(String, &'a Sample<'b>)> {
    let found = Vec::from_iter(samples.iter().filter_map(|it| Some((it, complaint(it)?))));
    let ((first, Complaint { words, .. }), some) =
        (found.first()?, share(found.len(), samples.len()));
    let text = match (samples.len(), found.len()) {
        (1, _) => words.clone(),
        (_, 1) => format!("{some}, {}: {words}", first.serial),
        _ => {
            let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
            found.iter().for_each(|(_, it)| *counts.entry(&it.kind).or_default() += 1);
            let mut counts = Vec::from_iter(counts);
            counts.sort_by_key(|(_, count)| Reverse(*count));
            let kinds = counts.iter().map(|(kind, count)| format!("{kind} ({count})"));
            format!("{some}: {}", Vec::from_iter(kinds).join(", "))
        }
    };
    Some((text, first))
}

fn share(some: usize, all: usize) -> String {
    format!("{some} of {}", counted(all, "unit"))
}

/// The lowest and the highest under the newest definition, or the settings that were tried.
fn values<'a>(proofs: impl IntoIterator<Item = &'a Proof>) -> String {
    let (mut measured, mut tried) = (Vec::new(), BTreeSet::new());
    for value in proofs.into_iter().filter_map(|proof| proof.value.as_ref()) {
        match value {
            Value::Measured(it) => measured.push(it),
            Value::Tried(names) => tried.extend(names.iter().map(|name| match name.as_str() {
                "min" => "the rated minimum",
                "max" => "the rated maximum",
                volts => volts,
            })),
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
        _ => Vec::from_iter(tried).join(" and "),
    };
    match measured.len() - numbers.len() {
        0 => text.trim_end().to_owned(),
        older => format!("{} (without {older} measured by an older definition)", text.trim_end()),
    }
}
