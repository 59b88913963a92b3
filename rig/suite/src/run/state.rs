//! Opens the bench when a run first needs it, closes it again, and puts the record together.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lcdrig_bench::{BackpackHandle, Bench, BenchError, LinkKind};
use lcdrig_reports::record::{Check, CheckName, Defect, Test};
use lcdrig_reports::{Outcome, Record, Verdict};

use super::session::Session;
use super::test::whole_milliseconds;
use super::{evidence, test};
use crate::Plan;
use crate::plan::PlannedTest;

type OpenBench = Box<dyn FnOnce() -> Result<Bench, BenchError> + Send>;

/// What the clones of a run share.
pub(super) struct RunState {
    plan: Arc<Plan>,
    stop: Arc<AtomicBool>,
    bench: BenchState,
    /// The finished tests. What the open session knows is added each time the record is asked for.
    record: Record,
    /// Where the link leaves word of the backpack that it has found.
    backpack: Option<BackpackHandle>,
    /// Whether switching the power off failed as the bench was closed.
    pub left_power_on: bool,
}

enum BenchState {
    Unopened(OpenBench),
    Open(Box<Session>),
    /// The bench has been closed, or it failed to open.
    Closed,
}

impl RunState {
    pub(super) fn new(plan: Arc<Plan>, unit: &str, open: OpenBench, stop: Arc<AtomicBool>) -> Self {
        let mut record = Record::new(&plan.profile, unit);
        record.bench.clone_from(&plan.bench.name);
        record.bus = match plan.bench.link == LinkKind::Product {
            true => "product".to_owned(),
            false => plan.bench.wiring.bus.to_string(),
        };
        record.suites.clone_from(&plan.suites);
        record.warnings = plan.warnings();
        record.limits = plan.limits_used();
        Self {
            plan,
            stop,
            bench: BenchState::Unopened(open),
            record,
            backpack: None,
            left_power_on: false,
        }
    }

    /// Runs one test, and adds it to the record. After a bench error, every test is skipped.
    pub(super) fn run_test(&mut self, planned: &PlannedTest) -> Test {
        let mut test = if self.record.bench_error.is_some() {
            not_run(planned, Outcome::Skip, "the bench failed before this test")
        } else {
            let result = self.with_session(|session| {
                let test = test::run(session, planned);
                (test, session.status.bench_error.as_ref().map(BenchError::to_string))
            });
            let (test, bench_error) = result.unwrap_or_else(|problem| {
                (not_run(planned, Outcome::Error, &problem), Some(problem))
            });
            self.record.bench_error = bench_error;
            test
        };
        evidence::drop_pictures_over_budget(&self.plan, &mut test, &self.record.tests);
        self.record.tests.push(test.clone());
        test
    }

    /// Opens the bench if it is not open yet, and does the work. If the work panics, the module is
    /// switched off and the bench is closed.
    pub(super) fn with_session<T>(
        &mut self,
        work: impl FnOnce(&mut Session) -> T,
    ) -> Result<T, String> {
        let open_and_work = || {
            self.open().map_err(|error| error.to_string())?;
            match &mut self.bench {
                BenchState::Open(session) => Ok(work(session)),
                BenchState::Unopened(_) | BenchState::Closed => {
                    Err("the bench is not open".to_owned())
                }
            }
        };
        catch_unwind(AssertUnwindSafe(open_and_work)).unwrap_or_else(|_| {
            self.close();
            Err("lcdrig or a driver panicked; this is a bug".to_owned())
        })
    }

    pub(super) fn close(&mut self) {
        if let BenchState::Open(session) = &mut self.bench {
            // If this fails, the session's warnings say so, and they go into the record below.
            let _ = session.player.bench.shut_down();
            self.left_power_on = session.player.bench.power_may_be_on;
        }
        self.record = self.record();
        self.bench = BenchState::Closed;
    }

    pub(super) fn finished_tests(&self) -> usize {
        self.record.tests.len()
    }

    /// The record, with a fresh diagnosis of everything that has been found.
    pub(super) fn record(&self) -> Record {
        match self.session() {
            Some(session) => self.record_with(session.player.findings.defects()),
            None => self.record_with(self.record.defects.clone()),
        }
    }

    /// The record to save between tests. A diagnosis can take longer than a test, so it is not
    /// repeated once it has found a major defect.
    pub(super) fn interim_record(&mut self) -> Record {
        if let Some(session) = self.session()
            && !self.record.defects.iter().any(Defect::is_major)
        {
            self.record.defects = session.player.findings.defects();
        }
        let mut record = self.record_with(self.record.defects.clone());
        record.verdict = Verdict::Aborted;
        record
    }

    fn open(&mut self) -> Result<(), BenchError> {
        self.bench = match std::mem::replace(&mut self.bench, BenchState::Closed) {
            BenchState::Unopened(open) => {
                let mut bench = open()?;
                self.backpack.clone_from(&bench.backpack);
                self.record.simulated = bench.simulated;
                self.record.equipment.append(&mut bench.equipment);
                self.record.warnings.append(&mut bench.warnings);
                self.record.warnings.extend(self.plan.equipment_warning(&self.record));
                let session = Session::new(bench, Arc::clone(&self.plan), Arc::clone(&self.stop));
                BenchState::Open(Box::new(session))
            }
            open_or_closed => open_or_closed,
        };
        Ok(())
    }

    fn session(&self) -> Option<&Session> {
        match &self.bench {
            BenchState::Open(session) => Some(session),
            BenchState::Unopened(_) | BenchState::Closed => None,
        }
    }

    fn record_with(&self, defects: Vec<Defect>) -> Record {
        let mut record = self.record.clone();
        record.bench_seconds =
            (record.tests.iter().map(|test| test.seconds).sum::<f64>() * 1e3).round() / 1e3;
        let backpack = self.backpack.as_ref().and_then(BackpackHandle::found);
        record.backpack = backpack.map(|found| found.to_string());
        // A bench that has failed may have caused the earlier failures too.
        record.defects = if record.bench_error.is_some() { Vec::new() } else { defects };
        if let Some(Session { player, .. }) = self.session() {
            record.floor_seconds = whole_milliseconds(player.bench.minimum_time);
            record.blank_display = player.camera_state.saw_unexplained_blank();
            record.eeprom_writes = player.bench.settings.eeprom_writes;
            record.firmware.clone_from(&player.bench.firmware);
            record.warnings.splice(0..0, player.current_warnings());
        }
        record
    }
}

/// The entry for a test that could not start because of the bench.
fn not_run(planned: &PlannedTest, outcome: Outcome, reason: &str) -> Test {
    let mut test =
        Test::new(&planned.spec.name, vec![Check::new(CheckName::Bench, outcome, reason)]);
    test.about.clone_from(&planned.spec.about);
    test
}
