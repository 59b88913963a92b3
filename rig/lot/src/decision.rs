//! Counts a lot's units against its sampling plans, and accepts or rejects the lot.

use std::collections::HashSet;

use lcdrig_lcd::profile::Class;
use lcdrig_reports::Verdict;
use lcdrig_reports::lot::{Decision, LotRecord, LotRun, Sampling, Standing, Unit};
use lcdrig_reports::record::CheckName;

const CLASSES: [Class; 2] = [Class::Major, Class::Minor];
/// The reason for a decision names at most this many of the units that have no verdict.
const MAX_NAMED: usize = 3;

/// Updates the lot's counts, its decision and the reason for it, from its units.
pub(crate) fn decide(lot: &mut LotRecord) {
    for (class, sampling) in CLASSES.into_iter().zip([&mut lot.major, &mut lot.minor]) {
        count(sampling, class, &lot.units, lot.accept_partial);
    }
    lot.inspected = lot.judged_units().count();
    let rejecting = lot.classes().into_iter().filter(|(_, it)| it.verdict == Decision::Reject);
    let rejections = Vec::from_iter(rejecting.map(|(class, it)| {
        let (found, all) = (it.nonconforming, it.sample_size);
        let units = if found == 1 { "unit" } else { "units" };
        format!(
            "The sample of {all} has {found} {units} with a {class} defect ({} allowed).",
            it.accept
        )
    }));
    (lot.verdict, lot.reason) = if let Some(check) = failed_bench_check(lot) {
        let serial = &check.serial;
        (
            Decision::Open,
            format!("The bench may be faulty: the known-good unit {serial} did not pass."),
        )
    } else if !rejections.is_empty() {
        (Decision::Reject, rejections.join(" "))
    } else if lot.classes().iter().all(|(_, it)| it.verdict == Decision::Accept) {
        (Decision::Accept, reason_for_acceptance(lot))
    } else {
        (Decision::Open, reason_for_staying_open(lot))
    };
    lot.reason += &caveats(lot);
    lot.reason += &possibly_faulty_withdrawals(lot);
    for sentence in lot.limits.iter().flat_map(|limits| &limits.loosened) {
        lot.reason += &format!(" {sentence}");
    }
}

/// The latest run of a known-good unit that was not aborted, if it failed or ended in an error.
pub(crate) fn failed_bench_check(lot: &LotRecord) -> Option<&LotRun> {
    let last = lot.runs.iter().rfind(|run| run.known_good && run.verdict != Verdict::Aborted);
    last.filter(|run| matches!(run.verdict, Verdict::Fail | Verdict::Error))
}

/// Counts the units of one class's sample as good, nonconforming or undecided, and decides that
/// class.
fn count(sampling: &mut Sampling, class: Class, units: &[Unit], accept_partial: bool) {
    (sampling.good, sampling.nonconforming, sampling.undecided) = (0, 0, 0);
    for unit in units.iter().take(sampling.sample_size) {
        let is_checked = if class == Class::Major {
            // The check for blemishes looks only for minor defects, so it is not needed here.
            unit.gaps.iter().all(|gap| gap.check == CheckName::Blemishes.as_str())
        } else {
            // A unit that does not work may be impossible to check for blemishes, and no retest
            // would help.
            unit.gaps.is_empty() || has_defect(unit, Class::Major)
        };
        *match unit.standing {
            Standing::Unjudged => &mut sampling.undecided,
            _ if has_defect(unit, class) => &mut sampling.nonconforming,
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

fn reason_for_acceptance(lot: &LotRecord) -> String {
    let counts = lot.classes().map(|(class, it)| {
        format!(
            "{} of {} with a {class} defect ({} allowed)",
            it.nonconforming, it.sample_size, it.accept
        )
    });
    format!("The sample has {}.", counts.join(" and "))
}

fn reason_for_staying_open(lot: &LotRecord) -> String {
    let (inspected, all) = (lot.inspected, lot.sample_size());
    let (units, has) = if inspected == 1 { ("unit", "has") } else { ("units", "have") };
    let mut text = format!("{inspected} {units} in a sample of {all} {has} been inspected.");
    let unjudged =
        Vec::from_iter(lot.units.iter().filter(|unit| unit.standing == Standing::Unjudged));
    if !unjudged.is_empty() {
        let named =
            Vec::from_iter(unjudged.iter().take(MAX_NAMED).map(|unit| unit.serial.as_str()));
        let more = if unjudged.len() > MAX_NAMED { " and more" } else { "" };
        let named = named.join(", ");
        text += &match unjudged.len() {
            1 => format!(" Unit {named} was started, but has no verdict."),
            _ => format!(" Units {named}{more} were started, but have no verdict."),
        };
    }
    match lot.major.undecided.max(lot.minor.undecided).saturating_sub(unjudged.len()) {
        0 => text,
        1 => text + " One unit was only partly checked, and so does not count as good.",
        units => {
            text + &format!(
                " There are {units} units that were only partly checked, and so do not count as good."
            )
        }
    }
}

/// Sentences on what someone who reads only the decision would otherwise miss.
fn caveats(lot: &LotRecord) -> String {
    let has_uncounted_defect = |&(index, unit): &(usize, &Unit)| {
        let is_outside_sample = |class| index >= lot.sampling(class).sample_size;
        CLASSES.into_iter().any(|class| is_outside_sample(class) && has_defect(unit, class))
    };
    let not_run = HashSet::<_>::from_iter(lot.uncounted_answers().into_iter().map(|it| &it.serial));
    let uncounted =
        lot.units.iter().enumerate().filter(has_uncounted_defect).count() + not_run.len();
    let mut text = match uncounted {
        0 => String::new(),
        1 => {
            " Another unit has a defect that does not count, because the unit is not in the sample \
              for that class of defect."
                .to_owned()
        }
        units => format!(
            " Another {units} units have defects that do not count, because the units are not in \
             the sample for that class of defect."
        ),
    };
    if lot.accept_partial && lot.units.iter().any(|unit| unit.standing == Standing::Partial) {
        text += " The inspector let partly checked units count as good.";
    }
    if !lot.left_out.is_empty() {
        text += " The chosen suites lack some of the usual tests.";
    }
    if !lot.overrules.is_empty() {
        text += " The inspector let at least one good retest replace a failure.";
    }
    if !lot.withdrawals.is_empty() {
        text += " The inspector withdrew at least one unit from the sample.";
    }
    text
}

/// Names the withdrawn units that may have been dead. A dead unit can look like a bench error, so
/// taking it out of the sample may be what let the lot pass.
fn possibly_faulty_withdrawals(lot: &LotRecord) -> String {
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
        let (units, was) = if serials.len() == 1 { ("Unit", "was") } else { ("Units", "were") };
        format!(" {units} {} {was} withdrawn after {why}, and may be faulty.", serials.join(", "))
    };
    let groups = [(blank, "showing a blank display"), (unjudged, "a run that ended in an error")];
    groups.into_iter().filter(|(serials, _)| !serials.is_empty()).map(sentence).collect()
}

fn has_defect(unit: &Unit, class: Class) -> bool {
    unit.defects.iter().any(|defect| defect.is_major() == (class == Class::Major))
}
