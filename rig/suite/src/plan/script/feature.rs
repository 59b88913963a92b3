//! The features that only some modules have, and that certain steps need.

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::ContrastControl;
use lcdrig_lcd::profile::Interface::{self, I2c, Parallel, Serial};

use super::error::{StepError, refuse};

#[derive(Clone, Copy)]
pub(super) enum Feature {
    /// The bus can be four or eight bits wide.
    BusWidth,
    /// The host sends the controller's own instructions.
    RawInstructions,
    /// The controller has a reset pin.
    ResetPin,
    /// The module takes the serial front end's commands.
    FrontEndCommands,
    /// The contrast is set as a voltage.
    ContrastVoltage,
    /// The contrast is set as a level.
    ContrastLevel,
    /// The backlight's colour can be set.
    RgbBacklight,
}

impl Feature {
    /// Refuses a step unless the module has this feature. `what` names the step in the message.
    pub(super) fn require(self, profile: &Profile, what: &str) -> Result<(), StepError> {
        if self.is_in(profile) {
            return Ok(());
        }
        let names = Vec::from_iter(self.interfaces().iter().map(|name| format!("\"{name}\"")));
        refuse(
            self.why_missing(profile, what),
            format!("add `only = {{ interface = [{}] }}` to the test", names.join(", ")),
        )
    }

    fn why_missing(self, profile: &Profile, what: &str) -> String {
        match self {
            Self::ResetPin => {
                format!("{what} needs a reset pin, and the {} has none", profile.controller)
            }
            Self::RgbBacklight => {
                format!("{what} needs an RGB backlight, and this module has none")
            }
            Self::BusWidth
            | Self::RawInstructions
            | Self::FrontEndCommands
            | Self::ContrastVoltage
            | Self::ContrastLevel => {
                format!("{what} does not work on the {} interface", profile.interface)
            }
        }
    }

    fn is_in(self, profile: &Profile) -> bool {
        match self {
            Self::BusWidth => profile.transport().has_bus_width(),
            Self::RawInstructions => profile.transport().carries_instructions(),
            Self::ResetPin => profile.controller.spec().has_reset_pin(),
            Self::FrontEndCommands => profile.transport().takes_serial_commands(),
            Self::ContrastVoltage => !has_contrast_levels(profile),
            Self::ContrastLevel => has_contrast_levels(profile),
            Self::RgbBacklight => profile.rgb_driver().is_some(),
        }
    }

    /// The interfaces that the hint suggests for the test's `only` table.
    fn interfaces(self) -> &'static [Interface] {
        match self {
            Self::BusWidth => &[Parallel],
            Self::RawInstructions | Self::ContrastVoltage => &[Parallel, I2c],
            // `only` cannot name a controller, and every controller with a reset pin is on I2C.
            Self::ResetPin | Self::RgbBacklight => &[I2c],
            Self::FrontEndCommands | Self::ContrastLevel => &[Serial],
        }
    }
}

/// Whether the module's contrast is set as a level, and not as a voltage.
pub(super) fn has_contrast_levels(profile: &Profile) -> bool {
    match profile.contrast_control() {
        ContrastControl::V0Pin | ContrastControl::Register | ContrastControl::Fixed => false,
        ContrastControl::FrontEnd => true,
    }
}
