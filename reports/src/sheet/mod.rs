//! The supplier's feedback sheet, for a unit or a lot. Nothing is ticked that nobody checked.

mod entry;
mod question;

use std::collections::HashMap;
use std::path::Path;

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Class;
use minijinja::value::Serde;
use minijinja::{Error, context};
use serde::Serialize;

use self::entry::Entry;
pub use self::question::Question;
use crate::digest::Runs;
use crate::files::REPORT;
use crate::record::Defect;
use crate::record::lot::{Answer, LotRecord};
use crate::rows::proofs::{Proof, Proofs};
use crate::rows::{ROWS, Row, SECTIONS};
use crate::{Record, Verdict, html};

/// One of the units that a sheet is about.
struct Sample<'a> {
    serial: &'a str,
    defects: &'a [Defect],
    /// `None` if its record is lost.
    proofs: Option<&'a Proofs>,
    /// The URL of its folder.
    link: Option<String>,
    answers: Vec<&'a Answer>,
}

impl Sample<'_> {
    fn proof(&self, row: usize) -> Option<&Proof> {
        self.proofs?.get(row)
    }

    fn evidence(&self, proof: Option<&Proof>) -> Option<String> {
        let place = proof.map_or(String::new(), |proof| format!("#test-{}", proof.test));
        Some(format!("{}{REPORT}{place}", self.link.as_ref()?))
    }
}

#[derive(Serialize)]
pub(crate) struct Sheet {
    /// In the order of [`ROWS`].
    rows: Vec<Line>,
    visual: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    /// A row's section, or an item's number.
    group: String,
    title: String,
    /// A row's nominal value, or an item's class.
    nominal: String,
    entry: Entry,
}

impl Sheet {
    fn new(profile: &Profile, samples: &[Sample], of_lot: &[&Answer]) -> Self {
        let row = |(index, row): (usize, &Row)| {
            let question = Question::of_row(profile, row);
            let measured = row.rig.as_ref().map(|method| Entry::measured(index, method, samples));
            let entry =
                measured.unwrap_or_default().and(Entry::answered(&question, of_lot, samples));
            Line {
                group: row.section.to_string(),
                title: question.title,
                nominal: question.nominal,
                entry,
            }
        };
        let item = |question: Question| Line {
            entry: Entry::seen(&question, samples).and(Entry::answered(&question, of_lot, samples)),
            group: question.item().unwrap_or_default().to_owned(),
            nominal: question.class.map_or("", Class::name).to_owned(),
            title: question.title,
        };
        let by_eye = Question::visual_items(profile);
        let answers = || samples.iter().flat_map(|it| &it.answers).chain(of_lot);
        let is_shown =
            |it: &Question| by_eye.contains(it) || answers().any(|answer| answer.item == it.key);
        let visual = Question::items(profile).into_iter().filter(is_shown).map(item).collect();
        Self { rows: ROWS.iter().enumerate().map(row).collect(), visual }
    }

    /// For a page in `folder`.
    pub(crate) fn of_lot(profile: &Profile, lot: &LotRecord, runs: &Runs, folder: &Path) -> Self {
        let mut answers: HashMap<Option<&str>, Vec<&Answer>> = HashMap::new();
        for answer in &lot.answers {
            answers.entry(answer.serial.as_deref()).or_default().push(answer);
        }
        let samples = Vec::from_iter(lot.judged_units().map(|unit| {
            let run = runs.get(unit.folder.as_str());
            Sample {
                serial: &unit.serial,
                defects: &unit.defects,
                proofs: run.map(|it| &it.proofs),
                link: run.and_then(|it| it.link(folder)),
                answers: answers.remove(&Some(&unit.serial)).unwrap_or_default(),
            }
        }));
        Self::new(profile, &samples, &answers.remove(&None).unwrap_or_default())
    }

    /// Whether each row has a tick.
    pub(crate) fn ticks(&self) -> impl Iterator<Item = bool> {
        self.rows.iter().map(|line| line.entry.pass.is_some())
    }

    pub(crate) fn page_of_lot(&self, lot: &LotRecord) -> Result<String, Error> {
        let page = context! {
            module => &lot.module,
            subject => format!("Lot {}", lot.lot),
            scope => format!("{} of {} units inspected", lot.inspected, lot.lot_size),
            verdict => Serde(lot.verdict),
            summary => &lot.reason,
            is_lot => true,
            inspector => lot.inspector.as_deref(),
            started => Serde(lot.started),
            simulated => lot.simulated,
            sections => Serde(SECTIONS),
            sheet => Serde(self),
        };
        html::render("sheet.html", page)
    }
}

/// The page for one run, to lie beside its report. `answers` may be about other units too.
pub(crate) fn of_unit(
    profile: &Profile,
    record: &Record,
    answers: &[Answer],
) -> Result<String, Error> {
    let (proofs, has_failed) = (Proofs::of(record), record.verdict == Verdict::Fail);
    let sample = Sample {
        serial: &record.unit,
        defects: if has_failed { &record.defects } else { &[] },
        proofs: Some(&proofs),
        link: Some("./".to_owned()),
        answers: answers.iter().filter(|it| it.serial.as_ref() == Some(&record.unit)).collect(),
    };
    let page = context! {
        module => &record.module,
        subject => format!("Unit {}", record.unit),
        scope => record.lot.as_ref().map(|lot| format!("of lot {}", lot.name)),
        verdict => Serde(record.verdict),
        summary => [&[record.summary()], record.loosened_limits()].concat().join(" "),
        started => Serde(record.started),
        simulated => record.simulated,
        sections => Serde(SECTIONS),
        sheet => Serde(Sheet::new(profile, &[sample], &[])),
    };
    html::render("sheet.html", page)
}
