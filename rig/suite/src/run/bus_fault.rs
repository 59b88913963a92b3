//! After a test has gone wrong, finds out whether the bus to the module is at fault.

use lcdrig_bench::LinkKind;
use lcdrig_input::Amps;
use lcdrig_lcd::Transport;
use lcdrig_reports::record::CheckName;

use super::bench::{GuardedBench, Halt};
use super::log::TestLog;
use super::presence::{Presence, Restore};
use super::result::CheckResult;
use super::session::Session;
use super::{controllers, no_answer, rgb_driver, warnings};
use crate::Plan;
use crate::diagnosis::{BusFault, Finding};

/// A module that draws less than this share of its typical current is taken to be absent.
const NO_CURRENT_SHARE: f64 = 0.1;
/// No datasheet gives a dark OLED's current, so it is taken to be that of an LCD's controller.
const OLED_LOGIC_CURRENT: Amps = Amps(1e-3);

/// Tests the bus if any check in the log went wrong, and adds a fault that it finds to the log.
pub(super) fn look_for(session: &mut Session, log: &mut TestLog) {
    let Session { plan, player, status, .. } = session;
    if !log.went_wrong() || !status.allows_testing() || plan.bench.link == LinkKind::Product {
        return;
    }
    let fault = match plan.profile.transport() {
        Transport::Parallel if !status.data_lines_tested => {
            status.data_lines_tested = true;
            controllers::test(&mut player.bench, plan)
        }
        Transport::NativeI2c if log.had_bad_answer => test_i2c(session),
        Transport::SerialFrontEnd if !plan.profile.can_read_ddram() => test_write_only(session),
        // A serial module has had its presence check already, straight after the test.
        Transport::Parallel | Transport::NativeI2c | Transport::SerialFrontEnd => return,
    };
    let result = fault.and_then(|fault| match fault {
        Some(fault) if fault.may_be_the_bench() && !session.plan.bench.limits.proven => {
            Err(no_answer::error(&session.plan, fault).into())
        }
        Some(fault) => record(session, fault, log),
        None => Ok(()),
    });
    session.finish(result, log);
}

fn test_i2c(session: &mut Session) -> Result<Option<BusFault>, Halt> {
    match session.check_presence(Restore::Nothing)? {
        Presence::Silent => Ok(Some(BusFault::Silent)),
        _ => rgb_driver::test(&mut session.player.bench, &session.plan),
    }
}

/// A serial module that cannot be read shows only by its current and its glass that it is there.
fn test_write_only(session: &mut Session) -> Result<Option<BusFault>, Halt> {
    if session.player.findings.shows_failing_baud() {
        // The module is left at the rate that fails, where nothing may reach it again.
        session.status.bus_fault = Some(BusFault::Silent);
        let restored = session.check_presence(Restore::Everything);
        session.player.bench.settings.may_be_left_changed = true;
        return restored.map(|_| None);
    }
    session.player.bench.start_module()?;
    Ok(draws_no_current(&mut session.player.bench, &session.plan)?.then_some(BusFault::Silent))
}

/// Whether the meter shows that a powered module is absent.
fn draws_no_current(bench: &mut GuardedBench, plan: &Plan) -> Result<bool, Halt> {
    let rated = plan.profile.ratings.supply_current;
    // An OLED's rated current is that of its lit dots, and a silent one has none.
    let is_dark = plan.profile.is_oled();
    let usual = if is_dark { Some(OLED_LOGIC_CURRENT) } else { rated.typ.or(rated.max) };
    let least_amps = usual.map_or(0.0, |usual| NO_CURRENT_SHARE * usual.0);
    let meter_can_tell =
        plan.bench.meter.is_some() && plan.bench.limits.meter_resolution().0 < least_amps;
    Ok(meter_can_tell && bench.supply_current()?.0 < least_amps)
}

/// Logs a bus fault, after which the remaining tests are skipped. The module must still have power,
/// so that its current can tell a dead module from a missing one.
pub(super) fn record(
    session: &mut Session,
    fault: BusFault,
    log: &mut TestLog,
) -> Result<(), Halt> {
    let Session { plan, player, status, .. } = session;
    let is_silent = matches!(fault, BusFault::Silent | BusFault::SilentBackpack);
    let (detail, finding) = match is_silent && draws_no_current(&mut player.bench, plan)? {
        true => ("nothing answers, and no current flows".to_owned(), Finding::Absent),
        false => (evidence(plan, fault), Finding::Bus(fault)),
    };
    if !plan.bench.limits.proven
        && !plan.bench.wiring.bus.is_backpack()
        && fault != BusFault::SilentRgbDriver
    {
        player.warnings.add(warnings::CABLE_MAY_BE_FAULTY);
    }
    status.bus_fault = Some(fault);
    log.within_ratings = true;
    log.add(CheckResult::failed(CheckName::Bus, detail, finding), &mut player.findings);
    Ok(())
}

/// Says what showed the fault.
fn evidence(plan: &Plan, fault: BusFault) -> String {
    match fault {
        BusFault::Silent | BusFault::SilentBackpack => {
            "nothing answers after a cold start".to_owned()
        }
        BusFault::SilentController(chip) => {
            let rows = if chip == 0 { "upper" } else { "lower" };
            format!("the controller of the {rows} rows does not answer, although the other does")
        }
        BusFault::SilentBehindBackpack => {
            "the backpack answers and its pins work, but no module answers behind it".to_owned()
        }
        BusFault::ShortedEnables => {
            "a write to controller 1 moves the address counter of controller 2".to_owned()
        }
        BusFault::StuckPin { .. } | BusFault::OpenPin(_) | BusFault::ShortedPins(_) => {
            format!("{fault}, as reading through the port expander shows")
        }
        BusFault::SilentRgbDriver => rgb_driver::detail(plan).unwrap_or_default(),
        _ => format!("{fault}, as reading the status register shows"),
    }
}
