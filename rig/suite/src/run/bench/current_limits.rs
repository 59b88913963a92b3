//! The currents at which a test is stopped to protect the module.

use lcdrig_input::Amps;
use lcdrig_lcd::profile::Property;

use crate::Plan;

pub(super) struct CurrentLimits {
    /// The supply current at which the power is cut.
    pub supply: Amps,
    /// The highest rated current of the backlight, if the datasheet gives one.
    pub backlight: Option<Amps>,
}

impl CurrentLimits {
    pub(super) fn new(Plan { profile, bench, .. }: &Plan) -> Self {
        let is_rated = !profile.is_assumed(Property::BacklightCurrent);
        Self {
            supply: bench.limits.current_limit(profile),
            backlight: profile
                .backlight
                .as_ref()
                .and_then(|light| light.current?.max)
                .filter(|_| is_rated),
        }
    }
}
