//! A table, as a spreadsheet or a person saved it.

use std::ops::Range;

use csv::{ReaderBuilder, StringRecord};

use crate::{InputError, Source};

const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];
/// Above the header there may be a title, a note or Excel's `sep=;`.
const MOST_TITLE_ROWS: usize = 20;
/// A heading that is this close to a wanted one is taken for a slip.
const MOST_SLIPS: usize = 1;

/// One row of a table, which is not blank.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row<const N: usize> {
    /// Trimmed, in the order in which the columns were asked for. A missing cell is empty.
    pub cells: [String; N],
    /// Where it stands in the text, for [`Source::error`].
    pub span: Range<usize>,
}

type Line = (StringRecord, Range<usize>);

impl Source {
    /// Reads text separated by commas, semicolons or tabs. The first `required` of `columns` must
    /// be in its header, in any letter case. Other columns are left alone.
    pub fn table<const N: usize>(
        &self,
        columns: [&str; N],
        required: usize,
    ) -> Result<Vec<Row<N>>, InputError> {
        let headers = SEPARATORS.into_iter().rev().filter_map(|separator| {
            let mut lines = self.records(separator).take(MOST_TITLE_ROWS + 1).enumerate();
            let has_all = |(_, (cells, _)): &(usize, Line)| {
                columns.iter().take(required).all(|name| place(cells, name).is_some())
            };
            lines.find(has_all).map(|(index, header)| (separator, index, header))
        });
        let Some((separator, index, (header, span))) = headers.max_by_key(|it| it.2.0.len()) else {
            let names = columns[..required.min(N)].join("`, `");
            return Err(InputError::new(format!(
                "{} has no header row with `{names}`",
                self.name()
            ))
            .with_help(format!("start the table with this line: {}", columns.join(","))));
        };
        self.check_header(&header, span, &columns)?;
        let places = columns.map(|name| place(&header, name));
        let rows = self.records(separator).skip(index + 1);
        let rows = rows.filter(|(cells, _)| cells.iter().any(|cell| !cell.trim().is_empty()));
        rows.map(|(cells, span)| {
            self.check_row(&cells, &span, header.len())?;
            let cell = |at: Option<usize>| plain(at.and_then(|at| cells.get(at)).unwrap_or(""));
            let cells = places.map(cell);
            cells.iter().try_for_each(|cell| self.check_legible(cell, &span))?;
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
            let is_slip = |it: &&str| strsim::osa_distance(&heading(it), name) <= MOST_SLIPS;
            match (
                header.iter().filter(|it| heading(it) == *name).count(),
                header.iter().find(is_slip),
            ) {
                (2.., _) => {
                    let error = self.error(span, format!("two columns are headed `{name}`"));
                    return Err(error.with_help("rename or remove one of them"));
                }
                (0, Some(slip)) => {
                    let error = self.error(span, format!("unknown column `{}`", slip.trim()));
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

fn place(header: &StringRecord, name: &str) -> Option<usize> {
    header.iter().position(|cell| heading(cell) == name)
}

/// `Serial No.` and `serial_number` are both `serial`.
fn heading(cell: &str) -> String {
    let cell = cell.to_lowercase();
    let words = cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    Vec::from_iter(words.filter(|word| !["no", "number"].contains(word))).join(" ")
}

/// `="007"` is how programs make Excel keep leading zeros.
fn plain(cell: &str) -> String {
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
    fn every_way_of_saving_reads_alike() {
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
    fn what_could_be_misread_is_refused_at_its_line() {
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
        fn every_row_of_any_text_can_be_pointed_at(body in "[\u{FEFF}é\",;\t\n a]{0,40}") {
            let source = Source::new("f", &format!("serial;fault\n{body}"));
            for row in source.table(["serial"], 1).unwrap_or_default() {
                prop_assert!(source.text().get(row.span).is_some_and(|it| !it.is_empty()));
            }
        }
    }
}
