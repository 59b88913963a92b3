//! Records and reports on disk. Nothing that a run stored is ever overwritten.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use crate::error::Cause;
use crate::{IndexEntry, Record, ReportError, html, junit};

const LONGEST_NAME_PART: usize = 40;

/// A new folder for one run's files.
#[derive(Debug)]
pub struct RunFolder {
    path: PathBuf,
}

impl RunFolder {
    /// Makes the folder below `parent`. Call it before the run, to learn early that it cannot be made.
    pub fn create(parent: &Path, module: &str, unit: &str) -> Result<Self, ReportError> {
        fs::create_dir_all(parent).map_err(|cause| ReportError::new(parent, cause))?;
        let time = Timestamp::now().strftime("%Y%m%dT%H%M%SZ");
        let name = format!("{time}_{}_{}", name_part(module), name_part(unit));
        let (mut path, mut copy) = (parent.join(&name), 1);
        loop {
            match fs::create_dir(&path) {
                Ok(()) => return Ok(Self { path }),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => copy += 1,
                Err(cause) => return Err(ReportError::new(&path, cause)),
            }
            path = parent.join(format!("{name}_{copy}"));
        }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes `record.json`, `junit.xml`, `report.html` and each trace, and returns the page's path.
    pub fn write(&self, record: &Record) -> Result<PathBuf, ReportError> {
        write(self.path.join("record.json"), serde_json::to_string_pretty(record))?;
        write(self.path.join("junit.xml"), junit::render(record))?;
        for (number, test) in (1..).zip(&record.tests) {
            if let Some(trace) = &test.trace {
                let name = format!("{number}_{}.trace", name_part(&test.name.replace("::", "-")));
                write(self.path.join(name), Ok::<_, Cause>(trace.trim_end().to_owned()))?;
            }
        }
        write(self.path.join("report.html"), html::report(record))
    }
}

/// Writes `index.html` into the folder that holds these runs, and returns its path.
pub fn write_index(
    folder: &Path,
    title: &str,
    summary: &str,
    entries: &[IndexEntry],
) -> Result<PathBuf, ReportError> {
    write(folder.join("index.html"), html::index(title, summary, entries))
}

/// Writes beside the file and renames, so that a crash leaves it whole or absent.
fn write(path: PathBuf, text: Result<String, impl Into<Cause>>) -> Result<PathBuf, ReportError> {
    let text = text.map_err(|cause| ReportError::new(&path, cause))?;
    let draft = path.with_extension("part");
    fs::File::create(&draft)
        .and_then(|mut file| writeln!(file, "{text}").and_then(|()| file.sync_all()))
        .and_then(|()| fs::rename(&draft, &path))
        .map_err(|cause| ReportError::new(&path, cause))?;
    Ok(path)
}

/// Keeps to what is safe in a file name and in a link, on every system.
fn name_part(text: &str) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
    text.chars().take(LONGEST_NAME_PART).map(safe).collect()
}
