//! What a run tells its operator about the camera, the light and the unit's place.

use std::time::Duration;

pub(super) const UPSIDE_DOWN: &str =
    "The unit lies upside down under the camera. Rows, columns and pictures are the unit's own.";
pub(super) const DRIFTING_EXPOSURE: &str = "The whole picture gets lighter and darker, as it does under an automatic exposure. Lock the \
     camera's exposure, so that response times and backlight levels can be measured.";
pub(super) const DIRTY_GLASS: &str = "Dust and the protective film of a new module look like blemishes. Peel the film off or wipe \
     the glass, and test the unit again.";

/// A longer delay adds noticeably to the time of a run.
pub(super) const LONG_DELAY: Duration = Duration::from_millis(180);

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
