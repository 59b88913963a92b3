//! Whether a module has a feature that a step needs, and the message if it has not.

use lcdrig_bench::BenchFile;
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::ContrastControl;

use super::error::{StepError, refuse};
pub(super) use crate::file::Feature;

impl Feature {
    /// Refuses a step unless the module has this feature. `what` names the step in the message.
    pub(super) fn require(self, profile: &Profile, what: &str) -> Result<(), StepError> {
        if self.is_in(profile) {
            return Ok(());
        }
        let hint = format!("add `only = {{ {} }}` to the test", self.condition());
        refuse(self.why_missing(profile, what), hint)
    }

    /// Whether the unit on a bench has this feature. A backpack is soldered to its module, so it
    /// counts as a part of the unit. Nothing else about the bench matters.
    pub(super) fn is_in_unit(self, profile: &Profile, bench: &BenchFile) -> bool {
        let has_backpack = bench.wiring.bus.is_backpack();
        match self {
            Self::Backpack => has_backpack,
            // A potentiometer on the backpack sets the contrast.
            Self::ContrastVoltage if has_backpack => false,
            // Some backpacks tie R/W low.
            Self::Readback if has_backpack && !bench.wiring.reads => false,
            _ => self.is_in(profile),
        }
    }

    fn is_in(self, profile: &Profile) -> bool {
        match self {
            Self::BusWidth => profile.transport().has_bus_width(),
            Self::RawInstructions => profile.transport().carries_instructions(),
            Self::FrontEndCommands => profile.transport().takes_serial_commands(),
            Self::Readback => profile.can_read_ddram(),
            Self::RomTable => !profile.rom.is_ascii_only(),
            Self::ResetPin => profile.controller.spec().has_reset_pin(),
            Self::ContrastVoltage => matches!(
                profile.contrast_control(),
                ContrastControl::V0Pin | ContrastControl::Register
            ),
            Self::ContrastLevel => has_contrast_levels(profile),
            Self::Backlight => profile.backlight.is_some(),
            Self::RgbBacklight => profile.rgb_driver().is_some(),
            Self::Oled => profile.is_oled(),
            Self::TwoControllers => profile.geometry.address_map().chips() > 1,
            Self::Backpack => false,
        }
    }

    fn why_missing(self, profile: &Profile, what: &str) -> String {
        let is_fixed = profile.contrast_control() == ContrastControl::Fixed;
        match self {
            Self::ResetPin => {
                format!("{what} needs a reset pin, and the {} has none", profile.controller)
            }
            Self::RgbBacklight => {
                format!("{what} needs an RGB backlight, and this module has none")
            }
            Self::ContrastVoltage | Self::ContrastLevel if profile.is_oled() => {
                format!("{what} does not work on an OLED, which has no contrast voltage")
            }
            Self::ContrastVoltage | Self::ContrastLevel if is_fixed => {
                format!("{what} does not work on this module, whose own board fixes the contrast")
            }
            Self::BusWidth
            | Self::RawInstructions
            | Self::FrontEndCommands
            | Self::ContrastVoltage
            | Self::ContrastLevel => {
                format!("{what} does not work on the {} interface", profile.interface)
            }
            Self::Readback
            | Self::RomTable
            | Self::Backlight
            | Self::Oled
            | Self::TwoControllers
            | Self::Backpack => {
                format!("{what} does not work on this module")
            }
        }
    }

    /// How a test's `only` table asks for this feature.
    fn condition(self) -> &'static str {
        match self {
            Self::BusWidth => r#"interface = ["parallel"]"#,
            Self::RawInstructions => r#"interface = ["parallel", "i2c"]"#,
            Self::FrontEndCommands => r#"interface = ["serial"]"#,
            Self::Readback => r#"has = "readback""#,
            Self::RomTable => r#"has = "rom-table""#,
            Self::ResetPin => r#"has = "reset-pin""#,
            Self::ContrastVoltage => r#"has = "contrast-voltage""#,
            Self::ContrastLevel => r#"has = "contrast-levels""#,
            Self::Backlight => r#"has = "backlight""#,
            Self::RgbBacklight => r#"has = "rgb-backlight""#,
            Self::Oled => r#"has = "oled""#,
            Self::TwoControllers => r#"has = "two-controllers""#,
            Self::Backpack => r#"has = "backpack""#,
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
