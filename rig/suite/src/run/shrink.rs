//! From random traffic that fails to a short trace that fails too.

use std::time::Duration;

use lcdrig_lcd::Transfer;
use lcdrig_reports::Outcome;
use lcdrig_reports::record::Check;

use super::session::Session;
use crate::Plan;
use crate::file::TestSpec;
use crate::file::step::Step;
use crate::plan::script::Script;
use crate::plan::{script, traffic};

/// On the bench. No try begins after it.
const LONGEST: Duration = Duration::from_secs(120);
/// The checks that traffic can fail.
const WITNESSES: [&str; 4] = ["busy", "readback", "camera", "response"];

impl Session {
    /// The trace of a test whose traffic has failed, if all of that is in one step.
    /// Only a run's first is shrunk, and none that would wear the EEPROM with each try.
    pub(super) fn trace(
        &mut self,
        plan: &Plan,
        spec: &TestSpec,
        script: &Script,
        checks: &[Check],
    ) -> Option<String> {
        let traffic =
            spec.steps.iter().enumerate().filter_map(|(index, placed)| match &placed.step {
                Step::Traffic(transfers) => Some((index, transfers)),
                _ => None,
            });
        let [(index, transfers)] = Vec::from_iter(traffic)[..] else { return None };
        if !has_failed(checks) {
            return None;
        }
        let may_shrink =
            script.eeprom_writes == 0 && !std::mem::replace(&mut self.has_shrunk, true);
        let rest =
            if may_shrink { self.shrink(plan, spec, index, transfers) } else { transfers.clone() };
        let remark = format!(
            "{} of its {} transfers fail among the other steps of this test.",
            rest.len(),
            transfers.len()
        );
        Some(traffic::trace(&plan.profile, &plan.bench, &rest, &remark))
    }

    fn shrink(
        &mut self,
        plan: &Plan,
        spec: &TestSpec,
        step: usize,
        transfers: &[Transfer],
    ) -> Vec<Transfer> {
        let (mut shorter, end) = (spec.clone(), self.station.now() + LONGEST);
        let mut fails = |rest: &[Transfer]| {
            if self.station.now() > end || self.is_over() {
                return false;
            }
            shorter.steps[step].step = Step::Traffic(rest.to_vec());
            // What is left may be no valid test.
            script::write(&shorter, &plan.profile, &plan.bench, self.fastest_baud).is_ok_and(
                |script| {
                    let (ledger, checks) =
                        (self.ledger.clone(), self.attempt(plan, &script).checks);
                    if !self.tripped {
                        self.ledger = ledger;
                    }
                    has_failed(&checks)
                },
            )
        };
        if fails(&[]) { Vec::new() } else { shrunk(transfers.to_vec(), fails) }
    }
}

fn has_failed(checks: &[Check]) -> bool {
    checks
        .iter()
        .any(|check| check.outcome == Outcome::Fail && WITNESSES.contains(&check.name.as_str()))
}

/// Delta debugging: leaves out ever smaller runs of `items` for as long as the rest still `fails`.
fn shrunk<T: Clone>(mut items: Vec<T>, mut fails: impl FnMut(&[T]) -> bool) -> Vec<T> {
    let mut run = items.len().div_ceil(2);
    while run > 0 {
        let (mut start, before) = (0, items.len());
        while start < items.len() {
            let rest = [&items[..start], &items[items.len().min(start + run)..]].concat();
            if fails(&rest) { items = rest } else { start += run }
        }
        // Single items get another turn for as long as one goes.
        run = if run == 1 && items.len() < before { 1 } else { run / 2 };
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
            prop_assert_eq!(shrunk((0..200).collect(), fails), Vec::from_iter(needed.clone()));
        }
    }
}
