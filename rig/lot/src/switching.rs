//! The switching rules of ANSI/ASQ Z1.4 (8.3 and 8.4), applied to a part's earlier lots.
//!
//! Two rejected lots among five tighten the inspection, and five accepted in a row return it to
//! normal. Five rejected under tightened inspection stop sampling.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use lcdrig_input::InputError;
use lcdrig_reports::lot::{Decision, LotRecord, Sampling, Severity};

/// The number of lots that each of the standard's three switching rules counts.
const LOTS_COUNTED: usize = 5;
const REJECTIONS_THAT_TIGHTEN: usize = 2;

/// The state of the switching rules for one class of defects.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct SwitchingState {
    pub severity: Severity,
    /// For each lot since the last switch, oldest first, whether it was accepted.
    since_switch: Vec<bool>,
    has_switched: bool,
}

impl SwitchingState {
    /// The state after these lots, which must be oldest first.
    pub(crate) fn after<'a>(lots: impl IntoIterator<Item = &'a Sampling>) -> Self {
        let mut state = Self::default();
        lots.into_iter().for_each(|lot| state.add_lot(lot));
        state
    }

    pub(crate) fn is_discontinued(&self) -> bool {
        self.severity == Severity::Tightened && rejected(&self.since_switch) >= LOTS_COUNTED
    }

    /// Why the next lot gets the current severity, in words.
    pub(crate) fn explanation(&self) -> String {
        let (last, in_a_row) = (self.last_five(), self.accepted_in_a_row());
        match (self.severity, last.len()) {
            (Severity::Normal, 0) if !self.has_switched => "no earlier lot is on record".to_owned(),
            (Severity::Normal, 0) => {
                format!("back to normal after {LOTS_COUNTED} lots accepted in a row")
            }
            (Severity::Normal, lots) => format!("rejected: {} of the last {lots}", rejected(last)),
            (_, 0) => {
                format!("after {REJECTIONS_THAT_TIGHTEN} lots rejected within {LOTS_COUNTED}")
            }
            _ => format!(
                "since tightening, {} rejected and the last {in_a_row} accepted",
                rejected(&self.since_switch)
            ),
        }
    }

    fn add_lot(&mut self, lot: &Sampling) {
        if lot.severity_is_chosen && (lot.severity != self.severity || self.is_discontinued()) {
            self.switch_to(lot.severity);
        }
        // A lot that was started before the switch to tightened inspection had an easier plan, so
        // it does not count.
        let was_sampled_too_leniently =
            lot.severity == Severity::Normal && self.severity == Severity::Tightened;
        if lot.verdict == Decision::Open || was_sampled_too_leniently || self.is_discontinued() {
            return;
        }
        self.since_switch.push(lot.verdict == Decision::Accept);
        match self.severity {
            Severity::Normal if rejected(self.last_five()) >= REJECTIONS_THAT_TIGHTEN => {
                self.switch_to(Severity::Tightened);
            }
            Severity::Tightened if self.accepted_in_a_row() >= LOTS_COUNTED => {
                self.switch_to(Severity::Normal)
            }
            _ => {}
        }
    }

    fn switch_to(&mut self, severity: Severity) {
        *self = Self { severity, since_switch: Vec::new(), has_switched: true };
    }

    fn last_five(&self) -> &[bool] {
        &self.since_switch[self.since_switch.len().saturating_sub(LOTS_COUNTED)..]
    }

    fn accepted_in_a_row(&self) -> usize {
        self.since_switch.iter().rev().take_while(|&&is_accepted| is_accepted).count()
    }
}

fn rejected(lots: &[bool]) -> usize {
    lots.iter().filter(|&&is_accepted| !is_accepted).count()
}

/// Reads the earlier lots of the same part from the subfolders of `folders`. Returns those that
/// were sampled and decided, oldest first, and an error for each that cannot be read. A lot that
/// was submitted more than once counts only with its first decision.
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

    /// Plays a sequence of lots: `a` is accepted, `r` is rejected and `o` is open. `T` or `N`
    /// before a lot means that the inspector chose tightened or normal inspection for it.
    ///
    /// Returns the state after each lot: `n` for normal, `t` for tightened and `s` for stopped.
    fn severities(lots: &str) -> String {
        let (mut state, mut chosen, mut severities) =
            (SwitchingState::default(), None, String::new());
        for letter in lots.chars() {
            let mut lot = Sampling::default();
            lot.verdict = match letter {
                'a' => Decision::Accept,
                'r' => Decision::Reject,
                'o' => Decision::Open,
                _ => {
                    chosen =
                        Some(if letter == 'T' { Severity::Tightened } else { Severity::Normal });
                    severities.push(' ');
                    continue;
                }
            };
            lot.severity_is_chosen = chosen.is_some();
            lot.severity = chosen.take().unwrap_or(state.severity);
            state.add_lot(&lot);
            let next = if state.severity == Severity::Normal { 'n' } else { 't' };
            severities.push(if state.is_discontinued() { 's' } else { next });
        }
        severities
    }

    #[test]
    fn two_rejected_within_five_tighten_and_five_accepted_in_a_row_return_to_normal() {
        assert_eq!(severities("raaar"), "nnnnt");
        assert_eq!(severities("raaaar"), "nnnnnn");
        assert_eq!(severities("roooor"), "nnnnnt");
        assert_eq!(severities("rraaaaraaaaar"), "nttttttttttnn");
    }

    #[test]
    fn five_rejected_while_tightened_stop_sampling_until_the_inspector_resumes() {
        assert_eq!(severities("rrrarararaaaar"), "ntttttttttttts");
        assert_eq!(severities("rrrrrrraTrrrrr"), "ntttttss tttts");
        assert_eq!(severities("rrrrTrrr"), "nttt tts");
        assert_eq!(severities("rrNar"), "nt nn");
    }
}
