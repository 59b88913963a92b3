//! The rules for a bench whose module is part of the user's own board.

use lcdrig_input::{Amps, InputError, Source};

use crate::{BenchFile, Instrument};

const MOST_CURRENT: Amps = Amps(10.0);

pub(super) fn check(file: &BenchFile, source: &Source) -> Result<(), InputError> {
    let refuse = |key, problem, mend| Err(source.error_at_key(key, problem).with_help(mend));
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
        (None, Some(_), _) => refuse("link.vdd", "no [supply] is there to give this", "remove it"),
        (Some(_), None, _) => {
            let mend = "add the voltage of its input to [link], such as `vdd = \"12 V\"`";
            refuse("link.kind", "nothing says what the product takes", mend)
        }
        (Some(Instrument::Gpio), _, Some(_)) => refuse(
            "supply.current_limit",
            "nothing here measures the current",
            "remove it, and fit a switch that limits it",
        ),
        (.., Some(limit)) if limit > MOST_CURRENT => {
            refuse("supply.current_limit", "this protects nothing", "check its unit")
        }
        (Some(Instrument::Scpi | Instrument::Operator), _, None) => {
            let mend = "add a `current_limit` above what the whole product draws";
            refuse("supply.kind", "the module's current says nothing about the product's", mend)
        }
        (_, Some(vdd), _)
            if limits.voltages.as_ref().is_some_and(|given| !given.contains(&vdd)) =>
        {
            refuse("link.vdd", "[supply] cannot give this", "add that voltage to it")
        }
        _ => Ok(()),
    }
}
