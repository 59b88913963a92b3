//! Why results could not be stored.

use std::path::{Path, PathBuf};

/// A file or folder that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}", path.display())]
pub struct ReportError {
    path: PathBuf,
    #[source]
    cause: Cause,
}

pub(crate) type Cause = Box<dyn std::error::Error + Send + Sync>;

impl ReportError {
    pub(crate) fn new(path: &Path, cause: impl Into<Cause>) -> Self {
        Self { path: path.to_owned(), cause: cause.into() }
    }
}
