//! How each unit counts, over all its runs and the inspector's answers.

use std::collections::{HashMap, HashSet};

use lcdrig_reports::lot::{Answer, LotRecord, LotRun, Standing, Unit};
use lcdrig_reports::record::Defect;
use lcdrig_reports::{Question, Verdict};

/// In the order in which they were first run. `items` are the datasheet's.
///
/// A unit keeps its place with no verdict too. A dead one can look like a bench error, and would
/// otherwise give way to a good one.
pub(crate) fn units(lot: &LotRecord, items: &[Question]) -> Vec<Unit> {
    let is_withdrawn = |run: &LotRun| lot.withdrawals.iter().any(|it| it.serial == run.serial);
    let (mut serials, mut runs) = (Vec::new(), HashMap::<&str, Vec<&LotRun>>::new());
    for run in lot.runs.iter().filter(|run| !run.known_good && !is_withdrawn(run)) {
        let own = runs.entry(&run.serial).or_default();
        serials.extend(own.is_empty().then_some(run.serial.as_str()));
        own.push(run);
    }
    let mut answers: HashMap<&str, HashMap<&str, &Answer>> = HashMap::new();
    for (serial, answer) in lot.answers.iter().filter_map(|it| Some((it.serial.as_ref()?, it))) {
        answers.entry(serial).or_default().insert(&answer.item, answer);
    }
    let void = void_runs(lot);
    let unit = |serial: &str| {
        let answer = |item: &Question| seen(item, answers.get(serial)?.get(item.key.as_str())?);
        let (mut unit, by_eye) = (
            by_rig(lot, runs.get(serial)?, &void)?,
            Vec::from_iter(items.iter().filter_map(answer)),
        );
        if by_eye.iter().any(Defect::is_major) && unit.standing == Standing::Unjudged {
            (unit.standing, unit.remark) = (Standing::Fail, "The rig gave no verdict.".to_owned());
        } else if !by_eye.is_empty() && unit.standing != Standing::Unjudged {
            unit.standing = Standing::Fail;
        }
        unit.defects.extend(by_eye);
        Some(unit)
    };
    serials.into_iter().filter_map(unit).collect()
}

/// Stopping a run does not undo what it had found.
pub(crate) fn has_failed(run: &LotRun) -> bool {
    matches!(run.verdict, Verdict::Fail | Verdict::Aborted) && !run.defects.is_empty()
}

/// The folders of the runs that lie between a check in which the known-good unit failed and the
/// last one in which it passed.
fn void_runs(lot: &LotRecord) -> HashSet<&str> {
    let mut is_void = false;
    let mut void = HashSet::new();
    for run in lot.runs.iter().rev() {
        if run.known_good && run.verdict.is_judged() {
            is_void = run.verdict == Verdict::Fail;
        } else if is_void {
            void.insert(run.folder.as_str());
        }
    }
    void
}

/// From all the runs of one unit.
fn by_rig(lot: &LotRecord, all: &[&LotRun], void: &HashSet<&str>) -> Option<Unit> {
    let overrules = || lot.overrules.iter().filter(|it| it.serial == all[0].serial);
    let is_void = |run: &LotRun| void.contains(run.folder.as_str());
    let counts =
        |run: &&LotRun| !is_void(run) && overrules().all(|it| !it.folders.contains(&run.folder));
    let runs = Vec::from_iter(all.iter().copied().filter(counts));
    let judged = || runs.iter().copied().filter(|run| run.verdict.is_judged());
    // A run that was cut short has only half a diagnosis.
    let has_whole_failure = judged().any(has_failed);
    let is_telling =
        |run: &&LotRun| has_failed(run) && (run.verdict.is_judged() || !has_whole_failure);
    let failures = runs.iter().copied().filter(is_telling);
    let fullest = judged().rev().min_by_key(|run| run.gaps.len());

    let mut unit = Unit::default();
    let shown = failures.clone().next().or(fullest).or(all.last().copied())?;
    (unit.serial, unit.folder) = (shown.serial.clone(), shown.folder.clone());
    unit.gaps = fullest.map_or(Vec::new(), |run| run.gaps.clone());
    for defect in failures.flat_map(|run| &run.defects) {
        if unit.defects.iter().all(|known| known.headline() != defect.headline()) {
            unit.defects.push(defect.clone());
        }
    }
    let (standing, remark) = match (fullest, unit.defects.is_empty()) {
        (None, true) => (Standing::Unjudged, Some("It has no verdict yet.")),
        (None, false) => (Standing::Unjudged, Some("It was failing when its run was cut short.")),
        (_, false) if judged().all(has_failed) => (Standing::Fail, None),
        (_, false) => (Standing::Fail, Some("Another run found nothing, but the failure stands.")),
        _ if unit.gaps.is_empty() => (Standing::Pass, None),
        _ => (Standing::Partial, None),
    };
    let voided = all.iter().any(|run| is_void(run) && (has_failed(run) || fullest.is_none()));
    let voided = voided.then_some("A run does not count, as the bench then failed its check.");
    let overruled = overrules()
        .map(|it| format!("It failed, and the inspector let its retest count: {}", it.reason));
    let remarks = voided.into_iter().chain(remark).map(str::to_owned).chain(overruled);
    (unit.standing, unit.remark) = (standing, Vec::from_iter(remarks).join(" "));
    Some(unit)
}

fn seen(item: &Question, answer: &Answer) -> Option<Defect> {
    let id = item.item().filter(|_| !answer.pass)?;
    let words = if answer.remark.is_empty() { &item.title } else { &answer.remark };
    let mut defect = Defect::new(item.class?, Defect::BY_EYE, words);
    defect.item = Some(id.to_owned());
    defect.diagnosis = format!("{words} (item {id}, {}; seen by the inspector)", defect.class);
    Some(defect)
}
