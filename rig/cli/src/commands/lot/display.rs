//! Prints a lot's events and its decision for the inspector.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::sync::{Mutex, PoisonError};

use anstyle::{AnsiColor, Style};
use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};
use lcdrig_bench::Instrument;
use lcdrig_reports::Record;
use lcdrig_reports::lot::{Decision, Gap, LotRecord, Standing, Unit};
use lcdrig_station::{Event, LotResult, Progress, Setup, UnitVerdict, Warning};

use crate::output::{Output, bold, progress_bar};

/// Large letters, which can be read from across the bench and without colour.
const PASS_BANNER: [&str; 5] = [
    "████    ███    ████   ████",
    "█   █  █   █  █      █    ",
    "████   █████   ███    ███ ",
    "█      █   █      █      █",
    "█      █   █  ████   ████ ",
];
/// NG stands for "no good", the supplier's term for a failed unit.
const NG_BANNER: [&str; 5] =
    ["██   █   █████", "███  █  ██    ", "█ ██ █  ██ ███", "█  ███  ██   █", "█   ██   █████"];
const MAX_DEFECTS_SHOWN: usize = 5;

pub(super) struct EventPrinter {
    output: Output,
    /// A progress bar would draw over the prompts for a hand-switched supply.
    hides_progress: bool,
    /// The progress bar of the run under way.
    bar: Mutex<Option<ProgressBar>>,
}

impl EventPrinter {
    pub(super) fn new(output: Output, setup: &Setup) -> Self {
        let hides_progress = setup.bench().supply == Some(Instrument::Operator);
        Self { output, hides_progress, bar: Mutex::default() }
    }

    pub(super) fn print(&self, event: Event) {
        let mut bar = self.bar.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            Event::LotOpened(lot) => self.output.tell(&sampling_plan(&lot)),
            Event::UnitStarted { test_count, .. } => *bar = Some(self.new_bar(test_count)),
            Event::TestStarted { name, .. } => {
                bar.iter().for_each(|it| it.set_message(name.clone()))
            }
            Event::TestFinished(_) => bar.iter().for_each(|bar| bar.inc(1)),
            Event::Power(_) => bar.take().iter().for_each(ProgressBar::finish_and_clear),
            Event::Verdict { verdict, record, unit, progress, .. } => {
                self.output.tell(&unit_result(verdict, &record, unit.as_deref()));
                self.output.tell(&counts(&progress));
            }
            Event::Withdrawn { serial, .. } => {
                self.output.tell(&format!("{serial} is out of the sample."));
            }
            Event::Overruled { serial, .. } => {
                self.output
                    .tell(&format!("The retest of {serial} now counts instead of its failure."));
            }
            Event::Warning(warning) => self.output.warn(&[warning_text(&warning)]),
            _ => {}
        }
    }

    fn new_bar(&self, test_count: usize) -> ProgressBar {
        let bar = progress_bar(test_count);
        if self.hides_progress {
            bar.set_draw_target(ProgressDrawTarget::hidden());
        }
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}");
        bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
    }
}

/// Words a warning in terms of this command's flags, where they are the remedy.
fn warning_text(warning: &Warning) -> String {
    match warning {
        Warning::BenchCheckNeeded => {
            "The last bench check failed. No unit is run until `--known-good` passes.".to_owned()
        }
        Warning::FitNextUnit { serial, .. } => {
            format!("There is no terminal to prompt at. Fit {serial}, and repeat the same command.")
        }
        other => other.to_string(),
    }
}

fn sampling_plan(lot: &LotRecord) -> String {
    let marker = if lot.simulated { " (simulated)" } else { "" };
    let basis = lot.major.code_letter.map_or("100% inspection".to_owned(), |letter| {
        format!("level {}, code letter {letter}", lot.level)
    });
    let mut text =
        format!("Lot {} of {} × {}{marker}: {basis}\n", lot.lot, lot.lot_size, lot.module);
    for (class, plan) in lot.classes() {
        let origin = if plan.aql_is_default { " (the rig's default)" } else { "" };
        text += &format!(
            "  {class}: AQL {}{origin}, sample {}, accept {}, reject {}",
            plan.aql, plan.sample_size, plan.accept, plan.reject
        );
        text.extend(plan.code_letter.map(|_| format!("; {} ({})", plan.severity, plan.history)));
        text.push('\n');
    }
    if lot.inspected > 0 {
        text += &format!("Resumed with {} of {} inspected.\n", lot.inspected, lot.sample_size());
    }
    text
}

fn unit_result(verdict: UnitVerdict, record: &Record, unit: Option<&Unit>) -> String {
    let (word, colour, banner): (_, _, &[&str]) = match verdict {
        UnitVerdict::Pass => ("PASS", AnsiColor::Green, &PASS_BANNER),
        UnitVerdict::Fail => ("NG", AnsiColor::Red, &NG_BANNER),
        UnitVerdict::PartlyChecked => ("PARTLY CHECKED", AnsiColor::Yellow, &[]),
        UnitVerdict::BenchCheckPassed => ("BENCH OK", AnsiColor::Cyan, &[]),
        UnitVerdict::BenchCheckFailed => ("BENCH CHECK FAILED", AnsiColor::Yellow, &[]),
        _ => ("NOT JUDGED", AnsiColor::Yellow, &[]),
    };
    let style = Style::new().fg_color(Some(colour.into()));
    let banner = banner.iter().filter(|_| io::stdout().is_terminal());
    let mut text: String = banner.map(|line| format!("\n  {style}{line}{style:#}")).collect();
    text += if text.is_empty() { "" } else { "\n\n" };
    text += &format!("{} {}\n", bold(colour, word), record.unit);
    text.extend(reasons(verdict, record, unit).iter().map(|reason| format!("  {reason}\n")));
    text
}

/// The lines that explain a unit's verdict.
fn reasons(verdict: UnitVerdict, record: &Record, unit: Option<&Unit>) -> Vec<String> {
    match (unit, verdict) {
        (Some(unit), _) => {
            let defects = unit.defects.iter().map(|defect| defect.headline().to_owned());
            let mut reasons = Vec::from_iter(defects.take(MAX_DEFECTS_SHOWN));
            reasons.extend((!unit.remark.is_empty()).then(|| unit.remark.clone()));
            if unit.standing == Standing::Partial {
                reasons.extend(skipped_checks(&unit.gaps));
            }
            reasons
        }
        (None, UnitVerdict::BenchCheckPassed) => Vec::new(),
        (None, UnitVerdict::BenchCheckFailed) => {
            let defects = record.defects.iter().map(|defect| defect.headline().to_owned());
            [record.summary()].into_iter().chain(defects).collect()
        }
        (None, _) => vec![
            record.summary(),
            "This does not count against the lot. Run the unit again.".to_owned(),
        ],
    }
}

/// Lists the skipped checks, with one line for each reason.
fn skipped_checks(gaps: &[Gap]) -> Vec<String> {
    let mut checks: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    gaps.iter().for_each(|gap| checks.entry(&gap.reason).or_default().push(&gap.check));
    checks
        .iter()
        .map(|(reason, checks)| format!("{reason}: skipped {}", checks.join(", ")))
        .collect()
}

fn counts(progress: &Progress) -> String {
    let Progress { inspected, sample_size, major, minor, .. } = progress;
    let mut text = format!(
        "  {inspected} of {sample_size} inspected; major {} (reject at {}), minor {} (reject at {})",
        major.nonconforming, major.reject, minor.nonconforming, minor.reject
    );
    if let Some(time_left) = progress.time_left {
        text += &format!("; about {} left", HumanDuration(time_left));
        if progress.decision == Decision::Reject {
            text += "; the lot is already rejected";
        }
    }
    text
}

pub(super) fn decision(LotResult { record, report, .. }: &LotResult) -> String {
    let Some(report) = report else {
        return "No unit was inspected, and nothing was written.".to_owned();
    };
    let word = match record.verdict {
        Decision::Accept => bold(AnsiColor::Green, "ACCEPTED"),
        Decision::Reject => bold(AnsiColor::Red, "REJECTED"),
        Decision::Open => bold(AnsiColor::Yellow, "OPEN"),
    };
    let marker = if record.simulated { " (simulated)" } else { "" };
    let mut text = format!("\n{word} lot {}{marker}\n  {}\n", record.lot, record.reason);
    if record.verdict == Decision::Open {
        if record.judged_units().any(|unit| !unit.gaps.is_empty()) && !record.accept_partial {
            text += "  Use `--retest` on a bench that can make every check, or `--accept-partial` \
                     to count partly checked units as good.\n";
        }
        if record.inspected < record.sample_size() {
            text += "  Repeat the same command to resume the lot.\n";
        }
    }
    let sheet = report.with_file_name("feedback.html");
    text + &format!("  Report: {}\n  Feedback sheet: {}\n", report.display(), sheet.display())
}
