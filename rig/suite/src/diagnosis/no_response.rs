//! Explains a module that stops answering only after a test has done something unusual to it.

use lcdrig_lcd::serial::Settings;
use lcdrig_reports::record::{CauseKind, Defect, DefectKind, Place};

use super::candidate::Candidate;
use super::category::Category;
use super::finding::Conditions;

/// Returns the candidate defect for a module that did not answer in these conditions, or `None` if
/// the conditions were ordinary. `detail` is the message of the check that failed.
pub(super) fn candidate(conditions: Conditions, detail: &str) -> Option<Candidate> {
    let (cause, summary) = if let Some(volts) = conditions.low_supply {
        (CauseKind::NoStart.into(), format!("no start at {volts}"))
    } else if conditions.stored_settings?.restarted {
        (CauseKind::LostSettings.into(), "settings lost at power-off".to_owned())
    } else {
        let baud = conditions.stored_settings?.baud;
        if baud == Settings::default().baud {
            return None;
        }
        (CauseKind::FailingBaud.at(Place::Baud(baud)), format!("{baud} baud fails"))
    };
    let defect = Defect::major(DefectKind::NoResponse, detail);
    Some(Candidate::new(Category::Link, defect, summary).caused_by(cause))
}
