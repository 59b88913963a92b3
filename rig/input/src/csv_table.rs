//! Reads a CSV or TSV table, however a spreadsheet or a person saved it.

use std::ops::Range;

use csv::{ReaderBuilder, StringRecord};

use crate::{InputError, Source};

const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];
/// This many rows may come before the header, for a title, a note or Excel's `sep=;` line.
const MAX_TITLE_ROWS: usize = 20;
/// A heading within this many edits of a wanted column is reported as a typing mistake.
const MAX_TYPO_EDITS: usize = 1;

/// One row from [`Source::table`]. Blank rows are left out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row<const N: usize> {
    /// The cells, trimmed, in the order in which the columns were asked for. A missing cell is
    /// empty.
    pub cells: [String; N],
    /// The row's byte range in the text, for [`Source::error`].
    pub span: Range<usize>,
}

/// The cells of one line, and its byte range in the text.
type Line = (StringRecord, Range<usize>);

impl Source {
    /// Reads a table whose cells are separated by commas, semicolons or tabs. Its header must have
    /// the first `required` of `columns`, in any letter case. Columns not in `columns` are ignored.
    pub fn table<const N: usize>(
        &self,
        columns: [&str; N],
        required: usize,
    ) -> Result<Vec<Row<N>>, InputError> {
        let headers = SEPARATORS.into_iter().rev().filter_map(|separator| {
            let mut lines = self.records(separator).take(MAX_TITLE_ROWS + 1).enumerate();
            let has_all = |(_, (cells, _)): &(usize, Line)| {
                columns.iter().take(required).all(|name| column_index(cells, name).is_some())
            };
            lines.find(has_all).map(|(index, header)| (separator, index, header))
        });
        // The right separator is the one that splits the header into the most cells.
        let Some((separator, index, (header, span))) = headers.max_by_key(|it| it.2.0.len()) else {
            let names = columns[..required.min(N)].join("`, `");
            return Err(InputError::new(format!(
                "{} has no header row with `{names}`",
                self.name()
            ))
            .with_help(format!("start the table with this line: {}", columns.join(","))));
        };
        self.check_header(&header, span, &columns)?;
        let indices = columns.map(|name| column_index(&header, name));
        let rows = self.records(separator).skip(index + 1);
        let rows = rows.filter(|(cells, _)| cells.iter().any(|cell| !cell.trim().is_empty()));
        rows.map(|(cells, span)| {
            self.check_row(&cells, &span, header.len())?;
            let cell =
                |at: Option<usize>| clean_cell(at.and_then(|at| cells.get(at)).unwrap_or(""));
            let cells = indices.map(cell);
            cells.iter().try_for_each(|cell| self.check_encoding(cell, &span))?;
            Ok(Row { cells, span })
        })
        .collect()
    }

    fn records(&self, separator: u8) -> impl Iterator<Item = Line> {
        let text = self.text();
        let mut reader = (ReaderBuilder::new().delimiter(separator))
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        std::iter::from_fn(move || {
            let (start, mut cells) = (reader.position().byte() as usize, StringRecord::new());
            reader.read_record(&mut cells).ok().filter(|&is_read| is_read)?;
            let raw = text.get(start..reader.position().byte() as usize)?;
            let start = start + raw.len() - raw.trim_start_matches('\n').len();
            Some((cells, start..start + raw.trim_matches('\n').len()))
        })
    }

    fn check_header(
        &self,
        header: &StringRecord,
        span: Range<usize>,
        columns: &[&str],
    ) -> Result<(), InputError> {
        for name in columns {
            let is_typo = |it: &&str| strsim::osa_distance(&heading(it), name) <= MAX_TYPO_EDITS;
            match (
                header.iter().filter(|it| heading(it) == *name).count(),
                header.iter().find(is_typo),
            ) {
                (2.., _) => {
                    let error = self.error(span, format!("two columns are headed `{name}`"));
                    return Err(error.with_help("rename or remove one of them"));
                }
                (0, Some(typo)) => {
                    let error = self.error(span, format!("unknown column `{}`", typo.trim()));
                    return Err(error.with_help(format!("did you mean `{name}`?")));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check_row(
        &self,
        cells: &StringRecord,
        span: &Range<usize>,
        width: usize,
    ) -> Result<(), InputError> {
        let raw = &self.text()[span.clone()];
        // An open quote would swallow every row after it.
        if raw.contains('\n') && raw.matches('"').count() % 2 == 1 {
            let error = self.error(span.start..span.start, "a quote in this row is never closed");
            Err(error.with_help("close it, or remove it"))
        } else if cells.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
            let error = self.error(span.clone(), "this row has more cells than the header");
            Err(error
                .with_help("put \"quotes\" around a cell that has a comma or a semicolon in it"))
        } else {
            Ok(())
        }
    }
}

fn column_index(header: &StringRecord, name: &str) -> Option<usize> {
    header.iter().position(|cell| heading(cell) == name)
}

/// Normalises a heading, so that `Serial No.` and `serial_number` both become `serial`.
fn heading(cell: &str) -> String {
    let cell = cell.to_lowercase();
    let words = cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    Vec::from_iter(words.filter(|word| !["no", "number"].contains(word))).join(" ")
}

/// Trims a cell, replaces no-break spaces, and unwraps `="007"`, which programs write to make Excel
/// keep leading zeros.
fn clean_cell(cell: &str) -> String {
    let cell = cell.trim();
    cell.strip_prefix("=\"")
        .and_then(|it| it.strip_suffix('"'))
        .unwrap_or(cell)
        .replace('\u{A0}', " ")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn read(text: &str) -> Result<Vec<[String; 2]>, InputError> {
        let rows = Source::new("units.csv", text).table(["serial", "fault"], 1)?;
        Ok(rows.into_iter().map(|row| row.cells).collect())
    }

    #[test]
    fn every_csv_dialect_gives_the_same_rows() {
        for text in [
            "serial,fault\n007,\nA 2,\"dead-dot:3,4\"\n",
            "sep=;\r\nSerial No.;FAULT\r\n007;\r\n;\r\n\r\nA 2;dead-dot:3,4",
            "Delivery 5, of Monday\n\nbox\tfault\tserial_number\n1\t\t=\"007\"\n1\tdead-dot:3,4\tA 2\n",
            "\"serial\",\"fault\",\n 007\u{A0}\n\"A\u{A0}2\",\"dead-dot:3,4\",,\n",
        ] {
            assert_eq!(read(text).unwrap(), [["007", ""], ["A 2", "dead-dot:3,4"]], "{text}");
        }
    }

    #[test]
    fn an_ambiguous_table_is_refused_with_the_line_number() {
        for (text, words) in [
            ("A1\nA2", "no header row with `serial`"),
            ("serial,faults\nA1,spot", "units.csv:1:1: unknown column `faults`"),
            ("serial,Serial\nA1,A2", "two columns"),
            ("serial,fault\n\nA1,dead-dot:3,4", "units.csv:3:1: this row has more cells"),
            ("serial,fault\nA1,\"spot\nA2,\n", "units.csv:2:1: a quote"),
        ] {
            let error = read(text).unwrap_err().to_string();
            assert!(error.contains(words), "{error}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_row_has_a_valid_span(body in "[\u{FEFF}é\",;\t\n a]{0,40}") {
            let source = Source::new("f", &format!("serial;fault\n{body}"));
            for row in source.table(["serial"], 1).unwrap_or_default() {
                prop_assert!(source.text().get(row.span).is_some_and(|it| !it.is_empty()));
            }
        }
    }
}
