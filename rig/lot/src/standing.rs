//! How each unit counts, over all its runs and the inspector's answers.

use std::collections::HashMap;

use lcdrig_lcd::profile::Class;
use lcdrig_reports::lot::{Answer, LotRecord, LotRun, Standing, Unit};
use lcdrig_reports::record::Defect;
use lcdrig_reports::{Question, Verdict};

/// In the order in which they first had a result. `items` are the datasheet's.
pub(crate) fn units(lot: &LotRecord, items: &[Question]) -> Vec<Unit> {
    let (mut serials, mut runs) = (Vec::new(), HashMap::<&str, Vec<&LotRun>>::new());
    for run in lot.runs.iter().filter(|run| !run.known_good && (is_judged(run) || has_failed(run)))
    {
        let own = runs.entry(&run.serial).or_default();
        serials.extend(own.is_empty().then_some(run.serial.as_str()));
        own.push(run);
    }
    let mut answers: HashMap<&str, HashMap<&str, &Answer>> = HashMap::new();
    for (serial, answer) in lot.answers.iter().filter_map(|it| Some((it.serial.as_ref()?, it))) {
        answers.entry(serial).or_default().insert(&answer.item, answer);
    }
    let unit = |serial: &str| {
        let answer = |item: &Question| seen(item, answers.get(serial)?.get(item.key.as_str())?);
        let mut unit = by_rig(lot, runs.get(serial)?)?;
        unit.defects.extend(items.iter().filter_map(answer));
        if unit.standing != Standing::Interrupted && !unit.defects.is_empty() {
            unit.standing = Standing::Fail;
        }
        Some(unit)
    };
    serials.into_iter().filter_map(unit).collect()
}

pub(crate) fn is_judged(run: &LotRun) -> bool {
    matches!(run.verdict, Verdict::Pass | Verdict::Partial | Verdict::Fail)
}

/// Stopping a run does not undo what it had found.
pub(crate) fn has_failed(run: &LotRun) -> bool {
    matches!(run.verdict, Verdict::Fail | Verdict::Aborted) && !run.defects.is_empty()
}

/// From the runs of one unit that were judged, or were failing.
fn by_rig(lot: &LotRecord, all: &[&LotRun]) -> Option<Unit> {
    let overrules = || lot.overrules.iter().filter(|it| it.serial == all[0].serial);
    let counts = |run: &&LotRun| overrules().all(|it| !it.folders.contains(&run.folder));
    let runs = Vec::from_iter(all.iter().copied().filter(counts));
    let last = runs.iter().rfind(|run| is_judged(run));
    // A run that was cut short has only half a diagnosis.
    let has_whole_failure = runs.iter().any(|run| run.verdict == Verdict::Fail);
    let failures =
        runs.iter().filter(|run| has_failed(run) && (is_judged(run) || !has_whole_failure));
    let fullest = runs.iter().rev().filter(|run| is_judged(run)).min_by_key(|run| run.gaps.len());

    let mut unit = Unit::default();
    let shown = failures.clone().next().or(fullest)?;
    (unit.serial, unit.folder) = (shown.serial.clone(), shown.folder.clone());
    unit.gaps = fullest.map_or(Vec::new(), |run| run.gaps.clone());
    for defect in failures.flat_map(|run| &run.defects) {
        if unit.defects.iter().all(|known| known.headline() != defect.headline()) {
            unit.defects.push(defect.clone());
        }
    }
    let has_defects = !unit.defects.is_empty();
    let (standing, remark) = match last.map(|run| run.verdict) {
        None => (Standing::Interrupted, "It was failing when its run was cut short. Run it again."),
        Some(Verdict::Fail) if runs.iter().any(|run| is_judged(run) && !has_failed(run)) => {
            (Standing::Fail, "Another run found nothing, but the failure stands.")
        }
        Some(Verdict::Fail) => (Standing::Fail, ""),
        Some(_) if has_defects => {
            (Standing::Fail, "A retest found nothing, but the failure stands.")
        }
        Some(_) if unit.gaps.is_empty() => (Standing::Pass, ""),
        Some(_) => (Standing::Partial, ""),
    };
    let overruled = overrules()
        .map(|it| format!("It failed, and the inspector let its retest count: {}", it.reason));
    let remarks = overruled.chain((!remark.is_empty()).then(|| remark.to_owned()));
    (unit.standing, unit.remark) = (standing, Vec::from_iter(remarks).join(" "));
    Some(unit)
}

fn seen(item: &Question, answer: &Answer) -> Option<Defect> {
    let id = item.item().filter(|_| !answer.pass)?;
    let class = if item.class == Some(Class::Major) { "major" } else { "minor" };
    let words = if answer.remark.is_empty() { &item.title } else { &answer.remark };
    let mut defect = Defect::major(Defect::BY_EYE, words);
    (defect.class, defect.item) = (class.to_owned(), Some(id.to_owned()));
    defect.diagnosis = format!("{words} (item {id}, {class}; seen by the inspector)");
    Some(defect)
}
