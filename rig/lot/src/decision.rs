//! From a lot's units to its decision.

use std::collections::HashSet;

use lcdrig_reports::Verdict;
use lcdrig_reports::lot::{Decision, LotRecord, LotRun, Sampling, Standing, Unit};

/// The check that looks for the minor defects alone.
const COSMETIC_CHECK: &str = "blemishes";
const MOST_NAMED: usize = 3;

/// Fills in everything that follows from the units.
pub(crate) fn decide(lot: &mut LotRecord) {
    for (class, sampling) in [("major", &mut lot.major), ("minor", &mut lot.minor)] {
        count(sampling, class, &lot.units, lot.accept_partial);
    }
    lot.inspected = lot.judged_units().count();
    let rejecting = lot.classes().into_iter().filter(|(_, it)| it.verdict == Decision::Reject);
    let objections = Vec::from_iter(rejecting.map(|(class, it)| {
        let (found, all) = (it.nonconforming, it.sample_size);
        let (units, has) = if found == 1 { ("unit", "has") } else { ("units", "have") };
        format!(
            "{found} {units} in a sample of {all} {has} a {class} defect, and the plan allows {}.",
            it.accept
        )
    }));
    (lot.verdict, lot.reason) = if let Some(check) = failed_check(lot) {
        let serial = &check.serial;
        (
            Decision::Open,
            format!("The bench is in doubt: the known-good unit {serial} did not pass."),
        )
    } else if !objections.is_empty() {
        (Decision::Reject, objections.join(" "))
    } else if lot.classes().iter().all(|(_, it)| it.verdict == Decision::Accept) {
        (Decision::Accept, acceptance(lot))
    } else {
        (Decision::Open, what_is_missing(lot))
    };
    lot.reason += &caveats(lot);
    lot.reason += &doubtful_withdrawals(lot);
    for sentence in lot.limits.iter().flat_map(|limits| &limits.loosened) {
        lot.reason += &format!(" {sentence}");
    }
}

/// The last check of the bench that came to an end, if it went wrong.
pub(crate) fn failed_check(lot: &LotRecord) -> Option<&LotRun> {
    let last = lot.runs.iter().rfind(|run| run.known_good && run.verdict != Verdict::Aborted);
    last.filter(|run| matches!(run.verdict, Verdict::Fail | Verdict::Error))
}

fn count(sampling: &mut Sampling, class: &str, units: &[Unit], accept_partial: bool) {
    (sampling.good, sampling.nonconforming, sampling.undecided) = (0, 0, 0);
    for unit in units.iter().take(sampling.sample_size) {
        let has = |class: &str| has_defect(unit, class);
        let is_checked = match class {
            "major" => unit.gaps.iter().all(|gap| gap.check == COSMETIC_CHECK),
            // A unit that does not work may show no blemishes, and no retest would help.
            _ => unit.gaps.is_empty() || has("major"),
        };
        *match unit.standing {
            Standing::Unjudged => &mut sampling.undecided,
            _ if has(class) => &mut sampling.nonconforming,
            Standing::Partial if !accept_partial => &mut sampling.undecided,
            _ if is_checked || accept_partial => &mut sampling.good,
            _ => &mut sampling.undecided,
        } += 1;
    }
    sampling.verdict = if sampling.nonconforming >= sampling.reject {
        Decision::Reject
    } else if sampling.good + sampling.nonconforming == sampling.sample_size {
        Decision::Accept
    } else {
        Decision::Open
    };
}

fn acceptance(lot: &LotRecord) -> String {
    let counts = lot.classes().map(|(class, it)| {
        format!(
            "{} of {} with a {class} defect ({} allowed)",
            it.nonconforming, it.sample_size, it.accept
        )
    });
    format!("The sample has {}.", counts.join(" and "))
}

fn what_is_missing(lot: &LotRecord) -> String {
    let mut text = format!("Inspected: {} of a sample of {}.", lot.inspected, lot.sample_size());
    let unjudged =
        Vec::from_iter(lot.units.iter().filter(|unit| unit.standing == Standing::Unjudged));
    if !unjudged.is_empty() {
        let named =
            Vec::from_iter(unjudged.iter().take(MOST_NAMED).map(|unit| unit.serial.as_str()));
        let more = if unjudged.len() > MOST_NAMED { " and more" } else { "" };
        text += &format!(" Begun, with no verdict: {}{more}.", named.join(", "));
    }
    match lot.major.undecided.max(lot.minor.undecided).saturating_sub(unjudged.len()) {
        0 => text,
        partial => text + &format!(" Only partly checked, and so not counted as good: {partial}."),
    }
}

/// What a reader of the decision alone would otherwise miss.
fn caveats(lot: &LotRecord) -> String {
    let is_beyond = |&(index, unit): &(usize, &Unit)| {
        lot.classes().iter().any(|(class, it)| index >= it.sample_size && has_defect(unit, class))
    };
    let not_run = HashSet::<_>::from_iter(lot.uncounted_answers().into_iter().map(|it| &it.serial));
    let uncounted = lot.units.iter().enumerate().filter(is_beyond).count() + not_run.len();
    let has_partial = lot.units.iter().any(|unit| unit.standing == Standing::Partial);
    let caveats = [
        (
            uncounted > 0,
            format!(
                " Units with a defect outside its class's sample, which the plan does not count: {uncounted}."
            ),
        ),
        (
            has_partial && lot.accept_partial,
            " The inspector let partly checked units count as good.".to_owned(),
        ),
        (!lot.left_out.is_empty(), " The chosen suites lack some of the usual tests.".to_owned()),
        (
            !lot.overrules.is_empty() || !lot.withdrawals.is_empty(),
            " The inspector set some runs aside.".to_owned(),
        ),
    ];
    caveats.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text).collect()
}

/// Names the withdrawn units that may have been dead. A dead unit can look like a bench error, so
/// taking it out of the sample may be what let the lot pass.
fn doubtful_withdrawals(lot: &LotRecord) -> String {
    let (mut blank, mut unjudged) = (Vec::new(), Vec::new());
    for serial in lot.withdrawals.iter().map(|withdrawal| withdrawal.serial.as_str()) {
        let runs = lot.runs.iter().rev().filter(|run| run.serial == serial);
        let mut since_last_verdict = runs.take_while(|run| !run.verdict.is_judged());
        if since_last_verdict.clone().any(|run| run.blank_display) {
            blank.push(serial);
        } else if since_last_verdict.any(|run| run.verdict == Verdict::Error) {
            unjudged.push(serial);
        }
    }
    let sentence = |(serials, why): (Vec<&str>, &str)| {
        format!(" Withdrawn after {why}, and so possibly faulty: {}.", serials.join(", "))
    };
    let groups = [(blank, "showing a blank display"), (unjudged, "a run that ended in an error")];
    groups.into_iter().filter(|(serials, _)| !serials.is_empty()).map(sentence).collect()
}

fn has_defect(unit: &Unit, class: &str) -> bool {
    unit.defects.iter().any(|defect| defect.is_major() == (class == "major"))
}
