//! What the runs of a test, night after night, say about it.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use crate::digest::Digest;
use crate::files::REPORT;
use crate::{Outcome, Verdict};

/// A test that has been steady for this many runs is no longer flaky.
const RECENT: usize = 20;

/// A test that needs attention, on one bench and module.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Trouble {
    /// Its name.
    pub test: String,
    /// The bench file's name.
    pub bench: String,
    /// The part number.
    pub module: String,
    /// The serial number in the last run that went wrong.
    pub unit: String,
    /// What went wrong there.
    pub reason: String,
    /// The URL of that, from the index.
    pub link: Option<String>,
    /// Its recent outcomes, oldest first.
    pub outcomes: Vec<Outcome>,
    /// Whether it passed in the run before its last, and failed in the last.
    pub is_new: bool,
}

/// A run, and the test's index in it.
type Sighting<'a> = (&'a Digest, usize);

/// The failing tests and the flaky ones, for a page in `folder`. The runs come oldest first.
pub(super) fn troubles(runs: &[&Digest], folder: &Path) -> (Vec<Trouble>, Vec<Trouble>) {
    let mut histories: BTreeMap<_, Vec<Sighting>> = BTreeMap::new();
    // A bad unit in a lot is no news about a test, and nor is a bench that broke.
    let is_telling =
        |run: &&&Digest| run.lot.is_none() && run.verdict != Verdict::Aborted && !run.bench_failed;
    for &run in runs.iter().filter(is_telling) {
        for (index, test) in
            run.tests.iter().enumerate().filter(|(_, it)| it.outcome != Outcome::Skip)
        {
            let key = (&run.bench, &run.module, run.simulated, &test.name);
            let history = histories.entry(key).or_default();
            // A record that was copied is still one run.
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
        // Two units may differ without the test being flaky.
        let mut of_units: BTreeMap<&str, Vec<Sighting>> = BTreeMap::new();
        for &sighting in recent(history) {
            of_units.entry(&sighting.0.unit).or_default().push(sighting);
        }
        let passes = |sighting: &Sighting| outcome(sighting) == Outcome::Pass;
        let wavers = |own: &&Vec<Sighting>| own.chunk_by(|a, b| passes(a) == passes(b)).count() > 2;
        flaky.extend(of_units.values().filter(wavers).filter_map(|own| trouble(own, folder)));
    }
    failing.sort_by_key(|trouble| !trouble.is_new);
    (failing, flaky)
}

fn outcome(&(run, index): &Sighting) -> Outcome {
    run.tests[index].outcome
}

fn recent<'a, 'b>(history: &'a [Sighting<'b>]) -> &'a [Sighting<'b>] {
    &history[history.len().saturating_sub(RECENT)..]
}

fn trouble(history: &[Sighting], folder: &Path) -> Option<Trouble> {
    let &(run, index) = history.iter().rfind(|it| outcome(it) != Outcome::Pass)?;
    let outcomes = Vec::from_iter(recent(history).iter().map(outcome));
    let judged = Vec::from_iter(outcomes.iter().copied().filter(|&it| it != Outcome::Error));
    Some(Trouble {
        test: run.tests[index].name.clone(),
        bench: run.bench.clone(),
        module: run.module.clone(),
        unit: run.unit.clone(),
        reason: run.tests[index].reason.clone().unwrap_or_default(),
        link: run.link(folder).map(|link| format!("{link}{REPORT}#test-{}", index + 1)),
        is_new: judged.ends_with(&[Outcome::Pass, Outcome::Fail]),
        outcomes,
    })
}
