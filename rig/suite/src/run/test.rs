//! Runs one test, looks into a failure, and writes the test's entry for the record.

use std::time::Duration;

use lcdrig_reports::record::Test;

use super::session::Session;
use super::{bus_fault, retry, row_wiring, shrink, slow_controller};
use crate::plan::PlannedTest;

pub(super) fn run(session: &mut Session, planned: &PlannedTest) -> Test {
    let (spec, script) = (&planned.spec, planned.script_at(session.fastest_baud()));
    let start = session.player.bench.now();
    let mut log = retry::play_and_confirm(session, spec, script);
    bus_fault::look_for(session, &mut log);
    slow_controller::look_for(session, &mut log);
    row_wiring::look_for(session, script, &mut log);
    let mut test = Test::new(&spec.name, log.checks);
    test.about.clone_from(&spec.about);
    test.trace = shrink::failing_trace(session, spec, script, &test.checks);
    test.notes.clone_from(&script.notes);
    test.seconds = whole_milliseconds(session.player.bench.now().saturating_sub(start));
    test
}

/// The time in seconds, cut to whole milliseconds as a record stores it.
pub(super) fn whole_milliseconds(time: Duration) -> f64 {
    time.as_millis() as f64 / 1e3
}
