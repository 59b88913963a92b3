//! Requests to test a unit in a lot, and the rules on which are allowed.

use std::collections::VecDeque;

use lcdrig_input::{InputError, suggest};
use lcdrig_lot::{Lot, same_serial};
use lcdrig_reports::lot::Standing;

use super::options::LotOptions;
use crate::unit::Unit;

/// Why a unit is tested.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Sample,
    Retest,
    BenchCheck,
}

/// A request to test one unit, from the inspector or from the lot's options.
#[derive(Clone)]
pub(super) struct Request {
    pub purpose: Purpose,
    pub unit: Unit,
}

impl Request {
    /// Queues the runs that the options ask for: the bench check, the retests and then the list.
    pub(super) fn queue(lot: &Lot, options: &LotOptions) -> Result<VecDeque<Self>, InputError> {
        let list = options.listed_units();
        // A unit that is also in the list gets the simulated faults that the list gives it.
        let request = |purpose, serial: &str| {
            let listed = list.iter().find(|unit| same_serial(unit.serial(), serial));
            listed.cloned().map_or_else(|| Unit::new(serial), Ok).map(|unit| Self { purpose, unit })
        };
        let known_good = options.known_good.as_deref().map(str::trim);
        let mut queue = VecDeque::new();
        queue.extend(known_good.map(|serial| request(Purpose::BenchCheck, serial)).transpose()?);
        for serial in options.retests.iter().map(|serial| serial.trim()) {
            if lot.unit(serial).is_none() {
                let sample = lot.record().units.iter().map(|unit| unit.serial.as_str());
                let problem =
                    format!("`{serial}` has not been inspected, so there is nothing to retest");
                return Err(InputError::new(problem).with_help(suggest(serial, sample)));
            }
            queue.push_back(request(Purpose::Retest, serial)?);
        }
        let is_in_lot = |unit: &&Unit| known_good.is_none_or(|it| !same_serial(it, unit.serial()));
        let sample = list.iter().filter(is_in_lot).cloned();
        queue.extend(sample.map(|unit| Self { purpose: Purpose::Sample, unit }));
        queue.iter().try_for_each(|request| request.check_purpose(lot))?;
        Ok(queue)
    }

    /// Whether a queued request must still be run. A listed unit is passed over if it has a
    /// verdict, has served as the known-good unit, or finds the sample full. A retest is passed
    /// over if its unit has been withdrawn.
    pub(super) fn is_due(&self, lot: &Lot) -> bool {
        let serial = self.unit.serial();
        match self.purpose {
            Purpose::Sample => lot.needs(serial) && self.check_purpose(lot).is_ok(),
            Purpose::Retest => lot.unit(serial).is_some(),
            Purpose::BenchCheck => true,
        }
    }

    /// Refuses an inspector's request that the lot does not allow, and says what to do instead.
    pub(super) fn check(&self, lot: &Lot) -> Result<(), InputError> {
        self.check_purpose(lot)?;
        let serial = self.unit.serial();
        let (problem, hint) = match (self.purpose, lot.unit(serial)) {
            (Purpose::BenchCheck, _) => return Ok(()),
            _ if lot.bench_check_failed() => (
                "the last bench check failed".to_owned(),
                "repair the bench, then `check` it with a known-good unit",
            ),
            (Purpose::Retest, Some(_)) => return Ok(()),
            (Purpose::Retest, None) => {
                (format!("{serial} is not in the sample"), "check the serial number")
            }
            (Purpose::Sample, _) if lot.needs(serial) => return Ok(()),
            (Purpose::Sample, Some(unit)) => (
                format!("{serial} was scanned already, and is {}", label(unit.standing)),
                "take another unit, or use `retest` to run this one again",
            ),
            (Purpose::Sample, None) if lot.first_run(serial).is_some() => {
                (format!("{serial} was withdrawn"), "take another unit")
            }
            (Purpose::Sample, None) => (
                format!("the sample is full. {}", lot.record().reason.trim_end_matches('.')),
                "run any unit that has no verdict again, or withdraw it",
            ),
        };
        Err(InputError::new(problem).with_help(hint))
    }

    /// Refuses to use one unit both as part of the lot and as the known-good unit.
    fn check_purpose(&self, lot: &Lot) -> Result<(), InputError> {
        let serial = self.unit.serial();
        let was_known_good = lot.first_run(serial).map(|run| run.known_good);
        let (problem, hint) = match (was_known_good, self.purpose) {
            (Some(false), Purpose::BenchCheck) => {
                ("is part of the lot", "check the bench with another unit")
            }
            (Some(true), Purpose::Sample | Purpose::Retest) => {
                ("is the known-good unit", "take a unit from the lot")
            }
            _ => return Ok(()),
        };
        Err(InputError::new(format!("{serial} {problem}")).with_help(hint))
    }
}

fn label(standing: Standing) -> &'static str {
    match standing {
        Standing::Pass => "PASS",
        Standing::Fail => "NG",
        Standing::Partial => "PARTLY CHECKED",
        _ => "NOT JUDGED",
    }
}
