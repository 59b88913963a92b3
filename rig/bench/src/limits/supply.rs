//! Chooses the supply voltage, and refuses one that could do harm.

use lcdrig_input::{InputError, Source, Volts};
use lcdrig_lcd::profile::{Controller, Property};
use lcdrig_lcd::{Profile, us2066};

use super::{Limits, Refusal};
use crate::Bus;

/// A real supply may be above its setting by this share, as a Pi's 5 V pin may.
const SUPPLY_ERROR: f64 = 0.05;
/// The HD44780 and its relatives are rated from this supply upwards.
const LOWEST_SUPPLY: Volts = Volts(2.7);

impl Limits {
    /// The supply voltage for ordinary tests. Of the voltages within the module's rating that this
    /// bench can safely give, it is the nearest to the typical one. On a product's bench, it is the
    /// product's supply voltage.
    pub fn nominal_supply(&self, profile: &Profile) -> Volts {
        self.product_supply.or(self.best_supply(profile).ok()).unwrap_or(profile.ratings.supply.typ)
    }

    /// The supply voltage, if the bench file names just one.
    #[doc(hidden)]
    pub fn only_supply(&self) -> Option<Volts> {
        self.voltages.as_ref().filter(|voltages| voltages.len() == 1)?.first().copied()
    }

    /// The reason why this bench must not or cannot apply `supply`, or `None` if it can.
    pub fn refusal(&self, profile: &Profile, supply: Volts) -> Option<String> {
        self.supply_refusal(profile, supply).map(|refusal| refusal.reason)
    }

    /// Refuses a bench that has no safe supply voltage for this module.
    pub(super) fn check_supply(
        &self,
        profile: &Profile,
        source: &Source,
    ) -> Result<(), InputError> {
        self.best_supply(profile).map(drop).map_err(|Refusal { reason, hint }| {
            source.error_at_key("link.kind", reason).with_help(hint)
        })
    }

    /// The best supply voltage that is safe. If none is, the error says why the best one is not.
    fn best_supply(&self, profile: &Profile) -> Result<Volts, Refusal> {
        let mut first = None;
        for volts in self.candidates(profile) {
            let Some(refusal) = self.supply_refusal(profile, volts) else { return Ok(volts) };
            first.get_or_insert(refusal);
        }
        let (part, rated, given) = (&profile.part, profile.ratings.supply, self.listed_voltages());
        if rated.min == rated.max {
            let reason =
                format!("the {part} is to have {}, and this bench gives {given}", rated.typ);
            let hint = "name one of the bench's voltages, or change `vdd` or [supply]";
            return Err(first.unwrap_or(Refusal { reason, hint }));
        }
        let (claim, hint) = match profile.is_assumed(Property::Supply) {
            true => ("assumed to take", "if it takes that voltage, say so with `--supply`"),
            false => ("rated for", "power it within its rating, and say so in `vdd` or [supply]"),
        };
        let reason = format!(
            "the {part} is {claim} {} to {}, and this bench gives {given}",
            rated.min, rated.max
        );
        Err(first.unwrap_or(Refusal { reason, hint }))
    }

    /// The bench's voltages that are within the module's rating, with the nearest to typical first.
    fn candidates(&self, profile: &Profile) -> Vec<Volts> {
        let rated = profile.ratings.supply;
        let has_booster = profile.controller.spec().booster_max_supply.is_some();
        // The typical supply may be on the wrong side of the booster's limit for this wiring.
        let any = match self.booster {
            Some(false) => vec![rated.typ, Volts(5.0), rated.max],
            Some(true) if has_booster => vec![rated.typ, Volts(3.3)],
            _ => vec![rated.typ],
        };
        // Whoever wires a module to 3.3 V knows better than a profile that assumes 5 V.
        let is_guess = profile.is_assumed(Property::Supply);
        let min = if is_guess && rated.min > LOWEST_SUPPLY { LOWEST_SUPPLY } else { rated.min };
        let mut voltages = self.voltages.clone().unwrap_or(any);
        voltages.retain(|volts| (min..=rated.max).contains(volts));
        let distance = |volts: &Volts| (volts.0 - rated.typ.0).abs();
        voltages.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        voltages
    }

    fn listed_voltages(&self) -> String {
        let listed: Vec<String> = self.voltages.iter().flatten().map(Volts::to_string).collect();
        if listed.is_empty() { "nothing".to_owned() } else { listed.join(" or ") }
    }

    fn supply_refusal(&self, profile: &Profile, supply: Volts) -> Option<Refusal> {
        if self.voltages.as_ref().is_some_and(|voltages| !voltages.contains(&supply)) {
            let reason = format!("this bench gives {}, not {supply}", self.listed_voltages());
            return Some(Refusal { reason, hint: "add that voltage" });
        }
        (self.guess_refusal(profile))
            .or_else(|| self.booster_refusal(profile, supply))
            .or_else(|| gap_refusal(profile, supply))
            .or_else(|| expander_refusal(self.backpack?, supply))
            .or_else(|| self.logic?.refusal(profile, supply))
            .or_else(|| self.logic.and_then(|_| overshoot_refusal(profile, supply)))
    }

    /// Refuses to choose among voltages for a module whose rating is only assumed. A bench with a
    /// single voltage has no choice to make, because its file names that voltage.
    fn guess_refusal(&self, profile: &Profile) -> Option<Refusal> {
        let has_choice = self.voltages.as_ref().is_none_or(|voltages| voltages.len() > 1);
        (self.switches_real_supply && has_choice && profile.is_assumed(Property::Supply)).then(
            || Refusal {
                reason: format!(
                    "the {}'s supply voltage is only assumed, and too high a one could destroy it",
                    profile.part
                ),
                hint: "name the voltage, with `--supply 5V` or with `ratings.supply` in a profile",
            },
        )
    }

    fn booster_refusal(&self, profile: &Profile, supply: Volts) -> Option<Refusal> {
        let controller = profile.controller.spec();
        let booster_max = controller.booster_max_supply?;
        let reason = match (self.booster?, controller.uses_booster_at(supply)) {
            (false, true) => {
                format!("{supply} needs the booster, and this bench is not wired for it")
            }
            (true, false) => format!(
                "this bench is wired for the booster, which may not run above {booster_max}"
            ),
            _ => return None,
        };
        let hint = "for 5 V, tie VOUT to VDD and write `booster = false`; see the manual's guide to \
                    setting up a bench";
        Some(Refusal { reason, hint })
    }
}

/// Refuses a supply that lies between the US2066's two ranges (US2066 p46-47).
fn gap_refusal(profile: &Profile, supply: Volts) -> Option<Refusal> {
    let (low, high) = (us2066::LOW_VOLTAGE_MAX, Volts(4.4));
    (profile.controller == Controller::Us2066 && low < supply && supply < high).then(|| Refusal {
        reason: format!("the US2066 is not rated between {low} and {high}"),
        hint: "use 3.3 V, or 5 V on a module that is strapped for it",
    })
}

/// Refuses a supply outside the rating of a backpack's port expander, which shares it.
fn expander_refusal(bus: Bus, supply: Volts) -> Option<Refusal> {
    let (chip, min, max) = match bus {
        Bus::Pcf8574 => ("PCF8574", Volts(2.5), Volts(6.0)),
        Bus::Mcp23008 => ("MCP23008", Volts(1.8), Volts(5.5)),
        _ => return None,
    };
    (!(min..=max).contains(&supply)).then(|| Refusal {
        reason: format!("the backpack's {chip} is rated for {min} to {max}, not {supply}"),
        hint: "power it within that range",
    })
}

/// Refuses a setting from which a real supply's error could pass the module's absolute maximum.
fn overshoot_refusal(profile: &Profile, supply: Volts) -> Option<Refusal> {
    let limit = profile.ratings.supply_absolute_max;
    // The millivolt keeps rounding from refusing a supply that is just far enough below.
    (supply.0 * (1.0 + SUPPLY_ERROR) > limit.0 + 1e-3).then(|| Refusal {
        reason: format!(
            "a supply set to {supply} may be {}% high, and more than {limit} may damage the {}",
            100.0 * SUPPLY_ERROR,
            profile.part
        ),
        hint: "use a lower voltage",
    })
}
