//! The `measure` step, and the list of measurements that it can name. [`CheckName`] says what each
//! of them is.

use lcdrig_input::{InputError, TomlTable, suggest};
use lcdrig_reports::record::{CheckName, Limit};
use serde::Deserialize;

use self::Quantity::{Backlight, Bus, Glass};
use crate::file::limit_unit::LimitUnit::{
    self, Milliamps, Milliseconds, Nanoseconds, Number, Percent,
};
use crate::file::min_max::MinMax;

/// A `measure` step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    pub name: CheckName,
    pub quantity: Quantity,
    /// The step's own `min` and `max`, converted to the measurement's [`LimitUnit`].
    pub limits: MinMax<f64>,
    /// Whether a value passes if it is beyond a limit by no more than its uncertainty. Otherwise
    /// such a check is skipped.
    pub passes_close_call: bool,
    /// The limits that a limits file gives for this measurement. Planning fills them in.
    pub file_limits: MinMax<Limit>,
}

/// What a step measures, grouped by how it is measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    SupplyCurrent,
    BacklightCurrent,
    Bus(BusQuantity),
    Glass(GlassQuantity),
    Backlight(BacklightQuantity),
}

/// A time or a frequency that is measured through a parallel bus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BusQuantity {
    ClearTime,
    HomeTime,
    InstructionTime,
    DataTime,
    Oscillator,
    ShortestPulse,
    ShortestSetup,
}

/// A property of the glass that is measured with the camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum GlassQuantity {
    ContrastRatio,
    BestContrastRatio,
    BestContrastSetting,
    UsableWindow,
    Ghosting,
    LeastGhosting,
    WeakestDot,
    Uniformity,
    MapDeviation,
    DotSpread,
    BurnIn,
    SmallestSpot,
    RiseTime,
    FallTime,
    TurnOnTime,
    TurnOffTime,
    BlinkPeriod,
}

/// A property of the backlight's light that is measured with the camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BacklightQuantity {
    Light,
    Colour,
    Flicker,
    Levels,
    WeakestColour,
}

/// The values of the `close_call` key.
#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum CloseCall {
    Skip,
    Pass,
}

/// Every measurement that a suite or a limits file can name.
const MEASUREMENTS: [(CheckName, Quantity, LimitUnit); 31] = [
    (CheckName::SupplyCurrent, Quantity::SupplyCurrent, Milliamps),
    (CheckName::BacklightCurrent, Quantity::BacklightCurrent, Milliamps),
    (CheckName::ClearTime, Bus(BusQuantity::ClearTime), Milliseconds),
    (CheckName::HomeTime, Bus(BusQuantity::HomeTime), Milliseconds),
    (CheckName::InstructionTime, Bus(BusQuantity::InstructionTime), Milliseconds),
    (CheckName::DataTime, Bus(BusQuantity::DataTime), Milliseconds),
    (CheckName::Oscillator, Bus(BusQuantity::Oscillator), Number),
    (CheckName::ShortestPulse, Bus(BusQuantity::ShortestPulse), Nanoseconds),
    (CheckName::ShortestSetup, Bus(BusQuantity::ShortestSetup), Nanoseconds),
    (CheckName::ContrastRatio, Glass(GlassQuantity::ContrastRatio), Number),
    (CheckName::BestContrastRatio, Glass(GlassQuantity::BestContrastRatio), Number),
    (CheckName::BestContrastSetting, Glass(GlassQuantity::BestContrastSetting), Number),
    (CheckName::UsableWindow, Glass(GlassQuantity::UsableWindow), Number),
    (CheckName::Ghosting, Glass(GlassQuantity::Ghosting), Percent),
    (CheckName::LeastGhosting, Glass(GlassQuantity::LeastGhosting), Percent),
    (CheckName::WeakestDot, Glass(GlassQuantity::WeakestDot), Percent),
    (CheckName::Uniformity, Glass(GlassQuantity::Uniformity), Percent),
    (CheckName::MapDeviation, Glass(GlassQuantity::MapDeviation), Percent),
    (CheckName::DotSpread, Glass(GlassQuantity::DotSpread), Percent),
    (CheckName::BurnIn, Glass(GlassQuantity::BurnIn), Percent),
    (CheckName::SmallestSpot, Glass(GlassQuantity::SmallestSpot), Number),
    (CheckName::RiseTime, Glass(GlassQuantity::RiseTime), Milliseconds),
    (CheckName::FallTime, Glass(GlassQuantity::FallTime), Milliseconds),
    (CheckName::TurnOnTime, Glass(GlassQuantity::TurnOnTime), Milliseconds),
    (CheckName::TurnOffTime, Glass(GlassQuantity::TurnOffTime), Milliseconds),
    (CheckName::BlinkPeriod, Glass(GlassQuantity::BlinkPeriod), Milliseconds),
    (CheckName::BacklightLight, Backlight(BacklightQuantity::Light), Number),
    (CheckName::BacklightColour, Backlight(BacklightQuantity::Colour), Number),
    (CheckName::BacklightFlicker, Backlight(BacklightQuantity::Flicker), Percent),
    (CheckName::BacklightLevels, Backlight(BacklightQuantity::Levels), Percent),
    (CheckName::WeakestColour, Backlight(BacklightQuantity::WeakestColour), Percent),
];

pub(super) fn parse(table: &TomlTable) -> Result<Measure, InputError> {
    let wanted: String = table.require("measure")?;
    let Some(&(name, quantity, unit)) =
        MEASUREMENTS.iter().find(|(name, ..)| name.as_str() == wanted)
    else {
        let hint = suggest(&wanted, MEASUREMENTS.iter().map(|(name, ..)| name.as_str()));
        return Err(table.error("measure", format!("unknown measurement `{wanted}`"), hint));
    };
    let limits = unit.read_limits(table)?;
    let passes_close_call = table.get("close_call")? == Some(CloseCall::Pass);
    Ok(Measure { name, quantity, limits, passes_close_call, file_limits: MinMax::NONE })
}

/// The name of every measurement, with the unit of its limits.
pub(crate) fn measurement_units() -> impl Iterator<Item = (CheckName, LimitUnit)> {
    MEASUREMENTS.iter().map(|&(name, _, unit)| (name, unit))
}
