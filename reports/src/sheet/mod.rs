//! The supplier's feedback sheet, for one unit or for a lot.
//!
//! Each line is ticked Pass or NG (no good) from the rig's results and the inspector's answers. A
//! line that nobody checked stays blank.

mod entry;
mod question;
mod unit;

use std::collections::HashMap;
use std::path::Path;

use lcdrig_lcd::profile::Class;
use lcdrig_lcd::{Profile, decode_part_number};
use minijinja::value::Serde;
use minijinja::{Error, context};
use serde::Serialize;

use self::entry::{Entry, Tick};
pub use self::question::Question;
use self::unit::SheetUnit;
use crate::digest::RunsByFolder;
use crate::record::lot::{Answer, LotRecord};
use crate::rows::results::RowResults;
use crate::rows::{ROWS, Row, Section};
use crate::{Record, Verdict, html};

#[derive(Serialize)]
pub(crate) struct Sheet {
    /// Whether the sheet is headed as Winstar's own form, which only Winstar's parts are.
    is_winstars: bool,
    /// The sheet's own rows, in the order of [`ROWS`].
    rows: Vec<Line>,
    /// The datasheet's visual inspection items, and any other item that the inspector answered.
    visual: Vec<Line>,
}

/// One line of the sheet: a row or an inspection item.
#[derive(Serialize)]
struct Line {
    /// The number of a row's section, or an item's own number.
    group: String,
    title: String,
    /// A row's nominal value, or an item's class.
    nominal: String,
    entry: Entry,
}

impl Sheet {
    fn new(profile: &Profile, units: &[SheetUnit], lot_answers: &[&Answer]) -> Self {
        let row = |(index, row): (usize, &Row)| {
            let question = Question::of_row(profile, row);
            let is_assumed = row.rests_on_assumption(profile);
            let measured =
                row.rig.as_ref().map(|method| Entry::for_row(index, method, is_assumed, units));
            // A defect may belong to a row that has nothing else to say about this module.
            let applies = row.why_not_applicable(profile).is_none();
            let measured = measured.filter(|entry| applies || entry.tick == Tick::Ng);
            let entry = measured.unwrap_or_default().combine(Entry::from_answers(
                &question,
                lot_answers,
                units,
            ));
            Line {
                group: row.section.number().to_string(),
                title: question.title,
                nominal: question.nominal,
                entry,
            }
        };
        let item = |question: Question| Line {
            entry: Entry::for_item(&question, units).combine(Entry::from_answers(
                &question,
                lot_answers,
                units,
            )),
            group: question.item().unwrap_or_default().to_owned(),
            nominal: question.class.map_or("", Class::name).to_owned(),
            title: question.title,
        };
        let visual_items = Question::visual_items(profile);
        let answers = || units.iter().flat_map(|it| &it.answers).chain(lot_answers);
        let is_shown = |it: &Question| {
            visual_items.contains(it) || answers().any(|answer| answer.item == it.key)
        };
        let visual = Question::items(profile).into_iter().filter(is_shown).map(item).collect();
        Self {
            is_winstars: is_winstars(profile),
            rows: ROWS.iter().enumerate().map(row).collect(),
            visual,
        }
    }

    /// The sheet for a whole lot. Its links are relative to `folder`.
    pub(crate) fn of_lot(
        profile: &Profile,
        lot: &LotRecord,
        runs: &RunsByFolder,
        folder: &Path,
    ) -> Self {
        let mut answers: HashMap<Option<&str>, Vec<&Answer>> = HashMap::new();
        for answer in &lot.answers {
            answers.entry(answer.serial.as_deref()).or_default().push(answer);
        }
        let units = Vec::from_iter(lot.judged_units().map(|unit| {
            let run = runs.get(unit.folder.as_str());
            SheetUnit {
                serial: &unit.serial,
                defects: &unit.defects,
                results: run.map(|it| &it.row_results),
                link: run.and_then(|it| it.link(folder)),
                answers: answers.remove(&Some(&unit.serial)).unwrap_or_default(),
            }
        }));
        Self::new(profile, &units, &answers.remove(&None).unwrap_or_default())
    }

    /// For each row in the order of [`ROWS`], whether it is ticked Pass or NG.
    pub(crate) fn ticks(&self) -> impl Iterator<Item = bool> {
        self.rows.iter().map(|line| line.entry.tick != Tick::Blank)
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
            sections => Serde(Section::TITLES),
            sheet => Serde(self),
        };
        html::render("sheet.html", page)
    }
}

/// A profile that names no maker, as those in older records do not, is known by its part number.
fn is_winstars(profile: &Profile) -> bool {
    profile.is_winstar() || profile.maker.is_none() && decode_part_number(&profile.part).is_some()
}

/// Renders the sheet for one run. Its links assume that it lies beside the run's report. Answers
/// about other units are ignored.
pub(crate) fn of_unit(
    profile: &Profile,
    record: &Record,
    answers: &[Answer],
) -> Result<String, Error> {
    let (results, has_failed) = (RowResults::of(record), record.verdict == Verdict::Fail);
    let unit = SheetUnit {
        serial: &record.unit,
        defects: if has_failed { &record.defects } else { &[] },
        results: Some(&results),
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
        sections => Serde(Section::TITLES),
        sheet => Serde(Sheet::new(profile, &[unit], &[])),
    };
    html::render("sheet.html", page)
}
