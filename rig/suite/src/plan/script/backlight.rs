//! The steps that switch the backlight, and measure its light.

use lcdrig_lcd::CELL_HEIGHT;
use lcdrig_lcd::profile::Interface::Serial;
use lcdrig_lcd::profile::{Backlight, Polarity};
use lcdrig_lcd::serial::BACKLIGHTS;
use lcdrig_reports::record::CheckName;

use super::checks::{Gauging, rig_default};
use super::writer::{Mistake, Writer, mistake};
use super::{Action, OpticalMeasurement, PlannedMeasurement};
use crate::file::step::OfBacklight;

/// The light with the backlight on, over that with it off.
pub(crate) const LEAST_GLOW: f64 = 1.5;
/// In CIE x and y, beyond what the glass and the white balance explain.
const FURTHEST_COLOUR: f64 = 0.1;
/// White LEDs differ far less from make to make than the ones that are sold as yellow-green.
const FURTHEST_FROM_WHITE: f64 = 0.05;
/// In percent.
const MOST_FLICKER: f64 = 10.0;
const LEAST_LEVEL_STEP: f64 = 1.0;
/// CIE x and y of each colour of LED, as far as sRGB reaches it.
const COLOURS: [(&str, [f64; 2]); 7] = [
    ("white", [0.31, 0.33]),
    ("yellow-green", [0.39, 0.52]),
    ("green", [0.30, 0.60]),
    ("amber", [0.53, 0.42]),
    ("orange", [0.57, 0.39]),
    ("red", [0.64, 0.33]),
    ("blue", [0.15, 0.06]),
];
const NO_SWITCH: &str = "this bench cannot switch the backlight";

impl Writer<'_> {
    pub(super) fn backlight(&mut self, on: bool) {
        if self.profile.interface == Serial {
            self.driver.set_backlight_level(if on {
                *BACKLIGHTS.end()
            } else {
                *BACKLIGHTS.start()
            });
        } else if self.profile.backlight_has_pins() && on != self.lit {
            if self.bench.backlight.is_none() {
                self.bench_lacks(CheckName::Backlight, NO_SWITCH.to_owned());
            }
            self.lit = on;
            self.act(Action::Backlight(on));
        }
    }

    /// `None` if it has been skipped, or left out.
    pub(super) fn gauge_backlight(
        &mut self,
        name: CheckName,
        quantity: OfBacklight,
    ) -> Result<Option<Gauging>, Mistake> {
        if quantity == OfBacklight::Light {
            self.glow_is_clear = Some(self.has_a_clear_cell());
        }
        let Some(is_clear) = self.glow_is_clear else {
            return mistake(
                "it is not known where the light is",
                "measure \"backlight-light\" first",
            );
        };
        if quantity == OfBacklight::Colour && !is_clear {
            let mend = "show some empty cells and some full ones before \"backlight-light\"";
            return mistake("the glass would tint the light", mend);
        }
        let has_levels = self.profile.interface == Serial;
        let Some(backlight) = &self.profile.backlight else { return Ok(None) };
        if quantity == OfBacklight::Levels && !has_levels || !self.camera_can_check(name, true) {
            return Ok(None);
        } else if !has_levels && self.bench.backlight.is_none() {
            self.skip(name, NO_SWITCH);
            return Ok(None);
        }
        let (optic, unit, limits) = match quantity {
            OfBacklight::Light => {
                self.backlight(false);
                self.observe(Action::PhotographDark)?;
                (OpticalMeasurement::Glow, "", [rig_default(LEAST_GLOW), None])
            }
            OfBacklight::Colour => {
                let Some(wanted) = chromaticity(backlight) else {
                    self.skip(name, "the profile names an unknown colour, and no `chromaticity`");
                    return Ok(None);
                };
                let is_white = backlight.colour.eq_ignore_ascii_case("white");
                let furthest = if is_white { FURTHEST_FROM_WHITE } else { FURTHEST_COLOUR };
                (OpticalMeasurement::Colour(wanted), "", [None, rig_default(furthest)])
            }
            OfBacklight::Flicker => {
                (OpticalMeasurement::Flicker, "%", [None, rig_default(MOST_FLICKER)])
            }
            OfBacklight::Levels => {
                for level in BACKLIGHTS.skip(1) {
                    self.driver.set_backlight_level(level);
                    self.observe(Action::PhotographLevel)?;
                }
                (OpticalMeasurement::LevelSteps, "%", [rig_default(LEAST_LEVEL_STEP), None])
            }
        };
        self.backlight(true);
        self.review()?;
        Ok(Some(Gauging { measurement: PlannedMeasurement::Optical(optic), unit, limits }))
    }

    fn has_a_clear_cell(&self) -> bool {
        let clear = if self.profile.optical.polarity == Polarity::Negative { 0x1F } else { 0 };
        self.driver.module().frame().cells().contains(&[clear; CELL_HEIGHT])
    }

    /// A changed level must be known as one to restore before anything can halt the test.
    fn observe(&mut self, action: Action) -> Result<(), Mistake> {
        self.review()?;
        self.act(action);
        Ok(())
    }
}

fn chromaticity(backlight: &Backlight) -> Option<[f64; 2]> {
    let named = COLOURS.iter().find(|(name, _)| name.eq_ignore_ascii_case(&backlight.colour));
    backlight.chromaticity.or(named.map(|colour| colour.1))
}
