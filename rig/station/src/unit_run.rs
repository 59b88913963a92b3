//! One run of one unit, from its first test to its stored reports.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use lcdrig_reports::record::{InLot, Simulation};
use lcdrig_reports::{Record, ReportError, RunFolder};
use lcdrig_suite::{Plan, Run};

use crate::error::StationError;
use crate::event::{Event, Inspected, Warning};
use crate::question::Power;
use crate::setup::Setup;
use crate::station::Station;
use crate::unit::Unit;

impl Station {
    /// Runs every test on the unit that is on the bench, and stores its record and reports in a new
    /// folder below `parent`. The record is also stored after each test, so a crash loses little.
    pub fn inspect_unit(&self, unit: &Unit, parent: &Path) -> Result<Inspected, StationError> {
        self.start_unit(unit, parent, self.plan.test_names().map(str::to_owned).collect())?.finish()
    }

    /// Starts a run of only the named tests, which [`UnitRun::finish`] completes.
    #[doc(hidden)]
    pub fn start_unit(
        &self,
        unit: &Unit,
        parent: &Path,
        tests: Vec<String>,
    ) -> Result<UnitRun<'_>, StationError> {
        let request = RunRequest { tests, ..self.request_outside_lot(unit, parent)? };
        self.warn_of_plan();
        Ok(UnitRun::start(self, request))
    }

    /// Works as [`Self::inspect_unit`] does, but stores the record only once and without a copy of
    /// the profile. That is enough for a demonstration with a built-in module.
    #[doc(hidden)]
    pub fn demonstrate(&self, unit: &Unit, parent: &Path) -> Result<Inspected, StationError> {
        let request = self.request_outside_lot(unit, parent)?;
        UnitRun::start(self, RunRequest { storage: Storage::Brief, ..request }).finish()
    }

    fn request_outside_lot(&self, unit: &Unit, parent: &Path) -> Result<RunRequest, StationError> {
        let setup = unit.setup_alone(&self.setup)?;
        let folder = RunFolder::create(parent, &setup.profile().part, unit.serial());
        let folder = folder.map_err(StationError::Folder)?;
        Ok(RunRequest::new(setup, self.plan.clone(), unit.serial(), folder))
    }
}

/// What to run, and where its results go.
pub(crate) struct RunRequest {
    setup: Setup,
    plan: Plan,
    serial: String,
    tests: Vec<String>,
    folder: RunFolder,
    lot: Option<InLot>,
    storage: Storage,
}

#[derive(Clone, Copy, PartialEq)]
enum Storage {
    /// The record includes the profile's text, and is stored after every test.
    Full,
    /// The record has no profile, and is stored only when the run ends.
    Brief,
}

impl RunRequest {
    /// A request for every test of the plan, outside any lot.
    pub(crate) fn new(setup: Setup, plan: Plan, serial: &str, folder: RunFolder) -> Self {
        let tests = plan.test_names().map(str::to_owned).collect();
        let (serial, storage) = (serial.to_owned(), Storage::Full);
        Self { setup, plan, serial, tests, folder, lot: None, storage }
    }

    pub(crate) fn in_lot(self, lot: InLot) -> Self {
        Self { lot: Some(lot), ..self }
    }
}

/// A run that has started, and whose results are not yet stored in full.
pub struct UnitRun<'a> {
    station: &'a Station,
    run: Run,
    tests: Vec<String>,
    is_in_lot: bool,
    has_opened_bench: Arc<AtomicBool>,
    writer: Arc<RecordWriter>,
}

impl<'a> UnitRun<'a> {
    pub(crate) fn start(station: &'a Station, request: RunRequest) -> Self {
        let RunRequest { setup, plan, serial, tests, folder, lot, storage } = request;
        let is_in_lot = lot.is_some();
        let writer = Arc::new(RecordWriter {
            folder,
            simulation: setup.simulation(),
            profile: (storage == Storage::Full).then(|| setup.profile_source().text().to_owned()),
            lot,
            first_error: Mutex::default(),
        });
        let has_opened_bench = Arc::default();
        let mut run = station.new_run(setup, plan, &serial, Arc::clone(&has_opened_bench));
        if storage == Storage::Full {
            let writer = Arc::clone(&writer);
            run = run.kept_by(move |record| writer.store_interim(record));
        }
        station.stop.attach(&run);
        station.emit(Event::UnitStarted { serial, test_count: tests.len() });
        Self { station, run, tests, is_in_lot, has_opened_bench, writer }
    }

    /// The runner, for a test harness that runs the tests itself and in order. Tests that are run
    /// through it emit no events.
    pub fn runner(&self) -> &Run {
        &self.run
    }

    /// Runs the tests that have not run yet, releases the bench, and stores the results.
    pub fn finish(self) -> Result<Inspected, StationError> {
        let station = self.station;
        for name in self.tests.iter().skip(self.run.finished_tests()) {
            // After a stop, the runner records each remaining test as skipped. A lot leaves those
            // tests out of the record instead, because the unit will be run again.
            if self.is_in_lot && station.stop.is_stopped() {
                break;
            }
            station.emit(Event::TestStarted { name: name.clone() });
            if let Some(test) = self.run.test(name) {
                station.emit(Event::TestFinished(Box::new(test)));
            }
        }
        self.run.close();
        let record = self.writer.complete(self.run.record());
        station.emit(Event::Power(self.power()));
        let already_given = station.plan.warnings();
        for text in record.warnings.iter().filter(|text| !already_given.contains(text)) {
            station.warn(Warning::Bench(text.clone()));
        }
        let report = self.writer.store_final(&record).map_err(StationError::NotStored)?;
        let folder = self.writer.folder.path().to_owned();
        let inspected = Inspected { record: Arc::new(record), folder, report };
        station.emit(Event::UnitFinished(inspected.clone()));
        Ok(inspected)
    }

    fn power(&self) -> Power {
        match self.has_opened_bench.load(Ordering::Relaxed) && !self.run.left_power_on() {
            true => Power::when_idle(self.station.setup.bench()),
            false => Power::MayBeOn,
        }
    }
}

impl Drop for UnitRun<'_> {
    fn drop(&mut self) {
        self.station.stop.detach();
    }
}

/// Adds to a run's record what the runner does not know, and writes it to the run's folder.
struct RecordWriter {
    folder: RunFolder,
    simulation: Option<Simulation>,
    profile: Option<String>,
    lot: Option<InLot>,
    /// The first failure to store the record during the run.
    first_error: Mutex<Option<ReportError>>,
}

impl RecordWriter {
    fn complete(&self, mut record: Record) -> Record {
        (record.simulation, record.lot) = (self.simulation.clone(), self.lot.clone());
        record.profile.clone_from(&self.profile);
        record
    }

    /// Stores the record so far. Returns false if that has ever failed, which stops the run.
    fn store_interim(&self, record: Record) -> bool {
        let error = self.folder.keep(&self.complete(record)).err();
        let mut first_error = self.first_error.lock().unwrap_or_else(PoisonError::into_inner);
        *first_error = first_error.take().or(error);
        first_error.is_none()
    }

    /// Writes the record and its pages, and returns the report's path.
    fn store_final(&self, record: &Record) -> Result<PathBuf, ReportError> {
        let report = self.folder.write(record);
        let report = report.and_then(|report| self.folder.write_sheet(record).map(|()| report));
        let first_error = self.first_error.lock().unwrap_or_else(PoisonError::into_inner).take();
        // This removes the folder only if it is empty, because nothing could be written to it.
        let _ = fs::remove_dir(self.folder.path());
        first_error.map_or(report, Err)
    }
}
