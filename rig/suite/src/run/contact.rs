//! Keeping in touch with the module, so that a loose cable is not held against it.

use lcdrig_bench::BenchError;
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::serial::STORED_SETTINGS;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::Check;

use super::roll_call::{self, Presence, Restore};
use super::session::{Progress, Session};
use super::station::Halt;
use crate::Plan;
use crate::diagnosis::BusFault;
use crate::plan::script::Script;

impl Session {
    /// Halts a test that may not begin.
    pub(super) fn admit(&mut self, plan: &Plan, script: &Script) -> Result<(), Halt> {
        self.station.check_not_stopped()?;
        if script.supplies().next().is_none() {
            return Ok(());
        } else if self.tripped {
            return Err(Halt::Skip(
                "the module gets no more power after an over-current".to_owned(),
            ));
        } else if let Some(cause) = &self.cut_off {
            return Err(Halt::Skip(format!("it would fail too: {cause}")));
        }
        let limits = &plan.bench.limits;
        let may_be_changed = plan.profile.interface == Interface::Serial && !limits.fresh_units;
        if !self.greeted && (may_be_changed || !limits.proven) {
            self.greet(plan)?;
        }
        // A roll call after the test may have to store every setting again.
        if script.eeprom_writes > 0 && !self.may_write(plan, script.eeprom_writes + STORED_SETTINGS)
        {
            let most = limits.eeprom_writes;
            return Err(Halt::Skip(format!(
                "it could take this run past its {most} EEPROM writes"
            )));
        }
        Ok(())
    }

    /// Calls the module for the first time. A serial module gets the settings that every plan assumes.
    pub(super) fn greet(&mut self, plan: &Plan) -> Result<Presence, Halt> {
        self.greeted = true;
        let presence = self.roll_call(plan, Restore::Everything)?;
        if let Presence::AnswersAt(baud) = presence {
            self.remarks
                .push(format!("The module was found at {baud} baud, not at the factory's rate."));
        }
        if let Some(least) = plan.bench.limits.least_current(&plan.profile)
            && let current = self.station.supply_current()?
            && current < least
        {
            let problem = format!(
                "it reads {current}; check that the module is there, and gets its power through it"
            );
            return Err(BenchError::new("meter", problem).into());
        }
        Ok(presence)
    }

    /// Plays a script. On a bench in doubt, wrong or missing answers count only if they come twice.
    pub(super) fn attempt_fairly(&mut self, plan: &Plan, script: &Script) -> Progress {
        // A unit that has failed already is spared the wear.
        let is_in_doubt = !plan.bench.limits.proven && self.ledger.is_clean();
        let ledger_before = is_in_doubt.then(|| self.ledger.clone());
        let mut first = self.attempt(plan, script);
        self.call_again(plan, script, &mut first);
        let has_failed = first.checks.iter().any(|check| check.outcome == Outcome::Fail);
        let may_repeat = first.out_of_step && has_failed && !self.is_halted();
        let Some(ledger_before) = ledger_before.filter(|_| may_repeat) else { return first };

        let mut second = self.attempt(plan, script);
        self.call_again(plan, script, &mut second);
        if second.is_finished && !second.failed {
            self.ledger = ledger_before;
            for check in first.checks.iter_mut().filter(|check| check.outcome == Outcome::Fail) {
                check.outcome = Outcome::Error;
                check.detail +=
                    "; a second try passed, so a contact is loose or the module is unreliable";
            }
        }
        let ends_the_run = |check: &Check| {
            ["bench", "power"].contains(&check.name.as_str()) && check.outcome != Outcome::Skip
        };
        first.checks.extend(second.checks.into_iter().filter(ends_the_run));
        first
    }

    /// A failure counts only if the module is still connected, and must not spoil the next test.
    fn call_again(&mut self, plan: &Plan, script: &Script, progress: &mut Progress) {
        let is_in_doubt = progress.failed && !plan.bench.limits.proven;
        let is_lost = progress.out_of_step && plan.profile.interface == Interface::Serial;
        if !(is_in_doubt || is_lost) || self.is_halted() {
            return;
        }
        self.station.unrestored |= script.eeprom_writes > 0;
        let restore = if script.eeprom_writes > 0 { Restore::Everything } else { Restore::Rate };
        let called = self.roll_call(plan, restore).and_then(|presence| match presence {
            Presence::Silent => self.enter_bus_fault(plan, BusFault::Silent, progress),
            _ => Ok(()),
        });
        self.leave(called, progress);
    }

    pub(super) fn roll_call(&mut self, plan: &Plan, restore: Restore) -> Result<Presence, Halt> {
        let restore =
            if self.may_write(plan, STORED_SETTINGS) { restore } else { Restore::Nothing };
        match roll_call::call(&mut self.station, plan, restore)? {
            Presence::Silent if !plan.bench.limits.proven => Err(roll_call::silence(plan).into()),
            presence => Ok(presence),
        }
    }

    fn may_write(&self, plan: &Plan, writes: u32) -> bool {
        self.station.eeprom_writes + writes <= plan.bench.limits.eeprom_writes
    }
}
