//! What the runner asks of each part of a bench.

use std::fmt::{self, Display};
use std::time::Duration;

use image::RgbImage;
use lcdrig_flash::Image;
use lcdrig_input::{Amps, Volts};
use lcdrig_lcd::serial::Port;
use lcdrig_protocol::{Op, Reply};
use serde::Deserialize;

use crate::{BenchError, Shot};

/// The wires between bench and module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Bus {
    /// DB7-DB0. Such a bench can drive 4-bit transfers too.
    #[serde(rename = "8-bit")]
    EightBit,
    /// DB7-DB4.
    #[serde(rename = "4-bit")]
    FourBit,
    /// 8N1.
    Uart,
    /// Mode 3.
    Spi,
    /// To an ST7032i, or to the serial module.
    I2c,
}

impl Bus {
    /// The jumper setting that makes the serial module listen on this bus.
    ///
    /// A parallel bus never leads to a serial module. It gives the factory setting, [`Port::Uart`],
    /// which the emulator of a parallel module ignores.
    pub fn port(self) -> Port {
        match self {
            Self::Spi => Port::Spi,
            Self::I2c => Port::I2c,
            Self::Uart => Port::Uart,
            Self::EightBit | Self::FourBit => Port::Uart,
        }
    }
}

impl Display for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::EightBit => "8-bit",
            Self::FourBit => "4-bit",
            Self::Uart => "uart",
            Self::Spi => "spi",
            Self::I2c => "i2c",
        })
    }
}

/// How a link is connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wiring {
    /// The bus.
    pub bus: Bus,
    /// Whether anything can come back: false with R/W tied low, or with no return line.
    pub reads: bool,
}

impl Wiring {
    /// A bus, with or without reads.
    pub fn new(bus: Bus, reads: bool) -> Self {
        Self { bus, reads }
    }
}

/// Carries bus operations to the module.
pub trait Link: Send {
    /// Runs a batch. There is a reply for each operation, up to and including the first refusal.
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError>;

    /// The module has power: undoes [`Op::Release`], and puts every line at its idle level.
    fn connect(&mut self) -> Result<(), BenchError> {
        Ok(())
    }
}

/// The bench's time.
pub trait Clock: Send {
    /// The time since the bench was opened.
    fn now(&self) -> Duration;

    /// Lets at least this much time pass.
    fn sleep(&mut self, time: Duration);
}

/// Looks at the glass, from a fixed place.
pub trait Camera: Send {
    /// The first picture whose exposure begins at or after this time on the bench's [`Clock`].
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError>;

    /// The first frame whose [`Shot::time`] is past `after`, so that calls in a row miss none.
    /// `None` if this camera does not tell when its frames were taken.
    fn film(&mut self, _after: Duration) -> Result<Option<Shot>, BenchError> {
        Ok(None)
    }

    /// Whether its frames were exposed an unknown time before the time that it gives them, as with
    /// a stream. The caller must then measure that delay, and add it to each time that it asks for.
    fn has_unknown_delay(&self) -> bool {
        false
    }
}

/// Powers the module.
pub trait Supply: Send {
    /// Applies this voltage.
    fn switch_on(&mut self, volts: Volts) -> Result<(), BenchError>;

    /// Removes power, and returns once VDD has fallen far enough for a power-on reset.
    fn switch_off(&mut self) -> Result<(), BenchError>;

    /// Whether it has run into its own current limit, if it can tell.
    fn is_overloaded(&mut self) -> Result<bool, BenchError> {
        Ok(false)
    }
}

/// The person at the bench, who sets and switches a supply of `kind = "operator"`.
pub trait Operator: Send + Sync {
    /// Shows the request, and blocks until the person confirms that they have carried it out.
    /// Returns false if they never do, because the input has ended or the run was stopped.
    fn confirm(&self, request: SupplyRequest) -> bool;
}

/// What an [`Operator`] is asked to do. It displays as an instruction in English.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SupplyRequest {
    /// Set the supply while its output is off, and then switch it on.
    SwitchOn {
        /// The voltage to set.
        volts: Volts,
        /// The current limit to set.
        current_limit: Amps,
    },
    /// Switch the supply off.
    SwitchOff,
}

impl Display for SupplyRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SwitchOn { volts, current_limit } => write!(
                f,
                "With its output off, set the supply to {volts} and {current_limit}. Switch it ON"
            ),
            Self::SwitchOff => f.write_str("Switch the supply OFF"),
        }
    }
}

/// Sets V0 of a parallel module.
pub trait ContrastDrive: Send {
    /// Holds VDD - V0 at this voltage.
    fn set_drive(&mut self, volts: Volts) -> Result<(), BenchError>;

    /// Learns VDD. With `None` the power is about to go, and V0 must not be left to feed the module.
    fn follow_supply(&mut self, _supply: Option<Volts>) -> Result<(), BenchError> {
        Ok(())
    }
}

/// Measures current.
pub trait Meter: Send {
    /// The current into VDD, or for a backlight's meter into the anode.
    fn supply_current(&mut self) -> Result<Amps, BenchError>;

    /// The voltage at the same place, if it can tell.
    fn supply_voltage(&mut self) -> Result<Option<Volts>, BenchError> {
        Ok(None)
    }
}

/// Switches a backlight that has pins of its own.
pub trait Backlight: Send {
    /// Turns it on or off.
    fn switch(&mut self, on: bool) -> Result<(), BenchError>;
}

/// Chooses the serial module's bus. Only the simulator can, as a real one has solder jumpers.
pub trait Jumpers: Send {
    /// Call it with the power off.
    fn select(&mut self, bus: Bus);
}

/// Puts the user's own firmware on their product.
pub trait Programmer: Send {
    /// Writes it, verifies it and starts it.
    fn flash(&mut self, image: &Image) -> Result<(), BenchError>;
}
