//! The `contrast = "search"` step.
//!
//! The runner moves the contrast setting one way or the other for as long as the ratio rises. Which
//! settings it will need is not known in advance, so each is planned as a small script of its own.

use lcdrig_input::Volts;
use lcdrig_lcd::profile::{ContrastControl, Polarity, Property};
use lcdrig_lcd::serial::Settings;
use lcdrig_reports::record::CheckName;

use super::action::{Action, ContrastSearch, ContrastTrial, Script};
use super::camera::CameraNeeds;
use super::error::StepError;
use super::feature::has_contrast_levels;
use super::planner::Planner;
use crate::file::step::Contrast;

/// The drives to try, as fractions of the typical drive: first those above it, then those below.
/// The usable window is about two of these steps wide.
const DRIVE_FRACTIONS: [&[f64]; 2] = [&[1.08, 1.16, 1.24], &[0.92, 0.84, 0.76]];
/// The drives to try if the typical one is only assumed. They reach down to 2.9 V from 4.7 V, since
/// modules for 3.3 V are sold under the same names.
const WIDE_DRIVE_FRACTIONS: [&[f64]; 2] =
    [&[1.07, 1.14, 1.22], &[0.935, 0.87, 0.815, 0.76, 0.71, 0.665, 0.62]];
/// The serial module's levels to try: first those above its factory setting, then those below.
const LEVELS: [&[u8]; 2] = [&[50], &[29, 18, 7]];

impl Planner<'_> {
    pub(super) fn search_contrast(&mut self) -> Result<(), StepError> {
        if self.profile.is_oled() {
            return Ok(());
        }
        let shown = self.driver.module().frame();
        self.require_dots_on_and_off()?;
        (self.state.contrast_measured, self.state.contrast_searched) = (true, true);
        let needs = CameraNeeds::SameContrastAndBacklight;
        if !self.camera_usable_or_skip(CheckName::ContrastRatio, needs) {
            return Ok(());
        }
        let (directions, back_to_typical) = self.plan_contrast_trials();
        if self.profile.transport().stores_settings() {
            // At worst the runner tries one setting on one side, then every setting on the other
            // side, and then returns to the typical setting.
            let longest_side = directions.iter().map(Vec::len).max().unwrap_or(0);
            self.script.eeprom_writes += 2 + longest_side as u32;
        }
        self.add_action(Action::SearchContrast(ContrastSearch {
            shown,
            step_offset: self.step_offset,
            start: self.contrast_setting(),
            directions,
            back_to_typical,
        }));
        Ok(())
    }

    /// Whether the runner must find this unit's drive before it takes the reference pictures. It
    /// must if the bench sets V0 and the profile only assumes the voltage.
    pub(super) fn must_find_drive(&self) -> bool {
        self.profile.contrast_control() == ContrastControl::V0Pin
            && self.bench.contrast.is_some()
            && self.profile.is_assumed(Property::LcdDrive)
    }

    /// Plans each setting that a search may try on either side of the present one, and the way back
    /// to the typical setting. A setting that is not safe is left out.
    pub(super) fn plan_contrast_trials(&mut self) -> ([Vec<ContrastTrial>; 2], Script) {
        if self.profile.contrast_control() == ContrastControl::Fixed {
            return Default::default();
        }
        let (typical, mut candidates): (Contrast, [Vec<Contrast>; 2]) =
            if has_contrast_levels(self.profile) {
                let levels = |side: &[u8]| side.iter().copied().map(Contrast::Level).collect();
                (Contrast::Level(Settings::default().contrast), LEVELS.map(levels))
            } else {
                let drives =
                    |side: &[f64]| side.iter().copied().map(Contrast::FractionOfTypical).collect();
                match self.state.applied_drive.filter(|_| self.must_find_drive()) {
                    Some(start) => {
                        let drive = |fraction: &f64| Contrast::Drive(Volts(fraction * start.0));
                        (
                            Contrast::Drive(start),
                            WIDE_DRIVE_FRACTIONS.map(|side| side.iter().map(drive).collect()),
                        )
                    }
                    None => (Contrast::FractionOfTypical(1.0), DRIVE_FRACTIONS.map(drives)),
                }
            };
        // The ratio peaks where the dark state is darkest. On negative glass the off dots are the
        // dark ones, so the lower drives are tried first.
        if self.profile.optical.polarity == Polarity::Negative {
            candidates.reverse();
        }
        let mut back_to_typical = Script::default();
        let directions = candidates.map(|side| {
            let mut previous = self.contrast_setting();
            let plan_setting = |contrast| {
                let (script, mut after) = self.plan_optional_contrast(contrast)?;
                (back_to_typical, _) = after.plan_optional_contrast(typical)?;
                // The setting stays the same if an ST7032i's generator is at the end of its range.
                let setting = after.contrast_setting().filter(|&new| Some(new) != previous)?;
                previous = Some(setting);
                Some(ContrastTrial { setting, script })
            };
            Vec::from_iter(side.into_iter().map_while(plan_setting))
        });
        (directions, back_to_typical)
    }

    /// Plans a change of contrast as a separate script, and returns it with the planner's state
    /// after it. Returns `None` if the setting is not allowed, or the bench cannot apply it.
    fn plan_optional_contrast(&mut self, contrast: Contrast) -> Option<(Script, Self)> {
        let mut fork = self.fork();
        fork.set_contrast(contrast).and_then(|()| fork.check_last_step()).ok()?;
        if fork.is_truncated() {
            return None;
        }
        Some((fork.take_partial_script(self.driver.minimum_time()), fork))
    }
}
