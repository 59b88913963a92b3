//! Units that the inspector scans or types.

use lcdrig_input::InputError;
use lcdrig_lot::{Lot, serial_number};

use super::display;
use super::inspection::{Ending, Inspection, Purpose, check_purpose};
use super::unit_list::Listed;
use crate::status::Failure;

const HELP: &str = "Fit a unit, and scan or type its serial number. `retest SERIAL` runs one again, \
                    `check SERIAL` tries the bench\nwith a known-good unit, and `quit` stops. The same call resumes.";

/// Until the sample is in. Returns whether the inspection may go on.
pub(super) fn take_units(inspection: &mut Inspection) -> Result<bool, Failure> {
    let is_wanted = |lot: &Lot| lot.units_left() > 0 || lot.doubts_bench();
    if !inspection.can_ask() || !is_wanted(&inspection.lot) {
        return Ok(true);
    }
    inspection.output.tell(HELP);
    let mut last = None;
    while is_wanted(&inspection.lot) {
        let size = inspection.lot.record().sample_size();
        let number = (inspection.lot.record().inspected + 1).min(size);
        let prompt = format!("{}Unit {number} of {size}: ", inspection.caution());
        let Some(line) = inspection.ask(&prompt) else { return Ok(false) };
        if line.is_empty() {
            continue;
        }
        match order(&inspection.lot, &line, &mut last) {
            Ok((purpose, unit)) if inspection.inspect(purpose, &unit)? == Ending::Stop => {
                return Ok(false);
            }
            Ok(_) => {}
            Err(error) => inspection.output.warn(&[display::problem(&error)]),
        }
    }
    Ok(true)
}

/// `last` is the serial number that a bare `retest` is about.
fn order(
    lot: &Lot,
    line: &str,
    last: &mut Option<String>,
) -> Result<(Purpose, Listed), InputError> {
    let refuse = |problem: String, mend: &str| Err(InputError::new(problem).with_help(mend));
    let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
    let (purpose, serial) = match (word.to_lowercase().as_str(), rest) {
        ("retest", "") => (Purpose::Retest, last.as_deref().unwrap_or_default()),
        ("retest", serial) => (Purpose::Retest, serial),
        ("check", serial) => (Purpose::BenchCheck, serial),
        _ => (Purpose::Sample, line),
    };
    let unit = Listed::new(serial_number(serial)?);
    let serial = last.insert(unit.serial.clone()).as_str();
    check_purpose(lot, purpose, serial)?;
    match (purpose, lot.unit(serial)) {
        (Purpose::BenchCheck, _) => {}
        _ if lot.doubts_bench() => {
            return refuse(
                "the bench is in doubt".to_owned(),
                "mend it, and type `check` with a known-good unit",
            );
        }
        _ if lot.needs(serial) => {}
        (Purpose::Retest, Some(_)) => {}
        (_, Some(known)) => {
            let problem =
                format!("{serial} was scanned already, and is {}", display::word(known.standing));
            return refuse(problem, "take another unit, or type `retest` to run this one again");
        }
        (_, None) => {
            return refuse(
                "the sample has all its units".to_owned(),
                "scan the one whose run was cut short",
            );
        }
    }
    Ok((purpose, unit))
}
