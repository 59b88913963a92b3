//! From a lot's units to its decision.

use lcdrig_reports::Verdict;
use lcdrig_reports::lot::{Decision, LotRecord, LotRun, Sampling, Standing, Unit};

/// The check that looks for the minor defects alone.
const COSMETIC_CHECK: &str = "blemishes";

/// Fills in everything that follows from the units.
pub(crate) fn decide(lot: &mut LotRecord) {
    for (class, sampling) in [("major", &mut lot.major), ("minor", &mut lot.minor)] {
        count(sampling, class, &lot.units, lot.accept_partial);
    }
    lot.inspected = lot.units.iter().filter(|unit| unit.standing != Standing::Interrupted).count();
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
}

/// The last check of the bench that came to an end, if it went wrong.
pub(crate) fn failed_check(lot: &LotRecord) -> Option<&LotRun> {
    let last = lot.runs.iter().rfind(|run| run.known_good && run.verdict != Verdict::Aborted);
    last.filter(|run| matches!(run.verdict, Verdict::Fail | Verdict::Error))
}

fn count(sampling: &mut Sampling, class: &str, units: &[Unit], accept_partial: bool) {
    (sampling.good, sampling.nonconforming, sampling.undecided) = (0, 0, 0);
    for unit in units.iter().take(sampling.sample_size) {
        let has = |class: &str| unit.defects.iter().any(|defect| defect.class == class);
        let is_checked = match class {
            "major" => unit.gaps.iter().all(|gap| gap.check == COSMETIC_CHECK),
            // A unit that does not work shows no blemishes, and has been counted as bad already.
            _ => unit.gaps.is_empty() || has("major"),
        };
        *match unit.standing {
            Standing::Interrupted => &mut sampling.undecided,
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
    let mut text = format!("The sample has {}.", counts.join(" and "));
    if lot.units.iter().any(|unit| unit.standing == Standing::Partial) {
        text += " The inspector let partly checked units count as good.";
    }
    text
}

fn what_is_missing(lot: &LotRecord) -> String {
    let (size, undecided) = (lot.sample_size(), lot.major.undecided.max(lot.minor.undecided));
    let mut text = format!("Inspected: {} of a sample of {size}.", lot.inspected);
    if undecided > 0 {
        text += &format!(" Only partly checked, and so not counted as good: {undecided}.");
    }
    text
}
