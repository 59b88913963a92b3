//! After a test has gone wrong, finds out whether the bus to the module is at fault.

use lcdrig_bench::LinkKind;
use lcdrig_lcd::Transport;
use lcdrig_reports::record::CheckName;

use super::bench::Halt;
use super::log::TestLog;
use super::presence::{self, Presence, Restore};
use super::result::CheckResult;
use super::session::Session;
use super::{data_lines, warnings};
use crate::diagnosis::{BusFault, Finding};

/// A module that draws less than this share of its typical current is taken to be absent.
const NO_CURRENT_SHARE: f64 = 0.1;

/// Tests the bus if any check in the log went wrong, and adds a fault that it finds to the log.
pub(super) fn look_for(session: &mut Session, log: &mut TestLog) {
    let Session { plan, player, status, .. } = session;
    let went_wrong = log.checks.iter().any(|check| check.outcome.went_wrong());
    if !went_wrong || !status.allows_testing() || plan.bench.link == LinkKind::Product {
        return;
    }
    let can_test_lines = plan.bench.wiring.reads && plan.bench.supply.is_some();
    let fault = match plan.profile.transport() {
        Transport::Parallel if can_test_lines && !status.data_lines_tested => {
            status.data_lines_tested = true;
            data_lines::test(&mut player.bench, plan)
        }
        Transport::NativeI2c if log.had_bad_answer => {
            let presence = session.check_presence(Restore::Nothing);
            presence.map(|it| matches!(it, Presence::Silent).then_some(BusFault::Silent))
        }
        // A serial module has had its presence check already, straight after the test.
        Transport::Parallel | Transport::NativeI2c | Transport::SerialFrontEnd => return,
    };
    let result = fault.and_then(|fault| match fault {
        Some(BusFault::Silent) if !session.plan.bench.limits.proven => {
            Err(presence::no_answer_error(&session.plan).into())
        }
        Some(fault) => record(session, fault, log),
        None => Ok(()),
    });
    session.finish(result, log);
}

/// Logs a bus fault, after which the remaining tests are skipped. The module must still have power,
/// so that its current can tell a dead module from a missing one.
pub(super) fn record(
    session: &mut Session,
    fault: BusFault,
    log: &mut TestLog,
) -> Result<(), Halt> {
    let Session { plan, player, status, .. } = session;
    let rated = plan.profile.ratings.supply_current;
    let least_amps = rated.typ.or(rated.max).map_or(0.0, |usual| NO_CURRENT_SHARE * usual.0);
    let meter_can_tell =
        plan.bench.meter.is_some() && plan.bench.limits.meter_resolution().0 < least_amps;
    let (detail, finding) = match fault {
        BusFault::Silent if meter_can_tell && player.bench.supply_current()?.0 < least_amps => {
            ("nothing answers, and no current flows".to_owned(), Finding::Absent)
        }
        BusFault::Silent => ("nothing answers after a cold start".to_owned(), Finding::Bus(fault)),
        _ => (format!("{fault}, as reading the status register shows"), Finding::Bus(fault)),
    };
    if !plan.bench.limits.proven {
        player.warnings.add(warnings::CABLE_MAY_BE_FAULTY);
    }
    status.bus_fault = Some(fault);
    log.within_ratings = true;
    log.add(CheckResult::failed(CheckName::Bus, detail, finding), &mut player.findings);
    Ok(())
}
