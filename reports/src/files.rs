//! Writes files atomically, reads stored JSON, and makes safe file names and links.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use lcdrig_input::{InputError, read_bytes};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::ReportError;
use crate::error::BoxedError;

pub(crate) const RECORD: &str = "record.json";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const SHEET: &str = "feedback.html";
pub(crate) const INDEX: &str = "index.html";

/// The most characters of a user's text that go into a file name.
const MAX_NAME_PART: usize = 40;
/// The size of the largest stored file that is read, in MiB.
const MAX_FILE_MIB: u64 = 128;
const ESCAPED_IN_LINKS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// Writes a file of results and syncs it. Once this returns, a power cut does not lose the file.
pub(crate) fn write_durably(
    path: PathBuf,
    text: Result<String, impl Into<BoxedError>>,
) -> Result<PathBuf, ReportError> {
    replace(path, text, File::sync_all).inspect(|path| sync_parent(path))
}

/// Writes a file without syncing it, because a report can be drawn again from the results.
pub(crate) fn write_report(
    path: PathBuf,
    text: Result<String, impl Into<BoxedError>>,
) -> Result<PathBuf, ReportError> {
    replace(path, text, |_| Ok(()))
}

/// Writes a temporary file and renames it, so that a crash or a full disk leaves the old file
/// intact.
fn replace(
    path: PathBuf,
    text: Result<String, impl Into<BoxedError>>,
    finish: fn(&File) -> io::Result<()>,
) -> Result<PathBuf, ReportError> {
    let text = text.map_err(|cause| ReportError::new(&path, cause))?;
    let (draft, end) = (path.with_extension("part"), if text.ends_with('\n') { "" } else { "\n" });
    File::create(&draft)
        .and_then(|mut file| write!(file, "{text}{end}").and_then(|()| finish(&file)))
        .and_then(|()| fs::rename(&draft, &path))
        .inspect_err(|_| _ = fs::remove_file(&draft))
        .map_err(|cause| ReportError::new(&path, cause))?;
    Ok(path)
}

/// Syncs the folder that holds `path`, because a new name survives a power cut only after that.
/// Errors are ignored, since some systems cannot sync a folder and do not need to.
pub(crate) fn sync_parent(path: &Path) {
    let _ = File::open(path.with_file_name(".")).and_then(|folder| folder.sync_all());
}

/// Makes the folder if it is missing, and returns its full path.
pub(crate) fn make_folder(path: &Path) -> Result<PathBuf, ReportError> {
    let made = fs::create_dir_all(path).and_then(|()| path.canonicalize());
    made.map_err(|cause| ReportError::new(path, cause))
}

/// Reads a JSON file that lcdrig stored, and refuses one whose format is newer than `newest`.
/// `format_of` returns the format version of the parsed value.
pub(crate) fn load<T: DeserializeOwned>(
    path: &Path,
    newest: u32,
    format_of: fn(&T) -> u32,
) -> Result<T, InputError> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let (name, bytes) = (path.display(), read_bytes(path, MAX_FILE_MIB)?);
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes);
    let parsed = serde_json::from_slice(bytes);
    let format_only = |_| serde_json::from_slice(bytes).map_or(newest, |it: Versioned| it.format);
    match parsed.as_ref().map_or_else(format_only, format_of) {
        format if format > newest => Err(InputError::new(format!(
            "{name} has format {format}, and this lcdrig reads up to {newest}"
        ))
        .with_help("upgrade lcdrig")),
        _ => parsed.map_err(|cause| {
            InputError::new(format!("{name} is damaged: {cause}"))
                .with_help("restore it from a backup, or move it away")
        }),
    }
}

/// Shortens a text and replaces everything but ASCII letters and digits with `-`, so that it is
/// safe in a file name and in a link on every system.
#[doc(hidden)]
pub fn name_part(text: &str) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
    text.chars().take(MAX_NAME_PART).map(safe).collect()
}

/// The URL of the folder `to`, relative to the folder `from` and ending in `/`. Both must be full
/// paths.
pub(crate) fn link(from: &Path, to: &Path) -> Option<String> {
    let step = |part: Component| match part {
        Component::Normal(_) | Component::ParentDir => Some(format!(
            "{}/",
            percent_encode(part.as_os_str().as_encoded_bytes(), ESCAPED_IN_LINKS)
        )),
        _ => None,
    };
    let steps: Option<String> = pathdiff::diff_paths(to, from)?.components().map(step).collect();
    Some(format!("./{}", steps?))
}
