//! The `measure` step.

use lcdrig_input::{Amps, InputError, Time, suggest};
use lcdrig_reports::record::{CheckName, Limit};
use serde::Deserialize;

use self::Quantity::{Backlight, Bus, Glass};
use super::Step;
use crate::file::keys::Keys;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    SupplyCurrent,
    BacklightCurrent,
    Bus(OfBus),
    Glass(OfGlass),
    Backlight(OfBacklight),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OfBus {
    ClearTime,
    HomeTime,
    InstructionTime,
    DataTime,
    Oscillator,
    ShortestPulse,
    ShortestSetup,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OfGlass {
    ContrastRatio,
    BestContrastRatio,
    BestContrastSetting,
    UsableWindow,
    Ghosting,
    LeastGhosting,
    WeakestDot,
    Uniformity,
    MapDeviation,
    SmallestSpot,
    RiseTime,
    FallTime,
    TurnOnTime,
    TurnOffTime,
    BlinkPeriod,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OfBacklight {
    Light,
    Colour,
    Flicker,
    Levels,
}

/// The limits are in the unit of the record: mA, ms, ns, percent, or as they were written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    pub name: CheckName,
    pub quantity: Quantity,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// Whether a value beyond a limit by no more than its uncertainty passes.
    pub passes_close_call: bool,
    /// The lower and the upper limit that a limits file gives. The plan fills these in.
    pub from_file: [Option<Limit>; 2],
}

/// How a limit is written.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Written {
    Current,
    Time,
    ShortTime,
    Percent,
    Number,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum CloseCall {
    Skip,
    Pass,
}

const QUANTITIES: [(CheckName, Quantity, Written); 28] = [
    (CheckName::SupplyCurrent, Quantity::SupplyCurrent, Written::Current),
    (CheckName::BacklightCurrent, Quantity::BacklightCurrent, Written::Current),
    (CheckName::ClearTime, Bus(OfBus::ClearTime), Written::Time),
    (CheckName::HomeTime, Bus(OfBus::HomeTime), Written::Time),
    (CheckName::InstructionTime, Bus(OfBus::InstructionTime), Written::Time),
    (CheckName::DataTime, Bus(OfBus::DataTime), Written::Time),
    (CheckName::Oscillator, Bus(OfBus::Oscillator), Written::Number),
    (CheckName::ShortestPulse, Bus(OfBus::ShortestPulse), Written::ShortTime),
    (CheckName::ShortestSetup, Bus(OfBus::ShortestSetup), Written::ShortTime),
    (CheckName::ContrastRatio, Glass(OfGlass::ContrastRatio), Written::Number),
    (CheckName::BestContrastRatio, Glass(OfGlass::BestContrastRatio), Written::Number),
    (CheckName::BestContrastSetting, Glass(OfGlass::BestContrastSetting), Written::Number),
    (CheckName::UsableWindow, Glass(OfGlass::UsableWindow), Written::Number),
    (CheckName::Ghosting, Glass(OfGlass::Ghosting), Written::Percent),
    (CheckName::LeastGhosting, Glass(OfGlass::LeastGhosting), Written::Percent),
    (CheckName::WeakestDot, Glass(OfGlass::WeakestDot), Written::Percent),
    (CheckName::Uniformity, Glass(OfGlass::Uniformity), Written::Percent),
    (CheckName::MapDeviation, Glass(OfGlass::MapDeviation), Written::Percent),
    (CheckName::SmallestSpot, Glass(OfGlass::SmallestSpot), Written::Number),
    (CheckName::RiseTime, Glass(OfGlass::RiseTime), Written::Time),
    (CheckName::FallTime, Glass(OfGlass::FallTime), Written::Time),
    (CheckName::TurnOnTime, Glass(OfGlass::TurnOnTime), Written::Time),
    (CheckName::TurnOffTime, Glass(OfGlass::TurnOffTime), Written::Time),
    (CheckName::BlinkPeriod, Glass(OfGlass::BlinkPeriod), Written::Time),
    (CheckName::BacklightLight, Backlight(OfBacklight::Light), Written::Number),
    (CheckName::BacklightColour, Backlight(OfBacklight::Colour), Written::Number),
    (CheckName::BacklightFlicker, Backlight(OfBacklight::Flicker), Written::Percent),
    (CheckName::BacklightLevels, Backlight(OfBacklight::Levels), Written::Percent),
];

pub(super) fn parse(keys: &Keys) -> Result<Step, InputError> {
    let wanted: String = keys.require("measure")?;
    let Some(&(name, quantity, written)) =
        QUANTITIES.iter().find(|known| known.0.as_str() == wanted)
    else {
        let mend = suggest(&wanted, QUANTITIES.iter().map(|known| known.0.as_str()));
        return Err(keys.error("measure", format!("unknown measurement `{wanted}`"), mend));
    };
    let [min, max] = written.limits(keys)?;
    let passes_close_call = keys.get("close_call")? == Some(CloseCall::Pass);
    Ok(Step::Measure(Measure { name, quantity, min, max, passes_close_call, from_file: [None; 2] }))
}

/// The name of each measurement, and how its limits are written.
pub(crate) fn known() -> impl Iterator<Item = (&'static str, Written)> {
    QUANTITIES.iter().map(|&(name, _, written)| (name.as_str(), written))
}

impl Written {
    /// The `min` and the `max` of a table, in the unit of the record.
    pub(crate) fn limits(self, keys: &Keys) -> Result<[Option<f64>; 2], InputError> {
        let limit = |key: &str| {
            let limit = match self {
                Written::Current => keys.get::<Amps>(key)?.map(|amps| amps.0 * 1e3),
                Written::Time => keys.get::<Time>(key)?.map(|time| time.0.as_secs_f64() * 1e3),
                Written::ShortTime => keys.get::<Time>(key)?.map(|time| time.0.as_secs_f64() * 1e9),
                Written::Number => keys.get::<f64>(key)?,
                Written::Percent => {
                    let refusal =
                        || keys.error(key, "this is no percentage", "write it like \"80%\"");
                    let given =
                        keys.value(key).map(|value| value.get_ref().as_str().and_then(percent));
                    given.map(|percent| percent.ok_or_else(refusal)).transpose()?
                }
            };
            match limit {
                Some(value) if !(0.0..1e9).contains(&value) => {
                    Err(keys.error(key, "nothing measures this", "check the number and its unit"))
                }
                _ => Ok(limit),
            }
        };
        let (min, max) = (limit("min")?, limit("max")?);
        if min.zip(max).is_some_and(|(min, max)| min > max) {
            return Err(keys.error("max", "`max` is below `min`", "check both, and their units"));
        }
        Ok([min, max])
    }

    /// A value in the unit of the record, for a person to read.
    pub(crate) fn text(self, value: f64) -> String {
        let unit = match self {
            Self::Current => " mA",
            Self::Time => " ms",
            Self::ShortTime => " ns",
            Self::Percent => "%",
            Self::Number => "",
        };
        format!("{}{unit}", (value * 1e3).round() / 1e3)
    }

    /// The same as a TOML value, which [`Self::limits`] reads back.
    pub(crate) fn toml(self, value: f64) -> String {
        match self {
            Self::Number => self.text(value),
            _ => format!("\"{}\"", self.text(value)),
        }
    }
}

pub(super) fn percent(text: &str) -> Option<f64> {
    let number = text.trim().strip_suffix('%')?.trim().replace(',', ".").parse().ok();
    number.filter(|percent| (0.0..=1000.0).contains(percent))
}
