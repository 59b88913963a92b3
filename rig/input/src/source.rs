//! A text file, decoded whichever way it was saved.

use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::{InputError, read_bytes, suggest};

/// The text of a file, with `\n` line ends, and the name to call it by in errors.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    folder: PathBuf,
    text: String,
}

impl Source {
    /// Text that is already in memory.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        Self {
            name: name.into(),
            folder: PathBuf::new(),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
        }
    }

    /// Reads a UTF-8 or UTF-16 file of at most `limit_mib` mebibytes.
    pub fn read(path: &Path, limit_mib: u64) -> Result<Self, InputError> {
        Self::decode(path, &read_bytes(path, limit_mib)?)
    }

    /// Reads `wanted` from `folder`. A bare word that is no file there is taken for a mistyped
    /// built-in `what`, and gets the closest of `known` as its mend.
    pub fn read_or_suggest<'a>(
        folder: &Path,
        wanted: &Path,
        limit_mib: u64,
        what: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Result<Self, InputError> {
        let (path, text) = (folder.join(wanted), wanted.to_string_lossy());
        if path.exists() || text.contains(['.', '/', '\\']) {
            return Self::read(&path, limit_mib);
        }
        let error = InputError::new(format!("there is no {what} or file `{text}`"));
        Err(error.with_help(suggest(&text, known)))
    }

    /// The bytes of a UTF-8 or UTF-16 file that has been read already.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self, InputError> {
        // With no byte-order mark, UTF-16 shows by the zero beside its first ASCII character.
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
            [1..=127, 0, ..] => (UTF_16LE, 0),
            [0, 1..=127, ..] => (UTF_16BE, 0),
            _ => (encoding_rs::UTF_8, 0),
        });
        let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let source = Self { folder, ..Self::new(path.display().to_string(), &text) };
        match source.text.find(|c| c == '\0' || (malformed && c == char::REPLACEMENT_CHARACTER)) {
            None => Ok(source),
            Some(at) => Err(InputError::new(format!(
                "{}:{}: this is not {} text",
                source.name,
                source.text[..at].matches('\n').count() + 1,
                encoding.name()
            ))
            .with_help("if it is a text file in a Windows code page, save it again as UTF-8")),
        }
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the paths in the file start from.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The file's text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Each line with the offset of its first byte.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        self.text.split('\n').scan(0, |offset, line| {
            let start = *offset;
            *offset += line.len() + 1;
            Some((start, line))
        })
    }

    /// An error that points at these bytes of the text.
    pub fn error(&self, span: Range<usize>, message: impl AsRef<str>) -> InputError {
        InputError::at(&self.name, &self.text, span, message.as_ref())
    }

    /// An error that had no place, at these bytes of the text.
    pub fn place(&self, span: Range<usize>, error: &InputError) -> InputError {
        let placed = self.error(span, error.to_string());
        error.mend().into_iter().fold(placed, InputError::with_help)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_marked_encoding_and_line_end_reads_alike() {
        let saved = "a = \"Привет\"\r\nb = 1\r\n";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        let marked = format!("\u{FEFF}{saved}");
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(saved, u16::to_le_bytes),
            saved.replace("\r\n", "\r").into_bytes(),
        ] {
            let source = Source::decode(Path::new("f"), &bytes).unwrap();
            assert_eq!(source.text(), "a = \"Привет\"\nb = 1\n");
        }
    }

    #[test]
    fn a_code_page_is_named_as_the_cause_with_its_line() {
        let error = Source::decode(Path::new("f.toml"), b"a = 1\nb = \"25 \xB0C\"").unwrap_err();
        assert_eq!(error.to_string(), "f.toml:2: this is not UTF-8 text");
        assert!(error.mend().unwrap().contains("code page"));
    }
}
