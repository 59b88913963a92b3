//! Every measurement of some runs, as a table for a spreadsheet.

use std::borrow::Cow;

use crate::Outcome;
use crate::digest::Digest;
use crate::error::BoxedError;
use crate::record::Limit;
use crate::spreadsheet::{Spreadsheet, as_text};

pub(crate) const FILE: &str = "measurements.csv";
const HEADER: [&str; 21] = [
    "serial",
    "module",
    "lot",
    "role",
    "bench",
    "started_utc",
    "simulated",
    "verdict",
    "test",
    "measurement",
    "context",
    "value",
    "uncertainty",
    "unit",
    "min",
    "min_origin",
    "max",
    "max_origin",
    "relative",
    "outcome",
    "definition",
];

/// The text of `measurements.csv`, with a row for each measurement of each run.
pub(crate) fn table<'a>(runs: impl IntoIterator<Item = &'a Digest>) -> Result<String, BoxedError> {
    let mut table = Spreadsheet::new(&HEADER)?;
    for run in runs {
        let (lot, role) = match &run.lot {
            Some(lot) => (lot.name.as_str(), if lot.known_good { "known-good" } else { "sample" }),
            None => ("", ""),
        };
        let run_cells = [
            run.started.strftime("%F %T").to_string(),
            run.simulated.to_string(),
            run.verdict.to_string(),
        ];
        let names = [&run.unit, &run.module, lot, role, &run.bench].map(as_text);
        for (test, reading) in run.readings() {
            let it = &reading.measurement;
            let number = |value: Option<f64>| {
                Cow::from(
                    value.filter(|it| it.is_finite()).map_or(String::new(), |it| it.to_string()),
                )
            };
            let origin = |limit: Option<Limit>| {
                Cow::from(limit.map_or(String::new(), |it| it.origin.to_string()))
            };
            let outcome = match reading.outcome {
                Outcome::Pass if !it.has_limits() => "noted",
                Outcome::Pass => "pass",
                Outcome::Fail => "fail",
                Outcome::Skip => "skip",
                Outcome::Error => "error",
            };
            let cells = [
                as_text(test),
                as_text(&reading.name),
                as_text(&reading.context),
                number(Some(it.value)),
                number(it.uncertainty),
                as_text(&it.unit),
                number(it.min.map(|limit| limit.value)),
                origin(it.min),
                number(it.max.map(|limit| limit.value)),
                origin(it.max),
                it.relative.to_string().into(),
                outcome.into(),
                it.definition.to_string().into(),
            ];
            let names = names.iter().map(AsRef::as_ref);
            let run_cells = run_cells.iter().map(String::as_str);
            table.row(names.chain(run_cells).chain(cells.iter().map(AsRef::as_ref)))?;
        }
    }
    table.finish()
}
