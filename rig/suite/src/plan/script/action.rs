//! A script, and the actions that it consists of.

use std::time::Duration;

use lcdrig_bench::Bus;
use lcdrig_flash::Image;
use lcdrig_input::Volts;
use lcdrig_lcd::Frame;
use lcdrig_protocol::Op;
use lcdrig_reports::record::CheckName;
use lcdrig_vision::Corners;

use super::check::{PlannedCheck, PlannedMeasurement};

/// Everything that the runner does for one test, or for one part of a contrast search or of the
/// reference pictures.
#[derive(Debug, Default)]
pub(crate) struct Script {
    pub actions: Vec<Action>,
    /// The time that the module itself needs for the actions, on a bench with no delays of its own.
    /// The time that the glass takes to settle for a picture is not included.
    pub minimum_time: Duration,
    /// The most EEPROM writes that the script can cause, including those that restore the settings.
    pub eeprom_writes: u32,
    /// Remarks for the test's report, such as that a step goes outside the datasheet.
    pub notes: Vec<String>,
}

/// One thing that the runner does.
#[derive(Debug)]
pub(crate) enum Action {
    /// Makes a cold start at this supply voltage, or with `None` switches the module off.
    Power(Option<Volts>),
    /// Sets the serial module's jumpers for another bus, until the test ends.
    SetJumpers(Bus),
    /// Sets the LCD drive, VDD - V0, through the V0 pin.
    SetLcdDrive(Volts),
    /// Switches a backlight that has its own pins on or off.
    SwitchBacklight { on: bool },
    /// Sends bus operations to the module.
    Send(Vec<Op>),
    /// Changes a setting that the serial module keeps in its EEPROM.
    StoreSetting {
        /// The operations that change the setting.
        ops: Vec<Op>,
        /// The operations that bring back the factory settings from here. The runner sends them
        /// however the test ends.
        restore: Vec<Op>,
        /// The module's baud rate after the change.
        baud: u32,
    },
    /// Programs the MCU of the user's product.
    Flash(Image),
    /// Reads a product's screen before it is flashed. A module keeps its picture through a reset of
    /// the MCU, so a later screen check passes only after some other screen has been seen.
    ///
    /// The display is searched for in the picture unless its corners are given.
    ReadScreenBeforeFlash(Option<Corners>),
    /// Tries contrast settings until the contrast ratio stops rising.
    SearchContrast(ContrastSearch),
    /// Takes a picture with the backlight off, for the `backlight-light` measurement.
    PhotographBacklightOff,
    /// Takes a picture at one level or colour of the backlight, for the `backlight-levels` or
    /// `weakest-colour` measurement.
    PhotographBacklightLevel,
    /// Says whether the supply is within the module's ratings from here on. Below them the
    /// datasheet promises nothing, so checks are recorded but cannot fail.
    WithinRatings(bool),
    /// Makes a check, and records its result.
    Check {
        name: CheckName,
        /// What tells this check from others of the same name in its test, such as `drive = 90%`.
        context: String,
        /// The byte offset in the suite file of the step that asks for the check.
        step_offset: usize,
        check: PlannedCheck,
    },
}

/// The settings that a search for the best contrast may try. The runner decides from its pictures
/// how many of them it needs.
#[derive(Debug)]
pub(crate) struct ContrastSearch {
    /// The picture on the display during the search.
    pub shown: Frame,
    /// The byte offset in the suite file of the step that asks for the search.
    pub step_offset: usize,
    /// The setting at which the search starts, or `None` if a potentiometer sets the contrast.
    pub start: Option<f64>,
    /// The settings on each side of `start`, nearest first. The side on which the best setting is
    /// more likely comes first.
    pub directions: [Vec<ContrastTrial>; 2],
    /// The script that returns to the typical setting after the search.
    pub back_to_typical: Script,
}

/// One setting that a contrast search may try.
#[derive(Debug)]
pub(crate) struct ContrastTrial {
    /// The LCD drive in volts, or the serial module's level.
    pub setting: f64,
    /// The script that applies the setting.
    pub script: Script,
}

impl Script {
    pub(crate) fn checks(&self) -> impl Iterator<Item = &PlannedCheck> {
        self.actions.iter().filter_map(|action| match action {
            Action::Check { check, .. } => Some(check),
            _ => None,
        })
    }

    /// Each supply voltage that the script applies.
    pub(crate) fn supplies(&self) -> impl Iterator<Item = Volts> {
        self.actions.iter().filter_map(|action| match action {
            Action::Power(supply) => *supply,
            _ => None,
        })
    }

    /// Whether the script needs the reference pictures. A product's screen is read without them.
    pub(crate) fn uses_camera(&self) -> bool {
        let searches =
            self.actions.iter().any(|action| matches!(action, Action::SearchContrast(_)));
        searches
            || self.checks().any(|check| {
                matches!(
                    check,
                    PlannedCheck::Camera(_)
                        | PlannedCheck::Rom(_)
                        | PlannedCheck::Blemishes { .. }
                        | PlannedCheck::Measure { measurement: PlannedMeasurement::Optical(_), .. }
                )
            })
    }
}
