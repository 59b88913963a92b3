//! Tables that open properly in a spreadsheet.

use std::borrow::Cow;

use csv::{Terminator, WriterBuilder};

use crate::error::BoxedError;

/// A spreadsheet shows a whole number with more digits than this in exponent form.
const MAX_DIGITS: usize = 11;

/// A CSV file as Excel expects it. Lines end in CRLF, and the file starts with a byte-order mark,
/// without which Excel reads UTF-8 as a local code page.
pub(crate) struct Spreadsheet(csv::Writer<Vec<u8>>);

impl Spreadsheet {
    pub(crate) fn new(header: &[&str]) -> Result<Self, BoxedError> {
        let writer =
            WriterBuilder::new().terminator(Terminator::CRLF).from_writer("\u{FEFF}".into());
        let mut table = Self(writer);
        table.row(header.iter().copied())?;
        Ok(table)
    }

    pub(crate) fn row<'a>(
        &mut self,
        cells: impl IntoIterator<Item = &'a str>,
    ) -> Result<(), BoxedError> {
        Ok(self.0.write_record(cells)?)
    }

    pub(crate) fn finish(self) -> Result<String, BoxedError> {
        Ok(String::from_utf8(self.0.into_inner().map_err(|error| error.into_error())?)?)
    }
}

/// Puts an apostrophe before any text that a spreadsheet would run as a formula, or would change
/// into a date or another number.
pub(crate) fn as_text(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let is_numeric = text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && text.chars().all(|c| c.is_ascii_digit() || ".,-+/:%Ee ".contains(c));
    let is_plain_integer =
        text.len() <= MAX_DIGITS && text.parse().is_ok_and(|it: u64| it.to_string() == text);
    if is_formula || is_numeric && !is_plain_integer {
        format!("'{text}").into()
    } else {
        text.into()
    }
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
