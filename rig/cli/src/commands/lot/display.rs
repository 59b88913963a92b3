//! What the inspector reads.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use indicatif::HumanDuration;
use lcdrig_input::InputError;
use lcdrig_lot::Lot;
use lcdrig_reports::lot::{Decision, Gap, LotRecord, Standing};
use lcdrig_reports::{Question, Record, Verdict};

use crate::output::bold;

/// To be read from across the bench, and with no colour too.
const PASS: [&str; 5] = [
    "████    ███    ████   ████",
    "█   █  █   █  █      █    ",
    "████   █████   ███    ███ ",
    "█      █   █      █      █",
    "█      █   █  ████   ████ ",
];
const NG: [&str; 5] =
    ["██   █   █████", "███  █  ██    ", "█ ██ █  ██ ███", "█  ███  ██   █", "█   ██   █████"];
const MOST_REASONS: usize = 5;

pub(super) fn plan(lot: &LotRecord) -> String {
    let marker = if lot.simulated { " (simulated)" } else { "" };
    let basis = lot.major.code_letter.map_or("100% inspection".to_owned(), |letter| {
        format!("level {}, code letter {letter}", lot.level)
    });
    let mut text =
        format!("Lot {} of {} × {}{marker}: {basis}\n", lot.lot, lot.lot_size, lot.module);
    for (class, it) in lot.classes() {
        let origin = if it.aql_is_default { " (the rig's default)" } else { "" };
        text += &format!(
            "  {class}: AQL {}{origin}, sample {}, accept {}, reject {}",
            it.aql, it.sample_size, it.accept, it.reject
        );
        text.extend(it.code_letter.map(|_| format!("; {} ({})", it.severity, it.history)));
        text.push('\n');
    }
    if lot.inspected > 0 {
        text += &format!("Resumed with {} of {} inspected.\n", lot.inspected, lot.sample_size());
    }
    text
}

pub(super) fn word(standing: Standing) -> &'static str {
    match standing {
        Standing::Pass => "PASS",
        Standing::Fail => "NG",
        Standing::Partial => "PARTLY CHECKED",
        _ => "NOT JUDGED",
    }
}

/// How the unit counts after this run, which is not always the run's own verdict.
pub(super) fn result(lot: &Lot, record: &Record, is_check: bool) -> String {
    let is_judged = record.verdict.is_judged();
    let (word, reasons) = match lot.unit(&record.unit).filter(|_| is_judged) {
        Some(unit) => {
            let defects = unit.defects.iter().map(|defect| defect.headline().to_owned());
            let mut reasons = Vec::from_iter(defects.take(MOST_REASONS));
            reasons.extend((!unit.remark.is_empty()).then(|| unit.remark.clone()));
            let is_partial = unit.standing == Standing::Partial;
            reasons.extend(is_partial.then(|| left_out(&unit.gaps)).into_iter().flatten());
            let counts_as_good = is_partial && lot.record().accept_partial;
            (word(if counts_as_good { Standing::Pass } else { unit.standing }), reasons)
        }
        None if is_check && is_judged && record.verdict != Verdict::Fail => {
            ("BENCH OK", Vec::new())
        }
        None if is_check => {
            let defects = record.defects.iter().map(|defect| defect.headline().to_owned());
            ("BENCH IN DOUBT", [record.summary()].into_iter().chain(defects).collect())
        }
        None => (
            "NOT JUDGED",
            vec![
                record.summary(),
                "This does not count against the lot. Run the unit again.".to_owned(),
            ],
        ),
    };
    let (colour, letters) = match word {
        "PASS" => (AnsiColor::Green, &PASS[..]),
        "NG" => (AnsiColor::Red, &NG[..]),
        "BENCH OK" => (AnsiColor::Cyan, &[][..]),
        _ => (AnsiColor::Yellow, &[][..]),
    };
    let style = Style::new().fg_color(Some(colour.into()));
    let letters = letters.iter().filter(|_| io::stdout().is_terminal());
    let mut text: String = letters.map(|line| format!("\n  {style}{line}{style:#}")).collect();
    text += if text.is_empty() { "" } else { "\n\n" };
    text += &format!("{} {}\n", bold(colour, word), record.unit);
    text.extend(reasons.iter().map(|reason| format!("  {reason}\n")));
    text
}

/// A line for each reason.
fn left_out(gaps: &[Gap]) -> Vec<String> {
    let mut checks: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    gaps.iter().for_each(|gap| checks.entry(&gap.reason).or_default().push(&gap.check));
    checks
        .iter()
        .map(|(reason, checks)| format!("{reason}: left out {}", checks.join(", ")))
        .collect()
}

pub(super) fn progress(lot: &Lot, time_left: Duration) -> String {
    let record = lot.record();
    let counts = record
        .classes()
        .map(|(class, it)| format!("{class} {} (reject at {})", it.nonconforming, it.reject));
    let mut text = format!(
        "  {} of {} inspected; {}",
        record.inspected,
        record.sample_size(),
        counts.join(", ")
    );
    if lot.units_left() > 0 {
        text += &format!("; about {} left", HumanDuration(time_left));
        if record.verdict == Decision::Reject {
            text += "; rejected already";
        }
    }
    text
}

/// `report` is `None` if nothing was stored.
pub(super) fn decision(lot: &Lot, report: Option<&Path>) -> String {
    let Some(report) = report else {
        return "No unit was inspected, and nothing was written.".to_owned();
    };
    let record = lot.record();
    let word = match record.verdict {
        Decision::Accept => bold(AnsiColor::Green, "ACCEPTED"),
        Decision::Reject => bold(AnsiColor::Red, "REJECTED"),
        Decision::Open => bold(AnsiColor::Yellow, "OPEN"),
    };
    let marker = if record.simulated { " (simulated)" } else { "" };
    let mut text = format!("\n{word} lot {}{marker}\n  {}\n", record.lot, record.reason);
    if record.verdict == Decision::Open {
        if record.judged_units().any(|unit| !unit.gaps.is_empty()) && !record.accept_partial {
            text += "  Use `--retest` on a fuller bench, or `--accept-partial` to count partly checked units.\n";
        }
        if lot.units_left() > 0 {
            text += "  The same call resumes it.\n";
        }
    }
    let sheet = report.with_file_name("feedback.html");
    text + &format!("  Report: {}\n  Feedback sheet: {}\n", report.display(), sheet.display())
}

pub(super) fn item(question: &Question) -> String {
    format!("  {}: {}\n", question.item().unwrap_or_default(), question.title)
}

pub(super) fn problem(error: &InputError) -> String {
    format!("{error}; {}", error.mend().unwrap_or("try again"))
}
