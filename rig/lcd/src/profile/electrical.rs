//! A module's interface, ratings and timing.

use std::fmt::{self, Display};

use lcdrig_input::{Amps, Time, Volts};
use lcdrig_protocol::BusTiming;
use serde::{Deserialize, Deserializer};

use crate::datasheet::{Figure, Rated, Typical};
use crate::transport::Transport;

/// How a host talks to a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Interface {
    /// RS, R/W, E and four or eight data lines.
    Parallel,
    /// The controller's own I2C port, such as the ST7032i has.
    I2c,
    /// Winstar's front end, with `FE` commands over UART, SPI or I2C.
    Serial,
}

impl Interface {
    pub(super) const ALL: [Self; 3] = [Self::Parallel, Self::I2c, Self::Serial];

    /// The transport that a profile selects with this interface.
    #[doc(hidden)]
    pub fn transport(self) -> Transport {
        match self {
            Self::Parallel => Transport::Parallel,
            Self::I2c => Transport::NativeI2c,
            Self::Serial => Transport::SerialFrontEnd,
        }
    }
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
    /// The threshold is a fixed voltage.
    Volts(Volts),
    /// The threshold is this fraction of VDD.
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
    /// The logic supply at which the module is specified to work.
    pub supply: Rated<Volts>,
    /// The logic supply above which the module may be damaged.
    pub supply_absolute_max: Volts,
    /// The voltage across the glass.
    pub lcd_drive: Typical<Volts>,
    /// The voltage across the glass above which the module may be damaged.
    pub lcd_drive_absolute_max: Option<Volts>,
    /// The lowest input that counts as high.
    pub input_high: Level,
    /// The highest input that counts as low.
    pub input_low: Level,
    /// The current into VDD.
    pub supply_current: Figure<Amps>,
    /// The lowest and highest operating temperature, in °C.
    pub operating_celsius: Option<[i16; 2]>,
    /// The lowest and highest storage temperature, in °C.
    pub storage_celsius: Option<[i16; 2]>,
}

/// Bus timing, and execution times at the controller's typical oscillator frequency, which is
/// 270 kHz, or 380 kHz for an ST7032i.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Timing {
    /// The time from power-on until the first instruction may be sent.
    pub power_up: Time,
    /// The execution time of an ordinary instruction.
    pub instruction: Time,
    /// The time to write or read a byte of RAM.
    pub data: Time,
    /// The execution time of Clear Display.
    pub clear: Time,
    /// The timing of the parallel bus at the rated supply.
    #[serde(default = "slowest_bus", deserialize_with = "bus_timing")]
    pub bus: BusTiming,
}

impl Timing {
    /// The timing of the parallel bus at a supply voltage. Below 4.5 V, the controllers' datasheets
    /// give a slower table.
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
    struct BusTable {
        enable_cycle: Time,
        enable_high: Time,
        address_setup: Time,
        address_hold: Time,
        data_setup: Time,
        data_hold: Time,
        read_delay: Time,
    }
    let table = BusTable::deserialize(deserializer)?;
    let nanos = |time: Time| u32::try_from(time.0.as_nanos()).unwrap_or(u32::MAX);
    Ok(BusTiming {
        enable_cycle: nanos(table.enable_cycle),
        enable_high: nanos(table.enable_high),
        address_setup: nanos(table.address_setup),
        address_hold: nanos(table.address_hold),
        data_setup: nanos(table.data_setup),
        data_hold: nanos(table.data_hold),
        read_delay: nanos(table.read_delay),
    })
}
