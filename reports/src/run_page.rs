//! Renders `report.html` for one run, and a plain page that lists several runs.

use minijinja::value::Serde;
use minijinja::{Error, Value, context};

use crate::figure::{Figure, every_dot};
use crate::html::render;
use crate::plot::Chart;
use crate::record::{Assumption, Check, Test};
use crate::{Outcome, Record};

/// One line of a page that lists runs.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct IndexEntry<'a> {
    record: &'a Record,
    folder: String,
    remark: String,
}

impl<'a> IndexEntry<'a> {
    /// An entry that links to a run's report. `folder` is the name of the run's folder, which must
    /// lie beside the page.
    pub fn new(record: &'a Record, folder: impl Into<String>, remark: impl Into<String>) -> Self {
        Self { record, folder: folder.into(), remark: remark.into() }
    }
}

pub(crate) fn report(record: &Record) -> Result<String, Error> {
    let evidence = |test: &Test, check: &Check| {
        let picture = check.picture.as_ref()?;
        let figure = Serde(Figure::new(picture, &record.glass));
        Some(context! { figure, jpeg => &picture.jpeg, test => &test.name })
    };
    let tests = record.tests.iter().map(|test| {
        let evidence = test.checks.iter().find_map(|check| evidence(test, check));
        let curve = test.checks.iter().rev().find_map(|check| check.curve.as_ref());
        let (chart, axes) = (curve.and_then(Chart::new), curve.map(|curve| &curve.axes));
        let noted = Serde(Vec::from_iter(test.checks.iter().map(Check::is_only_noted)));
        context! { record => Serde(test), noted, evidence, chart => Serde(chart), axes => Serde(axes) }
    });
    // The picture with the most wrong dots is the likeliest to show every defect.
    let checks = record.tests.iter().flat_map(|test| test.checks.iter().map(move |c| (test, c)));
    let has_relative =
        checks.clone().any(|(_, it)| it.measurement.as_ref().is_some_and(|it| it.relative));
    let picture = checks.clone().find_map(|(_, check)| check.picture.as_ref());
    let worst = (checks.rev())
        .filter(|(_, check)| check.outcome == Outcome::Fail)
        .max_by_key(|(_, check)| check.picture.as_ref().map(|picture| picture.wrong.len()));
    let page = context! {
        record => Serde(record),
        simulated => record.simulated,
        has_relative,
        assumed => Serde(Assumption::by_reason(&record.assumptions)),
        every_dot => picture.map(|it| every_dot(it, &record.glass)),
        summary => record.summary(),
        started => record.started.strftime("%Y-%m-%d %H:%M:%S UTC").to_string(),
        evidence => worst.and_then(|(test, check)| evidence(test, check)),
        tests => tests.collect::<Vec<Value>>(),
    };
    render("report.html", page)
}

pub(crate) fn index(title: &str, summary: &str, entries: &[IndexEntry]) -> Result<String, Error> {
    let runs = entries.iter().map(|IndexEntry { record, folder, remark }| {
        context! { record => Serde(record), folder, remark }
    });
    let simulated = entries.iter().any(|entry| entry.record.simulated);
    render(
        "index.html",
        context! { title, summary, simulated, runs => runs.collect::<Vec<Value>>() },
    )
}
