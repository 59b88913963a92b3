//! Keeps an assumed voltage from being one that could harm a unit.

use std::ops::RangeInclusive;

use lcdrig_input::{InputError, Source, Volts};

use super::inherit::draft_of;
use super::{Profile, Property, Typical};

/// The highest voltage across the glass that is taken as safe where the controller makes it. The
/// ST7032 and the ST7036 are rated for 7 V, and modules that have them run at up to 5.35 V.
const SAFE_GENERATED_DRIVE: Volts = Volts(5.5);
/// Where an assumed drive is out of the supply's reach, this fraction of the supply replaces it.
const DRIVE_OF_SUPPLY: f64 = 0.9;
/// A module for a supply voltage is taken to bear this share more, as ordinary regulators give it.
const SUPPLY_TOLERANCE: f64 = 0.05;
/// The supplies that a user may name for a module whose own is not known. No controller here is
/// harmed by them.
const NAMED_SUPPLIES: RangeInclusive<Volts> = Volts(2.7)..=Volts(5.0);

impl Profile {
    /// The text of a profile, with `supply` in place of its assumed supply. No test then applies a
    /// higher voltage. A profile that knows its supply only accepts its typical one.
    #[doc(hidden)]
    pub fn with_named_supply(source: &Source, supply: Volts) -> Result<Source, InputError> {
        let profile = Self::parse(source)?;
        let (part, rated) = (&profile.part, profile.ratings.supply);
        if !profile.is_assumed(Property::Supply) {
            if supply == rated.typ {
                return Self::resolve(source);
            }
            let problem = format!("the {part} is a {} module, not a {supply} one", rated.typ);
            return Err(InputError::new(problem).with_help(format!(
                "remove `--supply`; a bench file's `vdd` can choose from {} to {}",
                rated.min, rated.max
            )));
        }
        if !NAMED_SUPPLIES.contains(&supply) {
            let (min, max) = (NAMED_SUPPLIES.start(), NAMED_SUPPLIES.end());
            let problem = format!("a supply of {supply} is outside {min} to {max}");
            return Err(InputError::new(problem)
                .with_help("check it, or give the datasheet's `ratings.supply` in a profile"));
        }
        let mut draft = draft_of(source, &[])?;
        let row = format!("{{ min = \"{supply}\", typ = \"{supply}\", max = \"{supply}\" }}");
        draft.figures.set("ratings.supply", &row);
        draft.confirm("ratings.supply");
        Ok(draft.to_source(source))
    }

    /// Lowers an assumed absolute maximum to the highest working voltage, and an assumed LCD drive
    /// to what the supply gives with V0 at ground.
    pub(super) fn lower_assumed_voltages(&mut self) {
        let [supply_limit_is_assumed, drive_is_assumed, drive_limit_is_assumed] =
            ["ratings.supply_absolute_max", "ratings.lcd_drive", "ratings.lcd_drive_absolute_max"]
                .map(|key| self.assumption_at(key).is_some());
        let (is_oled, ratings) = (self.is_oled(), &mut self.ratings);
        if supply_limit_is_assumed {
            let highest = ratings.supply.max.0.max(ratings.supply.typ.0 * (1.0 + SUPPLY_TOLERANCE));
            ratings.supply_absolute_max = Volts(highest);
        }
        if is_oled {
            return;
        }
        let (usual, safe) = match self.controller.spec().has_contrast_register {
            true => (SAFE_GENERATED_DRIVE, SAFE_GENERATED_DRIVE),
            false => (ratings.supply.typ, ratings.supply.max),
        };
        let drive = &mut ratings.lcd_drive;
        if drive_is_assumed && drive.typ > usual {
            *drive = Typical { min: None, typ: Volts(DRIVE_OF_SUPPLY * usual.0), max: None };
        } else if drive_is_assumed {
            drive.max = drive.max.map(|max| Volts(max.0.min(safe.0)));
        }
        if drive_limit_is_assumed || (drive_is_assumed && ratings.lcd_drive_absolute_max.is_none())
        {
            ratings.lcd_drive_absolute_max =
                Some(Volts(drive.max.unwrap_or(drive.typ).0.max(safe.0)));
        }
    }
}
