//! Units that the inspector scans or types.

use lcdrig_input::InputError;
use lcdrig_lot::{Lot, serial_number};

use super::display;
use super::inspection::{Ending, Inspection, Purpose, check_purpose};
use super::questions::first_word;
use super::unit_list::Listed;
use crate::status::Failure;

const HELP: &str = "Fit a unit, and scan or type its serial number. Or type:
  retest SERIAL           to run a unit again
  check SERIAL            to try the bench with a known-good unit
  withdraw SERIAL REASON  to take a wrong entry out of the sample
  quit                    to stop; the same call resumes";
const COMMANDS: [&str; 4] = ["retest", "check", "withdraw", "quit"];
/// A word that is this close to a command is no serial number.
const MOST_SLIPS: usize = 1;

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
        let prompt = format!("{}Unit {number} of {size}: ", inspection.caution()?);
        let Some(line) = inspection.ask(&prompt) else { return Ok(false) };
        let (word, rest) = first_word(&line);
        let done = match word.to_lowercase().as_str() {
            "" => continue,
            "?" | "help" => {
                inspection.output.tell(HELP);
                continue;
            }
            "withdraw" => withdraw(inspection, rest)?,
            _ => match order(&inspection.lot, &line, &mut last) {
                Ok((purpose, unit)) if inspection.inspect(purpose, &unit)? == Ending::Stop => {
                    return Ok(false);
                }
                ordered => ordered.map(drop),
            },
        };
        done.unwrap_or_else(|error| inspection.output.warn(&[display::problem(&error)]));
    }
    Ok(true)
}

/// The inner error is the inspector's to mend.
fn withdraw(inspection: &mut Inspection, words: &str) -> Result<Result<(), InputError>, Failure> {
    let (serial, reason) = first_word(words);
    let withdrawn = inspection.lot.withdraw(serial, reason);
    if withdrawn.is_ok() {
        inspection.lot.store().map_err(Failure::unstored)?;
        inspection.output.tell(&format!("{serial} is out of the sample."));
    }
    Ok(withdrawn)
}

/// `last` is the serial number that a bare `retest` is about.
fn order(
    lot: &Lot,
    line: &str,
    last: &mut Option<String>,
) -> Result<(Purpose, Listed), InputError> {
    let refuse = |problem: String, mend: &str| Err(InputError::new(problem).with_help(mend));
    let (word, rest) = first_word(line);
    let word = word.to_lowercase();
    let is_near = |command: &&str| {
        word.chars().all(char::is_alphabetic) && strsim::osa_distance(&word, command) <= MOST_SLIPS
    };
    let (purpose, serial) = match (word.as_str(), rest, last.as_deref()) {
        ("retest", "", Some(last)) => (Purpose::Retest, last),
        ("retest" | "check", "", _) => {
            return refuse("which unit?".to_owned(), &format!("type `{word} SERIAL`"));
        }
        ("retest", serial, _) => (Purpose::Retest, serial),
        ("check", serial, _) => (Purpose::BenchCheck, serial),
        _ => match COMMANDS.into_iter().find(is_near) {
            Some(command) => {
                return refuse(
                    format!("`{line}` is no command"),
                    &format!("did you mean `{command}`?"),
                );
            }
            None => (Purpose::Sample, line),
        },
    };
    let unit = Listed::new(serial_number(serial)?);
    let serial = last.insert(unit.serial.clone()).as_str();
    check_purpose(lot, purpose, serial)?;
    match (purpose, lot.unit(serial)) {
        (Purpose::BenchCheck, _) => Ok((purpose, unit)),
        _ if lot.doubts_bench() => refuse(
            "the bench is in doubt".to_owned(),
            "mend it, and type `check` with a known-good unit",
        ),
        (Purpose::Retest, Some(_)) => Ok((purpose, unit)),
        (Purpose::Retest, None) => {
            refuse(format!("{serial} is not in the sample"), "check the serial number")
        }
        _ if lot.needs(serial) => Ok((purpose, unit)),
        (_, Some(known)) => {
            let problem =
                format!("{serial} was scanned already, and is {}", display::word(known.standing));
            refuse(problem, "take another unit, or type `retest` to run this one again")
        }
        _ if lot.first_run(serial).is_some() => {
            refuse(format!("{serial} was withdrawn"), "take another unit")
        }
        _ => refuse(
            format!("the sample is full. {}", lot.record().reason.trim_end_matches('.')),
            "run those again, or withdraw them",
        ),
    }
}
