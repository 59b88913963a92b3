//! After a test has gone wrong: whether the bus itself is at fault.

use lcdrig_bench::LinkKind;
use lcdrig_lcd::profile::Interface;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::Check;

use super::data_lines;
use super::roll_call::{self, Presence, Restore};
use super::session::{Progress, Session};
use super::station::Halt;
use crate::Plan;
use crate::diagnosis::{BusFault, Finding};

/// Of the usual supply current.
const NO_CURRENT: f64 = 0.1;

impl Session {
    pub(super) fn follow_up(&mut self, plan: &Plan, progress: &mut Progress) {
        let is_bad = |check: &Check| check.outcome.went_wrong();
        if self.is_over()
            || !progress.checks.iter().any(is_bad)
            || plan.bench.link == LinkKind::Product
        {
            return;
        }
        let can_examine = plan.bench.wiring.reads && plan.bench.supply.is_some();
        let found = match plan.profile.interface {
            Interface::Parallel if can_examine && !self.lines_examined => {
                self.lines_examined = true;
                data_lines::examine(&mut self.station, plan)
            }
            Interface::I2c if progress.out_of_step => {
                let presence = self.roll_call(plan, Restore::Nothing);
                presence.map(|it| matches!(it, Presence::Silent).then_some(BusFault::Silent))
            }
            _ => return,
        };
        let entered = found.and_then(|found| match found {
            Some(BusFault::Silent) if !plan.bench.limits.proven => {
                Err(roll_call::silence(plan).into())
            }
            Some(fault) => self.enter_bus_fault(plan, fault, progress),
            None => Ok(()),
        });
        self.leave(entered, progress);
    }

    /// The module must have power.
    pub(super) fn enter_bus_fault(
        &mut self,
        plan: &Plan,
        fault: BusFault,
        progress: &mut Progress,
    ) -> Result<(), Halt> {
        let rated = plan.profile.ratings.supply_current;
        let least = rated.typ.or(rated.max).map_or(0.0, |usual| NO_CURRENT * usual.0);
        let can_tell = plan.bench.meter.is_some() && plan.bench.limits.meter_resolution().0 < least;
        let (detail, finding) = match fault {
            BusFault::Silent if can_tell && self.station.supply_current()?.0 < least => {
                ("nothing answers, and no current flows".to_owned(), Finding::Absent)
            }
            BusFault::Silent => {
                ("nothing answers after a cold start".to_owned(), Finding::Bus(fault))
            }
            _ => (format!("{fault}, as the bits of the status show"), Finding::Bus(fault)),
        };
        if !plan.bench.limits.proven {
            self.remarks.push("The fault may be in the cable. Try a good module on it.".to_owned());
        }
        (self.cut_off, progress.specified) = (Some(fault.to_string()), true);
        self.enter(Check::new("bus", Outcome::Fail, detail), Some(finding), progress);
        Ok(())
    }
}
