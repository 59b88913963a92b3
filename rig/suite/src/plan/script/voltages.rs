//! The steps that set a voltage, and the limits that keep them harmless.

use lcdrig_input::Volts;
use lcdrig_lcd::profile::Interface::{I2c, Parallel, Serial};
use lcdrig_lcd::serial::Settings;
use lcdrig_reports::record::CheckName;

use super::Action;
use super::writer::{Mistake, Writer, mistake};
use crate::file::step::{Contrast, Supply};

/// No controller is rated below this, and the bus would feed it through its pins.
const LEAST_SUPPLY: Volts = Volts(2.7);
/// Times the typical drive, where a sheet rates no maximum. Those that do allow 1.07 to 1.25.
const MOST_DRIVE: f64 = 1.25;
/// The ST7032i's generator has steps of about 3%.
const DRIVE_TOLERANCE: f64 = 0.03;

impl Writer<'_> {
    pub(super) fn power(&mut self, supply: Supply) -> Result<(), Mistake> {
        let rated = self.profile.ratings.supply;
        let volts = match supply {
            Supply::Off => None,
            Supply::Min => Some(rated.min),
            Supply::Nominal => Some(self.nominal),
            Supply::Max => Some(rated.max),
            Supply::Exactly(volts) if volts > rated.max => {
                let mend = "lower it, or write \"max\" for each module's own maximum";
                return mistake(format!("{volts} is above the rated {}", rated.max), mend);
            }
            Supply::Exactly(volts) if volts < LEAST_SUPPLY && volts < rated.min => {
                let mend = format!("give at least {LEAST_SUPPLY}, or write \"off\"");
                return mistake(format!("no controller is rated for {volts}"), mend);
            }
            Supply::Exactly(volts) => Some(volts),
        };
        if let Some(volts) = volts {
            self.specified = volts >= rated.min;
            self.act(Action::Specified(self.specified));
            if !self.specified {
                self.note(format!(
                    "{volts} is below the rated {}: nothing fails there.",
                    rated.min
                ));
            }
        }
        match volts {
            Some(volts) if self.bench.supply.is_some() => {
                if let Some(reason) = self.bench.limits.refusal(self.profile, volts) {
                    self.bench_lacks(CheckName::Power, format!("not applied: {reason}"));
                }
            }
            None if self.bench.supply.is_some() => {}
            None => self.lacks_supply("to switch off"),
            Some(volts) if volts != self.nominal => self.lacks_supply(&format!("to give {volts}")),
            Some(_) if self.driver.module().supply().is_some() => {
                self.lacks_supply("for a second cold start")
            }
            Some(_) => self.state_known = false,
        }
        self.act(Action::Power(volts));
        self.lit = true;
        if let Some(volts) = volts
            && self.profile.interface == Parallel
            && self.bench.contrast.is_some()
        {
            self.apply_drive(
                self.bench.limits.reachable_drive(self.profile.ratings.lcd_drive.typ, volts),
            );
        }
        self.driver.power(volts);
        Ok(())
    }

    pub(super) fn contrast(&mut self, contrast: Contrast) -> Result<(), Mistake> {
        let ratings = &self.profile.ratings;
        let drive = match contrast {
            Contrast::Level(level) => {
                self.require_interface(&[Serial], "a contrast level")?;
                self.driver.set_contrast_level(level);
                return Ok(());
            }
            Contrast::Drive(volts) => volts,
            Contrast::Share(share) => Volts(share * ratings.lcd_drive.typ.0),
        };
        self.require_interface(&[Parallel, I2c], "a contrast voltage")?;
        let damage = ratings.lcd_drive_absolute_max.map_or(f64::MAX, |volts| volts.0);
        let most = ratings
            .lcd_drive
            .max
            .unwrap_or(Volts(damage.min(MOST_DRIVE * ratings.lcd_drive.typ.0)));
        if drive > most {
            return mistake(
                format!("{drive} across the glass is above the limit of {most}"),
                "lower it",
            );
        }
        if self.profile.interface == I2c {
            self.driver.generate_drive(drive);
            let reached = self.driver.module().generated_drive().unwrap_or(drive);
            if !is_near(reached, drive) {
                self.note(format!("Asked for {drive}, the controller generates {reached}."));
            }
        } else if self.bench.contrast.is_some() {
            let supply = self.driver.module().supply().unwrap_or(self.nominal);
            if self.bench.limits.reachable_drive(drive, supply) != drive {
                let v0 = Volts(supply.0 - drive.0);
                self.bench_lacks(CheckName::Contrast, format!("this bench cannot take V0 to {v0}"));
            }
            self.apply_drive(drive);
        } else {
            self.bench_lacks(CheckName::Contrast, "this bench cannot set V0".to_owned());
        }
        Ok(())
    }

    /// Whether the glass is driven and lit as it is for the camera's references.
    pub(super) fn looks_as_usual(&self) -> bool {
        let (module, ratings) = (self.driver.module(), &self.profile.ratings);
        let Settings { contrast, backlight, .. } = module.settings().unwrap_or_default();
        let factory = Settings::default();
        let usual_drive = match module.generated_drive().or(self.drive) {
            Some(drive) => is_near(drive, ratings.lcd_drive.typ),
            // The drive is a share of the supply.
            None => module.supply() == Some(self.nominal),
        };
        usual_drive && self.lit && (contrast, backlight) == (factory.contrast, factory.backlight)
    }

    pub(super) fn lacks_supply(&mut self, purpose: &str) {
        self.bench_lacks(CheckName::Power, format!("this bench has no switched supply {purpose}"));
    }

    fn apply_drive(&mut self, volts: Volts) {
        self.drive = Some(volts);
        self.act(Action::Drive(volts));
    }
}

fn is_near(volts: Volts, wanted: Volts) -> bool {
    (volts.0 - wanted.0).abs() <= DRIVE_TOLERANCE * wanted.0
}
