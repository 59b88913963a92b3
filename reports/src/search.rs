//! Finds the records and the lots that are stored below some folders.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lcdrig_input::InputError;
use rayon::prelude::{IntoParallelIterator, ParallelIterator};
use walkdir::WalkDir;

use crate::Record;
use crate::files::RECORD;
use crate::record::lot::LotRecord;

/// The records of all the runs that are stored below some folders.
#[derive(Debug)]
#[non_exhaustive]
pub struct StoredRuns {
    /// Each run's folder and record, oldest first. The pictures are left out, so that thousands of
    /// records fit in memory.
    pub runs: Vec<(PathBuf, Record)>,
    /// An error for each record that could not be read.
    pub damaged: Vec<InputError>,
}

impl StoredRuns {
    /// Reads every `record.json` below these folders. Fails if one of the folders is missing.
    pub fn below(folders: &[PathBuf]) -> Result<Self, InputError> {
        let mut damaged = Vec::new();
        let records = StoredFiles::below(folders, &mut damaged)?.records;
        let mut runs = read_all(records, &mut damaged, |path| {
            let mut record = Record::read(path)?;
            let checks = record.tests.iter_mut().flat_map(|test| &mut test.checks);
            checks.for_each(|check| check.picture = None);
            Ok(record)
        });
        runs.sort_by_key(|(_, record)| record.started);
        Ok(Self { runs, damaged })
    }
}

/// The full paths of the stored files below some folders.
pub(crate) struct StoredFiles {
    /// The path of each `record.json`.
    pub records: Vec<PathBuf>,
    /// The path of each `lot.json`.
    pub lots: Vec<PathBuf>,
}

impl StoredFiles {
    /// Fails if one of the folders is missing. An error for each subfolder that cannot be read is
    /// added to `damaged`.
    pub(crate) fn below(
        folders: &[PathBuf],
        damaged: &mut Vec<InputError>,
    ) -> Result<Self, InputError> {
        let mut files = BTreeSet::new();
        for folder in folders {
            let root = folder.canonicalize().map_err(|cause| {
                InputError::new(format!("cannot read {}: {cause}", folder.display()))
                    .with_help("name a folder that `lcdrig run` or `lcdrig lot` wrote to")
            })?;
            for entry in WalkDir::new(root) {
                match entry {
                    Ok(it)
                        if [RECORD, LotRecord::FILE].iter().any(|name| it.file_name() == *name) =>
                    {
                        files.insert(it.into_path());
                    }
                    Ok(_) => {}
                    Err(cause) => damaged.push(InputError::new(cause.to_string())),
                }
            }
        }
        let (records, lots) = files.into_iter().partition(|path| path.ends_with(RECORD));
        Ok(Self { records, lots })
    }
}

/// Reads the files in parallel, and returns each result with the folder of its file. An error for
/// each file that cannot be read is added to `damaged`.
pub(crate) fn read_all<T: Send>(
    paths: Vec<PathBuf>,
    damaged: &mut Vec<InputError>,
    read: impl Fn(&Path) -> Result<T, InputError> + Sync,
) -> Vec<(PathBuf, T)> {
    let with_folder = |path: PathBuf| Ok((path.parent().unwrap_or(&path).to_owned(), read(&path)?));
    let results: Vec<Result<_, InputError>> = paths.into_par_iter().map(with_folder).collect();
    results
        .into_iter()
        .filter_map(|result| result.map_err(|error| damaged.push(error)).ok())
        .collect()
}
