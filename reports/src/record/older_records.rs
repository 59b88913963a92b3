//! Fills in the fields that lcdrig 0.1.0 did not store, while one of its files is read.
//!
//! That version stated two facts only in text meant for people. This is the only code that reads
//! such text, and it looks for the exact words that 0.1.0 wrote, so do not reword them here.

use serde::{Deserialize, Deserializer};

use super::check::Check;
use super::{CheckName, Defect, DefectKind};

/// The text that marked the context of each point of a contrast search, as in `setting = 4.2`.
const SEARCH_CONTEXT: &str = "setting = ";

/// Reads a list of defects, and fills in [`Defect::measurement`] where it is missing. The detail
/// began with the measurement's name, as in `supply-current is 9 mA; at most 3 mA (rig default)`.
pub(super) fn defects<'de, D: Deserializer<'de>>(stored: D) -> Result<Vec<Defect>, D::Error> {
    let mut defects = Vec::<Defect>::deserialize(stored)?;
    for defect in &mut defects {
        if defect.is(DefectKind::OutOfLimits) && defect.measurement.is_none() {
            let first_word = defect.detail.split(' ').next();
            defect.measurement = first_word.and_then(CheckName::from_name).map(String::from);
        }
    }
    Ok(defects)
}

/// Reads a list of checks, and fills in [`Check::searched`] where it is missing.
pub(super) fn checks<'de, D: Deserializer<'de>>(stored: D) -> Result<Vec<Check>, D::Error> {
    let mut checks = Vec::<Check>::deserialize(stored)?;
    for check in &mut checks {
        let has_no_limits = check.measurement.as_ref().is_some_and(|it| !it.has_limits());
        check.searched |= has_no_limits && check.context.contains(SEARCH_CONTEXT);
    }
    Ok(checks)
}
