//! Reads a bench file: the TOML that lists a bench's parts. `docs/reference/benches.md` has its
//! keys.

pub(crate) mod camera;
mod conflicts;
pub(crate) mod instruments;
pub(crate) mod link;
pub(crate) mod mcu;
mod pi;
pub(crate) mod port;
mod product;
pub(crate) mod stream_url;
#[cfg(test)]
mod tests;

use lcdrig_input::{InputError, Source, TomlTable};
use lcdrig_lcd::Profile;
use serde::Deserialize;
use serde::de::IgnoredAny;

use self::instruments::{Instruments, Role};
use self::link::LinkDevice;
use crate::{Limits, Wiring};

const FORMAT: u32 = 1;
/// The number of a Pi's I2C bus on GPIO 2 and 3, which is the default.
const PI_I2C_BUS: u8 = 1;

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
}

/// The tables that a bench file may have. Parsing into this refuses any other, with a suggestion.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code)]
struct TableNames {
    link: Option<IgnoredAny>,
    camera: Option<IgnoredAny>,
    supply: Option<IgnoredAny>,
    contrast: Option<IgnoredAny>,
    meter: Option<IgnoredAny>,
    backlight: Option<IgnoredAny>,
    backlight_meter: Option<IgnoredAny>,
}

/// A bench file, checked against the module that goes on the bench.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BenchFile {
    /// The name of the bench file.
    pub name: String,
    /// The kind of hardware that connects the bench to the module.
    pub link: LinkKind,
    /// How the module is connected.
    pub wiring: Wiring,
    /// The camera, if there is one.
    pub camera: Option<Instrument>,
    /// The switched supply, if there is one.
    pub supply: Option<Instrument>,
    /// The drive for V0, if there is one.
    pub contrast: Option<Instrument>,
    /// The current meter, if there is one.
    pub meter: Option<Instrument>,
    /// The backlight's switch, if there is one.
    pub backlight: Option<Instrument>,
    /// The backlight's current meter, if there is one.
    pub backlight_meter: Option<Instrument>,
    /// The corners of a product's display in the picture, in pixels, clockwise from the top left.
    pub corners: Option<[[f32; 2]; 4]>,
    /// The voltages and currents that the bench can safely give the module.
    pub limits: Limits,
    /// The link's settings. This is `None` for the simulator.
    pub(crate) link_device: Option<LinkDevice>,
    pub(crate) instruments: Instruments,
}

impl BenchFile {
    /// The text of a built-in bench file.
    pub fn built_in_source(name: &str) -> Option<Source> {
        let (name, text) = lcdrig_fixtures::BENCHES.iter().find(|(known, _)| *known == name)?;
        Some(Source::new(*name, text))
    }

    /// Reads a bench file, and checks that this module can be connected to it without harm.
    pub fn parse(source: &Source, profile: &Profile) -> Result<Self, InputError> {
        let root = source.toml(FORMAT)?;
        source.deserialize::<TableNames>(&root)?;
        let root = TomlTable::new(source, &root)?;
        let mut limits = Limits::default();
        let link = link::read(&root, profile, &mut limits)?;

        let mut instruments = Instruments::default();
        let mut read = |role| instruments.read(&root, role, link.kind, &mut limits);
        let file = Self {
            name: source.name().to_owned(),
            link: link.kind,
            wiring: link.wiring,
            camera: read(Role::Camera)?,
            supply: read(Role::Supply)?,
            contrast: read(Role::Contrast)?,
            meter: read(Role::Meter)?,
            backlight: read(Role::Backlight)?,
            backlight_meter: read(Role::BacklightMeter)?,
            corners: instruments.corners,
            link_device: link.device,
            limits,
            instruments,
        };
        conflicts::check(&file, source)?;
        if file.link == LinkKind::Mcu {
            mcu::check(&file.instruments, source)?;
        } else {
            pi::check(&file.instruments, source)?;
        }
        if file.link == LinkKind::Product {
            product::check(&file, source)?;
        } else if file.corners.is_some() {
            let error =
                source.error_at_key("camera.corners", "this bench finds the display by itself");
            return Err(error.with_help("remove it"));
        } else {
            file.limits.check(profile, source)?;
        }
        Ok(file)
    }

    /// Whether the bench can pull an ST7032i's reset pin low.
    pub fn has_reset(&self) -> bool {
        !matches!(self.link_device, Some(LinkDevice::I2c { reset: None, .. }))
    }

    /// Whether the serial module could still be reached after moving to this 7-bit I2C address.
    pub fn can_follow_to(&self, address: u8) -> bool {
        let Some(LinkDevice::I2c { bus, .. }) = self.link_device else { return true };
        // The I2C specification reserves the first and the last eight.
        (0x08..=0x77).contains(&address)
            && !self.instruments.chips().any(|(_, chip)| (chip.bus, chip.address) == (bus, address))
    }
}
