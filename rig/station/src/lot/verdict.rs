//! What the inspector is told once a run has been counted in the lot.

use std::sync::Arc;
use std::time::{Duration, Instant};

use lcdrig_lot::Lot;
use lcdrig_reports::lot::Standing;
use lcdrig_reports::{Record, Verdict};

use crate::event::{Event, Progress, UnitVerdict};

/// How fast units have been tested since the lot was opened, including the time to change them.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub first_run_started: Instant,
    pub finished_runs: u32,
}

impl Pace {
    fn time_for(self, units: usize) -> Duration {
        let per_unit = self.first_run_started.elapsed() / self.finished_runs.max(1);
        per_unit.saturating_mul(u32::try_from(units).unwrap_or(u32::MAX))
    }
}

pub(super) fn verdict_event(lot: &Lot, record: Arc<Record>, pace: Pace) -> Event {
    let stored = lot.record();
    let is_judged = record.verdict.is_judged();
    let is_bench_check = record.lot.as_ref().is_some_and(|lot| lot.known_good);
    let unit = lot.unit(&record.unit).filter(|_| is_judged);
    let verdict = match unit.map(|unit| unit.standing) {
        Some(Standing::Pass) => UnitVerdict::Pass,
        Some(Standing::Partial) if stored.accept_partial => UnitVerdict::Pass,
        Some(Standing::Partial) => UnitVerdict::PartlyChecked,
        Some(Standing::Fail) => UnitVerdict::Fail,
        None if is_bench_check && is_judged && record.verdict != Verdict::Fail => {
            UnitVerdict::BenchCheckPassed
        }
        None if is_bench_check => UnitVerdict::BenchCheckFailed,
        _ => UnitVerdict::NotJudged,
    };
    let progress = Progress {
        inspected: stored.inspected,
        sample_size: stored.sample_size(),
        major: stored.major.clone(),
        minor: stored.minor.clone(),
        decision: stored.verdict,
        time_left: (lot.units_left() > 0).then(|| pace.time_for(lot.units_left())),
    };
    let (unit, progress) = (unit.cloned().map(Box::new), Box::new(progress));
    Event::Verdict { verdict, record, unit, progress }
}
