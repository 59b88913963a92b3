//! The `measure` step.

use lcdrig_input::{Amps, InputError, Time, suggest};

use self::Quantity::{Backlight, Glass};
use super::Step;
use crate::file::keys::Keys;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    SupplyCurrent,
    BacklightCurrent,
    ClearTime,
    Glass(OfGlass),
    Backlight(OfBacklight),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OfGlass {
    ContrastRatio,
    BestContrastRatio,
    BestContrastSetting,
    UsableWindow,
    Ghosting,
    WeakestDot,
    Uniformity,
    SmallestSpot,
    RiseTime,
    FallTime,
    BlinkPeriod,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OfBacklight {
    Light,
    Colour,
    Flicker,
    Levels,
}

/// The limits are in the unit of the record: mA, ms, percent, or as they were written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    pub name: &'static str,
    pub quantity: Quantity,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

/// How a limit is written.
#[derive(Clone, Copy)]
enum Written {
    Current,
    Time,
    Percent,
    Number,
}

const QUANTITIES: [(&str, Quantity, Written); 18] = [
    ("supply-current", Quantity::SupplyCurrent, Written::Current),
    ("backlight-current", Quantity::BacklightCurrent, Written::Current),
    ("clear-time", Quantity::ClearTime, Written::Time),
    ("contrast-ratio", Glass(OfGlass::ContrastRatio), Written::Number),
    ("best-contrast-ratio", Glass(OfGlass::BestContrastRatio), Written::Number),
    ("best-contrast-setting", Glass(OfGlass::BestContrastSetting), Written::Number),
    ("usable-window", Glass(OfGlass::UsableWindow), Written::Number),
    ("ghosting", Glass(OfGlass::Ghosting), Written::Percent),
    ("weakest-dot", Glass(OfGlass::WeakestDot), Written::Percent),
    ("uniformity", Glass(OfGlass::Uniformity), Written::Percent),
    ("smallest-spot", Glass(OfGlass::SmallestSpot), Written::Number),
    ("rise-time", Glass(OfGlass::RiseTime), Written::Time),
    ("fall-time", Glass(OfGlass::FallTime), Written::Time),
    ("blink-period", Glass(OfGlass::BlinkPeriod), Written::Time),
    ("backlight-light", Backlight(OfBacklight::Light), Written::Number),
    ("backlight-colour", Backlight(OfBacklight::Colour), Written::Number),
    ("backlight-flicker", Backlight(OfBacklight::Flicker), Written::Percent),
    ("backlight-levels", Backlight(OfBacklight::Levels), Written::Percent),
];

pub(super) fn parse(keys: &Keys) -> Result<Step, InputError> {
    let wanted: String = keys.require("measure")?;
    let Some(&(name, quantity, written)) = QUANTITIES.iter().find(|known| known.0 == wanted) else {
        let mend = suggest(&wanted, QUANTITIES.iter().map(|known| known.0));
        return Err(keys.error("measure", format!("unknown measurement `{wanted}`"), mend));
    };
    let limit = |key: &str| {
        let limit = match written {
            Written::Current => keys.get::<Amps>(key)?.map(|amps| amps.0 * 1e3),
            Written::Time => keys.get::<Time>(key)?.map(|time| time.0.as_secs_f64() * 1e3),
            Written::Number => keys.get::<f64>(key)?,
            Written::Percent => {
                let refusal = || keys.error(key, "this is no percentage", "write it like \"80%\"");
                let given = keys.value(key).map(|value| value.get_ref().as_str().and_then(percent));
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
    Ok(Step::Measure(Measure { name, quantity, min, max }))
}

pub(super) fn percent(text: &str) -> Option<f64> {
    let number = text.trim().strip_suffix('%')?.trim().parse().ok();
    number.filter(|percent| (0.0..=1000.0).contains(percent))
}
