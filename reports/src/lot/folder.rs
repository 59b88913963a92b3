//! A lot's folder: `lot.json`, its pages, and a folder for each run.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use lcdrig_input::InputError;
use lcdrig_lcd::Profile;

use super::page::draw_pages;
use super::{Answer, LotRecord, LotRun};
use crate::digest::{Digest, RunsByFolder};
use crate::files::{INDEX, RECORD, REPORT, SHEET, make_folder, write_durably};
use crate::sheet::Sheet;
use crate::{Question, Record, ReportError, RunFolder};

/// A lot's folder. It is locked against other processes for as long as this value lives.
#[doc(hidden)]
pub struct LotFolder {
    /// The path as it was given, for messages.
    path: PathBuf,
    /// The canonical path, for links.
    full_path: PathBuf,
    /// The digest of each run, by the name of the run's folder.
    runs: HashMap<String, Digest>,
    /// The folders that [`Self::open`] made, innermost first.
    made: Vec<PathBuf>,
    _lock: Option<File>,
}

/// Removes the folders that were made, if nothing was stored in them.
impl Drop for LotFolder {
    fn drop(&mut self) {
        self.made.iter().for_each(|folder| _ = fs::remove_dir(folder));
    }
}

impl LotFolder {
    /// Opens and locks the folder, and makes it if it is missing.
    pub fn open(path: &Path) -> Result<Self, ReportError> {
        let made = path.ancestors().take_while(|it| !it.exists()).map(Path::to_owned).collect();
        let full_path = make_folder(path)?;
        // Windows cannot open a folder, and some network drives cannot lock one.
        let lock = File::open(path).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            return Err(ReportError::new(path, "another lcdrig is inspecting this lot"));
        }
        Ok(Self { path: path.to_owned(), full_path, runs: HashMap::new(), made, _lock: lock })
    }

    /// The folder's path, as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The stored lot, if there is one.
    pub fn lot(&self) -> Result<Option<LotRecord>, InputError> {
        let path = self.path.join(LotRecord::FILE);
        path.exists().then(|| LotRecord::read(&path)).transpose()
    }

    /// Reads the records of this lot's runs, and writes any of their pages that is missing after a
    /// crash. Returns the runs, oldest first, and an error for each record that is damaged or
    /// missing.
    pub fn gather(&mut self, lot: &LotRecord) -> (Vec<LotRun>, Vec<InputError>) {
        let listed = fs::read_dir(&self.path).into_iter().flatten().flatten();
        let stored = listed.filter(|entry| entry.path().join(RECORD).exists());
        let names: HashSet<String> = (stored
            .filter_map(|entry| entry.file_name().into_string().ok()))
        .chain(lot.runs.iter().map(|run| run.folder.clone()))
        .collect();
        let (mut runs, mut damaged) = (Vec::new(), Vec::new());
        for name in names {
            let folder = RunFolder { path: self.path.join(&name) };
            match Record::read(&folder.path.join(RECORD)) {
                Ok(record) if lot.owns(&record) => {
                    if [REPORT, SHEET].iter().any(|page| !folder.path.join(page).exists()) {
                        // If the disk is still full, the error is reported when the lot is stored.
                        let _ = (
                            folder.write_reports(&record),
                            folder.write_sheet_with(&record, &lot.answers),
                        );
                    }
                    runs.push(self.enter(&folder, &record));
                }
                Ok(_) => {}
                Err(error) => damaged.push(error),
            }
        }
        runs.sort_by(|a, b| (a.started, &a.folder).cmp(&(b.started, &b.folder)));
        damaged.sort_by_key(InputError::to_string);
        (runs, damaged)
    }

    /// Reads the whole record of one of the lot's runs. Returns `None` if it is damaged or missing.
    pub fn record_of(&self, run: &LotRun) -> Option<Record> {
        Record::read(&self.path.join(&run.folder).join(RECORD)).ok()
    }

    /// Adds a run that is stored in a subfolder to the lot's pages, and returns its entry for
    /// `lot.json`.
    pub fn enter(&mut self, folder: &RunFolder, record: &Record) -> LotRun {
        let name = folder.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let run = LotRun::new(&name, record);
        self.runs.insert(name.clone(), Digest::new(record, Some(self.full_path.join(name))));
        run
    }

    /// Writes and syncs `lot.json`, and then draws the lot's pages. Returns the report's path.
    pub fn write(&self, lot: &LotRecord) -> Result<PathBuf, ReportError> {
        write_durably(self.path.join(LotRecord::FILE), serde_json::to_string_pretty(lot))?;
        draw_pages(&self.full_path, lot, &self.digests())?;
        Ok(self.path.join(INDEX))
    }

    /// Draws the feedback sheet of each run of the units that these answers are about.
    pub fn write_sheets(&self, lot: &LotRecord, answers: &[Answer]) -> Result<(), ReportError> {
        let serials: HashSet<&str> = answers.iter().filter_map(|it| it.serial.as_deref()).collect();
        let runs = lot.runs.iter().filter(|run| serials.contains(run.serial.as_str()));
        for run in runs.filter(|run| self.runs.contains_key(&run.folder)) {
            let folder = RunFolder { path: self.path.join(&run.folder) };
            if let Ok(record) = Record::read(&folder.path.join(RECORD)) {
                folder.write_sheet_with(&record, &lot.answers)?;
            }
        }
        Ok(())
    }

    /// The rows of the lot's feedback sheet that neither the rig nor the inspector has ticked.
    pub fn blank_rows(&self, profile: &Profile, lot: &LotRecord) -> Vec<Question> {
        let sheet = Sheet::of_lot(profile, lot, &self.digests(), &self.full_path);
        let rows = Question::rows(profile).into_iter().zip(sheet.ticks());
        rows.filter(|(_, is_ticked)| !is_ticked).map(|(row, _)| row).collect()
    }

    fn digests(&self) -> RunsByFolder<'_> {
        self.runs.iter().map(|(name, digest)| (name.as_str(), digest)).collect()
    }
}
