//! What a bench can give a module, and what it must not. `docs/safety.md` gives the rules.

use lcdrig_input::{Amps, InputError, Source, Volts};
use lcdrig_lcd::{Profile, Transport};
use serde::{Deserialize, Deserializer, de};

use crate::{Bus, Wiring};

/// A pin's protection diode starts to conduct this far above its own supply.
const DIODE_DROP: f64 = 0.3;
/// A thousandth of what the serial module's EEPROM lasts.
const EEPROM_WRITES: u32 = 100;
/// Power is cut at twice the most that a good module draws, and this much for the bus and the glass.
const CURRENT_HEADROOM: Amps = Amps(0.02);
/// For a profile that gives no current.
const UNKNOWN_CURRENT: Amps = Amps(0.1);

/// What a bench can give a module, and what it must not. The simulator's allow everything.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Whether the wiring is beyond doubt, so that a module that answers nothing at all has failed.
    pub proven: bool,
    /// Whether every unit is known to come with its factory settings, as a simulated one does.
    pub fresh_units: bool,
    /// Whether the host can be held up at any moment, which lengthens what it times.
    pub may_stall: bool,
    /// Whether a test may choose the serial module's bus.
    pub any_bus: bool,
    /// The most EEPROM writes in a run.
    pub eeprom_writes: u32,
    /// The only supply voltages, unless any can be set.
    pub(crate) voltages: Option<Vec<Volts>>,
    /// What the user's own board takes. The module's ratings say nothing about that.
    pub(crate) product_supply: Option<Volts>,
    pub(crate) logic: Option<Logic>,
    /// Whether an ST7032i is wired for its booster. The simulator's is wired both ways.
    pub(crate) booster: Option<bool>,
    pub(crate) current: Option<Amps>,
    pub(crate) v0: Option<[Volts; 2]>,
    pub(crate) meter: Option<MeterSpan>,
    pub(crate) backlight_meter: Option<MeterSpan>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Logic {
    /// What the host's pins drive and tolerate. An adapter that does not say is taken to suit.
    pub pins: Option<Volts>,
    pub shifter: Option<Shifter>,
    pub wiring: Wiring,
}

/// What powers the module's side of a level shifter.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shifter {
    Vdd,
    Fixed(Volts),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MeterSpan {
    pub least: Amps,
    pub most: Option<Amps>,
}

/// Why a supply voltage is out of the question.
struct Obstacle {
    reason: String,
    mend: &'static str,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            proven: true,
            fresh_units: true,
            may_stall: false,
            any_bus: false,
            eeprom_writes: EEPROM_WRITES,
            voltages: None,
            product_supply: None,
            logic: None,
            booster: None,
            current: None,
            v0: None,
            meter: None,
            backlight_meter: None,
        }
    }
}

impl Limits {
    /// The rated supply nearest to the typical one that this bench can safely give, or else
    /// what its product takes.
    pub fn nominal_supply(&self, profile: &Profile) -> Volts {
        self.product_supply.or(self.best_supply(profile).ok()).unwrap_or(profile.ratings.supply.typ)
    }

    /// Why this supply must not or cannot be applied, if so.
    pub fn refusal(&self, profile: &Profile, supply: Volts) -> Option<String> {
        self.obstacle(profile, supply).map(|obstacle| obstacle.reason)
    }

    /// A warning, if at this supply the bench's high level is not one that the module must accept.
    pub fn weak_logic(&self, profile: &Profile, supply: Volts) -> Option<String> {
        let (high, needed) =
            (self.logic?.high(profile, supply), profile.ratings.input_high.at(supply));
        (high < needed && supply >= profile.ratings.supply.min).then(|| {
            format!(
                "At {supply}, the {} needs {needed} for a high level, and this bench gives {high}. \
                 A failure may be the bench's: fit a level shifter.",
                profile.part
            )
        })
    }

    /// The supply current at which power is cut.
    pub fn current_limit(&self, profile: &Profile) -> Amps {
        let limit =
            self.current.map_or(2.0 * most_current(profile).0 + CURRENT_HEADROOM.0, |amps| amps.0);
        Amps(self.meter.and_then(|meter| meter.most).map_or(limit, |most| limit.min(most.0)))
    }

    /// The nearest to `drive` that V0 can bring VDD - V0 at this supply.
    pub fn reachable_drive(&self, drive: Volts, supply: Volts) -> Volts {
        let Some([from, to]) = self.v0.map(|range| range.map(|v0| supply.0 - v0.0)) else {
            return drive;
        };
        Volts(drive.0.max(from.min(to)).min(from.max(to)))
    }

    /// A supply current below which the module cannot be on this meter, if the bench is in doubt and
    /// its meter is fine enough to tell.
    pub fn least_current(&self, profile: &Profile) -> Option<Amps> {
        let rated = profile.ratings.supply_current;
        let (usual, resolution) = (rated.typ.or(rated.max)?, self.meter?.least);
        (!self.proven && usual.0 >= 4.0 * resolution.0).then_some(Amps(resolution.0 / 2.0))
    }

    /// The least supply current that the meter can tell from none.
    pub fn meter_resolution(&self) -> Amps {
        self.meter.map_or(Amps(0.0), |span| span.least)
    }

    /// The same for the backlight's meter.
    pub fn backlight_meter_resolution(&self) -> Amps {
        self.backlight_meter.map_or(Amps(0.0), |span| span.least)
    }

    /// Refuses a bench on which this module cannot run at all.
    pub(crate) fn check(&self, profile: &Profile, source: &Source) -> Result<(), InputError> {
        let refuse =
            |key, reason: String, mend| Err(source.error_at_key(key, reason).with_help(mend));
        if let Err(Obstacle { reason, mend }) = self.best_supply(profile) {
            return refuse("link.kind", reason, mend);
        }
        if let Some(limit) = self.current.filter(|limit| limit.0 > 1.0 + most_current(profile).0) {
            let reason = format!("a limit of {limit} protects nothing");
            return refuse("supply.current_limit", reason, "check its unit");
        }
        let backlight = profile.backlight.as_ref().and_then(|light| light.current?.max);
        for (key, limit, needed) in [
            ("supply.current_limit", self.current, Some(most_current(profile))),
            (
                "meter.shunt_ohms",
                self.meter.and_then(|span| span.most),
                Some(most_current(profile)),
            ),
            (
                "backlight_meter.shunt_ohms",
                self.backlight_meter.and_then(|span| span.most),
                backlight,
            ),
        ] {
            if let Some((limit, needed)) =
                limit.zip(needed).filter(|(limit, needed)| limit <= needed)
            {
                let reason =
                    format!("this allows {limit}, and a good {} may draw {needed}", profile.part);
                return refuse(key, reason, "allow more current");
            }
        }
        Ok(())
    }

    /// The first safe candidate, or else what rules the best one out.
    fn best_supply(&self, profile: &Profile) -> Result<Volts, Obstacle> {
        let mut first = None;
        for volts in self.candidates(profile) {
            let Some(obstacle) = self.obstacle(profile, volts) else { return Ok(volts) };
            first.get_or_insert(obstacle);
        }
        let (part, rated, given) = (&profile.part, profile.ratings.supply, self.listed_voltages());
        Err(first.unwrap_or(Obstacle {
            reason: format!(
                "the {part} is rated for {} to {}, and this bench gives {given}",
                rated.min, rated.max
            ),
            mend: "power it within its rating, and say so in `vdd` or [supply]",
        }))
    }

    /// The rated supplies that the bench has, best first.
    fn candidates(&self, profile: &Profile) -> Vec<Volts> {
        let rated = profile.ratings.supply;
        let any =
            if self.booster == Some(false) { vec![rated.typ, rated.max] } else { vec![rated.typ] };
        let mut voltages = self.voltages.clone().unwrap_or(any);
        voltages.retain(|volts| (rated.min..=rated.max).contains(volts));
        let distance = |volts: &Volts| (volts.0 - rated.typ.0).abs();
        voltages.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        voltages
    }

    fn listed_voltages(&self) -> String {
        let listed: Vec<String> = self.voltages.iter().flatten().map(Volts::to_string).collect();
        if listed.is_empty() { "nothing".to_owned() } else { listed.join(" or ") }
    }

    fn obstacle(&self, profile: &Profile, supply: Volts) -> Option<Obstacle> {
        let obstacle = |reason, mend| Some(Obstacle { reason, mend });
        if self.voltages.as_ref().is_some_and(|voltages| !voltages.contains(&supply)) {
            let reason = format!("this bench gives {}, not {supply}", self.listed_voltages());
            return obstacle(reason, "add that voltage");
        }
        let controller = profile.controller.spec();
        let needs_booster = controller.uses_booster_at(supply);
        if let Some(booster_max) = controller.booster_max_supply
            && self.booster == Some(!needs_booster)
        {
            let reason = match needs_booster {
                true => format!("{supply} needs the booster, and this bench is not wired for it"),
                false => format!(
                    "this bench is wired for the booster, which may not run above {booster_max}"
                ),
            };
            return obstacle(
                reason,
                "for 5 V, tie VOUT to VDD and write `booster = false`; see the wiring page",
            );
        }
        let logic = self.logic?;
        let high = logic.high(profile, supply);
        if high > supply {
            let reason = format!("this bench would drive {high} into a module powered at {supply}");
            return obstacle(
                reason,
                "fit a level shifter that VDD powers, and write `shifter = \"vdd\"`",
            );
        }
        let pins = logic.pins.filter(|_| logic.shifter.is_none())?;
        if logic.module_drives_pins(profile) && supply.0 > pins.0 + DIODE_DROP {
            let reason = format!("a module powered at {supply} would be read into {pins} pins");
            let mend = match logic.wiring.bus {
                Bus::I2c => "fit a level shifter, and write `shifter = \"vdd\"`",
                Bus::EightBit | Bus::FourBit | Bus::Uart | Bus::Spi => {
                    "fit a level shifter, and write `shifter = \"vdd\"`; or tie R/W low, or leave \
                     the module's TX open, and write `reads = false`"
                }
            };
            return obstacle(reason, mend);
        }
        None
    }
}

impl Logic {
    /// The high level at the module's pins.
    fn high(self, profile: &Profile, supply: Volts) -> Volts {
        match self.shifter {
            Some(Shifter::Vdd) => supply,
            Some(Shifter::Fixed(volts)) => volts,
            None => self.pins.unwrap_or(profile.ratings.supply.typ),
        }
    }

    fn module_drives_pins(self, profile: &Profile) -> bool {
        match self.wiring.bus {
            Bus::I2c => match profile.transport() {
                // The serial module's datasheet does not rule out pull-ups to its own supply.
                Transport::SerialFrontEnd => true,
                // A controller's own I2C port only pulls low, and a parallel module has none.
                Transport::NativeI2c | Transport::Parallel => false,
            },
            Bus::EightBit | Bus::FourBit | Bus::Uart | Bus::Spi => self.wiring.reads,
        }
    }
}

impl<'de> Deserialize<'de> for Shifter {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) if text.eq_ignore_ascii_case("vdd") => return Ok(Self::Vdd),
            toml::Value::String(text) => text,
            other => other.to_string(),
        };
        text.parse().map(Self::Fixed).map_err(|_| {
            de::Error::custom(
                "this does not say what powers the shifter's far side; write \"vdd\" for the \
                 module's own supply, or a voltage",
            )
        })
    }
}

/// The controllers' own maximum is twice their typical.
fn most_current(profile: &Profile) -> Amps {
    let rated = profile.ratings.supply_current;
    rated.max.or(rated.typ.map(|typ| Amps(2.0 * typ.0))).unwrap_or(UNKNOWN_CURRENT)
}
