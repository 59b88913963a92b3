//! A plan, carried out on one unit.

mod advice;
mod blank;
mod blemishes;
mod camera;
mod contact;
mod data_lines;
mod evidence;
mod follow_up;
mod gauged;
mod judged;
mod learning;
mod learnt;
mod optics;
mod probes;
mod product;
mod readback;
mod roll_call;
mod seen;
mod session;
mod shrink;
mod station;
mod video;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{Bench, BenchError, LinkKind};
use lcdrig_reports::record::{Check, Defect, Firmware, Test};
use lcdrig_reports::{Outcome, Record, Verdict};
use libtest_mimic::{Completion, Trial};

use self::judged::Blank;
use self::roll_call::Presence;
use self::session::Session;
use self::station::Halt;
use crate::Plan;
use crate::plan::PlannedTest;

type Keeper = Arc<dyn Fn(Record) -> bool + Send + Sync>;
type Opener = Box<dyn FnOnce() -> Result<Bench, BenchError> + Send>;

/// The tests of a plan on one unit. Clones share the bench, and take turns on it.
#[derive(Clone)]
pub struct Run {
    plan: Arc<Plan>,
    state: Arc<Mutex<State>>,
    stop: Arc<AtomicBool>,
    keeper: Option<Keeper>,
}

struct State {
    opener: Option<Opener>,
    session: Option<Session>,
    record: Record,
    left_power_on: bool,
}

impl Run {
    /// `open` is called before the first test, so that listing the tests leaves the bench alone.
    pub fn new(
        plan: Plan,
        unit: &str,
        open: impl FnOnce() -> Result<Bench, BenchError> + Send + 'static,
    ) -> Self {
        let mut record = Record::new(&plan.profile, unit);
        record.bench.clone_from(&plan.bench.name);
        record.bus = match plan.bench.link {
            LinkKind::Product => "product".to_owned(),
            _ => plan.bench.wiring.bus.to_string(),
        };
        record.suites.clone_from(&plan.suites);
        record.warnings = plan.warnings();
        record.limits = plan.limits_used();
        let state =
            State { opener: Some(Box::new(open)), session: None, record, left_power_on: false };
        let (plan, state) = (Arc::new(plan), Arc::new(Mutex::new(state)));
        Self { plan, state, stop: Arc::default(), keeper: None }
    }

    /// As each test ends, `keep` gets the record so far, which counts as aborted.
    /// If it returns false, the run stops.
    #[must_use]
    pub fn kept_by(self, keep: impl Fn(Record) -> bool + Send + Sync + 'static) -> Self {
        Self { keeper: Some(Arc::new(keep)), ..self }
    }

    /// What will be done.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Runs the test of this name, if the plan has one. It ends with the power off.
    pub fn test(&self, name: &str) -> Option<Test> {
        let planned = self.plan.tests.iter().find(|test| test.spec.name == name)?;
        let mut state = self.state();
        let mut test = state.run(&self.plan, planned, &self.stop);
        evidence::keep_within_room(&self.plan, &mut test, &state.record.tests);
        state.record.tests.push(test.clone());
        drop(state);
        if let Some(keep) = &self.keeper {
            let mut record = self.state().interim_record();
            record.verdict = Verdict::Aborted;
            if !keep(record) {
                self.stop();
            }
        }
        Some(test)
    }

    /// From any thread: ends the test under way after its present step, and skips the rest.
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Runs every test, and returns the record.
    pub fn all(&self) -> Record {
        self.plan.test_names().for_each(|name| _ = self.test(name));
        self.record()
    }

    /// A libtest-mimic trial for each test, with `prefix` before its name.
    pub fn trials(&self, prefix: &str) -> Vec<Trial> {
        let trial = |name: &str| {
            let (run, own_name) = (self.clone(), name.to_owned());
            Trial::ignorable_test(format!("{prefix}{name}"), move || {
                let test = run.test(&own_name).ok_or("no such test")?;
                match test.outcome {
                    Outcome::Pass => Ok(Completion::Completed),
                    Outcome::Skip => Ok(Completion::Ignored { reason: test.reason }),
                    Outcome::Fail | Outcome::Error => Err(test.failure_text().into()),
                }
            })
        };
        self.plan.test_names().map(trial).collect()
    }

    /// Powers the module, calls it and switches it off, with no test. Returns whether it answered,
    /// or `None` if nothing can come back over this bench's bus.
    pub fn call_module(&self) -> Result<Option<bool>, String> {
        self.errand(|session| {
            Ok(match session.greet(&self.plan)? {
                Presence::Answers | Presence::AnswersAt(_) => Some(true),
                Presence::Silent => Some(false),
                Presence::Unknown => None,
            })
        })
    }

    /// Photographs the module with every dot off and with every dot on, and switches it off.
    pub fn reference_pictures(&self) -> Result<[RgbImage; 2], String> {
        self.errand(|session| {
            session.greet(&self.plan)?;
            session.reference_pictures(&self.plan)
        })
    }

    /// Powers a product, photographs it after `settling`, and switches it off.
    pub fn picture(&self, settling: Duration) -> Result<RgbImage, String> {
        self.errand(|session| {
            session.station.start()?;
            Ok(session.station.photograph(settling)?)
        })
    }

    /// Lets go of the bench's pins, ports and locks, whatever clones there are. No test runs after it.
    pub fn close(&self) {
        self.state().close();
    }

    /// Once the run is closed: whether it tried to switch the power off, and could not.
    pub fn left_power_on(&self) -> bool {
        self.state().left_power_on
    }

    /// The record of the tests that have run. The others count as filtered out.
    pub fn record(&self) -> Record {
        let mut record = self.state().record();
        let ran = |name: &&str| record.tests.iter().any(|test| test.name == *name);
        record.filtered_out = self.plan.tests.len() - self.plan.test_names().filter(ran).count();
        record.conclude();
        if self.stop.load(Ordering::Relaxed) {
            record.verdict = Verdict::Aborted;
        }
        record
    }

    fn errand<T>(&self, work: impl FnOnce(&mut Session) -> Result<T, Halt>) -> Result<T, String> {
        let done = self.state().with_session(&self.plan, &self.stop, |session| {
            let (worked, left) = (work(session), session.station.leave());
            worked.and_then(|result| left.map(|()| result))
        });
        done?.map_err(|halt| match halt {
            Halt::Bench(error) => error.to_string(),
            Halt::Module(problem) => problem.to_owned(),
            Halt::OverCurrent(problem) | Halt::Skip(problem) => problem,
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn run(&mut self, plan: &Plan, planned: &PlannedTest, stop: &Arc<AtomicBool>) -> Test {
        let unrun = |outcome, detail: &str| {
            let mut test =
                Test::new(&planned.spec.name, vec![Check::new("bench", outcome, detail)]);
            test.about.clone_from(&planned.spec.about);
            test
        };
        if self.record.bench_error.is_some() {
            return unrun(Outcome::Skip, "it failed before this test");
        }
        let ran = self.with_session(plan, stop, |session| {
            (session.run(plan, planned), session.failure.as_ref().map(BenchError::to_string))
        });
        let (test, failure) =
            ran.unwrap_or_else(|problem| (unrun(Outcome::Error, &problem), Some(problem)));
        self.record.bench_error = failure;
        test
    }

    /// Opens the bench if it is not open yet. After a panic, the bench is made safe and closed.
    fn with_session<T>(
        &mut self,
        plan: &Plan,
        stop: &Arc<AtomicBool>,
        work: impl FnOnce(&mut Session) -> T,
    ) -> Result<T, String> {
        let open_and_work = || {
            if let Some(open) = self.opener.take() {
                let mut bench = open().map_err(|error| error.to_string())?;
                self.record.simulated = bench.simulated;
                self.record.equipment.append(&mut bench.equipment);
                self.record.warnings.append(&mut bench.warnings);
                self.record.warnings.extend(plan.equipment_warning(&self.record));
                self.session = Some(Session::new(bench, plan, Arc::clone(stop)));
            }
            Ok(work(self.session.as_mut().ok_or("the bench is not open")?))
        };
        catch_unwind(AssertUnwindSafe(open_and_work)).unwrap_or_else(|_| {
            self.close();
            Err("lcdrig or a driver panicked; this is a bug".to_owned())
        })
    }

    fn close(&mut self) {
        if let Some(session) = &mut self.session {
            // A failure shows in the session's warnings.
            let _ = session.station.leave();
            self.left_power_on = session.station.may_be_on;
        }
        self.record = self.record();
        (self.opener, self.session) = (None, None);
    }

    fn record(&self) -> Record {
        self.record_with(self.session.as_ref().map(|session| session.ledger.defects()))
    }

    /// A diagnosis can take longer than a test, so the first major defect serves until the end.
    fn interim_record(&mut self) -> Record {
        if let Some(session) = &self.session
            && !self.record.defects.iter().any(Defect::is_major)
        {
            self.record.defects = session.ledger.defects();
        }
        self.record_with(None)
    }

    /// With what the session knows, and any newer diagnosis.
    fn record_with(&self, defects: Option<Vec<Defect>>) -> Record {
        let mut record = self.record.clone();
        record.bench_seconds =
            (record.tests.iter().map(|test| test.seconds).sum::<f64>() * 1e3).round() / 1e3;
        record.defects = defects.unwrap_or(record.defects);
        if record.bench_error.is_some() {
            record.defects.clear();
        }
        if let Some(session) = &self.session {
            record.floor_seconds = seconds(session.minimum_time);
            record.blank_display = session.blank == Some(Blank::PerhapsBench);
            record.eeprom_writes = session.station.eeprom_writes;
            record.firmware = (session.firmware.iter())
                .map(|it| Firmware::new(&it.file, &it.sha256, &it.chip, it.flashed))
                .collect();
            record.warnings.splice(0..0, session.warnings());
        }
        record
    }
}

/// To the millisecond.
fn seconds(time: Duration) -> f64 {
    time.as_millis() as f64 / 1e3
}
