//! The `backlight` step, and the measurements of the backlight's light.

use lcdrig_lcd::profile::{Backlight, Polarity, Property};
use lcdrig_lcd::serial::{BACKLIGHTS, Settings};
use lcdrig_lcd::{CELL_HEIGHT, Profile};
use lcdrig_reports::record::CheckName;

use super::action::Action;
use super::camera::CameraNeeds;
use super::check::OpticalMeasurement;
use super::error::{StepError, refuse};
use super::planner::{LightPath, Planner};
use super::setup::{MeasurementSetup, rig_default};
use crate::file::MinMax;
use crate::file::step::{BacklightQuantity, LightColour};

/// A working backlight makes the display at least this many times as bright as it is without.
pub(crate) const MIN_BACKLIGHT_RATIO: f64 = 1.5;
/// How far a coloured backlight may be from its specified colour, in CIE x and y, beyond what the
/// glass and the camera's white balance explain.
const MAX_COLOUR_ERROR: f64 = 0.1;
/// The colour limit for a white backlight. White LEDs differ far less from make to make than those
/// that are sold as yellow-green.
const MAX_WHITE_ERROR: f64 = 0.05;
const MAX_FLICKER_PERCENT: f64 = 10.0;
/// The least by which each backlight level must be brighter than the one below, in percent of the
/// full brightness.
const MIN_LEVEL_STEP_PERCENT: f64 = 1.0;
/// The least light of each colour of an RGB backlight, in percent of the strongest colour's. The
/// LEDs and a camera's white balance may each differ by a factor of three between colours.
const MIN_COLOUR_PERCENT: f64 = 8.0;
/// The CIE x and y of each colour of LED, moved inside the sRGB gamut that a camera can report.
const LED_COLOURS: [(&str, [f64; 2]); 7] = [
    ("white", [0.31, 0.33]),
    ("yellow-green", [0.39, 0.52]),
    ("green", [0.30, 0.60]),
    ("amber", [0.53, 0.42]),
    ("orange", [0.57, 0.39]),
    ("red", [0.64, 0.33]),
    ("blue", [0.15, 0.06]),
];
/// An LED of an RGB backlight counts as fully on above this. A PCA9633 reaches only 255/256.
const FULL_LEVEL: f32 = 0.99;
const NO_SWITCH: &str = "this bench cannot switch the backlight";

impl Planner<'_> {
    /// Plans a `backlight` step. A backlight that has levels goes to its highest or its lowest.
    pub(super) fn switch_backlight(&mut self, on: bool) {
        if self.profile.has_backlight_levels() {
            let level = if on { BACKLIGHTS.end() } else { BACKLIGHTS.start() };
            self.driver.set_backlight_level(*level);
        } else if let Some(levels) = self.driver.module().backlight_rgb() {
            if levels != [0.0; 3] {
                self.state.colour_when_on = levels.map(|level| (255.0 * level).round() as u8);
            }
            self.state.backlight_on = on;
            self.driver.set_backlight_colour(if on { self.state.colour_when_on } else { [0; 3] });
        } else if self.profile.backlight_has_pins() && on != self.state.backlight_on {
            if self.bench.backlight.is_none() {
                self.skip_rest_of_test(CheckName::Backlight, NO_SWITCH.to_owned());
            }
            self.state.backlight_on = on;
            self.add_action(Action::SwitchBacklight { on });
        }
    }

    /// Plans a `backlight` step that names a colour.
    pub(super) fn set_backlight_colour(&mut self, colour: LightColour) {
        self.state.backlight_on = true;
        self.driver.set_backlight_colour(match colour {
            LightColour::Red => [u8::MAX, 0, 0],
            LightColour::Green => [0, u8::MAX, 0],
            LightColour::Blue => [0, 0, u8::MAX],
            LightColour::White => [u8::MAX; 3],
        });
    }

    /// Whether the backlight is as bright, and of the same colour, as it is for the reference pictures.
    pub(super) fn has_reference_backlight(&self) -> bool {
        if let Some(levels) = self.driver.module().backlight_rgb() {
            return levels.iter().all(|&level| level > FULL_LEVEL);
        }
        let settings = self.driver.module().settings().unwrap_or_default();
        self.state.backlight_on && settings.backlight == Settings::default().backlight
    }

    /// Prepares a measurement of the backlight's light, and leaves the backlight on. Returns `None`
    /// if the measurement is skipped, or does not apply to this module.
    pub(super) fn set_up_light_measurement(
        &mut self,
        name: CheckName,
        quantity: BacklightQuantity,
    ) -> Result<Option<MeasurementSetup>, StepError> {
        if quantity == BacklightQuantity::Light {
            self.state.light_path = Some(self.light_path());
        }
        let Some(light_path) = self.state.light_path else {
            return refuse(
                "the camera has not yet found where the light is in its picture",
                "measure \"backlight-light\" first",
            );
        };
        if quantity == BacklightQuantity::Colour && light_path == LightPath::Tinted {
            let hint = "show some empty cells and some full ones before \"backlight-light\"";
            return refuse("no cell is clear, so the glass would tint the light", hint);
        }
        let has_levels = self.profile.has_backlight_levels();
        let Some(backlight) = &self.profile.backlight else { return Ok(None) };
        let is_rgb = self.profile.rgb_driver().is_some();
        let applies = match quantity {
            BacklightQuantity::Light | BacklightQuantity::Flicker => true,
            // The white of three LEDs depends on how well they are matched, which nothing specifies.
            BacklightQuantity::Colour => !is_rgb,
            BacklightQuantity::Levels => has_levels,
            BacklightQuantity::WeakestColour => is_rgb,
        };
        if !applies || !self.camera_usable_or_skip(name, CameraNeeds::Nothing) {
            return Ok(None);
        } else if self.profile.backlight_has_pins() && self.bench.backlight.is_none() {
            self.skip(name, NO_SWITCH);
            return Ok(None);
        }
        let (measurement, unit, limits) = match quantity {
            BacklightQuantity::Light => {
                self.switch_backlight(false);
                self.state.colour_when_on = [u8::MAX; 3];
                self.add_photograph(Action::PhotographBacklightOff)?;
                (OpticalMeasurement::BacklightLight, "", MinMax::at_least(MIN_BACKLIGHT_RATIO))
            }
            BacklightQuantity::Colour => {
                let Some(wanted) = chromaticity(backlight) else {
                    let reason = "the profile names an unknown colour, and has no `chromaticity`";
                    self.skip(name, reason);
                    return Ok(None);
                };
                let is_white = backlight.colour.eq_ignore_ascii_case("white");
                let max_error = if is_white { MAX_WHITE_ERROR } else { MAX_COLOUR_ERROR };
                (OpticalMeasurement::BacklightColour(wanted), "", MinMax::at_most(max_error))
            }
            BacklightQuantity::Flicker => {
                (OpticalMeasurement::BacklightFlicker, "%", MinMax::at_most(MAX_FLICKER_PERCENT))
            }
            BacklightQuantity::Levels => {
                // The lowest level was photographed for `backlight-light`.
                for level in BACKLIGHTS.skip(1) {
                    self.driver.set_backlight_level(level);
                    self.add_photograph(Action::PhotographBacklightLevel)?;
                }
                (OpticalMeasurement::BacklightLevels, "%", MinMax::at_least(MIN_LEVEL_STEP_PERCENT))
            }
            BacklightQuantity::WeakestColour => {
                for colour in [LightColour::Red, LightColour::Green, LightColour::Blue] {
                    self.set_backlight_colour(colour);
                    self.add_photograph(Action::PhotographBacklightLevel)?;
                }
                self.set_backlight_colour(LightColour::White);
                (OpticalMeasurement::WeakestColour, "%", MinMax::at_least(MIN_COLOUR_PERCENT))
            }
        };
        self.switch_backlight(true);
        self.check_last_step()?;
        let limits = limits.map(rig_default).map(|limit| match quantity {
            BacklightQuantity::Colour => self.unless_assumed(Property::BacklightColour, limit),
            _ => limit,
        });
        Ok(Some(MeasurementSetup::optical(measurement, unit, limits)))
    }

    /// A cell is clear if it is full on negative glass, or empty on positive glass.
    fn light_path(&self) -> LightPath {
        let clear_row = if self.profile.optical.polarity == Polarity::Negative { 0x1F } else { 0 };
        let cells = self.driver.module().frame().cells();
        if cells.contains(&[clear_row; CELL_HEIGHT]) {
            LightPath::ClearCell
        } else {
            LightPath::Tinted
        }
    }

    /// Adds an action that takes a picture. A camera failure would end the test there, so a changed
    /// backlight level is first registered as a setting to restore.
    fn add_photograph(&mut self, action: Action) -> Result<(), StepError> {
        self.check_last_step()?;
        self.add_action(action);
        Ok(())
    }
}

/// Whether the profile only assumes that there is a backlight. A chip that drives one is proof of it.
pub(crate) fn may_lack_backlight(profile: &Profile) -> bool {
    profile.is_assumed(Property::Backlight) && profile.rgb_driver().is_none()
}

/// The CIE x and y that the profile gives, or else those of the colour that it names.
fn chromaticity(backlight: &Backlight) -> Option<[f64; 2]> {
    let named = LED_COLOURS.iter().find(|(name, _)| name.eq_ignore_ascii_case(&backlight.colour));
    backlight.chromaticity.or(named.map(|&(_, xy)| xy))
}
