//! The voltages and currents that a bench can safely give a module.
//!
//! The section on safety in `docs/reference/benches.md` gives the rules.

use lcdrig_input::{Amps, InputError, Source, Volts};
use lcdrig_lcd::{Profile, Transport};
use serde::{Deserialize, Deserializer, de};

use crate::{Bus, Wiring};

/// A pin's protection diode starts to conduct this many volts above the pin's own supply.
const DIODE_DROP: f64 = 0.3;
/// The default limit on EEPROM writes in one run. It is a thousandth of the serial module's EEPROM
/// endurance.
const EEPROM_WRITES: u32 = 100;
/// Power is cut at twice a good module's maximum current, plus this much for the bus and the glass.
const CURRENT_HEADROOM: Amps = Amps(0.02);
/// The maximum supply current that is assumed for a module whose profile gives none.
const UNKNOWN_CURRENT: Amps = Amps(0.1);

/// The voltages and currents that a bench can safely give a module, and what it can measure.
///
/// The default limits are the simulator's, and allow everything.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Whether the wiring is known to be good. If so, a module that does not answer at all has
    /// failed. If not, that is reported as a bench error.
    pub proven: bool,
    /// Whether every unit is known to come with its factory settings, as a simulated one does.
    pub fresh_units: bool,
    /// Whether the host's operating system can pause the link, which makes measured times too long.
    pub may_stall: bool,
    /// Whether a test may choose the serial module's bus.
    pub any_bus: bool,
    /// The most writes to the module's EEPROM that one run may make.
    pub eeprom_writes: u32,
    /// The supply voltages that the bench can give, or `None` if it can be set to any.
    pub(crate) voltages: Option<Vec<Volts>>,
    /// The supply voltage of the user's own board, to which the module's ratings do not apply.
    pub(crate) product_supply: Option<Volts>,
    /// The link's logic levels. This is `None` for the simulator and for a product.
    pub(crate) logic: Option<Logic>,
    /// Whether an ST7032i is wired for its voltage booster. `None` allows both, as the simulator
    /// does.
    pub(crate) booster: Option<bool>,
    /// The bench file's `current_limit`, if it has one.
    pub(crate) current: Option<Amps>,
    /// V0 with the contrast drive's output at zero, and at full scale.
    pub(crate) v0: Option<[Volts; 2]>,
    pub(crate) meter: Option<MeterSpan>,
    pub(crate) backlight_meter: Option<MeterSpan>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Logic {
    /// The voltage that the host's pins drive and tolerate. This is `None` for a serial adapter
    /// whose bench file does not say, and the adapter is then assumed to suit the module.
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

/// The range of currents that a meter can measure.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeterSpan {
    /// The smallest current that the meter can tell from zero.
    pub resolution: Amps,
    /// The largest current that the meter can read, if that is known.
    pub full_scale: Option<Amps>,
}

/// Why a supply voltage must not or cannot be applied.
struct Refusal {
    reason: String,
    hint: &'static str,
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
    /// The supply voltage for ordinary tests. Of the voltages within the module's rating that this
    /// bench can safely give, it is the nearest to the typical one. On a product's bench, it is the
    /// product's supply voltage.
    pub fn nominal_supply(&self, profile: &Profile) -> Volts {
        self.product_supply.or(self.best_supply(profile).ok()).unwrap_or(profile.ratings.supply.typ)
    }

    /// The reason why this bench must not or cannot apply `supply`, or `None` if it can.
    pub fn refusal(&self, profile: &Profile, supply: Volts) -> Option<String> {
        self.supply_refusal(profile, supply).map(|refusal| refusal.reason)
    }

    /// A warning, if the bench's logic high is below the module's minimum (VIH) at this supply.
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
        let limit = self
            .current
            .map_or(2.0 * max_supply_current(profile).0 + CURRENT_HEADROOM.0, |amps| amps.0);
        Amps(self.meter.and_then(|meter| meter.full_scale).map_or(limit, |max| limit.min(max.0)))
    }

    /// The value of VDD - V0 nearest to `drive` that the bench's range of V0 allows at this supply.
    pub fn reachable_drive(&self, drive: Volts, supply: Volts) -> Volts {
        let Some([from, to]) = self.v0.map(|range| range.map(|v0| supply.0 - v0.0)) else {
            return drive;
        };
        Volts(drive.0.max(from.min(to)).min(from.max(to)))
    }

    /// A reading below this current means that the module is not powered through the meter. This is
    /// `None` if the wiring is [proven](Self::proven), or the meter is missing or too coarse to
    /// tell.
    pub fn least_current(&self, profile: &Profile) -> Option<Amps> {
        let rated = profile.ratings.supply_current;
        let (usual, resolution) = (rated.typ.or(rated.max)?, self.meter?.resolution);
        (!self.proven && usual.0 >= 4.0 * resolution.0).then_some(Amps(resolution.0 / 2.0))
    }

    /// The smallest current that the supply meter can tell from zero. This is 0 A for a simulated
    /// meter, or if there is no meter.
    pub fn meter_resolution(&self) -> Amps {
        self.meter.map_or(Amps(0.0), |span| span.resolution)
    }

    /// The smallest current that the backlight's meter can tell from zero. This is 0 A for a
    /// simulated meter, or if there is no meter.
    pub fn backlight_meter_resolution(&self) -> Amps {
        self.backlight_meter.map_or(Amps(0.0), |span| span.resolution)
    }

    /// Refuses a bench on which this module cannot run at all.
    pub(crate) fn check(&self, profile: &Profile, source: &Source) -> Result<(), InputError> {
        let refuse =
            |key, reason: String, hint| Err(source.error_at_key(key, reason).with_help(hint));
        if let Err(Refusal { reason, hint }) = self.best_supply(profile) {
            return refuse("link.kind", reason, hint);
        }
        if let Some(limit) =
            self.current.filter(|limit| limit.0 > 1.0 + max_supply_current(profile).0)
        {
            let reason = format!("a limit of {limit} protects nothing");
            return refuse("supply.current_limit", reason, "check its unit");
        }
        let backlight = profile.backlight.as_ref().and_then(|light| light.current?.max);
        for (key, limit, needed) in [
            ("supply.current_limit", self.current, Some(max_supply_current(profile))),
            (
                "meter.shunt_ohms",
                self.meter.and_then(|span| span.full_scale),
                Some(max_supply_current(profile)),
            ),
            (
                "backlight_meter.shunt_ohms",
                self.backlight_meter.and_then(|span| span.full_scale),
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

    /// The best supply voltage that is safe. If none is, the error says why the best one is not.
    fn best_supply(&self, profile: &Profile) -> Result<Volts, Refusal> {
        let mut first = None;
        for volts in self.candidates(profile) {
            let Some(refusal) = self.supply_refusal(profile, volts) else { return Ok(volts) };
            first.get_or_insert(refusal);
        }
        let (part, rated, given) = (&profile.part, profile.ratings.supply, self.listed_voltages());
        Err(first.unwrap_or(Refusal {
            reason: format!(
                "the {part} is rated for {} to {}, and this bench gives {given}",
                rated.min, rated.max
            ),
            hint: "power it within its rating, and say so in `vdd` or [supply]",
        }))
    }

    /// The bench's voltages that are within the module's rating, with the nearest to typical first.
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

    fn supply_refusal(&self, profile: &Profile, supply: Volts) -> Option<Refusal> {
        let refuse = |reason, hint| Some(Refusal { reason, hint });
        if self.voltages.as_ref().is_some_and(|voltages| !voltages.contains(&supply)) {
            let reason = format!("this bench gives {}, not {supply}", self.listed_voltages());
            return refuse(reason, "add that voltage");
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
            return refuse(
                reason,
                "for 5 V, tie VOUT to VDD and write `booster = false`; see the manual's guide to setting up a bench",
            );
        }
        let logic = self.logic?;
        let high = logic.high(profile, supply);
        if high > supply {
            let reason = format!("this bench would drive {high} into a module powered at {supply}");
            return refuse(
                reason,
                "fit a level shifter that VDD powers, and write `shifter = \"vdd\"`",
            );
        }
        let pins = logic.pins.filter(|_| logic.shifter.is_none())?;
        if logic.module_drives_pins(profile) && supply.0 > pins.0 + DIODE_DROP {
            let reason = format!("a module powered at {supply} would be read into {pins} pins");
            let hint = match logic.wiring.bus {
                Bus::I2c => "fit a level shifter, and write `shifter = \"vdd\"`",
                Bus::EightBit
                | Bus::FourBit
                | Bus::Uart
                | Bus::Spi
                | Bus::Pcf8574
                | Bus::Mcp23008 => {
                    "fit a level shifter, and write `shifter = \"vdd\"`; or tie R/W low, or leave \
                     the module's TX open, and write `reads = false`"
                }
            };
            return refuse(reason, hint);
        }
        None
    }
}

impl Logic {
    /// The voltage of a logic high at the module's pins.
    fn high(self, profile: &Profile, supply: Volts) -> Volts {
        match self.shifter {
            Some(Shifter::Vdd) => supply,
            Some(Shifter::Fixed(volts)) => volts,
            None => self.pins.unwrap_or(profile.ratings.supply.typ),
        }
    }

    /// Whether the module can put its own supply voltage on the host's pins.
    fn module_drives_pins(self, profile: &Profile) -> bool {
        match self.wiring.bus {
            Bus::I2c => match profile.transport() {
                // The serial module's datasheet does not rule out pull-ups to its own supply.
                Transport::SerialFrontEnd => true,
                // A controller with built-in I2C only ever pulls the lines low. A parallel module
                // has no I2C port, so it cannot drive them at all.
                Transport::NativeI2c | Transport::Parallel => false,
            },
            Bus::EightBit | Bus::FourBit | Bus::Uart | Bus::Spi => self.wiring.reads,
            Bus::Pcf8574 | Bus::Mcp23008 => true,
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

/// The most supply current that a good module draws. If the profile gives only a typical current,
/// that is doubled, because the controllers' datasheets give a maximum of twice the typical.
fn max_supply_current(profile: &Profile) -> Amps {
    let rated = profile.ratings.supply_current;
    rated.max.or(rated.typ.map(|typ| Amps(2.0 * typ.0))).unwrap_or(UNKNOWN_CURRENT)
}
