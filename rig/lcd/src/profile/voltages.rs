//! Keeps an assumed voltage from being one that could harm a unit.

use lcdrig_input::Volts;

use super::{Profile, Typical};

/// The highest voltage across the glass that is taken as safe where the controller makes it. The
/// ST7032 and the ST7036 are rated for 7 V, and modules that have them run at up to 5.35 V.
const SAFE_GENERATED_DRIVE: Volts = Volts(5.5);
/// Where an assumed drive is out of the supply's reach, this fraction of the supply replaces it.
const DRIVE_OF_SUPPLY: f64 = 0.9;

impl Profile {
    /// Lowers an assumed absolute maximum to the highest working voltage, and an assumed LCD drive
    /// to what the supply gives with V0 at ground.
    pub(super) fn lower_assumed_voltages(&mut self) {
        let [supply_limit_is_assumed, drive_is_assumed, drive_limit_is_assumed] =
            ["ratings.supply_absolute_max", "ratings.lcd_drive", "ratings.lcd_drive_absolute_max"]
                .map(|key| self.assumption_at(key).is_some());
        let (is_oled, ratings) = (self.is_oled(), &mut self.ratings);
        if supply_limit_is_assumed {
            ratings.supply_absolute_max = ratings.supply.max;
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
