//! Which of a profile's figures do not come from the module's own datasheet.

use std::collections::BTreeMap;

use lcdrig_input::Settings;
use serde::{Deserialize, Deserializer};

use super::Profile;

/// A figure of a profile that is assumed, or is taken from another part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assumption {
    /// The figure's key in the profile, such as `ratings.supply_current`, or the name of a table.
    pub key: String,
    /// Where the figure comes from instead, such as "taken from the WH1602B".
    pub reason: String,
}

/// A figure, or a group of figures, by which the rig judges or protects a unit.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    /// The controller chip, and with it the oscillator's range and the blink period.
    Controller,
    /// The character ROM.
    Rom,
    /// How the cells are wired to DDRAM addresses.
    RowAddresses,
    /// The dimensions of the dots, the cells and the viewing area.
    Dimensions,
    /// The range of the logic supply.
    Supply,
    /// The voltage across the glass.
    LcdDrive,
    /// The supply current.
    SupplyCurrent,
    /// The execution times.
    ExecutionTimes,
    /// The timing of the parallel bus.
    BusTiming,
    /// Whether driven dots are dark or light.
    Polarity,
    /// The contrast ratio.
    ContrastRatio,
    /// The rise and fall times of the dots.
    ResponseTimes,
    /// Whether there is a backlight at all.
    Backlight,
    /// The backlight's colour.
    BacklightColour,
    /// The backlight's current.
    BacklightCurrent,
    /// The supplier's inspection criteria.
    Inspection,
}

impl Property {
    /// The keys of a profile that give this property.
    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Controller => &["controller"],
            Self::Rom => &["rom"],
            Self::RowAddresses => &["geometry.row_addresses", "geometry.split_column"],
            Self::Dimensions => &[
                "geometry.view_area",
                "geometry.active_area",
                "geometry.dot_size",
                "geometry.dot_pitch",
                "geometry.character_pitch",
            ],
            Self::Supply => &["ratings.supply"],
            Self::LcdDrive => &["ratings.lcd_drive"],
            Self::SupplyCurrent => &["ratings.supply_current"],
            Self::ExecutionTimes => &["timing.instruction", "timing.data", "timing.clear"],
            Self::BusTiming => &["timing.bus"],
            Self::Polarity => &["optical.polarity"],
            Self::ContrastRatio => &["optical.contrast_ratio"],
            Self::ResponseTimes => &["optical.rise", "optical.fall"],
            Self::Backlight => &["backlight"],
            Self::BacklightColour => &["backlight.colour", "backlight.chromaticity"],
            Self::BacklightCurrent => &["backlight.current"],
            Self::Inspection => &["inspection.blemishes", "inspection.items"],
        }
    }
}

/// Reads the table `[assumed]` of a resolved profile.
pub(super) fn from_table<'de, D: Deserializer<'de>>(table: D) -> Result<Vec<Assumption>, D::Error> {
    let reasons = BTreeMap::<String, String>::deserialize(table)?;
    Ok(reasons.into_iter().map(|(key, reason)| Assumption { key, reason }).collect())
}

impl Profile {
    /// The figures that do not come from this module's own datasheet. None of them fails a unit.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.assumptions
    }

    /// The assumption on which a property rests, or `None` if the module's datasheet gives it.
    #[doc(hidden)]
    pub fn assumption(&self, property: Property) -> Option<&Assumption> {
        property.keys().iter().find_map(|key| self.assumption_at(key))
    }

    /// The assumption on which the figure with this key rests, such as `ratings.input_high`.
    #[doc(hidden)]
    pub fn assumption_at(&self, key: &str) -> Option<&Assumption> {
        let covering = self.assumptions.iter().filter(|it| Settings::is_within(key, &it.key));
        covering.max_by_key(|it| it.key.len())
    }

    /// Whether a property is assumed, and so may not fail a unit.
    #[doc(hidden)]
    pub fn is_assumed(&self, property: Property) -> bool {
        self.assumption(property).is_some()
    }
}
