//! A run's folder. No run ever overwrites what another stored.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use crate::error::Cause;
use crate::files::{INDEX, RECORD, REPORT, SHEET, draw, make_folder, name_part, store, sync_name};
use crate::record::lot::Answer;
use crate::record::stored_profile;
use crate::{IndexEntry, Record, ReportError, junit, run_page, sheet};

/// A new folder for one run's files.
#[derive(Clone, Debug)]
pub struct RunFolder {
    pub(crate) path: PathBuf,
}

impl RunFolder {
    /// Makes the folder below `parent`. Call it before the run, to learn early that it cannot be made.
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
        sync_name(&path);
        Ok(Self { path })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes and syncs `record.json` alone. A failure leaves the one that was kept before.
    pub fn keep(&self, record: &Record) -> Result<(), ReportError> {
        store(self.path.join(RECORD), serde_json::to_string_pretty(record)).map(drop)
    }

    /// Writes `record.json`, `junit.xml`, `report.html` and each trace, and returns the page's path.
    pub fn write(&self, record: &Record) -> Result<PathBuf, ReportError> {
        self.keep(record)?;
        self.draw(record)
    }

    /// Writes the supplier's feedback sheet, with no answers from an inspector.
    pub fn write_sheet(&self, record: &Record) -> Result<(), ReportError> {
        self.draw_sheet(record, &[])
    }

    pub(crate) fn draw(&self, record: &Record) -> Result<PathBuf, ReportError> {
        draw(self.path.join("junit.xml"), junit::render(record))?;
        for (number, test) in (1..).zip(&record.tests) {
            if let Some(trace) = &test.trace {
                let name = format!("{number}_{}.trace", name_part(&test.name.replace("::", "-")));
                draw(self.path.join(name), Ok::<_, Cause>(trace.trim_end().to_owned()))?;
            }
        }
        draw(self.path.join(REPORT), run_page::report(record))
    }

    /// A record with no profile has no sheet, unless its module is built in.
    pub(crate) fn draw_sheet(
        &self,
        record: &Record,
        answers: &[Answer],
    ) -> Result<(), ReportError> {
        let profile = stored_profile(record.profile.as_deref(), &record.module);
        let page = profile.map(|profile| sheet::of_unit(&profile, record, answers));
        page.map_or(Ok(()), |page| draw(self.path.join(SHEET), page).map(drop))
    }
}

pub(crate) fn folder_name(time: Timestamp, module: &str, name: &str) -> String {
    format!("{}_{}_{}", time.strftime("%Y%m%dT%H%M%SZ"), name_part(module), name_part(name))
}

/// Writes `index.html` into the folder that holds these runs, and returns its path.
pub fn write_index(
    folder: &Path,
    title: &str,
    summary: &str,
    entries: &[IndexEntry],
) -> Result<PathBuf, ReportError> {
    draw(folder.join(INDEX), run_page::index(title, summary, entries))
}
