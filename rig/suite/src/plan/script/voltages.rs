//! The steps that set a voltage, `power` and `contrast`, and the limits that keep them harmless.

use lcdrig_input::Volts;
use lcdrig_lcd::profile::{ContrastControl, Property};
use lcdrig_lcd::serial::Settings;
use lcdrig_reports::record::CheckName;

use super::action::Action;
use super::error::{StepError, refuse};
use super::feature::Feature;
use super::planner::Planner;
use super::supply::{allowed_supply, why_not_judged};
use crate::file::step::{Contrast, Supply};

/// The highest LCD drive as a multiple of the typical one, for a datasheet that gives no maximum.
/// Those that do give one allow 1.07 to 1.25.
const DEFAULT_MAX_DRIVE_FACTOR: f64 = 1.25;
/// The highest LCD drive where the profile only assumes one. Every character LCD's controller is
/// rated for this, and a 5 V module gets it whenever its potentiometer is turned to the end.
const SURELY_SAFE_DRIVE: Volts = Volts(5.0);
/// The fraction by which two drives may differ and still count as equal. The ST7032i's generator
/// has steps of about 3%.
const DRIVE_TOLERANCE: f64 = 0.03;

impl Planner<'_> {
    /// Plans a `power` step.
    pub(super) fn power(&mut self, supply: Supply) -> Result<(), StepError> {
        let volts = allowed_supply(self.profile, supply, self.nominal_supply)?;
        if let Some(volts) = volts {
            let not_judged = why_not_judged(self.profile, volts, self.nominal_supply);
            self.state.within_ratings = not_judged.is_none();
            self.add_action(Action::WithinRatings(self.state.within_ratings));
            if let Some(note) = not_judged {
                self.add_note(note);
            }
            let rated_max = self.profile.ratings.supply.max;
            if matches!(supply, Supply::Max) && volts < rated_max {
                self.add_note(format!(
                    "The rated {rated_max} is too close to the absolute maximum, so {volts} is applied."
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
            let typical = self.typical_drive();
            self.apply_drive(self.bench.limits.reachable_drive(typical, volts));
        }
        self.driver.power(volts);
        Ok(())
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
                let (wanted, max) = (Volts(fraction * self.typical_drive().0), self.max_drive());
                // A sweep around the typical drive must suit every module, so it stops at the limit.
                let is_capped = self.profile.is_assumed(Property::LcdDrive) && wanted > max;
                if is_capped {
                    self.add_note(format!("The drive is only assumed, so it is kept to {max}."));
                }
                self.set_drive(if is_capped { max } else { wanted })
            }
        }
    }

    /// Sets the voltage across the glass, through the controller's register or the V0 pin.
    fn set_drive(&mut self, drive: Volts) -> Result<(), StepError> {
        Feature::ContrastVoltage.require(self.profile, "a contrast voltage")?;
        let max = self.max_drive();
        if drive > max {
            let problem = format!("{drive} across the glass is above the limit of {max}");
            let hint = match self.profile.is_assumed(Property::LcdDrive) {
                true => "lower it, or give the datasheet's `lcd_drive` in the profile",
                false => "lower it",
            };
            return refuse(problem, hint);
        }
        match self.profile.contrast_control() {
            ContrastControl::Register => self.set_drive_by_register(drive),
            ContrastControl::V0Pin => self.set_drive_by_v0_pin(drive),
            // These take no voltage, and were refused above.
            ContrastControl::FrontEnd | ContrastControl::Fixed => {}
        }
        Ok(())
    }

    /// The profile's typical drive, or the highest allowed one if an assumed figure is above that.
    fn typical_drive(&self) -> Volts {
        Volts(self.profile.ratings.lcd_drive.typ.0.min(self.max_drive().0))
    }

    fn max_drive(&self) -> Volts {
        if self.profile.is_assumed(Property::LcdDrive) {
            // A controller that generates the drive is given the typical one by every `init`, and
            // `safety.rs` keeps its generator within the chip's own rating.
            let is_generated = self.profile.contrast_control() == ContrastControl::Register;
            let typical = self.profile.ratings.lcd_drive.typ;
            return if is_generated && typical > SURELY_SAFE_DRIVE {
                typical
            } else {
                SURELY_SAFE_DRIVE
            };
        }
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
            Some(drive) => is_near(drive, self.typical_drive()),
            // An OLED has no drive that follows the supply.
            None if self.profile.is_oled() => self.state.within_ratings,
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
