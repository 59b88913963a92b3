//! One unit's time on an open bench. This decides whether the module may get power, and ends every
//! script with the power off.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lcdrig_bench::{Bench, BenchError};
use lcdrig_lcd::serial::{STORED_SETTINGS, Settings};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::CheckName;

use super::bench::Halt;
use super::log::TestLog;
use super::player::Player;
use super::presence::{self, Presence, Restore};
use super::result::CheckResult;
use super::{controllers, no_answer, warnings};
use crate::Plan;
use crate::diagnosis::{BusFault, Finding};
use crate::file::TestSpec;
use crate::plan::script::Script;

/// Call [`Session::attempt`] with each script. It checks first that the script may run, and leaves
/// the module switched off however the script ends.
pub(super) struct Session {
    pub plan: Arc<Plan>,
    pub player: Player,
    pub status: Status,
    /// The highest baud rate at which a serial module has passed a readback, after a test stored a
    /// setting in it. This is `None` until one has passed.
    fastest_readback: Option<u32>,
}

/// What has happened so far that limits the rest of the run.
#[derive(Default)]
pub(super) struct Status {
    /// The first error of the bench. No test runs after it.
    pub bench_error: Option<BenchError>,
    /// Whether the module has drawn too much current. It then gets no power again.
    pub had_over_current: bool,
    /// A fault between host and module that would make every further test fail.
    pub bus_fault: Option<BusFault>,
    /// Whether the first presence check has been made.
    pub presence_checked: bool,
    /// Whether a parallel module's data lines have been tested, which is done once in a run.
    pub data_lines_tested: bool,
    /// Whether a controller whose speed is assumed has been timed, which is done once in a run.
    pub controller_timed: bool,
    /// Whether other wirings of the rows than the assumed one have been tried.
    pub wirings_tried: bool,
    /// Whether failing traffic has been shrunk, which is slow and so is done once in a run.
    pub traffic_shrunk: bool,
}

impl Status {
    /// Whether the module may be switched on again.
    pub(super) fn allows_power(&self) -> bool {
        self.bench_error.is_none() && !self.had_over_current
    }

    /// Whether another test could tell anything about the module.
    pub(super) fn allows_testing(&self) -> bool {
        self.allows_power() && self.bus_fault.is_none()
    }
}

impl Session {
    pub(super) fn new(bench: Bench, plan: Arc<Plan>, stop: Arc<AtomicBool>) -> Self {
        Self {
            player: Player::new(bench, Arc::clone(&plan), stop),
            plan,
            status: Status::default(),
            fastest_readback: None,
        }
    }

    /// The rate for a `baud = "fastest"` step: the factory's, unless a higher one has passed.
    pub(super) fn fastest_baud(&self) -> u32 {
        let factory = Settings::default().baud;
        self.fastest_readback.map_or(factory, |passed| passed.max(factory))
    }

    /// Plays one of this test's scripts once, from power-off to power-off.
    pub(super) fn attempt<'a>(&mut self, test: &'a TestSpec, script: &Script) -> TestLog<'a> {
        let mut log = TestLog::new(test);
        let mut result =
            self.check_may_start(script).and_then(|()| self.player.play(script, &mut log));
        log.ran_to_end = result.is_ok();
        if matches!(result, Err(Halt::NoResponse(_))) || log.any_failed && result.is_ok() {
            // A supply that has dropped out would explain the failure, and is the bench's fault.
            result = self.player.bench.check_supply().and(result);
        }
        self.finish(result, &mut log);
        self.fastest_readback = self.fastest_readback.max(log.fastest_readback);
        log
    }

    /// Switches the module off. If `result` is a halt, or switching off fails, that is logged as a
    /// check.
    pub(super) fn finish(&mut self, result: Result<(), Halt>, log: &mut TestLog) {
        let shutdown = self.player.bench.shut_down();
        for halt in [result.err(), shutdown.err()].into_iter().flatten() {
            self.log_halt(halt, log);
            log.step_offset = None;
        }
    }

    /// Makes the run's first presence check. This also gives a serial module the factory settings
    /// that every plan assumes, and checks that the current meter is in the circuit.
    pub(super) fn first_presence_check(&mut self) -> Result<Presence, Halt> {
        self.status.presence_checked = true;
        let presence = self.check_presence(Restore::Everything)?;
        if let Presence::AnswersAtBaud(baud) = presence {
            self.player.warnings.add(warnings::found_at_baud(baud));
        }
        if let Some(least) = self.plan.bench.limits.least_current(&self.plan.profile)
            && let current = self.player.bench.supply_current()?
            && current < least
        {
            let problem = format!(
                "it reads only {current}; check that the module is connected, and that its supply \
                 runs through the meter"
            );
            return Err(BenchError::new("meter", problem).into());
        }
        Ok(presence)
    }

    /// Checks that the module answers. Unless the bench file says that the bench is `proven`,
    /// silence is a bench error, because the wiring is as likely to be at fault as the module.
    pub(super) fn check_presence(&mut self, restore: Restore) -> Result<Presence, Halt> {
        let restore =
            if self.may_write_eeprom(STORED_SETTINGS) { restore } else { Restore::Nothing };
        match presence::check(&mut self.player.bench, &self.plan, restore)? {
            Presence::Silent if !self.plan.bench.limits.proven => self.explain_silence(),
            presence => Ok(presence),
        }
    }

    /// A backpack or a second controller can answer for its own part of the bus. If that shows a
    /// fault which no bench could cause, the module counts as present, and its tests then fail.
    fn explain_silence(&mut self) -> Result<Presence, Halt> {
        let plan = &self.plan;
        let fault =
            match plan.bench.wiring.bus.is_backpack() || plan.profile.geometry.controllers > 1 {
                true => controllers::test(&mut self.player.bench, plan)?,
                false => None,
            };
        match fault {
            Some(BusFault::StuckPin { .. } | BusFault::OpenPin(_) | BusFault::ShortedPins(_)) => {
                Ok(Presence::Answers)
            }
            fault => Err(no_answer::error(plan, fault.unwrap_or(BusFault::Silent)).into()),
        }
    }

    fn check_may_start(&mut self, script: &Script) -> Result<(), Halt> {
        self.player.bench.check_not_stopped()?;
        if script.supplies().next().is_none() {
            return Ok(());
        } else if self.status.had_over_current {
            return Err(Halt::Skip(
                "the module gets no more power after an over-current".to_owned(),
            ));
        } else if let Some(fault) = self.status.bus_fault {
            return Err(Halt::Skip(format!("this test would fail too: {fault}")));
        }
        let limits = &self.plan.bench.limits;
        let settings_may_differ =
            self.plan.profile.transport().stores_settings() && !limits.fresh_units;
        let max_writes = limits.eeprom_writes;
        if !self.status.presence_checked && (settings_may_differ || !limits.proven) {
            self.first_presence_check()?;
        }
        // If the test fails, the presence check after it may have to store every setting again.
        if script.eeprom_writes > 0
            && !self.may_write_eeprom(script.eeprom_writes + STORED_SETTINGS)
        {
            return Err(Halt::Skip(format!(
                "this test could take the run past its limit of {max_writes} EEPROM writes"
            )));
        }
        Ok(())
    }

    fn may_write_eeprom(&self, writes: u32) -> bool {
        self.player.bench.settings.eeprom_writes + writes <= self.plan.bench.limits.eeprom_writes
    }

    fn log_halt(&mut self, halt: Halt, log: &mut TestLog) {
        let result = match halt {
            // Restoring the settings of a silent module fails in the same way, which adds nothing.
            Halt::NoResponse(_)
                if log.checks.last().is_some_and(|last| last.is(CheckName::Response)) =>
            {
                return;
            }
            Halt::NoResponse(problem) => {
                CheckResult::failed(CheckName::Response, problem, Finding::NoResponse)
            }
            Halt::OverCurrent(problem) => {
                self.status.had_over_current = true;
                // This counts even below the rated supply, where the module draws less.
                log.within_ratings = true;
                CheckResult::failed(CheckName::Power, problem, Finding::OverCurrent)
            }
            Halt::Skip(reason) => CheckResult::new(CheckName::Run, Outcome::Skip, reason),
            Halt::Bench(error) => {
                let result = CheckResult::new(CheckName::Bench, Outcome::Error, error.to_string());
                self.status.bench_error.get_or_insert(error);
                log.within_ratings = true;
                result
            }
        };
        log.add(result, &mut self.player.findings);
    }
}
