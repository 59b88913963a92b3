//! Drives switches, I2C instruments and PWM on the MCU's spare pins.

use std::time::Duration;

use lcdrig_protocol::I2cBytes;
use lcdrig_protocol::message::{I2cWrite, Request, Response};

use super::Mcu;
use crate::drivers::Problem;
use crate::drivers::header::{Device, Header, Output, Pwm};
use crate::file::instruments::Chip;

struct McuOutput {
    mcu: Mcu,
    pin: u8,
}

struct McuDevice {
    mcu: Mcu,
    address: u8,
    /// For a DAC, the write that sets V0 to 0 V. No other is allowed after the MCU has cut the
    /// power.
    idle_write: Option<Vec<u8>>,
}

impl Header for Mcu {
    fn output(&self, pin: u8, high: bool) -> Result<Box<dyn Output>, Problem> {
        let mut output = McuOutput { mcu: self.clone(), pin };
        output.set(high).map_err(|problem| format!("GPIO {pin}: {problem}"))?;
        Ok(Box::new(output))
    }

    fn device(&self, chip: Chip) -> Result<Box<dyn Device>, Problem> {
        Ok(Box::new(McuDevice { mcu: self.clone(), address: chip.address, idle_write: None }))
    }

    fn pwm(&self) -> Result<Box<dyn Pwm>, Problem> {
        Ok(Box::new(self.clone()))
    }
}

impl Output for McuOutput {
    fn set(&mut self, high: bool) -> Result<(), Problem> {
        self.mcu.session().command(&Request::Switch { pin: self.pin, on: high })
    }
}

impl McuDevice {
    fn send_write(
        &self,
        request: fn(I2cWrite) -> Request<'static>,
        bytes: &[u8],
    ) -> Result<(), Problem> {
        let is_harmless = self.idle_write.as_ref().is_none_or(|idle| idle == bytes);
        let bytes = I2cBytes::from_slice(bytes).map_err(|_| "the write is too long")?;
        self.mcu
            .session()
            .unless_power_cut(is_harmless)?
            .command(&request(I2cWrite { address: self.address, bytes }))
    }
}

impl Device for McuDevice {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Problem> {
        self.send_write(Request::InstrumentWrite, bytes)
    }

    fn read(&mut self, bytes: &mut [u8]) -> Result<(), Problem> {
        let request = Request::InstrumentRead { address: self.address, count: bytes.len() as u8 };
        self.mcu.session().ask(&request, Duration::ZERO, |response| {
            let Response::Bytes(read) = response else { return None };
            (read.len() == bytes.len()).then(|| bytes.copy_from_slice(&read))
        })
    }

    fn write_at_end(&mut self, bytes: &[u8]) -> Result<(), Problem> {
        self.idle_write = Some(bytes.to_vec());
        self.send_write(Request::WriteAtEnd, bytes)
    }
}

impl Pwm for Mcu {
    fn set(&mut self, duty_cycle: f64) -> Result<(), Problem> {
        let duty = (duty_cycle * f64::from(u16::MAX)).round() as u16;
        self.session().unless_power_cut(duty == 0)?.command(&Request::Pwm(duty))
    }
}
