//! The measurements of the glass that are made with the camera, and their default limits.

use lcdrig_input::Time;
use lcdrig_lcd::Frame;
use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::profile::{ContrastControl, Polarity, Property, Typical};
use lcdrig_reports::record::{CheckName, Limit};

use super::camera::CameraNeeds;
use super::check::OpticalMeasurement;
use super::error::{StepError, refuse};
use super::feature::has_contrast_levels;
use super::planner::Planner;
use super::setup::{MeasurementSetup, rig_default};
use super::timing::milliseconds;
use crate::file::MinMax;
use crate::file::step::{GlassQuantity, Position};

/// The lowest contrast ratio that counts as readable. A camera measures less than the datasheets'
/// typical 3 to 5, which come from a photometer. Photographs of working blue displays go down to
/// about 2.2.
pub(crate) const USABLE_CONTRAST: f64 = 1.8;
/// The narrowest usable window of contrast settings, as a fraction of the typical drive. It is
/// about the accuracy to which a drive can be held.
const MIN_WINDOW_FRACTION: f64 = 0.03;
/// The narrowest usable window for the serial module, in its contrast levels.
const MIN_WINDOW_LEVELS: f64 = 3.0;
/// The most ghosting on positive glass. The datasheets name the defect, but give no figure.
const MAX_GHOSTING_PERCENT: f64 = 25.0;
/// The most ghosting on negative glass, where a ghost is more visible against the dark background.
const MAX_NEGATIVE_GHOSTING_PERCENT: f64 = 20.0;
/// The minimum for `weakest-dot`. A working unit that was photographed dot by dot measured 79%.
const MIN_WEAKEST_DOT_PERCENT: f64 = 75.0;
/// The minimum for `uniformity`. A working unit that was photographed dot by dot measured 78%.
const MIN_UNIFORMITY_PERCENT: f64 = 70.0;
/// The minimum for `uniformity` on an OLED. It has no idle dots by which to allow for a lens's
/// vignetting, and that alone may take half of the light from the corners.
const MIN_OLED_UNIFORMITY_PERCENT: f64 = 40.0;
/// The maximum for `dot-spread`. A filled cell of a working OLED measured 2% in a photograph.
const MAX_DOT_SPREAD_PERCENT: f64 = 7.0;
/// The maximum for `burn-in`. Bloom and the allowance for chance lower what is measured, so this is
/// about what text measures that is a tenth dimmer.
const MAX_BURN_IN_PERCENT: f64 = 5.0;
/// The factor by which a response time may exceed the datasheet's maximum. That figure is for the
/// best drive and 25 °C, and a bench is sure of neither. Nine edges in videos of working glass took
/// 142 to 214 ms, where 200 ms is the usual maximum.
const RESPONSE_ALLOWANCE: f64 = 1.2;
/// The limits of the cursor's blink period, over the oscillator's whole range. They are wide
/// because the HD44780's 409.6 ms may be either one phase or the whole period.
const BLINK_PERIOD_MS: MinMax<f64> = MinMax { min: Some(250.0), max: Some(1500.0) };

impl Planner<'_> {
    /// Prepares a measurement of the glass. Returns `None` if it is skipped, or does not apply to
    /// this module.
    pub(super) fn set_up_glass_measurement(
        &mut self,
        name: CheckName,
        quantity: GlassQuantity,
    ) -> Result<Option<MeasurementSetup>, StepError> {
        if !self.has_glass_quantity(quantity) {
            return Ok(None);
        }
        self.require_earlier_steps(quantity)?;
        self.state.contrast_measured |= quantity == GlassQuantity::ContrastRatio;
        if !self.camera_usable_or_skip(name, camera_needs(quantity)) {
            return Ok(None);
        }
        self.glass_setup(quantity).map(Some)
    }

    /// Whether this module has the property at all.
    fn has_glass_quantity(&self, quantity: GlassQuantity) -> bool {
        use GlassQuantity::*;
        match quantity {
            WeakestDot | Uniformity | MapDeviation | BlinkPeriod => true,
            DotSpread | BurnIn => self.profile.is_oled(),
            // A backpack has a potentiometer of its own, and leaves the bench no V0 pin to drive.
            BestContrastSetting | UsableWindow => match self.profile.contrast_control() {
                ContrastControl::Fixed => false,
                ContrastControl::V0Pin => !self.bench.wiring.bus.is_backpack(),
                ContrastControl::Register | ContrastControl::FrontEnd => true,
            },
            ContrastRatio | BestContrastRatio | Ghosting | LeastGhosting | SmallestSpot
            | RiseTime | FallTime | TurnOnTime | TurnOffTime => !self.profile.is_oled(),
        }
    }

    /// Turns the display back on, or the blinking cursor off, if the measurement changed them.
    pub(super) fn recover_from_glass_measurement(&mut self, quantity: GlassQuantity) {
        if matches!(quantity, GlassQuantity::FallTime | GlassQuantity::BlinkPeriod) {
            self.driver.show(true, false);
        }
    }

    /// Refuses a measurement if the steps before it have not provided what it is taken from.
    fn require_earlier_steps(&self, quantity: GlassQuantity) -> Result<(), StepError> {
        use GlassQuantity::*;
        match quantity {
            ContrastRatio | Ghosting => self.require_dots_on_and_off(),
            RiseTime | FallTime if !self.driver.module().frame().states().contains(&true) => {
                refuse("no dot is on at this step", "write something first")
            }
            BestContrastRatio | BestContrastSetting | UsableWindow
                if !self.state.contrast_measured =>
            {
                refuse(
                    "no contrast ratio has been measured yet",
                    "measure \"contrast-ratio\" first",
                )
            }
            LeastGhosting if !self.state.contrast_searched => refuse(
                "there has been no contrast search yet",
                "add { contrast = \"search\" } before this step",
            ),
            _ => Ok(()),
        }
    }

    /// Refuses a step that measures contrast while the display is blank or completely filled.
    pub(super) fn require_dots_on_and_off(&self) -> Result<(), StepError> {
        let shown = self.driver.module().frame();
        if shown.states().contains(&true) && shown.states().contains(&false) {
            return Ok(());
        }
        refuse("measuring contrast needs some dots on and some off", "write something first")
    }

    fn glass_setup(&mut self, quantity: GlassQuantity) -> Result<MeasurementSetup, StepError> {
        let shown = self.driver.module().frame();
        let (drive, optical) = (self.profile.ratings.lcd_drive, &self.profile.optical);
        let (setting_unit, rated_settings, min_window) = if has_contrast_levels(self.profile) {
            ("", MinMax::NONE, rig_default(MIN_WINDOW_LEVELS))
        } else {
            let rated = MinMax { min: drive.min, max: drive.max }
                .map(|volts| self.rated_limit(Property::LcdDrive, volts.0));
            let window = rig_default(MIN_WINDOW_FRACTION * drive.typ.0);
            ("V", rated, self.unless_assumed(Property::LcdDrive, window))
        };
        let max_ghosting = MinMax::at_most(rig_default(match optical.polarity {
            Polarity::Negative if !self.profile.is_assumed(Property::Polarity) => {
                MAX_NEGATIVE_GHOSTING_PERCENT
            }
            Polarity::Positive | Polarity::Negative => MAX_GHOSTING_PERCENT,
        }));
        let [max_rise, max_fall] = [optical.rise, optical.fall].map(|it| self.response_limits(it));
        let at_most = |value| MinMax::at_most(rig_default(value));
        let at_least = |value| MinMax::at_least(rig_default(value));
        let (measurement, unit, limits) = match quantity {
            GlassQuantity::ContrastRatio => {
                let setting = self.contrast_setting();
                (OpticalMeasurement::ContrastRatio { shown, setting }, "", MinMax::NONE)
            }
            GlassQuantity::BestContrastRatio => {
                // Only a search is sure to pass the unit's best drive. A sweep lies around the
                // profile's.
                let limit = match self.must_find_drive() && !self.state.contrast_searched {
                    true => self.unless_assumed(Property::LcdDrive, rig_default(USABLE_CONTRAST)),
                    false => rig_default(USABLE_CONTRAST),
                };
                (OpticalMeasurement::BestContrastRatio, "", MinMax::at_least(limit))
            }
            GlassQuantity::BestContrastSetting => {
                (OpticalMeasurement::BestContrastSetting, setting_unit, rated_settings)
            }
            GlassQuantity::UsableWindow => {
                (OpticalMeasurement::UsableWindow, setting_unit, MinMax::at_least(min_window))
            }
            GlassQuantity::Ghosting => (OpticalMeasurement::Ghosting(shown), "%", max_ghosting),
            GlassQuantity::LeastGhosting => (OpticalMeasurement::LeastGhosting, "%", max_ghosting),
            GlassQuantity::TurnOnTime => (OpticalMeasurement::TurnOnTime, "ms", max_rise),
            GlassQuantity::TurnOffTime => (OpticalMeasurement::TurnOffTime, "ms", max_fall),
            GlassQuantity::WeakestDot => {
                (OpticalMeasurement::WeakestDot, "%", at_least(MIN_WEAKEST_DOT_PERCENT))
            }
            GlassQuantity::Uniformity if self.profile.is_oled() => {
                (OpticalMeasurement::Uniformity, "%", at_least(MIN_OLED_UNIFORMITY_PERCENT))
            }
            GlassQuantity::Uniformity => {
                (OpticalMeasurement::Uniformity, "%", at_least(MIN_UNIFORMITY_PERCENT))
            }
            GlassQuantity::MapDeviation => (OpticalMeasurement::MapDeviation, "%", MinMax::NONE),
            GlassQuantity::DotSpread => {
                (OpticalMeasurement::DotSpread, "%", at_most(MAX_DOT_SPREAD_PERCENT))
            }
            GlassQuantity::BurnIn => {
                (OpticalMeasurement::BurnIn, "%", at_most(MAX_BURN_IN_PERCENT))
            }
            GlassQuantity::SmallestSpot => (OpticalMeasurement::SmallestSpot, "mm", MinMax::NONE),
            GlassQuantity::RiseTime => (self.plan_edge(true, shown), "ms", max_rise),
            GlassQuantity::FallTime => (self.plan_edge(false, shown), "ms", max_fall),
            GlassQuantity::BlinkPeriod => {
                let limit = |period| self.unless_assumed(Property::Controller, rig_default(period));
                let limits = BLINK_PERIOD_MS.map(limit);
                (self.plan_blink()?, "ms", limits)
            }
        };
        Ok(MeasurementSetup::optical(measurement, unit, limits))
    }

    /// The limit of a response time: the datasheet's maximum with an allowance, or else twice the
    /// typical time.
    ///
    /// The limit records the datasheet's figure as the one that it replaces. So no baseline changes it,
    /// and a limits file that loosens it is reported.
    fn response_limits(&self, rated: Typical<Time>) -> MinMax<Limit> {
        let rated_max =
            rated.max.map(|max| self.rated_limit(Property::ResponseTimes, milliseconds(max.0)));
        let max =
            rated_max.map_or(milliseconds(2 * rated.typ.0), |max| RESPONSE_ALLOWANCE * max.value);
        let limit = rig_default(max).replacing(rated_max);
        MinMax::at_most(self.unless_assumed(Property::ResponseTimes, limit))
    }

    /// Plans the edge that is filmed for a rise or fall time. It switches the whole display, since
    /// that moves every dot at once, whereas writing would move one character after another.
    fn plan_edge(&mut self, turns_on: bool, dots: Frame) -> OpticalMeasurement {
        self.driver.show(!turns_on, false);
        self.flush_ops();
        self.driver.show(turns_on, false);
        OpticalMeasurement::RiseOrFallTime { ops: self.driver.take(), dots }
    }

    /// Clears the display, and puts a blinking cursor in its first cell.
    fn plan_blink(&mut self) -> Result<OpticalMeasurement, StepError> {
        let cell = Cell { row: 0, column: 0 };
        self.driver.clear();
        self.driver.move_to(self.location_of(Position::Cell(cell))?);
        self.driver.show(true, true);
        let dots = Frame::from_fn(self.profile.size(), |dot| dot.cell() == cell);
        Ok(OpticalMeasurement::BlinkPeriod(dots))
    }
}

fn camera_needs(quantity: GlassQuantity) -> CameraNeeds {
    use GlassQuantity::*;
    match quantity {
        ContrastRatio | BestContrastRatio | BestContrastSetting | UsableWindow => {
            CameraNeeds::SameBacklight
        }
        Ghosting | RiseTime | FallTime | BlinkPeriod => CameraNeeds::SameContrastAndBacklight,
        // These are taken from the reference pictures, or from an earlier contrast search.
        WeakestDot | Uniformity | MapDeviation | SmallestSpot | LeastGhosting | TurnOnTime
        | TurnOffTime | DotSpread | BurnIn => CameraNeeds::Nothing,
    }
}
