//! The switches and chips around a module, on the pins of a Pi or of an MCU.

mod ina226;
mod mcp4725;
mod switches;
mod v0;

use lcdrig_input::Volts;

use super::{Opened, Problem, blame};
use crate::file::instruments::{Chip, Contrast, Rails};
use crate::{Backlight, ContrastDrive, Meter, Supply};

/// The pins and the I2C bus that are left over beside the module's.
pub(crate) trait Header {
    /// An output at this level. It stays an output once dropped: a floating gate could turn on.
    fn output(&self, pin: u8, high: bool) -> Result<Box<dyn Output>, Problem>;
    fn device(&self, chip: Chip) -> Result<Box<dyn Device>, Problem>;
    /// At 20 kHz, on GPIO 18.
    fn pwm(&self) -> Result<Box<dyn Pwm>, Problem>;
}

pub(crate) trait Output: Send {
    fn set(&mut self, high: bool) -> Result<(), Problem>;
}

/// A chip of the bench, which must always answer.
pub(crate) trait Device: Send {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Problem>;
    fn read(&mut self, bytes: &mut [u8]) -> Result<(), Problem>;

    /// Leaves a write to be made if this process goes silent, where something is there to make it.
    fn write_at_end(&mut self, _bytes: &[u8]) -> Result<(), Problem> {
        Ok(())
    }
}

pub(crate) trait Pwm: Send {
    /// The share of the time for which the pin is high.
    fn set(&mut self, share: f64) -> Result<(), Problem>;
}

impl dyn Header {
    pub(crate) fn supply(&self, rails: &Rails) -> Opened<Box<dyn Supply>> {
        let supply = blame("supply", || switches::RailSupply::open(self, rails))?;
        let voltages: Vec<String> = rails.rails.iter().map(|rail| rail.volts.to_string()).collect();
        Ok((Box::new(supply), format!("{}, switched by GPIO", voltages.join(" or "))))
    }

    pub(crate) fn backlight(&self, pin: u8, active_low: bool) -> Opened<Box<dyn Backlight>> {
        let switch = blame("backlight", || switches::Switch::open(self, pin, active_low))?;
        Ok((Box::new(switch), format!("switched by GPIO {pin}")))
    }

    pub(crate) fn contrast(
        &self,
        contrast: Contrast,
        supply: Volts,
    ) -> Opened<Box<dyn ContrastDrive>> {
        let (drive, about) = blame("contrast", || v0::V0::open(self, contrast, supply))?;
        Ok((Box::new(drive), about))
    }

    pub(crate) fn meter(
        &self,
        part: &'static str,
        chip: Chip,
        shunt_ohms: f64,
    ) -> Opened<Box<dyn Meter>> {
        let meter = blame(part, || ina226::Ina226::open(self, part, chip, shunt_ohms))?;
        Ok((Box::new(meter), format!("INA226 at {:#04X}, with {shunt_ohms} Ω", chip.address)))
    }
}
