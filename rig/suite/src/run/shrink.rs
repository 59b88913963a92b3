//! Cuts failing bus traffic down to a short trace that still fails, so that the cause is easy to
//! see.

use std::time::Duration;

use lcdrig_lcd::Transfer;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Check, CheckName};

use super::session::Session;
use crate::file::TestSpec;
use crate::file::step::Step;
use crate::plan::script::{self, Script};
use crate::plan::traffic;

/// No further try is started once shrinking has taken this long on the bench.
const TIME_LIMIT: Duration = Duration::from_secs(120);
/// The checks that bus traffic can make fail.
const TRAFFIC_CHECKS: [CheckName; 4] =
    [CheckName::Busy, CheckName::Readback, CheckName::Camera, CheckName::Response];

/// The text of a trace file that reproduces a test's failure. There is one only if the test has
/// exactly one `random` or `replay` step.
///
/// The traffic is shrunk only for the first such test of a run, and only if the tries would not
/// wear the module's EEPROM. Otherwise the trace has all of it.
pub(super) fn failing_trace(
    session: &mut Session,
    test: &TestSpec,
    script: &Script,
    checks: &[Check],
) -> Option<String> {
    let traffic_steps =
        test.steps.iter().enumerate().filter_map(|(index, spec)| match &spec.step {
            Step::Traffic(transfers) => Some((index, transfers)),
            _ => None,
        });
    let [(step, transfers)] = Vec::from_iter(traffic_steps)[..] else { return None };
    if !traffic_failed(checks) {
        return None;
    }
    let kept = if script.eeprom_writes == 0 && !session.status.traffic_shrunk {
        session.status.traffic_shrunk = true;
        shrink_on_bench(session, test, step, transfers)
    } else {
        transfers.clone()
    };
    let heading = match (kept.len(), transfers.len()) {
        (0, all) => format!("The test fails even with none of its {all} transfers."),
        (kept, all) if kept == all => format!("The test failed with these {all} transfers."),
        (kept, all) => {
            format!("The test still fails with only these {kept} of its {all} transfers.")
        }
    };
    Some(traffic::trace(&session.plan.profile, &session.plan.bench, &kept, &heading))
}

/// Runs the test again and again, with fewer transfers in the step of this index.
fn shrink_on_bench(
    session: &mut Session,
    test: &TestSpec,
    step: usize,
    transfers: &[Transfer],
) -> Vec<Transfer> {
    let (mut shorter_test, deadline) = (test.clone(), session.player.bench.now() + TIME_LIMIT);
    let mut fails = |kept: &[Transfer]| {
        if session.player.bench.now() > deadline || !session.status.allows_testing() {
            return false;
        }
        shorter_test.steps[step].step = Step::Traffic(kept.to_vec());
        let (plan, baud) = (&session.plan, session.fastest_baud());
        // With some transfers gone, planning may refuse the test. That is not the failure sought.
        let Ok(script) = script::plan_test(&shorter_test, &plan.profile, &plan.bench, baud) else {
            return false;
        };
        let findings_before = session.player.findings.clone();
        let checks = session.attempt(&shorter_test, &script).checks;
        // The tries are not in the record, so only an over-current during one counts as a finding.
        if !session.status.had_over_current {
            session.player.findings = findings_before;
        }
        traffic_failed(&checks)
    };
    if fails(&[]) { Vec::new() } else { shrink(transfers.to_vec(), fails) }
}

fn traffic_failed(checks: &[Check]) -> bool {
    let mut failed = checks.iter().filter(|check| check.outcome == Outcome::Fail);
    failed.any(|check| TRAFFIC_CHECKS.iter().any(|&name| check.is(name)))
}

/// Delta debugging: leaves out ever smaller chunks of `items` for as long as the rest still
/// `fails`.
fn shrink<T: Clone>(mut items: Vec<T>, mut fails: impl FnMut(&[T]) -> bool) -> Vec<T> {
    let mut chunk = items.len().div_ceil(2);
    while chunk > 0 {
        let (mut start, length_before) = (0, items.len());
        while start < items.len() {
            let rest = [&items[..start], &items[items.len().min(start + chunk)..]].concat();
            if fails(&rest) { items = rest } else { start += chunk }
        }
        // Removing one item may make another needless, so the last pass repeats until none goes.
        chunk = if chunk == 1 && items.len() < length_before { 1 } else { chunk / 2 };
    }
    items
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn shrinking_keeps_exactly_what_the_failure_needs(needed in prop::collection::btree_set(0..200, 0..5)) {
            let fails = |rest: &[i32]| needed.iter().all(|item| rest.contains(item));
            prop_assert_eq!(shrink((0..200).collect(), fails), Vec::from_iter(needed.clone()));
        }
    }
}
