//! Decodes a text file from the encoding that it was saved in, and points errors into it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::traced::Origin;
use crate::{InputError, read_bytes, suggest};

const CODE_PAGE: &str = "the file is in a Windows code page, not in UTF-8";
const SAVE_AS_UTF8: &str = "save it again as UTF-8; a spreadsheet calls that \"CSV UTF-8\"";

/// The text of a file, with its line ends changed to `\n`, and the name that errors call it by.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    folder: PathBuf,
    text: String,
    /// Whether the file is in a legacy code page. A file does not say which code page it uses, so
    /// only its ASCII characters can then be trusted.
    is_in_code_page: bool,
    /// Where each span was written, if the text was put together from other files.
    pub(crate) origins: Vec<Origin>,
}

impl Source {
    /// Wraps text that is already in memory. Errors call it `name`.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        Self {
            name: name.into(),
            folder: PathBuf::new(),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            is_in_code_page: false,
            origins: Vec::new(),
        }
    }

    /// Reads a text file of at most `limit_mib` mebibytes.
    pub fn read(path: &Path, limit_mib: u64) -> Result<Self, InputError> {
        Self::decode(path, &read_bytes(path, limit_mib)?)
    }

    /// Reads the file `wanted`, relative to `folder`. If `wanted` is a bare word and no such file
    /// exists, it is treated as a mistyped name of a built-in `what`, such as "suite". The error
    /// then suggests the closest of the `known` names.
    #[doc(hidden)]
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
        Err(error.with_help(match path.with_extension("toml").is_file() {
            true => format!("did you mean `{text}.toml`?"),
            false => suggest(&text, known),
        }))
    }

    /// Decodes the bytes of the file at `path` as UTF-8 or UTF-16. A file in a legacy code page is
    /// accepted too, but a value that is later read from it must be ASCII.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self, InputError> {
        let name = path.display().to_string();
        if let [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] = bytes {
            let error = InputError::new(format!("{name} is a workbook, document or archive"));
            return Err(error.with_help("export it as text: a table as CSV, a capture as VCD"));
        }
        // With no byte-order mark, UTF-16 is recognised by a zero byte in its first character.
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
            [1..=127, 0, ..] => (UTF_16LE, 0),
            [0, 1..=127, ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let is_in_code_page = malformed && encoding == UTF_8;
        // DOS tools end a file with Ctrl-Z.
        let text = text.trim_end_matches('\x1A');
        let source = Self { folder, is_in_code_page, ..Self::new(name, text) };
        let is_damaged = malformed && !is_in_code_page;
        match source.text.find(|c| c == '\0' || (is_damaged && c == char::REPLACEMENT_CHARACTER)) {
            None => Ok(source),
            Some(at) => Err(InputError::new(format!(
                "{}:{}: this is not {} text",
                source.name,
                source.text[..at].matches('\n').count() + 1,
                encoding.name()
            ))
            .with_help("check that this is the right file, and save it as UTF-8")),
        }
    }

    /// Refuses `value`, which was read from `span`, if the file's code page may have garbled it.
    pub(crate) fn check_encoding(
        &self,
        value: &str,
        span: &Range<usize>,
    ) -> Result<(), InputError> {
        let written = self.text.get(span.clone()).unwrap_or(value);
        if self.is_in_code_page && !value.is_ascii() && !written.is_ascii() {
            let error = self.error(span.clone(), format!("this cannot be read; {CODE_PAGE}"));
            return Err(error.with_help(SAVE_AS_UTF8));
        }
        Ok(())
    }

    /// The name that errors call the file by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The folder that relative paths in the file start from.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The file's text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The lines of the text, each with the offset of its first byte.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        self.text.split('\n').scan(0, |offset, line| {
            let start = *offset;
            *offset += line.len() + 1;
            Some((start, line))
        })
    }

    /// The number of the line that holds this byte offset, counted from 1.
    #[doc(hidden)]
    pub fn line_number(&self, offset: usize) -> usize {
        self.lines().take_while(|&(start, _)| start <= offset).count()
    }

    /// An error that points at the bytes `span` of the text.
    pub fn error(&self, span: Range<usize>, message: impl AsRef<str>) -> InputError {
        let origins = self.origins.iter().filter(|it| it.span.contains(&span.start));
        if let Some(Origin { file, written, .. }) = origins.min_by_key(|it| it.span.len()) {
            let message = message.as_ref();
            return match file.name == self.name {
                true => file.error(written.clone(), message),
                false => file.error(written.clone(), format!("{message} (used by {})", self.name)),
            };
        }
        // If the message quotes a character that could not be decoded, the code page is the cause.
        let message = match message.as_ref() {
            it if self.is_in_code_page && it.contains(char::REPLACEMENT_CHARACTER) => {
                &format!("{it}; {CODE_PAGE}")
            }
            it => it,
        };
        InputError::at(&self.name, &self.text, span, message)
    }

    /// Copies an error that has no position, and points the copy at the bytes `span` of the text.
    #[doc(hidden)]
    pub fn place(&self, span: Range<usize>, error: &InputError) -> InputError {
        let placed = self.error(span, error.to_string());
        error.hint().into_iter().fold(placed, InputError::with_help)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_and_line_end_gives_the_same_text() {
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
    fn a_code_page_is_accepted_in_comments_and_unused_columns() {
        let source = |bytes| Source::decode(Path::new("f"), bytes).unwrap();
        assert!(source(b"a = 1 # at 25 \xB0C\nb = \"\\u00B0\"").toml(1).is_ok());
        let table = source(b"Pr\xFCfung\nserial;Gr\xF6\xDFe\n007;\xB1 2\x1A").table(["serial"], 1);
        assert_eq!(table.unwrap()[0].cells, ["007"]);
    }

    #[test]
    fn a_code_page_in_a_value_is_reported_as_the_cause() {
        let source = |bytes| Source::decode(Path::new("f"), bytes).unwrap();
        for error in [
            source(b"a = 1\nb = [{ c = '25 \xB0C' }]").toml(1).unwrap_err(),
            source(b"a = 1\nb =\xA01").toml(1).unwrap_err(),
            // The first value happens to be valid UTF-8.
            source(b"# \xFF\nb = '\xD0\xB0'").toml(1).unwrap_err(),
            source(b"serial\nA\xC47").table(["serial"], 1).unwrap_err(),
        ] {
            let error = error.to_string();
            assert!(error.starts_with("f:2:") && error.ends_with(CODE_PAGE), "{error}");
        }
    }

    #[test]
    fn a_binary_file_is_reported_as_not_being_text() {
        let error = |bytes| Source::decode(Path::new("f"), bytes).unwrap_err().to_string();
        assert_eq!(error(b"PK\x03\x04\x14\0"), "f is a workbook, document or archive");
        assert_eq!(error(b"\x89PNG\n\0"), "f:2: this is not UTF-8 text");
    }
}
