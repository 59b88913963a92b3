//! The traits through which the runner uses each part of a bench.

use std::fmt::{self, Display};
use std::time::Duration;

use image::RgbImage;
use lcdrig_flash::Image;
use lcdrig_input::{Amps, Volts};
use lcdrig_lcd::serial::Port;
use lcdrig_protocol::{Op, Reply};
use serde::Deserialize;

use crate::{BenchError, Shot};

/// The kind of bus between the bench and the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Bus {
    /// A parallel bus with the data lines DB0 to DB7. It can make 4-bit transfers too.
    #[serde(rename = "8-bit")]
    EightBit,
    /// A parallel bus with the data lines DB4 to DB7.
    #[serde(rename = "4-bit")]
    FourBit,
    /// A UART with 8 data bits, no parity and one stop bit.
    Uart,
    /// SPI in mode 3.
    Spi,
    /// I2C, to an ST7032i or to the serial module.
    I2c,
    /// I2C, to a backpack whose PCF8574 drives a parallel module's 4-bit bus.
    Pcf8574,
    /// I2C, to a backpack whose MCP23008 drives a parallel module's 4-bit bus.
    Mcp23008,
}

impl Bus {
    /// Whether the bus leads to an I2C backpack. The link then turns each parallel operation into
    /// writes and reads of the backpack's port expander.
    pub fn is_backpack(self) -> bool {
        matches!(self, Self::Pcf8574 | Self::Mcp23008)
    }

    /// Whether the bus reaches a parallel module through DB4 to DB7 alone.
    #[doc(hidden)]
    pub fn has_four_data_lines(self) -> bool {
        self == Self::FourBit || self.is_backpack()
    }

    /// The jumper setting that makes the serial module listen on this bus.
    ///
    /// A parallel bus never leads to a serial module. It gives the factory setting, [`Port::Uart`],
    /// which the emulator of a parallel module ignores.
    pub fn port(self) -> Port {
        match self {
            Self::Spi => Port::Spi,
            Self::I2c => Port::I2c,
            Self::Uart => Port::Uart,
            Self::EightBit | Self::FourBit | Self::Pcf8574 | Self::Mcp23008 => Port::Uart,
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
            Self::Pcf8574 => "pcf8574",
            Self::Mcp23008 => "mcp23008",
        })
    }
}

/// How the link is wired to the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wiring {
    /// The kind of bus.
    pub bus: Bus,
    /// Whether the module can be read. This is false if R/W is tied low, or there is no return
    /// line.
    pub reads: bool,
}

impl Wiring {
    /// Describes a bus, and whether the module can be read over it.
    pub fn new(bus: Bus, reads: bool) -> Self {
        Self { bus, reads }
    }
}

/// Carries bus operations to the module.
pub trait Link: Send {
    /// Runs the operations in order, and returns a reply for each. It stops after the first reply
    /// that [is a refusal](Reply::is_refusal).
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError>;

    /// Undoes [`Op::Release`], and puts every line at its idle level. This is called once the
    /// module has power.
    fn connect(&mut self) -> Result<(), BenchError> {
        Ok(())
    }
}

/// The bench's clock, which may be real or simulated.
pub trait Clock: Send {
    /// The time since the bench was opened.
    fn now(&self) -> Duration;

    /// Waits for at least `time`. A simulated clock only moves forward by that much.
    fn sleep(&mut self, time: Duration);
}

/// Takes pictures of the display from a fixed position.
pub trait Camera: Send {
    /// Returns the first picture whose exposure begins at or after `not_before` on the bench's
    /// [`Clock`].
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError>;

    /// Returns the first frame whose [`Shot::time`] is past `after`. A caller gets every frame by
    /// passing the time of the previous one. Returns `None` if the camera cannot time its frames.
    fn film(&mut self, _after: Duration) -> Result<Option<Shot>, BenchError> {
        Ok(None)
    }

    /// Whether a frame's time lags its exposure by an unknown delay, as with a network stream. The
    /// caller must then measure that delay, and add it to each time that it asks for.
    fn has_unknown_delay(&self) -> bool {
        false
    }
}

/// Powers the module.
pub trait Supply: Send {
    /// Switches the power on at this voltage.
    fn switch_on(&mut self, volts: Volts) -> Result<(), BenchError>;

    /// Removes power, and returns once VDD has fallen far enough for a power-on reset.
    fn switch_off(&mut self) -> Result<(), BenchError>;

    /// Whether the supply has reached its own current limit. A supply that cannot tell returns
    /// false.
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

/// Sets V0, the contrast voltage of a parallel module.
pub trait ContrastDrive: Send {
    /// Holds VDD - V0 at this voltage.
    fn set_drive(&mut self, volts: Volts) -> Result<(), BenchError>;

    /// Tells the drive what VDD is. `None` means that the power is about to be switched off, and V0
    /// must then go to a level that does not feed current into the module.
    fn follow_supply(&mut self, _supply: Option<Volts>) -> Result<(), BenchError> {
        Ok(())
    }
}

/// Measures current.
pub trait Meter: Send {
    /// Measures the current into VDD. A backlight's meter measures the current into the anode.
    fn supply_current(&mut self) -> Result<Amps, BenchError>;

    /// Measures the voltage at the point where the current is measured, if the meter can.
    fn supply_voltage(&mut self) -> Result<Option<Volts>, BenchError> {
        Ok(None)
    }
}

/// Switches a backlight that has pins of its own.
pub trait Backlight: Send {
    /// Turns the backlight on or off.
    fn switch(&mut self, on: bool) -> Result<(), BenchError>;
}

/// Chooses the serial module's bus. Only the simulator can, as a real one has solder jumpers.
pub trait Jumpers: Send {
    /// Sets the jumpers for `bus`. Call this only while the power is off.
    fn select(&mut self, bus: Bus);
}

/// Puts the user's own firmware on their product.
pub trait Programmer: Send {
    /// Writes the image, verifies it and starts it.
    fn flash(&mut self, image: &Image) -> Result<(), BenchError>;
}
