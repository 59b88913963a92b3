//! Running: carries a plan out on one unit, and builds its record.
//!
//! A test passes down through these files, and each uses only those below it.
//!
//! | File | Its job |
//! |---|---|
//! | this one | [`Run`], the public handle, which several threads may share |
//! | `state` | Opens and closes the bench, and puts the record together |
//! | `test` | Runs one test, with help from `retry`, `bus_fault` and `shrink` if it fails |
//! | `row_wiring`, `slow_controller` | Find a failure that comes from a wrong assumption in the profile |
//! | `session` | Decides whether the module may get power, and ends every script with it off |
//! | `presence`, `no_answer` | Find out whether a module answers at all, and advise if it does not |
//! | `controllers`, `data_lines`, `expander_pins`, `rgb_driver` | Test the parts of the bus, once a test has failed |
//! | `player` | Goes through a script's actions in order |
//! | `checks`, `measure` | Make one check or one measurement each |
//! | `log` | Collects a test's checks, and passes what they saw on to the diagnosis |
//! | `camera` | Calibrates the camera on this unit, and takes pictures once the glass has settled |
//! | `survey` | Finds out what an unmarked module is, outside any test |
//! | `stimulus` | Applies the actions that only drive the module |
//! | `bench` | Talks to the hardware, and protects the module from harm |
//!
//! Take the step `{ expect = "camera" }`. Planning has turned it into an `Action::Check` that holds
//! the emulator's prediction. `player` hands that to `checks::dots`, which gets a picture from
//! `camera` and compares the dots. `log` stores the resulting check with the step's line in the
//! suite file, and gives the picture's dots to `diagnosis`. When the run ends, `state` asks
//! `diagnosis` for the defects, and writes them into the record from which every report is drawn.

mod bench;
mod bus_fault;
mod camera;
mod checks;
mod controllers;
mod data_lines;
mod evidence;
mod expander_pins;
mod log;
mod measure;
mod no_answer;
mod player;
mod presence;
mod result;
mod retry;
mod rgb_driver;
mod row_wiring;
mod session;
mod shrink;
mod slow_controller;
mod state;
mod stimulus;
pub(crate) mod survey;
mod test;
mod warnings;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{Bench, BenchError};
use lcdrig_reports::record::Test;
use lcdrig_reports::{Outcome, Record, Verdict};
use lcdrig_vision::VisionError;
use libtest_mimic::{Completion, Trial};

use self::bench::Halt;
use self::presence::Presence;
use self::session::Session;
use self::state::RunState;
use self::survey::{ControllerSurvey, GlassSurvey, I2cSurvey};
use crate::Plan;

/// Saves the record of a run that is under way, and returns whether the run should go on.
type SaveRecord = Arc<dyn Fn(Record) -> bool + Send + Sync>;

/// Runs the tests of a [`Plan`] on one unit. Clones share the bench, and take turns on it.
#[derive(Clone)]
pub struct Run {
    plan: Arc<Plan>,
    state: Arc<Mutex<RunState>>,
    stop: Arc<AtomicBool>,
    save_record: Option<SaveRecord>,
}

impl Run {
    /// Prepares a run on the unit with this serial number. `open` is not called until the first
    /// test starts, so that listing the tests leaves the bench alone.
    pub fn new(
        plan: Plan,
        unit: &str,
        open: impl FnOnce() -> Result<Bench, BenchError> + Send + 'static,
    ) -> Self {
        let (plan, stop) = (Arc::new(plan), Arc::<AtomicBool>::default());
        let state = RunState::new(Arc::clone(&plan), unit, Box::new(open), Arc::clone(&stop));
        Self { plan, state: Arc::new(Mutex::new(state)), stop, save_record: None }
    }

    /// Calls `keep` after each test with the record so far, so that a crash loses little. That
    /// record's verdict is `aborted`. If `keep` returns false, the run stops.
    #[must_use]
    pub fn kept_by(self, keep: impl Fn(Record) -> bool + Send + Sync + 'static) -> Self {
        Self { save_record: Some(Arc::new(keep)), ..self }
    }

    /// The plan that this run carries out.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Runs the test of this name, if the plan has one. The test ends with the power off.
    pub fn test(&self, name: &str) -> Option<Test> {
        let planned = self.plan.tests.iter().find(|test| test.spec.name == name)?;
        let test = self.state().run_test(planned);
        if let Some(save_record) = &self.save_record {
            let record = self.state().interim_record();
            if !save_record(record) {
                self.stop();
            }
        }
        Some(test)
    }

    /// Ends the running test after its present step, and skips the rest. Any thread may call this.
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Runs every test, and returns the record.
    pub fn all(&self) -> Record {
        self.plan.test_names().for_each(|name| _ = self.test(name));
        self.record()
    }

    /// Makes a libtest-mimic trial of each test, with `prefix` before its name, so that
    /// `cargo test` can run a suite.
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

    /// Powers the module, checks that it is present, and switches it off. Returns whether it
    /// answered, or `None` if this bench cannot read from it.
    #[doc(hidden)]
    pub fn call_module(&self) -> Result<Option<bool>, String> {
        self.one_off_operation(|session| {
            Ok(match session.first_presence_check()? {
                Presence::Answers | Presence::AnswersAtBaud(_) => Some(true),
                Presence::Silent => Some(false),
                Presence::Unknown => None,
            })
        })
    }

    /// Photographs the module with every dot off and with every dot on, and switches it off.
    #[doc(hidden)]
    pub fn reference_pictures(&self) -> Result<[RgbImage; 2], String> {
        self.one_off_operation(|session| {
            session.first_presence_check()?;
            let (pictures, _film) = camera::photograph_off_and_on(&mut session.player.camera())?;
            Ok([pictures.all_off, pictures.all_on])
        })
    }

    /// Powers a product, photographs it after `settling`, and switches it off.
    #[doc(hidden)]
    pub fn picture(&self, settling: Duration) -> Result<RgbImage, String> {
        self.one_off_operation(|session| {
            session.player.bench.start_module()?;
            Ok(session.player.bench.photograph(settling)?)
        })
    }

    /// Powers the module, looks for its chips on the I2C bus, and switches it off.
    #[doc(hidden)]
    pub fn survey_i2c(&self) -> Result<I2cSurvey, String> {
        self.one_off_operation(|session| survey::survey_i2c(&mut session.player.bench, &self.plan))
    }

    /// Powers a parallel module, times its controller, and switches it off.
    #[doc(hidden)]
    pub fn survey_controller(&self) -> Result<ControllerSurvey, String> {
        self.one_off_operation(|session| {
            survey::survey_controller(&mut session.player.bench, &self.plan)
        })
    }

    /// Powers the module, finds its size, wiring and ROM with the camera, and switches it off. The
    /// inner error says why the pictures could not be read.
    #[doc(hidden)]
    pub fn survey_glass(&self) -> Result<Result<GlassSurvey, VisionError>, String> {
        self.one_off_operation(|session| {
            survey::survey_glass(&mut session.player.bench, &self.plan)
        })
    }

    /// Releases the bench's pins, ports and locks, even while clones of this run exist. No test can
    /// run afterwards.
    pub fn close(&self) {
        self.state().close();
    }

    /// Whether [`Self::close`] tried to switch the power off and could not.
    pub fn left_power_on(&self) -> bool {
        self.state().left_power_on
    }

    /// How many tests have run. Unlike [`Self::record`], this makes no diagnosis, which is slow.
    #[doc(hidden)]
    pub fn finished_tests(&self) -> usize {
        self.state().finished_tests()
    }

    /// The record of the tests that have run. The other tests count as filtered out.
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

    /// Uses the bench outside any test, and then switches the module off.
    fn one_off_operation<T>(
        &self,
        operation: impl FnOnce(&mut Session) -> Result<T, Halt>,
    ) -> Result<T, String> {
        let result = self.state().with_session(|session| {
            let (result, shutdown) = (operation(session), session.player.bench.shut_down());
            result.and_then(|value| shutdown.map(|()| value))
        });
        result?.map_err(|halt| match halt {
            Halt::Bench(error) => error.to_string(),
            Halt::NoResponse(problem) => problem.to_owned(),
            Halt::OverCurrent(problem) | Halt::Skip(problem) => problem,
        })
    }

    fn state(&self) -> MutexGuard<'_, RunState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
