//! Reads a bench file: the TOML that lists a bench's parts. `docs/reference/benches.md` has its
//! keys.

pub(crate) mod backpack;
mod bus;
pub(crate) mod camera;
mod conflicts;
mod contents;
pub(crate) mod instruments;
mod kinds;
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

pub use self::contents::BenchFile;
use self::instruments::{Instruments, Role};
pub use self::kinds::{Instrument, LinkKind};
use self::link::LinkDevice;
use crate::{BackpackSettings, Limits};

const FORMAT: u32 = 1;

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
        let mut file = Self {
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
            lacks_reset: link.lacks_reset(profile),
            backpack: link.backpack,
            parallel_reset: link.parallel_reset,
            link_device: link.device,
            limits,
            instruments,
        };
        conflicts::check(&file, profile, source)?;
        if file.link == LinkKind::Mcu {
            mcu::check(&file.instruments, source)?;
        } else {
            pi::check(&file.instruments, source)?;
        }
        if let Some(backpack) = file.backpack {
            file.defer_to_backpack(backpack);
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

    /// A backpack covers the module's V0 and backlight pins: its potentiometer sets the contrast,
    /// and it switches the backlight, which it feeds from VDD. The instruments for those pins are
    /// left unused, as they are for any module that lacks the pins.
    fn defer_to_backpack(&mut self, backpack: BackpackSettings) {
        (self.contrast, self.instruments.contrast, self.limits.v0) = (None, None, None);
        self.backlight = backpack.switches_backlight().then_some(Instrument::Backpack);
        self.instruments.backlight = None;
        (self.backlight_meter, self.instruments.backlight_meter) = (None, None);
        self.limits.backlight_meter = None;
    }

    /// Whether the bench can pull the controller's reset pin low.
    pub fn has_reset(&self) -> bool {
        !self.lacks_reset
    }

    /// Whether the serial module could still be reached after moving to this 7-bit I2C address.
    pub fn can_follow_to(&self, address: u8) -> bool {
        let Some(LinkDevice::I2c { bus, .. }) = self.link_device else { return true };
        // The I2C specification reserves the first and the last eight.
        (0x08..=0x77).contains(&address)
            && !self.instruments.chips().any(|(_, chip)| (chip.bus, chip.address) == (bus, address))
    }
}
