//! The index of a merged report, its lists of runs, and its summary in Markdown.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lcdrig_input::InputError;
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::Overview;
use crate::digest::Digest;
use crate::files::{INDEX, link, write_report};
use crate::html::render;
use crate::lot::LotRecord;
use crate::plot::trends;
use crate::{ReportError, Verdict, measurements};

/// The most runs that one page lists. A longer list is split, because a browser is slow to lay out
/// a large table.
const RUNS_PER_PAGE: usize = 500;
/// A bench whose last run is this many hours older than the newest run has missed a night.
const OVERDUE_HOURS: i64 = 18;

/// Writes the merged report's own files into `folder`, which must be a full path. `runs` must be
/// oldest first.
pub(super) fn draw_pages(
    folder: &Path,
    runs: &[&Digest],
    lots: &[(PathBuf, &LotRecord)],
    damaged: &[InputError],
    overview: &Overview,
) -> Result<(), ReportError> {
    let row = |run: &&Digest| {
        context! {
            verdict => Serde(run.verdict),
            module => &run.module,
            unit => &run.unit,
            bench => &run.bench,
            lot => run.lot.as_ref().map(|lot| &lot.name),
            simulated => run.simulated,
            started => Serde(run.started),
            summary => &run.summary,
            defects => Serde(Vec::from_iter(run.defects.iter().map(|it| it.headline()))),
            link => run.link(folder),
        }
    };
    let lot = |(pages, lot): &(PathBuf, &LotRecord)| {
        context! {
            verdict => Serde(lot.verdict),
            name => &lot.lot,
            module => &lot.module,
            reason => &lot.reason,
            simulated => lot.simulated,
            started => Serde(lot.started),
            link => link(folder, pages),
        }
    };
    let simulated =
        runs.iter().any(|run| run.simulated) || lots.iter().any(|(_, lot)| lot.simulated);
    let mixed = simulated && runs.iter().any(|run| !run.simulated);
    let pages = runs.len().div_ceil(RUNS_PER_PAGE);
    let newest_first = |runs: &[&Digest]| runs.iter().rev().map(row).collect::<Vec<Value>>();
    for (page, runs) in (1..).zip(runs.rchunks(RUNS_PER_PAGE)).skip(1) {
        let list = context! { simulated, mixed, page, pages, runs => newest_first(runs) };
        write_report(folder.join(format!("runs-{page}.html")), render("runs.html", list))?;
    }

    let (mut latest, mut modules) = (BTreeMap::new(), BTreeMap::<_, Vec<&Digest>>::new());
    for &run in runs {
        if run.lot.is_none() {
            latest.insert((&run.bench, &run.module, run.simulated), run);
        }
        if !run.bench_failed {
            modules.entry((&run.module, run.simulated)).or_default().push(run);
        }
    }
    let charts = modules.into_iter().map(|((module, simulated), runs)| {
        context! { module, simulated, charts => Serde(trends(&runs)) }
    });
    let verdicts =
        [Verdict::Pass, Verdict::Partial, Verdict::Fail, Verdict::Error, Verdict::Aborted];
    let counts =
        verdicts.map(|verdict| (verdict, runs.iter().filter(|it| it.verdict == verdict).count()));
    let newest = latest.values().map(|run| run.started).max().unwrap_or_default();
    let is_overdue =
        |run: &&&Digest| newest.duration_since(run.started).as_hours() >= OVERDUE_HOURS;
    let index = context! {
        simulated, mixed, pages,
        page => 1,
        total => runs.len(),
        drawn => overview.drawn,
        counts => Serde(counts),
        runs => newest_first(runs.rchunks(RUNS_PER_PAGE).next().unwrap_or_default()),
        overdue => Serde(Vec::from_iter(latest.values().filter(is_overdue).map(|run| (&run.bench, &run.module)))),
        latest => latest.values().map(row).collect::<Vec<Value>>(),
        lots => lots.iter().rev().map(lot).collect::<Vec<Value>>(),
        failing => Serde(&overview.failing),
        flaky => Serde(&overview.flaky),
        damaged => Serde(Vec::from_iter(damaged.iter().map(InputError::to_string))),
        trends => charts.collect::<Vec<Value>>(),
    };
    write_report(folder.join(measurements::FILE), measurements::table(runs.iter().copied()))?;
    write_report(folder.join("summary.md"), render("summary.md", index.clone()))?;
    write_report(folder.join(INDEX), render("merged.html", index)).map(drop)
}
