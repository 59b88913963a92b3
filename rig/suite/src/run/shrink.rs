//! From random traffic that fails to a short trace that fails too.

use lcdrig_lcd::Transfer;
use lcdrig_lcd::serial::Settings;
use lcdrig_reports::Outcome;

use super::session::Session;
use crate::file::TestSpec;
use crate::file::step::Step;
use crate::{Plan, script, traffic};

/// Each try is a cold start and perhaps a picture, so this is a minute or two.
const MOST_TRIES: usize = 200;

impl Session {
    /// For a test that has failed, if all of its traffic is in one step.
    pub(super) fn shrink(&mut self, plan: &Plan, spec: &TestSpec) -> Option<String> {
        let traffic =
            spec.steps.iter().enumerate().filter_map(|(index, placed)| match &placed.step {
                Step::Traffic(transfers) => Some((index, transfers)),
                _ => None,
            });
        let [(index, transfers)] = Vec::from_iter(traffic)[..] else { return None };
        let (ledger, mut shorter, mut tries) = (self.ledger.clone(), spec.clone(), 0);
        let fails = |rest: &[Transfer]| {
            tries += 1;
            if tries > MOST_TRIES || self.failure.is_some() {
                return false;
            }
            shorter.steps[index].step = Step::Traffic(rest.to_vec());
            // What is left may be no valid test.
            script::write(&shorter, &plan.profile, &plan.bench, Settings::default().baud).is_ok_and(
                |script| {
                    let checks = self.attempt(plan, &script).checks;
                    self.ledger.clone_from(&ledger);
                    checks.iter().any(|check| check.outcome == Outcome::Fail)
                },
            )
        };
        let rest = traffic::shrunk(transfers.clone(), fails);
        let remark = format!("{} of {} transfers, which still fail.", rest.len(), transfers.len());
        Some(traffic::trace(&plan.profile, &plan.bench, &rest, &remark))
    }
}
