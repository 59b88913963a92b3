//! The steps that measure the glass with the camera.

use lcdrig_input::Time;
use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::{Interface, Polarity, Typical};
use lcdrig_lcd::serial::Settings;
use lcdrig_reports::record::{CheckName, Limit, Origin};

use super::checks::{Gauging, rig_default};
use super::timing::milliseconds;
use super::writer::{Mistake, Writer, mistake};
use super::{OpticalMeasurement, PlannedCheck, PlannedMeasurement};
use crate::file::step::OfGlass;

/// A camera measures less than the sheets' typical 3 to 5, which are taken with a photometer.
/// Photographs of working blue displays go down to about 2.2.
pub(crate) const USABLE_CONTRAST: f64 = 1.8;
/// Of the typical drive, and in the serial module's levels: about what a setting can be held to.
const LEAST_WINDOW: f64 = 0.03;
const LEAST_WINDOW_LEVELS: f64 = 3.0;
/// In percent. The sheets name these defects, and give no figures.
const MOST_GHOSTING: f64 = 25.0;
/// A ghost stands out more against dark glass.
const MOST_GHOSTING_IF_NEGATIVE: f64 = 20.0;
/// A working unit that was photographed dot by dot has 79% and 78%.
const WEAKEST_DOT: f64 = 75.0;
const LEAST_UNIFORMITY: f64 = 70.0;
/// The sheets give response times at the best drive and 25 °C, and a bench has neither for sure.
/// In videos of working glass that is rated at 200 ms, single edges take up to about 230 ms.
const AWAY_FROM_THE_SHEET: f64 = 1.2;
/// In milliseconds, over the oscillator's range. The HD44780's 409.6 ms may be a phase or a period.
const BLINK_PERIODS: [f64; 2] = [250.0, 1500.0];

impl Writer<'_> {
    /// `None` if it has been skipped.
    pub(super) fn gauge_glass(
        &mut self,
        name: CheckName,
        quantity: OfGlass,
    ) -> Result<Option<Gauging>, Mistake> {
        let shown = self.driver.module().frame();
        let has = |state| shown.states().contains(&state);
        let is_as_in_references = match quantity {
            OfGlass::ContrastRatio | OfGlass::Ghosting if !has(true) || !has(false) => {
                return mistake("contrast needs driven and idle dots", "write something first");
            }
            OfGlass::RiseTime | OfGlass::FallTime if !has(true) => {
                return mistake("no dot is driven here", "write something first");
            }
            OfGlass::ContrastRatio => {
                self.contrast_measured = true;
                self.is_fully_lit()
            }
            OfGlass::BestContrastRatio | OfGlass::BestContrastSetting | OfGlass::UsableWindow => {
                if !self.contrast_measured {
                    let mend = "measure \"contrast-ratio\" first";
                    return mistake("there is nothing to take the best of", mend);
                }
                self.is_fully_lit()
            }
            OfGlass::LeastGhosting if !self.contrast_searched => {
                return mistake(
                    "there is nothing to take the least of",
                    "add { contrast = \"search\" } before this",
                );
            }
            OfGlass::WeakestDot
            | OfGlass::Uniformity
            | OfGlass::MapDeviation
            | OfGlass::SmallestSpot
            | OfGlass::LeastGhosting
            | OfGlass::TurnOnTime
            | OfGlass::TurnOffTime => true,
            _ => self.looks_as_usual(),
        };
        if !self.camera_can_check(name, is_as_in_references) {
            return Ok(None);
        }
        let (optic, unit, limits) = self.optic(quantity, shown);
        Ok(Some(Gauging { measurement: PlannedMeasurement::Optical(optic), unit, limits }))
    }

    /// Undoes what [`Self::gauge_glass`] did to the display.
    pub(super) fn after_gauging(&mut self, quantity: OfGlass) {
        if matches!(quantity, OfGlass::FallTime | OfGlass::BlinkPeriod) {
            self.driver.show(true, false);
        }
    }

    fn optic(
        &mut self,
        quantity: OfGlass,
        shown: Frame,
    ) -> (OpticalMeasurement, &'static str, [Option<Limit>; 2]) {
        let (drive, optical) = (self.profile.ratings.lcd_drive, &self.profile.optical);
        let is_serial = self.profile.interface == Interface::Serial;
        let setting_unit = if is_serial { "" } else { "V" };
        let most_ghosting = rig_default(match optical.polarity {
            Polarity::Positive => MOST_GHOSTING,
            Polarity::Negative => MOST_GHOSTING_IF_NEGATIVE,
        });
        match quantity {
            OfGlass::ContrastRatio => {
                (OpticalMeasurement::ContrastRatio(shown, self.setting()), "", [None; 2])
            }
            OfGlass::BestContrastRatio => {
                (OpticalMeasurement::BestContrastRatio, "", [rig_default(USABLE_CONTRAST), None])
            }
            OfGlass::BestContrastSetting => {
                let rated = [drive.min, drive.max].map(|volts| volts.filter(|_| !is_serial));
                let limits = rated.map(|volts| volts.map(|it| Limit::new(it.0, Origin::Datasheet)));
                (OpticalMeasurement::BestSetting, setting_unit, limits)
            }
            OfGlass::UsableWindow => {
                let least =
                    if is_serial { LEAST_WINDOW_LEVELS } else { LEAST_WINDOW * drive.typ.0 };
                (OpticalMeasurement::UsableWindow, setting_unit, [rig_default(least), None])
            }
            OfGlass::Ghosting => (OpticalMeasurement::Ghosting(shown), "%", [None, most_ghosting]),
            OfGlass::LeastGhosting => {
                (OpticalMeasurement::LeastGhosting, "%", [None, most_ghosting])
            }
            OfGlass::TurnOnTime => {
                (OpticalMeasurement::Turning(true), "ms", [None, slowest(optical.rise)])
            }
            OfGlass::TurnOffTime => {
                (OpticalMeasurement::Turning(false), "ms", [None, slowest(optical.fall)])
            }
            OfGlass::WeakestDot => {
                (OpticalMeasurement::WeakestDot, "%", [rig_default(WEAKEST_DOT), None])
            }
            OfGlass::Uniformity => {
                (OpticalMeasurement::Uniformity, "%", [rig_default(LEAST_UNIFORMITY), None])
            }
            OfGlass::MapDeviation => (OpticalMeasurement::MapDeviation, "%", [None; 2]),
            OfGlass::SmallestSpot => (OpticalMeasurement::SmallestSpot, "mm", [None; 2]),
            OfGlass::RiseTime => (self.edge(true, shown), "ms", [None, slowest(optical.rise)]),
            OfGlass::FallTime => (self.edge(false, shown), "ms", [None, slowest(optical.fall)]),
            OfGlass::BlinkPeriod => {
                self.driver.clear();
                self.driver.move_cursor(self.profile.geometry.row_addresses[0]);
                self.driver.show(true, true);
                let size = self.profile.size();
                let cell = Frame::from_fn(size, |dot| size.cell_index(dot) == 0);
                (OpticalMeasurement::Blink(cell), "ms", BLINK_PERIODS.map(rig_default))
            }
        }
    }

    /// One instruction switches every dot at once, where writing would take them in turn.
    fn edge(&mut self, on: bool, dots: Frame) -> OpticalMeasurement {
        self.driver.show(!on, false);
        self.flush();
        self.driver.show(on, false);
        OpticalMeasurement::Edge(self.driver.take(), dots)
    }

    /// In volts, or the serial module's level. `None` behind a potentiometer.
    pub(super) fn setting(&self) -> Option<f64> {
        let module = self.driver.module();
        let volts = module.generated_drive().or(self.drive).map(|volts| volts.0);
        module.settings().map(|settings| settings.contrast.into()).or(volts)
    }

    /// Contrast can be measured at any drive, but only in the references' light.
    pub(super) fn is_fully_lit(&self) -> bool {
        let settings = self.driver.module().settings().unwrap_or_default();
        self.lit && settings.backlight == Settings::default().backlight
    }

    /// A check for each of the sheet's tables.
    pub(super) fn clean_glass(&mut self, down_to: Option<f64>) {
        let tables = &self.profile.inspection.blemishes;
        if tables.is_empty() && down_to.is_some() {
            self.note("The profile has no table of blemishes, so none is judged.".to_owned());
        } else if tables.is_empty() {
            self.skip(CheckName::Blemishes, "the profile has no table of blemishes");
        } else if self.camera_can_check(CheckName::Blemishes, true) {
            for (index, table) in tables.iter().enumerate() {
                self.in_context(&table.kind, |writer| {
                    writer.check(CheckName::Blemishes, PlannedCheck::Blemishes(index, down_to))
                });
            }
        }
    }
}

/// The sheet's maximum with an allowance, or else twice the typical time. The limit keeps a note of
/// the sheet's figure, so that no baseline moves it and a limits file that loosens it is reported.
fn slowest(rated: Typical<Time>) -> Option<Limit> {
    let given = rated.max.map(|max| Limit::new(milliseconds(max.0), Origin::Datasheet));
    let longest = given.map_or(milliseconds(2 * rated.typ.0), |it| AWAY_FROM_THE_SHEET * it.value);
    rig_default(longest).map(|limit| limit.replacing(given))
}
