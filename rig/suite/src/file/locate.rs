//! Finds a suite's text by its built-in name or its path.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lcdrig_input::{InputError, Source};

const MAX_FILE_MIB: u64 = 1;

/// Identifies a suite. Its name is not enough, because files in two folders can share a name.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SuiteId {
    BuiltIn(&'static str),
    File(PathBuf),
}

/// A suite that has been found, but not yet parsed.
pub(super) struct SuiteFile {
    pub id: SuiteId,
    /// The built-in name, or the file's name without its extension.
    pub name: String,
    pub source: Arc<Source>,
}

pub(super) fn built_in_names() -> impl Iterator<Item = &'static str> {
    lcdrig_suites::SUITES.iter().map(|(name, _)| *name)
}

/// Finds the built-in suite of this name, or else reads the file at this path from `folder`.
pub(super) fn locate(name_or_path: &Path, folder: &Path) -> Result<SuiteFile, InputError> {
    let wanted = name_or_path.to_string_lossy();
    let mut built_in = lcdrig_suites::SUITES.iter();
    if let Some(&(name, text)) = built_in.find(|(name, _)| name.eq_ignore_ascii_case(&wanted)) {
        let (id, source) = (SuiteId::BuiltIn(name), Arc::new(Source::new(name, text)));
        return Ok(SuiteFile { id, name: name.to_owned(), source });
    }
    let source =
        Source::read_or_suggest(folder, name_or_path, MAX_FILE_MIB, "suite", built_in_names())?;
    let path = folder.join(name_or_path);
    Ok(SuiteFile {
        source: Arc::new(source),
        name: path.file_stem().unwrap_or_default().to_string_lossy().replace(char::is_control, " "),
        id: SuiteId::File(path.canonicalize().unwrap_or(path)),
    })
}
