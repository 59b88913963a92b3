//! A module's datasheet, as data. `docs/reference/modules.md` describes the file.

mod assumptions;
mod built_in;
mod dependent;
mod draft;
mod electrical;
mod generic;
mod geometry;
mod inherit;
mod inspection;
mod optical;
mod starter;
mod suffix;
mod validate;
mod voltages;

use lcdrig_input::{InputError, Source};
use serde::Deserialize;

pub use self::assumptions::Assumption;
#[doc(hidden)]
pub use self::assumptions::Property;
pub use self::electrical::{Interface, Level, Ratings, Timing};
pub use self::geometry::Geometry;
pub use self::inspection::{Band, Blemish, Class, Crowding, Inspection, Item, Nominal};
pub use self::optical::{Backlight, Optical, Polarity};
pub use crate::controller::Controller;
pub use crate::datasheet::{Figure, Rated, Typical};
use crate::display_map::Size;
use crate::part_number::winstar_size;
use crate::rom::Rom;
use crate::serial::CommandSet;
use crate::transport::Transport;

/// The version of the profile file format.
const FORMAT: u32 = 1;
/// The largest profile that is read.
const FILE_LIMIT_MIB: u64 = 1;
const WINSTAR: &str = "Winstar";

/// Everything that the rig knows about one type of module.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Profile {
    /// The part number.
    pub part: String,
    /// The company that makes the module, if that is known.
    pub maker: Option<String>,
    /// The controller chip.
    pub controller: Controller,
    /// The character ROM.
    pub rom: &'static Rom,
    /// How a host talks to the module.
    pub interface: Interface,
    /// Whose commands a serial module takes. Other modules ignore this.
    #[serde(default)]
    pub command_set: CommandSet,
    /// The address of the controller's own I2C port, if it is not strapped to the usual one.
    i2c_address: Option<u8>,
    /// Dimensions and the DDRAM map.
    pub geometry: Geometry,
    /// Voltages, current and temperatures.
    pub ratings: Ratings,
    /// Execution times and bus timing.
    pub timing: Timing,
    /// The optical properties of the glass.
    pub optical: Optical,
    /// The backlight, if there is one.
    pub backlight: Option<Backlight>,
    /// The supplier's inspection criteria.
    #[serde(default)]
    pub inspection: Inspection,
    #[serde(default, rename = "assumed", deserialize_with = "assumptions::from_table")]
    assumptions: Vec<Assumption>,
}

impl Profile {
    /// Reads and checks a profile. If it builds on a file, that file is read too.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let source = dependent::with_oled_placeholders(Self::resolve(source)?)?;
        let mut profile: Self = source.deserialize(&source.toml(FORMAT)?)?;
        if profile.maker.is_none() && winstar_size(&profile.part).is_some() {
            profile.maker = Some(WINSTAR.to_owned());
        }
        profile.geometry.set_controller(profile.controller);
        if profile.is_assumed(Property::Rom) {
            profile.rom = profile.rom.as_assumed();
        }
        profile.lower_assumed_voltages();
        validate::check(&profile, &source)?;
        Ok(profile)
    }

    /// The text of a profile with all that it inherits written out, so that it needs no other file.
    pub fn resolve(source: &Source) -> Result<Source, InputError> {
        inherit::resolve(source)
    }

    /// Whether Winstar makes the module.
    #[doc(hidden)]
    pub fn is_winstar(&self) -> bool {
        let first_word = self.maker.as_deref().and_then(|maker| maker.split_whitespace().next());
        first_word.is_some_and(|word| word.eq_ignore_ascii_case(WINSTAR))
    }

    /// The 7-bit address of the controller's own I2C port, if it has one.
    #[doc(hidden)]
    pub fn i2c_address(&self) -> Option<u8> {
        self.i2c_address.or(self.controller.spec().i2c_addresses.first().copied())
    }

    /// Whether the dots give their own light. An OLED has no contrast voltage and no backlight, and
    /// its dots switch at once.
    #[doc(hidden)]
    pub fn is_oled(&self) -> bool {
        self.controller.spec().drives_oled
    }

    /// The chip that sets the colour of an RGB backlight, if the module has one.
    #[doc(hidden)]
    pub fn rgb_driver(&self) -> Option<crate::rgb_backlight::RgbDriver> {
        self.backlight.as_ref()?.rgb_driver
    }

    /// The size in characters.
    pub fn size(&self) -> Size {
        self.geometry.size()
    }

    /// Whether the module has a backlight that the bench must power. A serial module powers its
    /// own.
    pub fn backlight_has_pins(&self) -> bool {
        self.backlight.is_some() && !self.has_backlight_levels() && self.rgb_driver().is_none()
    }

    /// How bytes reach the controller.
    #[doc(hidden)]
    pub fn transport(&self) -> Transport {
        self.interface.transport()
    }

    /// Whether the backlight's brightness is set by a command, and not through its pins.
    #[doc(hidden)]
    pub fn has_backlight_levels(&self) -> bool {
        match self.transport() {
            Transport::Parallel | Transport::NativeI2c => false,
            Transport::SerialFrontEnd => true,
        }
    }

    /// How the module's contrast is set.
    #[doc(hidden)]
    pub fn contrast_control(&self) -> ContrastControl {
        match (self.transport(), self.controller.spec().has_contrast_register) {
            (Transport::SerialFrontEnd, _) => ContrastControl::FrontEnd,
            (Transport::Parallel | Transport::NativeI2c, true) => ContrastControl::Register,
            (Transport::Parallel, false) if !self.is_oled() => ContrastControl::V0Pin,
            (Transport::Parallel | Transport::NativeI2c, false) => ContrastControl::Fixed,
        }
    }

    /// Whether the module lets a host read DDRAM. The bench's wiring may still prevent it.
    #[doc(hidden)]
    pub fn can_read_ddram(&self) -> bool {
        match self.transport() {
            Transport::Parallel => self.controller.spec().is_readable,
            Transport::SerialFrontEnd => self.command_set == CommandSet::Winstar,
            Transport::NativeI2c => false,
        }
    }

    /// Whether the module lets a host read CGRAM. The bench's wiring may still prevent it.
    #[doc(hidden)]
    pub fn can_read_cgram(&self) -> bool {
        self.can_read_ddram() && self.transport().carries_instructions()
    }

    /// Whether the module lets a host read the busy flag and the address counter. The bench's
    /// wiring may still prevent it.
    #[doc(hidden)]
    pub fn can_read_status(&self) -> bool {
        self.can_read_cgram()
    }

    /// Whether a character code can be written as text. A front end takes 0xFE as the start of a
    /// command.
    #[doc(hidden)]
    pub fn can_write_code(&self, code: u8) -> bool {
        match self.transport() {
            Transport::Parallel | Transport::NativeI2c => true,
            Transport::SerialFrontEnd => code != crate::serial::PREFIX,
        }
    }
}

/// How a module's contrast is set.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContrastControl {
    /// The bench or a potentiometer applies a voltage to the V0 pin.
    V0Pin,
    /// The controller generates the voltage, as a register tells it to.
    Register,
    /// The serial front end sets the voltage from a stored level.
    FrontEnd,
    /// The contrast cannot be set: the module is an OLED, or resistors on its board fix it.
    Fixed,
}
