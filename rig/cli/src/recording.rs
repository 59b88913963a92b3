//! A run whose record is on the disk from the end of its first test on.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use lcdrig_reports::record::{InLot, Simulation};
use lcdrig_reports::{Record, ReportError, RunFolder};
use lcdrig_suite::Run;

use crate::job::Job;
use crate::status::Failure;

#[derive(Clone)]
pub(crate) struct Recording {
    pub folder: RunFolder,
    /// What a record says that the runner does not know.
    simulation: Option<Simulation>,
    profile: Option<String>,
    lot: Option<InLot>,
    /// Why the record could not be kept.
    failure: Arc<Mutex<Option<ReportError>>>,
}

impl Recording {
    pub(crate) fn new(job: &Job, folder: RunFolder, lot: Option<InLot>) -> Self {
        let profile = job.profile_source.as_ref().map(|source| source.text().to_owned());
        Self { folder, simulation: job.simulation(), profile, lot, failure: Arc::default() }
    }

    /// The run stops if its record cannot be kept.
    pub(crate) fn follow(&self, run: Run) -> Run {
        let recording = self.clone();
        run.kept_by(move |record| {
            let failure = recording.folder.keep(&recording.completed(record)).err();
            let mut first = recording.failure.lock().unwrap_or_else(PoisonError::into_inner);
            *first = first.take().or(failure);
            first.is_none()
        })
    }

    /// Lets go of the bench, and returns the whole record.
    pub(crate) fn close(&self, run: &Run) -> Record {
        run.close();
        self.completed(run.record())
    }

    /// Writes the record and its pages, and returns the report's path.
    pub(crate) fn store(&self, record: &Record) -> Result<PathBuf, Failure> {
        let stored = self
            .folder
            .write(record)
            .and_then(|report| self.folder.write_sheet(record).map(|()| report));
        let earlier = self.failure.lock().unwrap_or_else(PoisonError::into_inner).take();
        // Only an empty folder can be removed this way.
        let _ = std::fs::remove_dir(self.folder.path());
        earlier.map_or(stored, Err).map_err(Failure::unstored)
    }

    fn completed(&self, mut record: Record) -> Record {
        (record.simulation, record.lot) = (self.simulation.clone(), self.lot.clone());
        record.profile.clone_from(&self.profile);
        record
    }
}
