//! Confirms a failure before it counts, so that a loose cable does not fail a good module.

use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName};

use super::bus_fault;
use super::log::TestLog;
use super::presence::{Presence, Restore};
use super::session::Session;
use crate::diagnosis::BusFault;
use crate::file::TestSpec;
use crate::plan::script::Script;

/// Plays a script. On a bench that is not marked `proven`, a wrong or missing answer from the
/// module counts as a failure only if a second try fails too.
pub(super) fn play_and_confirm<'a>(
    session: &mut Session,
    test: &'a TestSpec,
    script: &Script,
) -> TestLog<'a> {
    // A unit that has already failed gets no second tries, which would only wear its EEPROM.
    let may_retry = !session.plan.bench.limits.proven && session.player.findings.is_clean();
    let findings_before = may_retry.then(|| session.player.findings.clone());
    let mut first = attempt(session, test, script);
    let has_failed = first.checks.iter().any(|check| check.outcome == Outcome::Fail);
    let needs_retry = first.had_bad_answer && has_failed && session.status.allows_power();
    let Some(findings_before) = findings_before.filter(|_| needs_retry) else { return first };

    let second = attempt(session, test, script);
    if second.ran_to_end && !second.any_failed {
        session.player.findings = findings_before;
        for check in first.checks.iter_mut().filter(|check| check.outcome == Outcome::Fail) {
            check.outcome = Outcome::Error;
            check.detail +=
                "; a second try passed, so a contact is loose or the module is unreliable";
        }
    }
    let ends_the_run = |check: &Check| {
        (check.is(CheckName::Bench) || check.is(CheckName::Power)) && check.outcome != Outcome::Skip
    };
    first.checks.extend(second.checks.into_iter().filter(ends_the_run));
    first
}

/// Plays the script once. After a failure, a presence check shows whether the module is still
/// connected. It also brings a serial module back to a known state for the next test.
fn attempt<'a>(session: &mut Session, test: &'a TestSpec, script: &Script) -> TestLog<'a> {
    let mut log = session.attempt(test, script);
    let may_be_unplugged = log.any_failed && !session.plan.bench.limits.proven;
    let may_be_mid_command =
        log.had_bad_answer && session.plan.profile.transport().takes_serial_commands();
    if (may_be_unplugged || may_be_mid_command) && session.status.allows_power() {
        let stores_settings = script.eeprom_writes > 0;
        session.player.bench.settings.may_be_left_changed |= stores_settings;
        let restore = if stores_settings { Restore::Everything } else { Restore::BaudRate };
        let result = session.check_presence(restore).and_then(|presence| match presence {
            Presence::Silent => bus_fault::record(session, BusFault::Silent, &mut log),
            Presence::Answers | Presence::AnswersAtBaud(_) | Presence::Unknown => Ok(()),
        });
        session.finish(result, &mut log);
    }
    log
}
