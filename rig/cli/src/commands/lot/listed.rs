//! The runs that the call itself asks for.

use lcdrig_input::{InputError, suggest};
use lcdrig_lot::{Lot, same_serial};

use super::inspection::{Ending, Inspection, Purpose, check_purpose};
use super::unit_list::Listed;
use crate::status::Failure;

pub(super) type Order = (Purpose, Listed);

/// The bench check, the retests and then the list.
pub(super) fn orders(
    lot: &Lot,
    known_good: Option<&str>,
    retests: &[String],
    list: &[Listed],
) -> Result<Vec<Order>, InputError> {
    let unit = |serial: &str| {
        let listed = list.iter().find(|it| same_serial(&it.serial, serial));
        listed.cloned().unwrap_or_else(|| Listed::new(serial))
    };
    let mut orders = Vec::from_iter(known_good.map(|serial| (Purpose::BenchCheck, unit(serial))));
    for serial in retests.iter().map(|serial| serial.trim()) {
        if lot.unit(serial).is_none() {
            let mend = suggest(serial, lot.record().units.iter().map(|unit| unit.serial.as_str()));
            return Err(InputError::new(format!(
                "`{serial}` has not been inspected, so there is nothing to retest"
            ))
            .with_help(mend));
        }
        orders.push((Purpose::Retest, unit(serial)));
    }
    let is_of_the_lot = |unit: &&Listed| known_good.is_none_or(|it| !same_serial(it, &unit.serial));
    orders.extend(list.iter().filter(is_of_the_lot).map(|unit| (Purpose::Sample, unit.clone())));
    orders.iter().try_for_each(|(purpose, unit)| check_purpose(lot, *purpose, &unit.serial))?;
    Ok(orders)
}

/// Returns whether the inspection may go on.
pub(super) fn carry_out(inspection: &mut Inspection, orders: &[Order]) -> Result<bool, Failure> {
    let is_due =
        |lot: &Lot, (purpose, unit): &Order| *purpose != Purpose::Sample || lot.needs(&unit.serial);
    let is_unattended = !inspection.is_simulated() && !inspection.can_ask();
    for order @ (purpose, unit) in orders {
        if !is_due(&inspection.lot, order) {
            continue;
        }
        if *purpose != Purpose::BenchCheck && inspection.lot.doubts_bench() {
            inspection.output.warn(&["No unit is run until `--known-good` passes.".to_owned()]);
            return Ok(false);
        }
        if !inspection.is_simulated() && !is_unattended && !is_fitted(inspection, &unit.serial)? {
            return Ok(false);
        }
        let ending = inspection.inspect(*purpose, unit)?;
        // With nobody to change the unit, a second run would only test the first one again.
        if is_unattended && *purpose == Purpose::Sample {
            let next = orders.iter().find(|order| is_due(&inspection.lot, order));
            let advice = |(_, next): &Order| {
                format!(
                    "There is no terminal to wait at. Fit {}, and give the same call again.",
                    next.serial
                )
            };
            inspection.output.warn(next.map(advice).as_slice());
        }
        if ending != Ending::Usual || is_unattended {
            return Ok(false);
        }
    }
    Ok(true)
}

fn is_fitted(inspection: &mut Inspection, serial: &str) -> Result<bool, Failure> {
    let prompt = format!(
        "{}Fit {serial}, then scan it or press Enter (or type quit): ",
        inspection.caution()?
    );
    while let Some(line) = inspection.ask(&prompt) {
        if line.is_empty() || same_serial(&line, serial) {
            return Ok(true);
        }
        inspection.output.warn(&[format!("That is not {serial}.")]);
    }
    Ok(false)
}
