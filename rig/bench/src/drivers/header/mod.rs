//! Drives the power switches, meters and contrast DAC that are on the pins of a Pi or an MCU.

mod ina226;
mod mcp4725;
mod pins;
mod switches;
mod v0;

use lcdrig_input::Volts;

pub(crate) use self::pins::{Device, Header, Output, Pwm};
use super::{Opened, for_part};
use crate::file::instruments::{Chip, Contrast, Rails};
use crate::{Backlight, ContrastDrive, Meter, Supply};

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
