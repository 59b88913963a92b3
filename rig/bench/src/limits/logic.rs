//! The logic levels between the host's pins and the module.

use lcdrig_input::Volts;
use lcdrig_lcd::profile::{ContrastControl, Level};
use lcdrig_lcd::{Profile, Transport};
use serde::{Deserialize, Deserializer, de};

use super::{Limits, Refusal};
use crate::{Bus, Wiring};

/// A pin's protection diode starts to conduct this many volts above the pin's own supply.
const DIODE_DROP: f64 = 0.3;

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

impl Limits {
    /// A warning, if the bench's logic high is below the module's minimum (VIH) at this supply.
    pub fn weak_logic(&self, profile: &Profile, supply: Volts) -> Option<String> {
        let logic = self.logic?;
        // Behind a backpack, the host's levels reach only the port expander.
        let (input, threshold) = match logic.wiring.bus {
            Bus::Pcf8574 => ("PCF8574", Level::OfSupply(0.7)),
            Bus::Mcp23008 => ("MCP23008", Level::OfSupply(0.8)),
            _ => (profile.part.as_str(), profile.ratings.input_high),
        };
        let (high, needed) = (logic.high(profile, supply), threshold.at(supply));
        (high < needed && supply >= profile.ratings.supply.min).then(|| {
            format!(
                "At {supply}, the {input} needs {needed} for a high level, and this bench gives \
                 {high}. A failure may be the bench's: fit a level shifter."
            )
        })
    }
}

impl Logic {
    /// Why this supply would let the host's pins harm the module, or the module harm them.
    pub(super) fn refusal(self, profile: &Profile, supply: Volts) -> Option<Refusal> {
        let high = self.high(profile, supply);
        if high > supply {
            return Some(Refusal {
                reason: format!("this bench would drive {high} into a module powered at {supply}"),
                hint: "fit a level shifter that VDD powers, and write `shifter = \"vdd\"`",
            });
        }
        let pins = self.pins.filter(|_| self.shifter.is_none())?;
        if !self.module_drives_pins(profile) || supply.0 <= pins.0 + DIODE_DROP {
            return None;
        }
        let reason = match self.wiring.bus.is_backpack() {
            true => format!("the backpack's pull-ups would put {supply} on {pins} pins"),
            false => format!("a module powered at {supply} would be read into {pins} pins"),
        };
        let hint = match self.wiring.bus {
            Bus::I2c | Bus::Pcf8574 | Bus::Mcp23008 => {
                "fit a level shifter, and write `shifter = \"vdd\"`"
            }
            Bus::EightBit | Bus::FourBit | Bus::Uart | Bus::Spi => {
                "fit a level shifter, and write `shifter = \"vdd\"`; or tie R/W low, or leave the \
                 module's TX open, and write `reads = false`"
            }
        };
        Some(Refusal { reason, hint })
    }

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
                // A controller with built-in I2C only ever pulls the lines low. But an LCD whose
                // board has resistors to fix its contrast may have pull-ups there too.
                Transport::NativeI2c => {
                    profile.contrast_control() == ContrastControl::Fixed && !profile.is_oled()
                }
                Transport::Parallel => false,
            },
            Bus::EightBit | Bus::FourBit | Bus::Uart | Bus::Spi => self.wiring.reads,
            // A backpack has pull-ups from SDA and SCL to the module's supply.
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
