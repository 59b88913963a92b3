//! Z1.4's switching rules (8.3 and 8.4), over the lots of a part that are stored in some folders.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use lcdrig_input::InputError;
use lcdrig_reports::lot::{Decision, LotRecord, Sampling, Severity};

/// Each rule counts five lots.
const LOTS: usize = 5;
const REJECTIONS_THAT_TIGHTEN: usize = 2;

/// Where the rules stand for one class of defects.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Scheme {
    pub severity: Severity,
    /// Whether each lot since the last switch was accepted.
    since_switch: Vec<bool>,
    has_switched: bool,
}

impl Scheme {
    /// Of these samplings, oldest first.
    pub(crate) fn after<'a>(lots: impl IntoIterator<Item = &'a Sampling>) -> Self {
        let mut scheme = Self::default();
        lots.into_iter().for_each(|lot| scheme.enter(lot));
        scheme
    }

    pub(crate) fn is_discontinued(&self) -> bool {
        self.severity == Severity::Tightened && rejected(&self.since_switch) >= LOTS
    }

    /// Why the next lot has this severity.
    pub(crate) fn explanation(&self) -> String {
        let (last, in_a_row) = (self.last_five(), self.accepted_in_a_row());
        match (self.severity, last.len()) {
            (Severity::Normal, 0) if !self.has_switched => "no earlier lot is on record".to_owned(),
            (Severity::Normal, 0) => format!("back after {LOTS} lots accepted in a row"),
            (Severity::Normal, lots) => format!("rejected: {} of the last {lots}", rejected(last)),
            (_, 0) => format!("after {REJECTIONS_THAT_TIGHTEN} lots rejected within {LOTS}"),
            _ => format!(
                "since tightening, {} rejected and the last {in_a_row} accepted",
                rejected(&self.since_switch)
            ),
        }
    }

    fn enter(&mut self, lot: &Sampling) {
        if lot.severity_is_chosen && (lot.severity != self.severity || self.is_discontinued()) {
            self.switch_to(lot.severity);
        }
        // One that began before a switch passed an easier test than the rules now ask.
        let is_too_easy = lot.severity == Severity::Normal && self.severity == Severity::Tightened;
        if lot.verdict == Decision::Open || is_too_easy || self.is_discontinued() {
            return;
        }
        self.since_switch.push(lot.verdict == Decision::Accept);
        match self.severity {
            Severity::Normal if rejected(self.last_five()) >= REJECTIONS_THAT_TIGHTEN => {
                self.switch_to(Severity::Tightened);
            }
            Severity::Tightened if self.accepted_in_a_row() >= LOTS => {
                self.switch_to(Severity::Normal)
            }
            _ => {}
        }
    }

    fn switch_to(&mut self, severity: Severity) {
        *self = Self { severity, since_switch: Vec::new(), has_switched: true };
    }

    fn last_five(&self) -> &[bool] {
        &self.since_switch[self.since_switch.len().saturating_sub(LOTS)..]
    }

    fn accepted_in_a_row(&self) -> usize {
        self.since_switch.iter().rev().take_while(|&&is_accepted| is_accepted).count()
    }
}

fn rejected(lots: &[bool]) -> usize {
    lots.iter().filter(|&&is_accepted| !is_accepted).count()
}

/// The sampled lots of the same part whose folders lie in `folders`, oldest first, and an error for
/// each that cannot be read. A lot that was submitted again counts as it was first decided.
pub(crate) fn earlier_lots(
    lot: &LotRecord,
    folders: &[PathBuf],
) -> (Vec<LotRecord>, Vec<InputError>) {
    let below = |folder: &PathBuf| fs::read_dir(folder).into_iter().flatten().flatten();
    let files = folders.iter().flat_map(below).map(|entry| entry.path().join(LotRecord::FILE));
    let (mut lots, mut damaged) = (Vec::new(), Vec::new());
    for file in files.filter(|file| file.exists()) {
        match LotRecord::read(&file) {
            Ok(other) => lots.push(other),
            Err(error) => damaged.push(error),
        }
    }
    lots.retain(|other| {
        other.module.eq_ignore_ascii_case(&lot.module)
            && other.simulated == lot.simulated
            && other.major.code_letter.is_some()
            && other.started < lot.started
            && other.verdict != Decision::Open
    });
    lots.sort_by_key(|other| other.started);
    let mut names = HashSet::new();
    lots.retain(|other| names.insert(other.lot.clone()));
    (lots, damaged)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each lot is `a`ccepted, `r`ejected or `o`pen, at the severity that the rules ask. `T` and `N`
    /// choose the next lot's. Returns what would follow each: normal, tightened or stopped.
    fn course(lots: &str) -> String {
        let (mut scheme, mut chosen, mut course) = (Scheme::default(), None, String::new());
        for letter in lots.chars() {
            let mut lot = Sampling::default();
            lot.verdict = match letter {
                'a' => Decision::Accept,
                'r' => Decision::Reject,
                'o' => Decision::Open,
                _ => {
                    chosen =
                        Some(if letter == 'T' { Severity::Tightened } else { Severity::Normal });
                    course.push(' ');
                    continue;
                }
            };
            lot.severity_is_chosen = chosen.is_some();
            lot.severity = chosen.take().unwrap_or(scheme.severity);
            scheme.enter(&lot);
            let next = if scheme.severity == Severity::Normal { 'n' } else { 't' };
            course.push(if scheme.is_discontinued() { 's' } else { next });
        }
        course
    }

    #[test]
    fn two_rejected_within_five_tighten_and_five_accepted_in_a_row_ease() {
        assert_eq!(course("raaar"), "nnnnt");
        assert_eq!(course("raaaar"), "nnnnnn");
        assert_eq!(course("roooor"), "nnnnnt");
        assert_eq!(course("rraaaaraaaaar"), "nttttttttttnn");
    }

    #[test]
    fn five_rejected_while_tightened_stop_it_until_the_inspector_resumes() {
        assert_eq!(course("rrrarararaaaar"), "ntttttttttttts");
        assert_eq!(course("rrrrrrraTrrrrr"), "ntttttss tttts");
        assert_eq!(course("rrrrTrrr"), "nttt tts");
        assert_eq!(course("rrNar"), "nt nn");
    }
}
