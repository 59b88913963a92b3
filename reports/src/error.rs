//! Why results could not be stored.

use std::path::{Path, PathBuf};

/// A file or folder that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}", path.display())]
pub struct ReportError {
    path: PathBuf,
    #[source]
    cause: BoxedError,
}

/// Any error from writing a file, or from producing its text.
pub(crate) type BoxedError = Box<dyn std::error::Error + Send + Sync>;

impl ReportError {
    pub(crate) fn new(path: &Path, cause: impl Into<BoxedError>) -> Self {
        Self { path: path.to_owned(), cause: cause.into() }
    }
}
