//! Checks the bench file of a product, where the module is part of the user's own board.

use lcdrig_input::{Amps, InputError, Source};

use super::contents::BenchFile;
use super::kinds::Instrument;

/// A higher current limit than this probably has the wrong unit.
const MAX_CURRENT_LIMIT: Amps = Amps(10.0);

pub(super) fn check(file: &BenchFile, source: &Source) -> Result<(), InputError> {
    let refuse = |key, problem, hint| Err(source.error_at_key(key, problem).with_help(hint));
    let limits = &file.limits;
    let extras = [
        ("contrast", &file.contrast),
        ("meter", &file.meter),
        ("backlight", &file.backlight),
        ("backlight_meter", &file.backlight_meter),
    ];
    if let Some((table, _)) = extras.iter().find(|(_, part)| part.is_some()) {
        return refuse(table, "the product does this for its own module", "remove this table");
    }
    if file.camera == Some(Instrument::Video) && file.supply.is_some() {
        return refuse("supply", "a video cannot show what this supply does", "remove this table");
    }
    match (&file.supply, limits.product_supply, limits.current) {
        (None, None, _) => Ok(()),
        (None, Some(_), _) => {
            refuse("link.vdd", "there is no [supply] to give this voltage", "remove it")
        }
        (Some(_), None, _) => {
            let hint = "add the voltage of its input to [link], such as `vdd = \"12 V\"`";
            refuse("link.kind", "the product's supply voltage is not given", hint)
        }
        (Some(Instrument::Gpio), _, Some(_)) => refuse(
            "supply.current_limit",
            "nothing here measures the current",
            "remove it, and fit a switch that limits it",
        ),
        (.., Some(limit)) if limit > MAX_CURRENT_LIMIT => {
            refuse("supply.current_limit", "a limit this high protects nothing", "check its unit")
        }
        (Some(Instrument::Scpi | Instrument::Operator), _, None) => {
            let hint = "add a `current_limit` above what the whole product draws";
            refuse("supply.kind", "the module's current says nothing about the product's", hint)
        }
        (_, Some(vdd), _)
            if limits.voltages.as_ref().is_some_and(|given| !given.contains(&vdd)) =>
        {
            refuse("link.vdd", "[supply] cannot give this", "add that voltage to it")
        }
        _ => Ok(()),
    }
}
