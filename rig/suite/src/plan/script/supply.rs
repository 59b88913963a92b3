//! The supply voltages that a `power` step may give a module.

use lcdrig_input::Volts;
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Property;

use super::error::{StepError, refuse};
use crate::file::step::Supply;

/// No controller is rated below this supply, and the bus would then power the module through its
/// signal pins.
const MIN_SUPPLY: Volts = Volts(2.7);
/// The most that `power = "max"` gives, as a fraction of the absolute maximum. That leaves room for
/// a supply's tolerance where the rated maximum is the absolute one, as the WS0010's 5.3 V is.
const SAFE_FRACTION: f64 = 0.95;

/// The voltage that a `power` step asks for, or `None` for off. Refuses a harmful one. Where the
/// rated supply is only assumed, nothing above the bench's `nominal` supply is known to be safe.
pub(super) fn allowed_supply(
    profile: &Profile,
    supply: Supply,
    nominal: Volts,
) -> Result<Option<Volts>, StepError> {
    let rated = profile.ratings.supply;
    let is_assumed = profile.is_assumed(Property::Supply);
    Ok(match supply {
        Supply::Off => None,
        Supply::Min if is_assumed => Some(Volts(rated.min.0.min(nominal.0))),
        Supply::Min => Some(rated.min),
        Supply::Nominal => Some(nominal),
        Supply::Max if is_assumed => {
            let problem = format!("the maximum supply of {} is only assumed", rated.max);
            return refuse(problem, "write \"nominal\", or add `only = { supply = \"max\" }`");
        }
        Supply::Max => Some(highest_rated_supply(profile)),
        Supply::Exactly(volts) if is_assumed && volts > nominal => {
            let problem = format!(
                "{volts} is above the nominal {nominal}, and the rated supply is only assumed"
            );
            return refuse(problem, "lower it, or give the datasheet's range in the profile");
        }
        Supply::Exactly(volts) if volts > rated.max => {
            let hint = "lower it, or write \"max\" for each module's own maximum";
            return refuse(format!("{volts} is above the rated {}", rated.max), hint);
        }
        Supply::Exactly(volts) if volts < MIN_SUPPLY && volts < rated.min => {
            let hint = format!("give at least {MIN_SUPPLY}, or write \"off\"");
            return refuse(format!("no controller is rated for {volts}"), hint);
        }
        Supply::Exactly(volts) => Some(volts),
    })
}

/// The rated maximum, or a little less if that is too close to the absolute maximum.
fn highest_rated_supply(profile: &Profile) -> Volts {
    let (rated, absolute) = (profile.ratings.supply, profile.ratings.supply_absolute_max);
    let with_margin = (SAFE_FRACTION * absolute.0 * 10.0).floor() / 10.0;
    Volts(rated.max.0.min(with_margin.max(rated.typ.0)))
}

/// If no check may fail at this supply, returns the note that says why. An assumed minimum may fail
/// no unit, so the module must then work only from its nominal supply up.
pub(super) fn why_not_judged(profile: &Profile, volts: Volts, nominal: Volts) -> Option<String> {
    let rated = profile.ratings.supply;
    if profile.is_assumed(Property::Supply) {
        return (volts < nominal).then(|| {
            format!("The rated supply is only assumed, so no check fails below {nominal}.")
        });
    }
    (volts < rated.min).then(|| {
        format!("{volts} is below the rated {}, so no check fails at that supply.", rated.min)
    })
}
