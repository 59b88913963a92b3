//! The currents at which a test is stopped to protect the module.

use lcdrig_input::Amps;

use crate::Plan;

pub(super) struct CurrentLimits {
    /// The supply current at which the power is cut.
    pub supply: Amps,
    /// The current at which the backlight is switched off, if the module has one.
    pub backlight: Option<Amps>,
}

impl CurrentLimits {
    pub(super) fn new(Plan { profile, bench, .. }: &Plan) -> Self {
        Self {
            supply: bench.limits.current_limit(profile),
            backlight: bench.limits.backlight_current_limit(profile),
        }
    }
}
