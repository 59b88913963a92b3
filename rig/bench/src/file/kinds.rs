//! The kinds of link and of instrument that a bench file can name, and their default I2C bus.

use serde::Deserialize;

/// The number of a Pi's I2C bus on GPIO 2 and 3, which is the default.
pub(super) const PI_I2C_BUS: u8 = 1;

/// The kind of hardware that connects the bench to the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LinkKind {
    /// The simulator.
    Sim,
    /// A serial port.
    Serial,
    /// The header of the Raspberry Pi that lcdrig runs on.
    Pi,
    /// An MCU that runs lcdrig's firmware.
    Mcu,
    /// No link. The user's own board drives the module, and the bench flashes and watches that
    /// board.
    Product,
}

/// The kind of a camera, supply, contrast drive, backlight or meter.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Instrument {
    /// A simulated instrument.
    Sim,
    /// A V4L2 camera.
    Webcam,
    /// Switches on a Pi's or an MCU's pins.
    Gpio,
    /// A bench supply on a serial port.
    Scpi,
    /// A person, who is prompted to set and switch the supply.
    Operator,
    /// A DAC on a Pi's or an MCU's I2C bus.
    Mcp4725,
    /// A Pi's or an MCU's hardware PWM, through a low-pass filter.
    Pwm,
    /// A shunt monitor on a Pi's or an MCU's I2C bus.
    Ina226,
    /// The SCPI supply, which also serves as this meter or backlight switch.
    Supply,
    /// A camera that serves MJPEG over HTTP.
    Stream,
    /// A program that writes a camera's frames to its standard output.
    Command,
    /// A video file, in the place of a product's camera.
    Video,
    /// The transistor on an I2C backpack, which switches the backlight. No table names this kind.
    #[serde(skip)]
    Backpack,
}
