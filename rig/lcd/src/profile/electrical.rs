//! A module's controller, interface, ratings and timing.

use std::fmt::{self, Display};

use lcdrig_input::{Amps, Time, Volts};
use lcdrig_protocol::BusTiming;
use serde::{Deserialize, Deserializer};

use super::{Figure, Rated, Typical};

/// The controllers that the emulator knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum Controller {
    /// Sitronix ST7066U.
    #[serde(rename = "ST7066U")]
    St7066u,
    /// Samsung KS0066.
    #[serde(rename = "KS0066")]
    Ks0066,
    /// Sitronix ST7032i.
    #[serde(rename = "ST7032i")]
    St7032i,
}

impl Controller {
    /// The oscillator's range in kHz. Execution times are quoted at `typ`, and scale inversely.
    pub fn oscillator_khz(self) -> Rated<f64> {
        match self {
            Self::St7066u | Self::Ks0066 => Rated { min: 190.0, typ: 270.0, max: 350.0 },
            Self::St7032i => Rated { min: 350.0, typ: 380.0, max: 1100.0 },
        }
    }
}

impl Display for Controller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::St7066u => "ST7066U",
            Self::Ks0066 => "KS0066",
            Self::St7032i => "ST7032i",
        })
    }
}

/// How a host talks to a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Interface {
    /// RS, R/W, E and four or eight data lines.
    Parallel,
    /// The ST7032i's write-only I2C.
    I2c,
    /// Winstar's front end, with `FE` commands over UART, SPI or I2C.
    Serial,
}

impl Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Parallel => "parallel",
            Self::I2c => "i2c",
            Self::Serial => "serial",
        })
    }
}

/// A logic threshold.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    /// A fixed voltage.
    Volts(Volts),
    /// A fraction of VDD.
    OfSupply(f64),
}

impl Level {
    /// The threshold at a supply voltage.
    pub fn at(self, supply: Volts) -> Volts {
        match self {
            Self::Volts(volts) => volts,
            Self::OfSupply(fraction) => Volts(fraction * supply.0),
        }
    }
}

/// Electrical and temperature ratings.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Ratings {
    /// The logic supply at which the module is promised to work.
    pub supply: Rated<Volts>,
    /// The logic supply above which it is damaged.
    pub supply_absolute_max: Volts,
    /// The voltage across the glass.
    pub lcd_drive: Typical<Volts>,
    /// The voltage across the glass above which it is damaged.
    pub lcd_drive_absolute_max: Option<Volts>,
    /// The lowest input that counts as high.
    pub input_high: Level,
    /// The highest input that counts as low.
    pub input_low: Level,
    /// The current into VDD.
    pub supply_current: Figure<Amps>,
    /// The lowest and highest working temperature.
    pub operating_celsius: Option<[i16; 2]>,
    /// The lowest and highest storage temperature.
    pub storage_celsius: Option<[i16; 2]>,
}

/// Execution times at 270 kHz, or at 380 kHz for an ST7032i, and bus timing.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Timing {
    /// From power-on to the first instruction.
    pub power_up: Time,
    /// An ordinary instruction.
    pub instruction: Time,
    /// Writing or reading a byte of RAM.
    pub data: Time,
    /// Clear Display.
    pub clear: Time,
    /// The parallel bus at the rated supply.
    #[serde(default = "slowest_bus", deserialize_with = "bus_timing")]
    pub bus: BusTiming,
}

impl Timing {
    /// Below 4.5 V, the controllers' sheets switch to their slower table.
    pub fn bus_at(&self, supply: Volts) -> BusTiming {
        if supply < Volts(4.5) { BusTiming::SLOWEST } else { self.bus }
    }
}

fn slowest_bus() -> BusTiming {
    BusTiming::SLOWEST
}

fn bus_timing<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BusTiming, D::Error> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Written {
        enable_cycle: Time,
        enable_high: Time,
        address_setup: Time,
        address_hold: Time,
        data_setup: Time,
        data_hold: Time,
        read_delay: Time,
    }
    let written = Written::deserialize(deserializer)?;
    let nanos = |time: Time| u32::try_from(time.0.as_nanos()).unwrap_or(u32::MAX);
    Ok(BusTiming {
        enable_cycle: nanos(written.enable_cycle),
        enable_high: nanos(written.enable_high),
        address_setup: nanos(written.address_setup),
        address_hold: nanos(written.address_hold),
        data_setup: nanos(written.data_setup),
        data_hold: nanos(written.data_hold),
        read_delay: nanos(written.read_delay),
    })
}
