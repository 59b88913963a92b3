//! Stores a run's record and reports in a new folder, so that no run overwrites another's files.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use crate::error::BoxedError;
use crate::files::{
    INDEX, RECORD, REPORT, SHEET, make_folder, name_part, sync_parent, write_durably, write_report,
};
use crate::record::lot::Answer;
use crate::record::stored_profile;
use crate::{IndexEntry, Record, ReportError, junit, run_page, sheet};

/// A new folder for one run's files.
#[derive(Clone, Debug)]
pub struct RunFolder {
    pub(crate) path: PathBuf,
}

impl RunFolder {
    /// Makes the folder below `parent`. Call this before the run, so that a folder that cannot be
    /// made is noticed early.
    pub fn create(parent: &Path, module: &str, unit: &str) -> Result<Self, ReportError> {
        make_folder(parent)?;
        let name = folder_name(Timestamp::now(), module, unit);
        let (mut path, mut copy) = (parent.join(&name), 1);
        while let Err(cause) = fs::create_dir(&path) {
            if cause.kind() != ErrorKind::AlreadyExists {
                return Err(ReportError::new(&path, cause));
            }
            copy += 1;
            path = parent.join(format!("{name}_{copy}"));
        }
        sync_parent(&path);
        Ok(Self { path })
    }

    /// The folder's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes and syncs only `record.json`. If that fails, any earlier version of the file is left
    /// intact.
    pub fn keep(&self, record: &Record) -> Result<(), ReportError> {
        write_durably(self.path.join(RECORD), serde_json::to_string_pretty(record)).map(drop)
    }

    /// Writes `record.json`, `junit.xml`, `report.html` and each test's trace file. Returns the
    /// path of `report.html`.
    pub fn write(&self, record: &Record) -> Result<PathBuf, ReportError> {
        self.keep(record)?;
        self.write_reports(record)
    }

    /// Writes the supplier's feedback sheet, with no answers from an inspector.
    pub fn write_sheet(&self, record: &Record) -> Result<(), ReportError> {
        self.write_sheet_with(record, &[])
    }

    /// Writes everything that [`Self::write`] does except the record.
    pub(crate) fn write_reports(&self, record: &Record) -> Result<PathBuf, ReportError> {
        write_report(self.path.join("junit.xml"), junit::render(record))?;
        for (number, test) in (1..).zip(&record.tests) {
            if let Some(trace) = &test.trace {
                let name = format!("{number}_{}.trace", name_part(&test.name.replace("::", "-")));
                write_report(
                    self.path.join(name),
                    Ok::<_, BoxedError>(trace.trim_end().to_owned()),
                )?;
            }
        }
        write_report(self.path.join(REPORT), run_page::report(record))
    }

    /// Writes the feedback sheet with these answers. Writes nothing if the record has no profile
    /// and its module is not built in.
    pub(crate) fn write_sheet_with(
        &self,
        record: &Record,
        answers: &[Answer],
    ) -> Result<(), ReportError> {
        let profile = stored_profile(record.profile.as_deref(), &record.module);
        let page = profile.map(|profile| sheet::of_unit(&profile, record, answers));
        page.map_or(Ok(()), |page| write_report(self.path.join(SHEET), page).map(drop))
    }
}

pub(crate) fn folder_name(time: Timestamp, module: &str, name: &str) -> String {
    format!("{}_{}_{}", time.strftime("%Y%m%dT%H%M%SZ"), name_part(module), name_part(name))
}

/// Writes `index.html` into the folder that holds these runs, and returns its path.
#[doc(hidden)]
pub fn write_index(
    folder: &Path,
    title: &str,
    summary: &str,
    entries: &[IndexEntry],
) -> Result<PathBuf, ReportError> {
    write_report(folder.join(INDEX), run_page::index(title, summary, entries))
}
