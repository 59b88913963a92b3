//! Merges the runs and lots below some folders, from any number of benches, into one report.

mod history;
mod page;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use lcdrig_input::InputError;
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

pub use self::history::Trouble;
use crate::digest::{Digest, RunsByFolder};
use crate::files::{INDEX, RECORD, REPORT, make_folder};
use crate::lot::{LotRecord, draw_pages};
use crate::record::stored_profile;
use crate::search::{StoredFiles, read_all};
use crate::store::folder_name;
use crate::{Record, ReportError, RunFolder, Verdict};

/// The runs and lots that were found below some folders, ready to be written as one report.
pub struct Collection {
    /// Each run with the folder of its record, oldest first.
    runs: Vec<(PathBuf, Digest)>,
    lots: Vec<(PathBuf, LotRecord)>,
    damaged: Vec<InputError>,
}

/// The main results of a merged report.
#[derive(Debug)]
#[non_exhaustive]
pub struct Overview {
    /// The path of the report's `index.html`.
    pub index: PathBuf,
    /// How many runs have a page of their own in the merged report.
    pub drawn: usize,
    /// Each test that failed in the last run of its module on its bench.
    pub failing: Vec<Trouble>,
    /// Each test whose outcome has changed and changed back on one unit.
    pub flaky: Vec<Trouble>,
}

impl Collection {
    /// Reads every `record.json` and `lot.json` below these folders.
    pub fn gather(folders: &[PathBuf]) -> Result<Self, InputError> {
        let mut damaged = Vec::new();
        let StoredFiles { records, lots } = StoredFiles::below(folders, &mut damaged)?;
        let mut runs = read_all(records, &mut damaged, |path| {
            let pages = path.parent().filter(|folder| folder.join(REPORT).exists());
            Ok(Digest::new(&Record::read(path)?, pages.map(Path::to_owned)))
        });
        runs.sort_by_key(|(_, run)| run.started);
        let mut lots = read_all(lots, &mut damaged, |path| {
            let lot = LotRecord::read(path)?;
            let damaged_profile =
                || InputError::new(format!("{} has a damaged profile", path.display()));
            stored_profile(Some(&lot.profile), &lot.module).map(|_| lot).ok_or_else(damaged_profile)
        });
        lots.sort_by_key(|(_, lot)| lot.started);
        Ok(Self { runs, lots, damaged })
    }

    /// How many runs were read.
    pub fn runs(&self) -> usize {
        self.runs.len()
    }

    /// How many lots were read.
    pub fn lots(&self) -> usize {
        self.lots.len()
    }

    /// An error for each file that could not be read, and is left out of the report.
    pub fn damaged(&self) -> &[InputError] {
        &self.damaged
    }

    /// Writes the index, `summary.md`, `measurements.csv`, each lot's pages, and the pages of at
    /// most `most_runs` runs. The others link to the page beside their record, if there is one.
    pub fn write(&mut self, out: &Path, most_runs: usize) -> Result<Overview, ReportError> {
        let folder = make_folder(out)?;
        let drawn = self.draw_runs(&folder.join("runs"), most_runs)?;
        let lots = self.draw_lots(&folder.join("lots"))?;
        let runs = Vec::from_iter(self.runs.iter().map(|(_, run)| run));
        let (failing, flaky) = history::troubles(&runs, &folder);
        let overview = Overview { index: out.join(INDEX), drawn, failing, flaky };
        page::draw_pages(&folder, &runs, &lots, &self.damaged, &overview)?;
        Ok(overview)
    }

    /// Writes the pages of at most `most` runs, and returns how many it wrote. Half of them are the
    /// newest runs. Among the older runs, those that failed or were not judged come first.
    fn draw_runs(&mut self, parent: &Path, most: usize) -> Result<usize, ReportError> {
        let (lots, mut names) = (&self.lots, FolderNames::default());
        let mut chosen = Vec::from_iter(self.runs.iter_mut().map(|(source, run)| {
            (
                parent.join(names.unique(folder_name(run.started, &run.module, &run.unit))),
                &*source,
                run,
            )
        }));
        chosen.reverse();
        if let Some(older) = chosen.get_mut(most / 2..) {
            older.sort_by_key(|(.., run)| matches!(run.verdict, Verdict::Pass | Verdict::Partial));
        }
        chosen.truncate(most);
        let drawn = chosen.into_par_iter().map(|(path, source, run)| {
            // A run that is still under way may have been replaced or removed meanwhile.
            let Ok(record) = Record::read(&source.join(RECORD)) else { return Ok(0) };
            let lot = lots.iter().find(|(folder, _)| source.parent() == Some(folder));
            let folder = RunFolder { path: make_folder(&path)? };
            folder.write_reports(&record)?;
            folder.write_sheet_with(&record, lot.map_or(&[], |(_, lot)| &lot.answers))?;
            run.pages = Some(folder.path);
            Ok(1)
        });
        drawn.sum()
    }

    /// Writes each lot's pages, and returns each lot with the folder of its pages.
    fn draw_lots(&self, parent: &Path) -> Result<Vec<(PathBuf, &LotRecord)>, ReportError> {
        let by_folder: HashMap<&PathBuf, &Digest> =
            self.runs.iter().map(|(path, run)| (path, run)).collect();
        let (mut names, mut drawn) = (FolderNames::default(), Vec::new());
        for (source, lot) in &self.lots {
            let folder = make_folder(&parent.join(names.unique(folder_name(
                lot.started,
                &lot.module,
                &lot.lot,
            ))))?;
            let folders = lot.runs.iter().map(|run| run.folder.as_str());
            let runs: RunsByFolder = folders
                .filter_map(|name| Some((name, *by_folder.get(&source.join(name))?)))
                .collect();
            draw_pages(&folder, lot, &runs)?;
            drawn.push((folder, lot));
        }
        Ok(drawn)
    }
}

/// Makes folder names unique. It counts how often each name has been used, ignoring letter case
/// because some file systems do.
#[derive(Default)]
struct FolderNames(HashMap<String, usize>);

impl FolderNames {
    fn unique(&mut self, name: String) -> String {
        match *self.0.entry(name.to_lowercase()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name,
            copy => format!("{name}_{copy}"),
        }
    }
}
