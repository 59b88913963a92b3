//! Files that are whole or absent, and the names and links that lead to them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use lcdrig_input::{InputError, read_bytes};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::ReportError;
use crate::error::Cause;

pub(crate) const RECORD: &str = "record.json";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const SHEET: &str = "feedback.html";
pub(crate) const INDEX: &str = "index.html";

const LONGEST_NAME_PART: usize = 40;
const LIMIT_MIB: u64 = 128;
const NOT_IN_A_LINK: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// For results: once this returns, a power cut does not lose the file.
pub(crate) fn store(
    path: PathBuf,
    text: Result<String, impl Into<Cause>>,
) -> Result<PathBuf, ReportError> {
    replace(path, text, File::sync_all).inspect(|path| sync_name(path))
}

/// For what can be drawn again from the results.
pub(crate) fn draw(
    path: PathBuf,
    text: Result<String, impl Into<Cause>>,
) -> Result<PathBuf, ReportError> {
    replace(path, text, |_| Ok(()))
}

/// Writes beside the file and renames, so that a crash or a full disk leaves the old one.
fn replace(
    path: PathBuf,
    text: Result<String, impl Into<Cause>>,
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

/// A name lasts only once its folder is synced. Some systems cannot, and need not.
pub(crate) fn sync_name(path: &Path) {
    let _ = File::open(path.with_file_name(".")).and_then(|folder| folder.sync_all());
}

/// Makes the folder if it is missing, and returns its full path.
pub(crate) fn make_folder(path: &Path) -> Result<PathBuf, ReportError> {
    let made = fs::create_dir_all(path).and_then(|()| path.canonicalize());
    made.map_err(|cause| ReportError::new(path, cause))
}

/// A JSON file that lcdrig stored. `format_of` gives the version that a value says it has.
pub(crate) fn load<T: DeserializeOwned>(
    path: &Path,
    newest: u32,
    format_of: fn(&T) -> u32,
) -> Result<T, InputError> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let (name, bytes) = (path.display(), read_bytes(path, LIMIT_MIB)?);
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes);
    let parsed = serde_json::from_slice(bytes);
    let bare = |_| serde_json::from_slice(bytes).map_or(newest, |it: Versioned| it.format);
    match parsed.as_ref().map_or_else(bare, format_of) {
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

/// Keeps to what is safe in a file name and in a link, on every system.
pub fn name_part(text: &str) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
    text.chars().take(LONGEST_NAME_PART).map(safe).collect()
}

/// The relative URL of a folder, ending in `/`, for a page in another. Both paths are full ones.
pub(crate) fn link(from: &Path, to: &Path) -> Option<String> {
    let step = |part: Component| match part {
        Component::Normal(_) | Component::ParentDir => {
            Some(format!("{}/", percent_encode(part.as_os_str().as_encoded_bytes(), NOT_IN_A_LINK)))
        }
        _ => None,
    };
    let steps: Option<String> = pathdiff::diff_paths(to, from)?.components().map(step).collect();
    Some(format!("./{}", steps?))
}
