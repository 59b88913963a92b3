//! Drives the power switches, meters and contrast DAC that are on the pins of a Pi or an MCU.

mod ina226;
mod mcp4725;
mod switches;
mod v0;

use lcdrig_input::Volts;

use super::{Opened, Problem, for_part};
use crate::file::instruments::{Chip, Contrast, Rails};
use crate::{Backlight, ContrastDrive, Meter, Supply};

/// The GPIO pins, I2C bus and PWM output that a Pi or an MCU offers for instruments.
pub(crate) trait Header {
    /// Makes `pin` an output at the given level. It stays an output when dropped, because a
    /// floating gate could turn its switch on.
    fn output(&self, pin: u8, high: bool) -> Result<Box<dyn Output>, Problem>;
    /// Opens an instrument on the I2C bus.
    fn device(&self, chip: Chip) -> Result<Box<dyn Device>, Problem>;
    /// Opens the 20 kHz PWM output on GPIO 18.
    fn pwm(&self) -> Result<Box<dyn Pwm>, Problem>;
}

pub(crate) trait Output: Send {
    fn set(&mut self, high: bool) -> Result<(), Problem>;
}

/// An instrument on the I2C bus. Unlike with a module, a missing acknowledge is a bench error.
pub(crate) trait Device: Send {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Problem>;
    fn read(&mut self, bytes: &mut [u8]) -> Result<(), Problem>;

    /// Stores a write for an MCU to make when its session ends, even if this process has died. A Pi
    /// has no such mechanism, so there this does nothing.
    fn write_at_end(&mut self, _bytes: &[u8]) -> Result<(), Problem> {
        Ok(())
    }
}

pub(crate) trait Pwm: Send {
    /// Sets the duty cycle, from 0 to 1.
    fn set(&mut self, duty_cycle: f64) -> Result<(), Problem>;
}

impl dyn Header {
    pub(crate) fn supply(&self, rails: &Rails) -> Opened<Box<dyn Supply>> {
        let supply = for_part("supply", || switches::RailSupply::open(self, rails))?;
        let voltages: Vec<String> = rails.rails.iter().map(|rail| rail.volts.to_string()).collect();
        Ok((Box::new(supply), format!("{}, switched by GPIO", voltages.join(" or "))))
    }

    pub(crate) fn backlight(&self, pin: u8, active_low: bool) -> Opened<Box<dyn Backlight>> {
        let switch = for_part("backlight", || switches::Switch::open(self, pin, active_low))?;
        Ok((Box::new(switch), format!("switched by GPIO {pin}")))
    }

    pub(crate) fn contrast(
        &self,
        contrast: Contrast,
        supply: Volts,
    ) -> Opened<Box<dyn ContrastDrive>> {
        let (drive, about) = for_part("contrast", || v0::V0::open(self, contrast, supply))?;
        Ok((Box::new(drive), about))
    }

    pub(crate) fn meter(
        &self,
        part: &'static str,
        chip: Chip,
        shunt_ohms: f64,
    ) -> Opened<Box<dyn Meter>> {
        let meter = for_part(part, || ina226::Ina226::open(self, part, chip, shunt_ohms))?;
        Ok((Box::new(meter), format!("INA226 at {:#04X}, with {shunt_ohms} Ω", chip.address)))
    }
}
