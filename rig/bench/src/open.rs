//! Opens the real parts that a bench file lists.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::{ContrastControl, Property};
use lcdrig_protocol::message::Wires;

use crate::drivers::clock::{SystemClock, VideoClock};
use crate::drivers::header::Header;
use crate::drivers::mcu::{Mcu, McuLink};
use crate::drivers::pi::Pi;
use crate::drivers::reset_pin::WithResetPin;
use crate::drivers::{Opened, mjpeg, operator, product, scpi, uart, video, webcam};
use crate::file::camera::CameraDevice;
use crate::file::instruments::{BacklightDevice, MeterDevice, SupplyDevice};
use crate::file::link::LinkDevice;
use crate::{
    Backlight, Bench, BenchError, BenchFile, Bus, Camera, Clock, Firmware, Instrument, Link,
    LinkKind, Meter, Operator, Programmer, Supply, Terminal,
};

/// The error for a bench that failed to open. It says which parts work and which do not.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", BenchError::from(self.clone()))]
#[non_exhaustive]
pub struct Unopened {
    /// One line of description for each part that works.
    pub equipment: Vec<String>,
    /// What is wrong with each part that failed, and how to fix it.
    pub errors: Vec<BenchError>,
}

impl From<Unopened> for BenchError {
    /// Takes the first error, since the others often follow from it.
    fn from(unopened: Unopened) -> Self {
        unopened.errors.into_iter().next().unwrap_or_else(|| Self::new("link", "it did not open"))
    }
}

impl BenchFile {
    /// Flashes the agent's firmware onto the bench's MCU. If the MCU already runs the same build,
    /// it is flashed only if `always` is set. Returns `None` if the link is not an MCU.
    pub fn flash_agent(&self, always: bool) -> Option<Result<Firmware, BenchError>> {
        let Some(LinkDevice::Mcu(agent)) = &self.link_device else { return None };
        Some(agent.flash(always).map(|(_, firmware)| firmware))
    }

    /// Opens and locks the real parts that this module needs, and leaves the module unpowered.
    ///
    /// A supply of `kind = "operator"` prompts on the terminal. Setting `stop` ends such a prompt.
    pub fn open(&self, profile: &Profile, stop: Arc<AtomicBool>) -> Result<Bench, Unopened> {
        let needs_operator = matches!(self.instruments.supply, Some(SupplyDevice::Operator));
        let terminal = if needs_operator { Terminal::open(stop) } else { None };
        self.open_with_operator(profile, terminal.map(|terminal| Arc::new(terminal) as _))
    }

    /// Opens the bench as [`open`](Self::open) does, but never uses the terminal.
    ///
    /// A supply of `kind = "operator"` sends its requests to `operator`, and cannot open without
    /// one.
    pub fn open_with_operator(
        &self,
        profile: &Profile,
        operator: Option<Arc<dyn Operator>>,
    ) -> Result<Bench, Unopened> {
        let (instruments, mut opener) = (&self.instruments, Opener::new(self, profile));
        let link = opener.part("link", Some(&self.link_device), Opener::link);
        // If another run holds the link, it is using the other parts too, so they are left alone.
        if opener.outcome.errors.iter().any(BenchError::is_in_use) {
            return Err(opener.outcome);
        }
        let supply = opener.part("supply", instruments.supply.as_ref(), |opener, device| {
            opener.supply(device, operator)
        });
        let has_v0_pin = profile.contrast_control() == ContrastControl::V0Pin;
        let contrast = instruments.contrast.filter(|_| has_v0_pin);
        let contrast = opener.part("contrast", contrast, |opener, contrast| {
            opener.header("contrast")?.contrast(contrast, self.limits.nominal_supply(profile))
        });
        let meter = opener.part("meter", instruments.meter, |opener, device| {
            opener.meter("meter", device, opener.supply_output.clone())
        });
        let has_pins = profile.backlight_has_pins();
        let backlight =
            opener.part("backlight", instruments.backlight.filter(|_| has_pins), Opener::backlight);
        let device = instruments.backlight_meter.filter(|_| has_pins);
        let backlight_meter = opener.part("backlight_meter", device, |opener, device| {
            opener.meter("backlight_meter", device, opener.backlight_output.clone())
        });
        let camera = opener.part("camera", instruments.camera.as_ref(), Opener::camera);
        let Some(link) = link.filter(|_| opener.outcome.errors.is_empty()) else {
            return Err(opener.outcome);
        };
        let bare = Bench::new(link, opener.clock());
        let bench = Bench {
            supply,
            contrast,
            meter,
            backlight,
            backlight_meter,
            camera,
            programmer: opener.programmer,
            firmware: opener.firmware,
            equipment: opener.outcome.equipment,
            warnings: opener.warnings,
            ..bare
        };
        Ok(match &self.backpack {
            Some(backpack) => backpack.fit(bench),
            None => bench,
        })
    }
}

/// Opens parts one by one, and keeps what they share: the Pi or MCU, and the SCPI supply's port.
struct Opener<'a> {
    file: &'a BenchFile,
    profile: &'a Profile,
    /// The parts that have opened so far, and the errors of those that have not.
    outcome: Unopened,
    /// The zero of the bench's clock.
    opened: Instant,
    video_clock: VideoClock,
    warnings: Vec<String>,
    pi: Option<Pi>,
    mcu: Option<Mcu>,
    firmware: Option<Firmware>,
    programmer: Option<Box<dyn Programmer>>,
    supply_output: Option<scpi::Output>,
    backlight_output: Option<scpi::Output>,
}

impl<'a> Opener<'a> {
    fn new(file: &'a BenchFile, profile: &'a Profile) -> Self {
        let outcome = Unopened { equipment: Vec::new(), errors: Vec::new() };
        Self {
            file,
            profile,
            outcome,
            opened: Instant::now(),
            video_clock: VideoClock::default(),
            warnings: Vec::new(),
            pi: None,
            mcu: None,
            firmware: None,
            programmer: None,
            supply_output: None,
            backlight_output: None,
        }
    }

    /// Opens one part, if the bench file has a `device` for it, and notes the outcome.
    fn part<D, T>(
        &mut self,
        name: &str,
        device: Option<D>,
        open: impl FnOnce(&mut Self, D) -> Opened<T>,
    ) -> Option<T> {
        let (part, about) =
            open(self, device?).map_err(|error| self.outcome.errors.push(error)).ok()?;
        self.outcome.equipment.push(format!("{name}: {about}"));
        Some(part)
    }

    fn clock(&self) -> Box<dyn Clock> {
        match self.file.camera {
            Some(Instrument::Video) => Box::new(self.video_clock.clone()),
            _ => Box::new(SystemClock { opened: self.opened }),
        }
    }

    fn camera(&mut self, device: &CameraDevice) -> Opened<Box<dyn Camera>> {
        match device {
            CameraDevice::Webcam(webcam) => webcam::open(webcam, self.opened, &mut self.warnings),
            CameraDevice::Stream(url) => mjpeg::http::open(url, self.opened),
            CameraDevice::Command(command) => mjpeg::command::open(command, self.opened),
            CameraDevice::Video(path) => video::open(path),
        }
    }

    fn pi(&mut self, part: &'static str) -> Result<&Pi, BenchError> {
        let pi = self.pi.take().map_or_else(|| Pi::claim(part), Ok)?;
        Ok(self.pi.insert(pi))
    }

    /// The pins for instruments. They are the MCU's if the link is an MCU, and otherwise the Pi's.
    fn header(&mut self, part: &'static str) -> Result<Box<dyn Header>, BenchError> {
        match (self.file.link, &self.mcu) {
            (LinkKind::Mcu, Some(mcu)) => Ok(Box::new(mcu.clone())),
            (LinkKind::Mcu, None) => {
                Err(BenchError::new(part, "it needs the link; fix that first"))
            }
            (LinkKind::Pi | LinkKind::Serial | LinkKind::Product | LinkKind::Sim, _) => {
                self.pi(part).map(Pi::header)
            }
        }
    }

    fn link(&mut self, device: &Option<LinkDevice>) -> Opened<Box<dyn Link>> {
        let (link, about) = self.bus(device)?;
        let has_reset_pin = self.profile.controller.spec().has_reset_pin();
        let Some(pin) = self.file.parallel_reset.filter(|_| has_reset_pin) else {
            return Ok((link, about));
        };
        let link = WithResetPin::open(link, self.header("link")?.as_ref(), pin)?;
        Ok((Box::new(link), format!("{about}, with reset on GPIO {pin}")))
    }

    fn bus(&mut self, device: &Option<LinkDevice>) -> Opened<Box<dyn Link>> {
        let (link, about) = match device {
            None => return Err(BenchError::new("link", "the simulator is opened by lcdrig-sim")),
            Some(LinkDevice::Uart(port)) => {
                uart::open(port, self.file.supply.is_some(), &mut self.warnings)?
            }
            Some(LinkDevice::Mcu(agent)) => {
                let ((mcu, firmware), about) =
                    agent.open(wires(self.file, self.profile), &mut self.warnings)?;
                self.firmware = Some(firmware);
                return Ok((Box::new(McuLink(self.mcu.insert(mcu).clone())), about));
            }
            Some(LinkDevice::Product { probe }) => {
                let (programmer, about) =
                    product::open(probe.as_deref(), self.file.camera.as_ref())?;
                self.programmer = Some(programmer);
                return Ok((Box::new(product::NoBus(self.clock())), about));
            }
            Some(
                device
                @ (LinkDevice::Parallel(_) | LinkDevice::I2c { .. } | LinkDevice::Spi { .. }),
            ) => self.pi("link")?.link(device)?,
        };
        Ok((Box::new(link), about))
    }

    fn supply(
        &mut self,
        device: &SupplyDevice,
        operator: Option<Arc<dyn Operator>>,
    ) -> Opened<Box<dyn Supply>> {
        let limit = self.file.limits.current_limit(self.profile);
        match *device {
            SupplyDevice::Gpio(ref rails) => self.header("supply")?.supply(rails),
            SupplyDevice::Scpi { ref port, baud, channel, off_time } => {
                let (supply, about) = scpi::open(port, baud, channel, limit, off_time)?;
                self.supply_output = Some(supply.output.clone());
                Ok((Box::new(supply), about))
            }
            SupplyDevice::Operator => operator::open(limit, operator),
        }
    }

    fn backlight(&mut self, device: BacklightDevice) -> Opened<Box<dyn Backlight>> {
        let channel = match device {
            BacklightDevice::Gpio { pin, active_low } => {
                return self.header("backlight")?.backlight(pin, active_low);
            }
            BacklightDevice::Supply { channel } => channel,
        };
        // An assumed current could burn out LEDs that are rated for less.
        let is_rated = !self.profile.is_assumed(Property::BacklightCurrent);
        let ratings = self.profile.backlight.as_ref().filter(|_| is_rated);
        let (max_volts, current) = (ratings
            .and_then(|light| light.voltage?.max.zip(light.current?.typ)))
        .ok_or_else(|| {
            let hint = "add the backlight's maximum voltage and typical current to the profile";
            BenchError::new("backlight", format!("its ratings are not known; {hint}"))
        })?;
        let supply = self.supply_output.as_ref().ok_or_else(|| no_supply("backlight"))?;
        let (output, about) = supply.for_backlight(channel, max_volts, current)?;
        Ok((Box::new(self.backlight_output.insert(output).clone()), about))
    }

    fn meter(
        &mut self,
        part: &'static str,
        device: MeterDevice,
        output: Option<scpi::Output>,
    ) -> Opened<Box<dyn Meter>> {
        match device {
            MeterDevice::Ina226 { chip, shunt_ohms } => {
                self.header(part)?.meter(part, chip, shunt_ohms)
            }
            MeterDevice::Supply => Ok((
                Box::new(output.ok_or_else(|| no_supply(part))?),
                "the supply's own".to_owned(),
            )),
        }
    }
}

fn wires(file: &BenchFile, profile: &Profile) -> Wires {
    match file.wiring.bus {
        Bus::EightBit | Bus::FourBit if profile.geometry.controllers > 1 => Wires::ParallelWithE2,
        Bus::EightBit | Bus::FourBit => Wires::Parallel,
        Bus::Uart => Wires::Uart { switched: file.supply.is_some() },
        Bus::Spi => Wires::Spi,
        Bus::I2c | Bus::Pcf8574 | Bus::Mcp23008 => Wires::I2c,
    }
}

fn no_supply(part: &'static str) -> BenchError {
    BenchError::new(part, "it needs the supply; fix that first")
}
