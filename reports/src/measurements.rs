//! Every measurement of some runs, as a table for a spreadsheet.

use std::borrow::Cow;

use csv::{Terminator, WriterBuilder};

use crate::Outcome;
use crate::digest::Digest;
use crate::error::Cause;
use crate::record::Limit;

pub(crate) const FILE: &str = "measurements.csv";
const HEADER: [&str; 20] = [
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
];
/// A spreadsheet shows a longer whole number with an exponent.
const MOST_DIGITS: usize = 11;

pub(crate) fn table<'a>(runs: impl IntoIterator<Item = &'a Digest>) -> Result<String, Cause> {
    let mut table = Spreadsheet::new(&HEADER)?;
    for run in runs {
        let (lot, role) = match &run.lot {
            Some(lot) => (lot.name.as_str(), if lot.known_good { "known-good" } else { "sample" }),
            None => ("", ""),
        };
        let own = [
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
            ];
            let (names, own) = (names.iter().map(AsRef::as_ref), own.iter().map(String::as_str));
            table.row(names.chain(own).chain(cells.iter().map(AsRef::as_ref)))?;
        }
    }
    table.finish()
}

/// CSV as Excel wants it: a byte-order mark, or it takes UTF-8 for a code page, and CRLF.
pub(crate) struct Spreadsheet(csv::Writer<Vec<u8>>);

impl Spreadsheet {
    pub(crate) fn new(header: &[&str]) -> Result<Self, Cause> {
        let writer =
            WriterBuilder::new().terminator(Terminator::CRLF).from_writer("\u{FEFF}".into());
        let mut table = Self(writer);
        table.row(header.iter().copied())?;
        Ok(table)
    }

    pub(crate) fn row<'a>(
        &mut self,
        cells: impl IntoIterator<Item = &'a str>,
    ) -> Result<(), Cause> {
        Ok(self.0.write_record(cells)?)
    }

    pub(crate) fn finish(self) -> Result<String, Cause> {
        Ok(String::from_utf8(self.0.into_inner().map_err(|error| error.into_error())?)?)
    }
}

/// With an apostrophe before what a spreadsheet would run as a formula, or turn into a date or
/// another number.
pub(crate) fn as_text(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let is_numeric = text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && text.chars().all(|c| c.is_ascii_digit() || ".,-+/:%Ee ".contains(c));
    let survives =
        text.len() <= MOST_DIGITS && text.parse().is_ok_and(|it: u64| it.to_string() == text);
    if is_formula || is_numeric && !survives { format!("'{text}").into() } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_spreadsheet_would_change_is_marked_as_text() {
        for text in ["=1+1", " =A1", "+1", "-1", "@x", "007", "1E5", "3-4", "1.10", "123456789012"]
        {
            assert_eq!(as_text(text), format!("'{text}"));
        }
        for text in ["", "A17", "17", "0", "E5", "../x", "<b>", "%", "12345678901"] {
            assert_eq!(as_text(text).trim_start_matches('\''), text);
            assert!(!as_text(text).starts_with('\''), "{text}");
        }
    }
}
