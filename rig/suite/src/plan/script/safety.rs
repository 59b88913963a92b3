//! Examines the emulated module after each step, so that no step that could harm a real one is run.

use std::mem;
use std::time::Duration;

use lcdrig_bench::{Bus, Wiring};
use lcdrig_lcd::ViolationKind;

use super::action::Action;
use super::error::{StepError, refuse};
use super::planner::Planner;

/// The limit for one test. The EEPROM lasts 100,000 writes, and a test may run every night for
/// years.
const MAX_EEPROM_WRITES: u32 = 16;
/// An OLED's dots age while they are lit, so a still picture leaves its trace. No datasheet gives a
/// time. The report has a note above the first of these, and the second is refused.
const OLED_STILL_TIMES: [Duration; 2] = [Duration::from_secs(60), Duration::from_secs(30 * 60)];

impl Planner<'_> {
    /// Refuses the last step if it could harm the module. If it changed a stored setting, this also
    /// adds the action that tells the runner how to restore that.
    pub(super) fn check_last_step(&mut self) -> Result<(), StepError> {
        self.check_new_violations()?;
        self.check_for_burn_in()?;
        self.check_new_eeprom_writes()
    }

    /// Keeps [`Self::check_last_step`] from reporting the datasheet violations so far, for a step
    /// that makes one on purpose.
    pub(super) fn ignore_violations(&mut self) {
        self.state.violations_seen = self.driver.module().violations().len();
    }

    /// Refuses a datasheet violation that could do lasting harm, and notes any other in the report.
    fn check_new_violations(&mut self) -> Result<(), StepError> {
        let violations = self.driver.module().violations()[self.state.violations_seen..].to_vec();
        self.state.violations_seen += violations.len();
        for violation in violations {
            if violation.kind == ViolationKind::Overvoltage {
                let hint = "this can destroy the module; use a lower setting";
                return refuse(violation.reason, hint);
            }
            if violation.kind == ViolationKind::Illegal
                && self.profile.transport().stores_settings()
            {
                let hint = "the module might store a setting that cannot be restored; send only \
                            what its datasheet allows";
                return refuse(violation.reason, hint);
            }
            self.add_note(format!("Outside the datasheet: {}.", violation.reason));
        }
        Ok(())
    }

    fn check_for_burn_in(&mut self) -> Result<(), StepError> {
        let still = self.state.still_picture.as_ref().filter(|_| self.profile.is_oled());
        let Some(still) = still.filter(|still| still.frame.states().contains(&true)) else {
            return Ok(());
        };
        let [noted, refused] = OLED_STILL_TIMES;
        if still.duration > refused {
            return refuse(
                "one picture stays on the OLED for over 30 minutes, which may burn it in",
                "change the picture between the waits, or clear the display",
            );
        } else if still.duration > noted {
            let note =
                "One picture is shown for over a minute, which ages an OLED's dots unevenly.";
            self.add_note(note.to_owned());
        }
        Ok(())
    }

    fn check_new_eeprom_writes(&mut self) -> Result<(), StepError> {
        let Some(settings) = self.driver.module().settings() else { return Ok(()) };
        let writes = self.driver.module().eeprom_writes();
        if writes > MAX_EEPROM_WRITES {
            return refuse(
                format!("the test writes the EEPROM over {MAX_EEPROM_WRITES} times"),
                "the EEPROM wears out; change the contrast, backlight and baud rate less often",
            );
        }
        if mem::replace(&mut self.state.eeprom_writes_seen, writes) == writes {
            return Ok(());
        }
        if !self.state.within_ratings {
            return refuse(
                "this step writes the EEPROM below the rated supply",
                "change the setting before you lower the supply",
            );
        }
        // The module stores its I2C address in the 8-bit form, and the bench takes the 7-bit one.
        let address = settings.address;
        if !self.bench.can_follow_to(address >> 1) {
            return refuse(
                format!("this bench could not reach the module at address {address:02X}"),
                "choose an address from 10 to EE that no other chip on the bus has",
            );
        }
        let ops = self.driver.take();
        let mut restoring = self.driver.clone();
        restoring.restore_settings();
        // A UART has no acknowledgement, so only a reply shows that the module was still connected
        // when its settings were restored.
        if self.bench.wiring == Wiring::new(Bus::Uart, true)
            && self.profile.can_read_ddram()
            && !self.bench.limits.fresh_units
        {
            restoring.read_back(&[0], &[]);
        }
        self.add_action(Action::StoreSetting {
            ops,
            restore: restoring.take(),
            baud: settings.baud,
        });
        Ok(())
    }
}
