//! Keeps an assumed voltage from being one that could harm a unit.

use std::ops::RangeInclusive;

use lcdrig_input::{InputError, Source, Volts};

use super::inherit::draft_of;
use super::{Assumption, Profile, Property, Typical};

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

    /// Holds an assumed absolute maximum at the highest working voltage, and an assumed LCD drive
    /// within what the supply gives with V0 at ground.
    pub(super) fn lower_assumed_voltages(&mut self) {
        let supply = self.ratings.supply;
        let highest = Volts(supply.max.0.max(supply.typ.0 * (1.0 + SUPPLY_TOLERANCE)));
        if self
            .may_replace("ratings.supply_absolute_max", self.ratings.supply_absolute_max > highest)
        {
            self.ratings.supply_absolute_max = highest;
        }
        if self.is_oled() {
            return;
        }
        let (usual, safe) = match self.controller.spec().has_contrast_register {
            true => (SAFE_GENERATED_DRIVE, SAFE_GENERATED_DRIVE),
            false => (supply.typ, supply.max),
        };
        let drive = self.ratings.lcd_drive;
        if self.may_replace("ratings.lcd_drive", drive.typ > usual) {
            let typ = Volts(DRIVE_OF_SUPPLY * usual.0);
            self.ratings.lcd_drive = Typical { min: None, typ, max: None };
        } else if self.may_replace("ratings.lcd_drive", drive.max.is_some_and(|max| max > safe)) {
            self.ratings.lcd_drive.max = Some(safe);
        }
        let (drive, limit) = (self.ratings.lcd_drive, self.ratings.lcd_drive_absolute_max);
        let highest = Some(Volts(drive.max.unwrap_or(drive.typ).0.max(safe.0)));
        if self.may_replace("ratings.lcd_drive_absolute_max", limit != highest) {
            self.ratings.lcd_drive_absolute_max = highest;
        }
    }

    /// Whether a figure that needs replacing is only assumed. If so, its reason is replaced too,
    /// because the figure will then not be the one that the reason speaks of.
    fn may_replace(&mut self, key: &str, needs_replacing: bool) -> bool {
        let is_replaced = needs_replacing && self.assumption_at(key).is_some();
        if is_replaced {
            self.assumptions.retain(|assumption| assumption.key != key);
            let reason = "not known, so held to what is safe at the module's supply".to_owned();
            self.assumptions.push(Assumption { key: key.to_owned(), reason });
        }
        is_replaced
    }
}
