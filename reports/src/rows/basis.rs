//! What a row's nominal value rests on, and whether the row can apply to a module at all.

use lcdrig_lcd::Profile;

use super::row::{Row, Section};

/// Each row whose nominal value comes from the profile's figures, with the keys of those figures.
const FIGURES: [(&str, &[&str]); 20] = [
    ("panel-type", &["optical.mode", "optical.polarity", "optical.colour", "optical.lighting"]),
    ("view-direction", &["optical.view_direction"]),
    ("view-area", &["geometry.view_area"]),
    ("active-area", &["geometry.active_area"]),
    ("operating-temperature", &["ratings.operating_celsius"]),
    ("storage-temperature", &["ratings.storage_celsius"]),
    ("panel-others", &["optical.rise", "optical.fall"]),
    ("pcb-size", &["geometry.outline"]),
    ("height-of-module", &["geometry.outline"]),
    ("backlight-color", &["backlight.colour", "backlight.chromaticity", "backlight.wavelength"]),
    ("backlight-driving-voltage", &["backlight.voltage"]),
    ("backlight-driving-current", &["backlight.current"]),
    ("brightness-of-backlight", &["backlight.luminance"]),
    ("input-voltage", &["ratings.supply"]),
    ("supply-current", &["ratings.supply_current"]),
    ("driving-voltage-for-lcd", &["ratings.lcd_drive"]),
    ("contrast-for-lcd", &["optical.contrast_ratio"]),
    ("backlight-driving-method", &["backlight"]),
    ("interface-function", &["controller"]),
    ("electronic-others", &["rom"]),
];
/// The rows that the rig judges by limits of its own, whatever their nominal value rests on.
const JUDGED_WITHOUT_FIGURES: [&str; 2] = ["contrast-for-lcd", "interface-function"];
/// The rows that are about liquid crystal, or about the voltage that drives it.
const LIQUID_CRYSTAL_ROWS: [&str; 5] = [
    "view-direction",
    "panel-others",
    "driving-voltage-for-lcd",
    "contrast-for-lcd",
    "negative-voltage-output",
];

impl Row {
    /// Whether the profile only assumes the row's nominal value.
    pub(crate) fn is_assumed(&self, profile: &Profile) -> bool {
        let is_assumed = |key: &str| profile.assumption_at(key).is_some();
        match FIGURES.iter().find(|(row, _)| *row == self.key) {
            Some((_, keys)) => keys.iter().any(|key| is_assumed(key)),
            None if self.key == "esd-test"
                || [Section::Mechanical, Section::Holes].contains(&self.section) =>
            {
                is_assumed(&format!("inspection.nominal.{}", self.key.replace('-', "_")))
            }
            None => false,
        }
    }

    /// Whether the rig has only an assumed figure to hold the row against, and so cannot pass it.
    pub(crate) fn rests_on_assumption(&self, profile: &Profile) -> bool {
        self.is_assumed(profile) && !JUDGED_WITHOUT_FIGURES.contains(&self.key)
    }

    /// If the module lacks what the row is about, returns the words for the "Nominal" column.
    pub(crate) fn why_not_applicable(&self, profile: &Profile) -> Option<&'static str> {
        let is_about_backlight = self.section == Section::Backlight
            || ["backlight-position", "backlight-driving-method"].contains(&self.key);
        if profile.is_oled() && (is_about_backlight || LIQUID_CRYSTAL_ROWS.contains(&self.key)) {
            Some("Does not apply to an OLED")
        } else if self.section == Section::Backlight && profile.backlight.is_none() {
            let is_assumed = profile.assumption_at("backlight").is_some();
            Some(if is_assumed { "Assumed: no backlight" } else { "No backlight" })
        } else {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::ROWS;

    #[test]
    fn every_row_that_is_named_here_exists() {
        let with_figures = FIGURES.iter().map(|(row, _)| row);
        for key in with_figures.chain(&JUDGED_WITHOUT_FIGURES).chain(&LIQUID_CRYSTAL_ROWS) {
            assert!(ROWS.iter().any(|row| row.key == *key), "no row {key}");
        }
    }
}
