//! The steps that set a voltage, `power` and `contrast`, and the limits that keep them harmless.

use lcdrig_input::Volts;
use lcdrig_lcd::profile::ContrastControl;
use lcdrig_lcd::serial::Settings;
use lcdrig_reports::record::CheckName;

use super::action::Action;
use super::error::{StepError, refuse};
use super::feature::Feature;
use super::planner::Planner;
use crate::file::step::{Contrast, Supply};

/// No controller is rated below this supply, and the bus would then power the module through its
/// signal pins.
const MIN_SUPPLY: Volts = Volts(2.7);
/// The highest LCD drive as a multiple of the typical one, for a datasheet that gives no maximum.
/// Those that do give one allow 1.07 to 1.25.
const DEFAULT_MAX_DRIVE_FACTOR: f64 = 1.25;
/// The fraction by which two drives may differ and still count as equal. The ST7032i's generator
/// has steps of about 3%.
const DRIVE_TOLERANCE: f64 = 0.03;

impl Planner<'_> {
    /// Plans a `power` step.
    pub(super) fn power(&mut self, supply: Supply) -> Result<(), StepError> {
        let volts = self.supply_voltage(supply)?;
        if let Some(volts) = volts {
            let rated_min = self.profile.ratings.supply.min;
            self.state.within_ratings = volts >= rated_min;
            self.add_action(Action::WithinRatings(self.state.within_ratings));
            if !self.state.within_ratings {
                self.add_note(format!(
                    "{volts} is below the rated {rated_min}, so no check fails at that supply."
                ));
            }
        }
        self.skip_unless_bench_can_supply(volts);
        self.add_action(Action::Power(volts));
        self.state.backlight_on = true;
        if let Some(volts) = volts
            && self.profile.contrast_control() == ContrastControl::V0Pin
            && self.bench.contrast.is_some()
        {
            let typical = self.profile.ratings.lcd_drive.typ;
            self.apply_drive(self.bench.limits.reachable_drive(typical, volts));
        }
        self.driver.power(volts);
        Ok(())
    }

    /// The voltage that a `power` step asks for, or `None` for off. Refuses a harmful one.
    fn supply_voltage(&self, supply: Supply) -> Result<Option<Volts>, StepError> {
        let rated = self.profile.ratings.supply;
        Ok(match supply {
            Supply::Off => None,
            Supply::Min => Some(rated.min),
            Supply::Nominal => Some(self.nominal_supply),
            Supply::Max => Some(rated.max),
            Supply::Exactly(volts) if volts > rated.max => {
                let hint = "lower it, or write \"max\" for each module's own maximum";
                return refuse(format!("{volts} is above the rated {}", rated.max), hint);
            }
            Supply::Exactly(volts) if volts < MIN_SUPPLY && volts < rated.min => {
                let hint = format!("give at least {MIN_SUPPLY}, or write \"off\"");
                return refuse(format!("no controller is rated for {volts}"), hint);
            }
            Supply::Exactly(volts) => Some(volts),
        })
    }

    /// Ends the test here if the bench cannot apply this supply.
    ///
    /// A bench without a switched supply powers the module all the time. It can run a test that
    /// powers up once at the nominal voltage, although that is then no real cold start.
    fn skip_unless_bench_can_supply(&mut self, volts: Option<Volts>) {
        let is_switched = self.bench.supply.is_some();
        match volts {
            Some(volts) if is_switched => {
                if let Some(reason) = self.bench.limits.refusal(self.profile, volts) {
                    self.skip_rest_of_test(CheckName::Power, format!("not applied: {reason}"));
                }
            }
            None if is_switched => {}
            None => self.skip_for_no_supply("to switch off"),
            Some(volts) if volts != self.nominal_supply => {
                self.skip_for_no_supply(&format!("to give {volts}"));
            }
            Some(_) if self.driver.module().supply().is_some() => {
                self.skip_for_no_supply("for a second cold start");
            }
            Some(_) => self.state.matches_emulator = false,
        }
    }

    /// Ends the test here because the bench has no switched supply. `purpose` completes the reason.
    pub(super) fn skip_for_no_supply(&mut self, purpose: &str) {
        let reason = format!("this bench has no switched supply {purpose}");
        self.skip_rest_of_test(CheckName::Power, reason);
    }

    /// Plans a `contrast` step.
    pub(super) fn set_contrast(&mut self, contrast: Contrast) -> Result<(), StepError> {
        match contrast {
            Contrast::Level(level) => {
                Feature::ContrastLevel.require(self.profile, "a contrast level")?;
                self.driver.set_contrast_level(level);
                Ok(())
            }
            Contrast::Drive(volts) => self.set_drive(volts),
            Contrast::FractionOfTypical(fraction) => {
                self.set_drive(Volts(fraction * self.profile.ratings.lcd_drive.typ.0))
            }
        }
    }

    /// Sets the voltage across the glass, through the controller's register or the V0 pin.
    fn set_drive(&mut self, drive: Volts) -> Result<(), StepError> {
        Feature::ContrastVoltage.require(self.profile, "a contrast voltage")?;
        let max = self.max_drive();
        if drive > max {
            let problem = format!("{drive} across the glass is above the limit of {max}");
            return refuse(problem, "lower it");
        }
        match self.profile.contrast_control() {
            ContrastControl::Register => self.set_drive_by_register(drive),
            ContrastControl::V0Pin => self.set_drive_by_v0_pin(drive),
            // A front end takes no voltage, and was refused above.
            ContrastControl::FrontEnd | ContrastControl::Fixed => {}
        }
        Ok(())
    }

    fn max_drive(&self) -> Volts {
        let ratings = &self.profile.ratings;
        let default = DEFAULT_MAX_DRIVE_FACTOR * ratings.lcd_drive.typ.0;
        let default = ratings.lcd_drive_absolute_max.map_or(default, |max| max.0.min(default));
        ratings.lcd_drive.max.unwrap_or(Volts(default))
    }

    fn set_drive_by_register(&mut self, drive: Volts) {
        self.driver.generate_drive(drive);
        let reached = self.driver.module().generated_drive().unwrap_or(drive);
        if !is_near(reached, drive) {
            self.add_note(format!("The controller generates {reached} when asked for {drive}."));
        }
    }

    fn set_drive_by_v0_pin(&mut self, drive: Volts) {
        if self.bench.contrast.is_none() {
            let reason = "this bench cannot set V0";
            return self.skip_rest_of_test(CheckName::Contrast, reason.to_owned());
        }
        let supply = self.driver.module().supply().unwrap_or(self.nominal_supply);
        if self.bench.limits.reachable_drive(drive, supply) != drive {
            let reason = format!("this bench cannot take V0 to {}", Volts(supply.0 - drive.0));
            self.skip_rest_of_test(CheckName::Contrast, reason);
        }
        self.apply_drive(drive);
    }

    fn apply_drive(&mut self, volts: Volts) {
        self.state.applied_drive = Some(volts);
        self.add_action(Action::SetLcdDrive(volts));
    }

    /// The voltage across the glass, if the controller generates it or the bench has set it.
    fn known_drive(&self) -> Option<Volts> {
        self.driver.module().generated_drive().or(self.state.applied_drive)
    }

    /// The present contrast setting: the serial module's level, or else the drive in volts. Returns
    /// `None` if a potentiometer sets the contrast.
    pub(super) fn contrast_setting(&self) -> Option<f64> {
        let level = self.driver.module().settings().map(|settings| settings.contrast.into());
        level.or(self.known_drive().map(|volts| volts.0))
    }

    /// Whether the contrast is set as it is for the reference pictures.
    pub(super) fn has_reference_contrast(&self) -> bool {
        let module = self.driver.module();
        let has_typical_drive = match self.known_drive() {
            Some(drive) => is_near(drive, self.profile.ratings.lcd_drive.typ),
            // The drive is then a fixed fraction of the supply, as behind a potentiometer.
            None => module.supply() == Some(self.nominal_supply),
        };
        let level = module.settings().unwrap_or_default().contrast;
        has_typical_drive && level == Settings::default().contrast
    }
}

fn is_near(volts: Volts, wanted: Volts) -> bool {
    (volts.0 - wanted.0).abs() <= DRIVE_TOLERANCE * wanted.0
}
