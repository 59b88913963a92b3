//! The two ways in which an inspector can stop runs from counting. Each needs a reason, which
//! appears in the lot's report.

use lcdrig_input::InputError;
use lcdrig_reports::lot::{LotRecord, LotRun, Overrule, Withdrawal};

use crate::same_serial;
use crate::serial::one_line;
use crate::units::has_failed;

/// Stops a unit's failed runs from counting. Its latest run with a result must not have failed.
pub(crate) fn overrule(lot: &mut LotRecord, serial: &str, reason: &str) -> Result<(), InputError> {
    let (reason, runs) = (one_line("reason", reason)?, runs_of(lot, serial));
    let failures =
        Vec::from_iter(runs.iter().filter(|run| has_failed(run)).map(|run| run.folder.clone()));
    let last = runs.iter().rfind(|run| run.verdict.is_judged() || has_failed(run));
    let Some(last) = last.filter(|run| !failures.is_empty() && !has_failed(run)) else {
        let error = InputError::new(format!("`{serial}` has not failed and then passed a retest"));
        return Err(
            error.with_help("check the serial number, and first use `retest` or `--retest`")
        );
    };
    let overrule = Overrule::new(&last.serial, failures, reason);
    if !lot.overrules.contains(&overrule) {
        lot.overrules.push(overrule);
    }
    Ok(())
}

/// Takes a unit out of the sample. The unit must have no defect.
pub(crate) fn withdraw(lot: &mut LotRecord, serial: &str, reason: &str) -> Result<(), InputError> {
    let (reason, runs) = (one_line("reason", reason)?, runs_of(lot, serial));
    let Some(serial) = runs.first().map(|run| run.serial.clone()) else {
        let error = InputError::new(format!("`{serial}` is not in the sample"));
        return Err(error.with_help("check the serial number"));
    };
    let is_bad = lot.units.iter().any(|unit| unit.serial == serial && !unit.defects.is_empty());
    if is_bad {
        let error = InputError::new(format!("`{serial}` has a defect, so it stays in the sample"));
        return Err(
            error.with_help("if the bench caused the defect, retest the unit and use `--overrule`")
        );
    }
    if lot.withdrawals.iter().all(|it| it.serial != serial) {
        lot.withdrawals.push(Withdrawal::new(&serial, reason));
    }
    Ok(())
}

fn runs_of<'a>(lot: &'a LotRecord, serial: &str) -> Vec<&'a LotRun> {
    lot.runs
        .iter()
        .filter(|run| !run.known_good && same_serial(&run.serial, serial.trim()))
        .collect()
}
