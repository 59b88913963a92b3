//! What a run tells its operator about the power, the camera, the light and the unit's position.

use std::time::Duration;

pub(super) const POWER_MAY_BE_ON: &str =
    "The power may still be on. Switch it off by hand before you touch the module.";
pub(super) const SETTINGS_MAY_BE_CHANGED: &str = "The module may be left with a changed contrast, backlight, baud rate or address. The next run \
     puts them back, if it can reach the module.";
pub(super) const CABLE_MAY_BE_FAULTY: &str =
    "The fault may be in the cable. Try a good module on it.";
pub(super) const UPSIDE_DOWN: &str = "The unit lies upside down under the camera. Rows, columns and pictures are given as if it \
     were upright.";
pub(super) const DRIFTING_EXPOSURE: &str = "The whole picture gets lighter and darker, as it does under an automatic exposure. Lock the \
     camera's exposure, so that response times and backlight levels can be measured.";
pub(super) const DIRTY_GLASS: &str = "Dust and the protective film of a new module look like blemishes. Peel the film off or wipe \
     the glass, and test the unit again.";

/// The warnings of one run, in the order in which they first arose.
#[derive(Default)]
pub(super) struct Warnings(Vec<String>);

impl Warnings {
    /// Adds a warning, unless it is there already.
    pub(super) fn add(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.0.contains(&warning) {
            self.0.push(warning);
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}

pub(super) fn found_at_baud(baud: u32) -> String {
    format!("The module was found at {baud} baud, not at the factory's rate.")
}

pub(super) fn clipped(channel: &str) -> String {
    format!(
        "The camera's {channel} channel is clipped on the display, which can hide a weak dot or a \
         wrong colour. Shorten the exposure until `lcdrig calibrate` approves it."
    )
}

pub(super) fn late_frames(delay: Duration) -> String {
    format!(
        "The camera's frames come about {:.2} s late, and every picture waits for that. A smaller \
         picture or a wired connection may be quicker.",
        delay.as_secs_f64()
    )
}

pub(super) fn reflection([across, down]: [f64; 2]) -> String {
    format!(
        "A soft patch of light, {across:.0} mm across and {down:.0} mm down, is taken for a \
         reflection and not for a blemish. Shade the glass, or tilt the camera."
    )
}
