//! Works out each unit's result from all its runs and the inspector's answers.

use std::collections::{HashMap, HashSet};

use lcdrig_reports::lot::{Answer, LotRecord, LotRun, Standing, Unit};
use lcdrig_reports::record::{Defect, DefectKind};
use lcdrig_reports::{Question, Verdict};

/// The units of the sample, in the order in which they were first run. `items` are the datasheet's
/// inspection items.
///
/// A unit stays in the sample even if it has no verdict. A dead unit can look like a bench error,
/// and would otherwise be replaced by a good one.
pub(crate) fn sample(lot: &LotRecord, items: &[Question]) -> Vec<Unit> {
    let is_withdrawn = |run: &LotRun| lot.withdrawals.iter().any(|it| it.serial == run.serial);
    let (mut serials, mut runs) = (Vec::new(), HashMap::<&str, Vec<&LotRun>>::new());
    for run in lot.runs.iter().filter(|run| !run.known_good && !is_withdrawn(run)) {
        let unit_runs = runs.entry(&run.serial).or_default();
        serials.extend(unit_runs.is_empty().then_some(run.serial.as_str()));
        unit_runs.push(run);
    }
    let mut answers: HashMap<&str, HashMap<&str, &Answer>> = HashMap::new();
    for (serial, answer) in lot.answers.iter().filter_map(|it| Some((it.serial.as_ref()?, it))) {
        answers.entry(serial).or_default().insert(&answer.item, answer);
    }
    let invalidated = invalidated_runs(lot);
    let unit = |serial: &str| {
        let answer =
            |item: &Question| visual_defect(item, answers.get(serial)?.get(item.key.as_str())?);
        let mut unit = unit_from_runs(lot, runs.get(serial)?, &invalidated)?;
        let visual_defects = Vec::from_iter(items.iter().filter_map(answer));
        if visual_defects.iter().any(Defect::is_major) && unit.standing == Standing::Unjudged {
            (unit.standing, unit.remark) = (Standing::Fail, "The rig gave no verdict.".to_owned());
        } else if !visual_defects.is_empty() && unit.standing != Standing::Unjudged {
            unit.standing = Standing::Fail;
        }
        unit.defects.extend(visual_defects);
        Some(unit)
    };
    serials.into_iter().filter_map(unit).collect()
}

/// Whether a run found a defect. An aborted run counts too, so that stopping a run cannot hide what
/// it had found.
pub(crate) fn has_failed(run: &LotRun) -> bool {
    matches!(run.verdict, Verdict::Fail | Verdict::Aborted) && !run.defects.is_empty()
}

/// The folders of the runs that cannot be trusted, because the bench's next check with a known-good
/// unit failed.
fn invalidated_runs(lot: &LotRecord) -> HashSet<&str> {
    let mut is_invalidated = false;
    let mut invalidated = HashSet::new();
    for run in lot.runs.iter().rev() {
        if run.known_good && run.verdict.is_judged() {
            is_invalidated = run.verdict == Verdict::Fail;
        } else if is_invalidated {
            invalidated.insert(run.folder.as_str());
        }
    }
    invalidated
}

/// One unit's result from the rig alone. `all` holds all the unit's runs, oldest first.
fn unit_from_runs(lot: &LotRecord, all: &[&LotRun], invalidated: &HashSet<&str>) -> Option<Unit> {
    let overrules = || lot.overrules.iter().filter(|it| it.serial == all[0].serial);
    let is_invalidated = |run: &LotRun| invalidated.contains(run.folder.as_str());
    let counts = |run: &&LotRun| {
        !is_invalidated(run) && overrules().all(|it| !it.folders.contains(&run.folder))
    };
    let runs = Vec::from_iter(all.iter().copied().filter(counts));
    let judged = || runs.iter().copied().filter(|run| run.verdict.is_judged());
    // An aborted run's diagnosis is incomplete, so it is used only if no complete run failed.
    let has_complete_failure = judged().any(has_failed);
    let has_usable_defects =
        |run: &&LotRun| has_failed(run) && (run.verdict.is_judged() || !has_complete_failure);
    let failures = runs.iter().copied().filter(has_usable_defects);
    let most_complete = judged().rev().min_by_key(|run| run.gaps.len());

    let mut unit = Unit::default();
    let representative = failures.clone().next().or(most_complete).or(all.last().copied())?;
    (unit.serial, unit.folder) = (representative.serial.clone(), representative.folder.clone());
    unit.gaps = most_complete.map_or(Vec::new(), |run| run.gaps.clone());
    // Retests find the same defects again, and each is listed once.
    for defect in failures.flat_map(|run| &run.defects) {
        if unit.defects.iter().all(|known| known.headline() != defect.headline()) {
            unit.defects.push(defect.clone());
        }
    }
    let (standing, remark) = match (most_complete, unit.defects.is_empty()) {
        (None, true) => (Standing::Unjudged, Some("It has no verdict yet.")),
        (None, false) => (Standing::Unjudged, Some("It was failing when its run was stopped.")),
        (_, false) if judged().all(has_failed) => (Standing::Fail, None),
        (_, false) => (
            Standing::Fail,
            Some("Another run found nothing, but the failure still counts unless it is overruled."),
        ),
        _ if unit.gaps.is_empty() => (Standing::Pass, None),
        _ => (Standing::Partial, None),
    };
    let invalidation =
        all.iter().any(|run| is_invalidated(run) && (has_failed(run) || most_complete.is_none()));
    let invalidation = invalidation.then_some(
        "A run does not count, because the bench then failed its check with a known-good unit.",
    );
    let overruled = overrules()
        .map(|it| format!("It failed, and the inspector let its retest count: {}", it.reason));
    let remarks = invalidation.into_iter().chain(remark).map(str::to_owned).chain(overruled);
    (unit.standing, unit.remark) = (standing, Vec::from_iter(remarks).join(" "));
    Some(unit)
}

/// The defect that an inspector's NG (no good) on an inspection item amounts to, or `None` for a
/// pass.
fn visual_defect(item: &Question, answer: &Answer) -> Option<Defect> {
    let id = item.item().filter(|_| !answer.pass)?;
    let words = if answer.remark.is_empty() { &item.title } else { &answer.remark };
    let mut defect = Defect::new(item.class?, DefectKind::Visual, words);
    defect.item = Some(id.to_owned());
    defect.diagnosis = format!("{words} (item {id}, {}; seen by the inspector)", defect.class);
    Some(defect)
}
