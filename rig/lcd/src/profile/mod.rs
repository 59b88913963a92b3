//! A module's datasheet, as data. `docs/modules.md` describes the file.

mod electrical;
mod geometry;
mod inspection;
mod optical;
mod validate;

use lcdrig_input::{InputError, Source};
use serde::Deserialize;

pub use self::electrical::{Controller, Interface, Level, Ratings, Timing};
pub use self::geometry::Geometry;
pub use self::inspection::{Band, Blemish, Class, Crowding, Inspection, Item, Nominal};
pub use self::optical::{Backlight, Optical, Polarity};
use crate::{Rom, Size};

const FORMAT: u32 = 1;

/// Everything that the rig knows about one type of module.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Profile {
    /// The part number.
    pub part: String,
    /// The controller chip.
    pub controller: Controller,
    /// The character ROM.
    pub rom: &'static Rom,
    /// How a host talks to the module.
    pub interface: Interface,
    /// Dimensions and the DDRAM map.
    pub geometry: Geometry,
    /// Voltages, current and temperatures.
    pub ratings: Ratings,
    /// Execution times and bus timing.
    pub timing: Timing,
    /// The glass.
    pub optical: Optical,
    /// The backlight, if there is one.
    pub backlight: Option<Backlight>,
    /// The supplier's inspection criteria.
    #[serde(default)]
    pub inspection: Inspection,
}

impl Profile {
    /// Reads and checks a profile.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let profile: Self = source.deserialize(&source.toml(FORMAT)?)?;
        validate::check(&profile, source)?;
        Ok(profile)
    }

    /// The text of a built-in profile. Letter case and a trailing `#` do not matter.
    pub fn built_in_source(part: &str) -> Option<Source> {
        let part = part.trim().trim_end_matches('#');
        let (name, text) =
            lcdrig_fixtures::MODULES.iter().find(|(name, _)| name.eq_ignore_ascii_case(part))?;
        Some(Source::new(*name, text))
    }

    /// A built-in profile. Letter case and a trailing `#` do not matter.
    pub fn built_in(part: &str) -> Option<Self> {
        Self::parse(&Self::built_in_source(part)?).ok()
    }

    /// Every built-in profile.
    pub fn all_built_in() -> Vec<Self> {
        lcdrig_fixtures::MODULES.iter().filter_map(|(part, _)| Self::built_in(part)).collect()
    }

    /// The size in characters.
    pub fn size(&self) -> Size {
        self.geometry.size()
    }

    /// Whether it has a backlight that the bench must feed. The serial module feeds its own.
    pub fn backlight_has_pins(&self) -> bool {
        self.backlight.is_some() && self.interface != Interface::Serial
    }
}

/// A datasheet row with a minimum, a typical and a maximum column, any of which may be empty.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure<T> {
    /// The minimum.
    pub min: Option<T>,
    /// The typical value.
    pub typ: Option<T>,
    /// The maximum.
    pub max: Option<T>,
}

/// A datasheet row whose typical value the rig cannot do without.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Typical<T> {
    /// The minimum.
    pub min: Option<T>,
    /// The typical value.
    pub typ: T,
    /// The maximum.
    pub max: Option<T>,
}

/// A datasheet row with all three columns.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rated<T> {
    /// The minimum.
    pub min: T,
    /// The typical value.
    pub typ: T,
    /// The maximum.
    pub max: T,
}
