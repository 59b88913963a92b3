//! Drives the pins and buses of a Raspberry Pi's header. Only this folder uses rppal.

mod i2c;
mod parallel;
mod pwm;
mod spi;

use std::path::Path;
use std::sync::Arc;

use rppal::gpio::{self, Bias, Gpio, IoPin, Level, Mode};
use rppal::system::{DeviceInfo, Model};

use super::header::{Device, Header, Output, Pwm};
use super::host_link::{HostBus, HostLink};
use super::lock::Lock;
use super::{Opened, Problem, for_part};
use crate::file::instruments::Chip;
use crate::file::link::LinkDevice;
use crate::{BenchError, host};

/// The Pi's header. This process holds its lock for as long as any part keeps a clone.
#[derive(Clone)]
pub(crate) struct Pi {
    gpio: Gpio,
    model: Model,
    _lock: Arc<Lock>,
}

impl Pi {
    pub(crate) fn claim(part: &'static str) -> Result<Self, BenchError> {
        for_part(part, || {
            let hint = "run lcdrig on the Pi itself";
            let info = DeviceInfo::new().map_err(|_| {
                format!("this computer is not a Raspberry Pi that lcdrig can drive; {hint}")
            })?;
            let lock = Lock::take(Path::new(host::pi_gpio()))?;
            let gpio = Gpio::new().map_err(|error| match &error {
                gpio::Error::PermissionDenied(path) => {
                    host::cannot_open(Path::new(path), std::io::ErrorKind::PermissionDenied, &error)
                }
                _ => format!("cannot reach the GPIO pins: {error}"),
            })?;
            Ok(Self { gpio, model: info.model(), _lock: Arc::new(lock) })
        })
    }

    pub(crate) fn link(&self, device: &LinkDevice) -> Opened<HostLink> {
        let (bus, about): (Box<dyn HostBus>, _) = for_part("link", || match *device {
            LinkDevice::Parallel(ref pins) => {
                Ok((Box::new(parallel::Parallel::open(self, pins)?) as _, "GPIO".to_owned()))
            }
            LinkDevice::I2c { bus, reset } => Ok((
                Box::new(i2c::ModuleBus::open(self, bus, reset)?) as _,
                format!("I2C bus {bus}"),
            )),
            LinkDevice::Spi { chip_select } => {
                Ok((Box::new(spi::SpiBus::open(self, chip_select)?) as _, "SPI0".to_owned()))
            }
            LinkDevice::Uart(_) | LinkDevice::Mcu(_) | LinkDevice::Product { .. } => {
                Err("it is not on a Pi's pins".to_owned())
            }
        })?;
        Ok((HostLink::open(bus)?, format!("{about} of a {}", self.model)))
    }

    pub(crate) fn header(&self) -> Box<dyn Header> {
        Box::new(self.clone())
    }

    /// Takes a pin without changing its mode. rppal's reset on drop is turned off, because it would
    /// restore whatever mode a killed run had left.
    fn pin(&self, number: u8) -> Result<IoPin, Problem> {
        let pin = self.gpio.get(number).map_err(|error| error.to_string())?;
        let mode = pin.mode();
        let mut pin = pin.into_io(mode);
        pin.set_reset_on_drop(false);
        Ok(pin)
    }

    /// Takes a pin that leads to the module, and makes it an input with a pull-down.
    fn line(&self, number: u8) -> Result<Line, Problem> {
        let mut pin = self.pin(number)?;
        pin.set_mode(Mode::Input);
        pin.set_bias(Bias::PullDown);
        Ok(Line { pin, driven: None, _pi: self.clone() })
    }
}

impl Header for Pi {
    fn output(&self, pin: u8, high: bool) -> Result<Box<dyn Output>, Problem> {
        let mut pin = self.pin(pin)?;
        pin.write(Level::from(high));
        pin.set_mode(Mode::Output);
        Ok(Box::new(SwitchPin { pin, _pi: self.clone() }))
    }

    fn device(&self, chip: Chip) -> Result<Box<dyn Device>, Problem> {
        Ok(Box::new(i2c::BenchChip::open(self, chip)?))
    }

    fn pwm(&self) -> Result<Box<dyn Pwm>, Problem> {
        Ok(Box::new(pwm::Channel::open(self)?))
    }
}

struct SwitchPin {
    pin: IoPin,
    _pi: Pi,
}

impl Output for SwitchPin {
    fn set(&mut self, high: bool) -> Result<(), Problem> {
        self.pin.write(Level::from(high));
        Ok(())
    }
}

/// A pin that leads to the module. It becomes an input again when dropped.
struct Line {
    pin: IoPin,
    /// The level that is being driven, or `None` while the pin is an input.
    driven: Option<bool>,
    _pi: Pi,
}

impl Line {
    /// Sets the level before the direction, so that the pin never drives its old level.
    fn drive(&mut self, high: bool) {
        let before = self.driven.replace(high);
        if before != Some(high) {
            self.pin.write(Level::from(high));
        }
        if before.is_none() {
            self.pin.set_mode(Mode::Output);
        }
    }

    fn release(&mut self) {
        if self.driven.take().is_some() {
            self.pin.set_mode(Mode::Input);
        }
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        self.release();
    }
}
