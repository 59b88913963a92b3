//! Finds the tests that are failing or flaky, from their outcomes over many runs.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use crate::digest::Digest;
use crate::files::REPORT;
use crate::record::{Outcome, SuiteLine, Verdict};

/// Only this many of a test's latest runs are shown, and checked for flakiness.
const RECENT_RUNS: usize = 20;

/// A test that is failing or flaky on one bench and module.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Trouble {
    /// The test's name.
    pub test: String,
    /// The bench file's name.
    pub bench: String,
    /// The module's part number.
    pub module: String,
    /// The unit's serial number in the last run in which the test went wrong.
    pub unit: String,
    /// What went wrong in that run.
    pub reason: String,
    /// The line of the suite that asked for the check that went wrong, if the record has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suite_line: Option<SuiteLine>,
    /// The URL of the test in that run's report, relative to the merged report's index.
    pub link: Option<String>,
    /// The test's recent outcomes, oldest first.
    pub outcomes: Vec<Outcome>,
    /// Whether the test failed in its last run and passed in the one before.
    pub is_new: bool,
}

/// One execution of a test: the run, and the test's index in that run.
type TestRun<'a> = (&'a Digest, usize);

/// Returns the failing tests and the flaky tests. `runs` must be oldest first, and links are
/// relative to `folder`.
pub(super) fn troubles(runs: &[&Digest], folder: &Path) -> (Vec<Trouble>, Vec<Trouble>) {
    let mut histories: BTreeMap<_, Vec<TestRun>> = BTreeMap::new();
    // A bad unit in a lot says nothing about the test, and nor does a bench that failed.
    let is_relevant =
        |run: &&&Digest| run.lot.is_none() && run.verdict != Verdict::Aborted && !run.bench_failed;
    for &run in runs.iter().filter(is_relevant) {
        for (index, test) in
            run.tests.iter().enumerate().filter(|(_, it)| it.outcome != Outcome::Skip)
        {
            let key = (&run.bench, &run.module, run.simulated, &test.name);
            let history = histories.entry(key).or_default();
            // Count a run once, even if its record was copied into two of the folders.
            if history
                .last()
                .is_none_or(|(last, _)| (last.started, &last.unit) != (run.started, &run.unit))
            {
                history.push((run, index));
            }
        }
    }
    let (mut failing, mut flaky) = (Vec::new(), Vec::new());
    for history in histories.values() {
        if history.last().map(outcome) == Some(Outcome::Fail) {
            failing.extend(trouble(history, folder));
        }
        // Two units may give different outcomes without the test being flaky, so look at each unit
        // separately.
        let mut by_unit: BTreeMap<&str, Vec<TestRun>> = BTreeMap::new();
        for &test_run in recent(history) {
            by_unit.entry(&test_run.0.unit).or_default().push(test_run);
        }
        let passes = |test_run: &TestRun| outcome(test_run) == Outcome::Pass;
        let is_flaky =
            |history: &&Vec<TestRun>| history.chunk_by(|a, b| passes(a) == passes(b)).count() > 2;
        flaky.extend(
            by_unit.values().filter(is_flaky).filter_map(|history| trouble(history, folder)),
        );
    }
    failing.sort_by_key(|trouble| !trouble.is_new);
    (failing, flaky)
}

fn outcome(&(run, index): &TestRun) -> Outcome {
    run.tests[index].outcome
}

fn recent<'a, 'b>(history: &'a [TestRun<'b>]) -> &'a [TestRun<'b>] {
    &history[history.len().saturating_sub(RECENT_RUNS)..]
}

/// Describes the last run in this history in which the test did not pass.
fn trouble(history: &[TestRun], folder: &Path) -> Option<Trouble> {
    let &(run, index) = history.iter().rfind(|it| outcome(it) != Outcome::Pass)?;
    let outcomes = Vec::from_iter(recent(history).iter().map(outcome));
    let judged = Vec::from_iter(outcomes.iter().copied().filter(|&it| it != Outcome::Error));
    Some(Trouble {
        test: run.tests[index].name.clone(),
        bench: run.bench.clone(),
        module: run.module.clone(),
        unit: run.unit.clone(),
        reason: run.tests[index].reason.clone().unwrap_or_default(),
        suite_line: run.tests[index].suite_line.as_deref().cloned(),
        link: run.link(folder).map(|link| format!("{link}{REPORT}#test-{}", index + 1)),
        is_new: judged.ends_with(&[Outcome::Pass, Outcome::Fail]),
        outcomes,
    })
}
