//! The exact figures of a simulated unit, against which the rig's measurements can be checked.

use std::time::Duration;

use lcdrig_input::Volts;

use crate::colours::{Colour, luminance, mix};
use crate::unit::Unit;

/// What perfect instruments would measure on a unit. Optical figures are for the middle of the
/// display.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Truth {
    /// The contrast ratio at each hundredth of a volt across the glass.
    pub contrast: Vec<(Volts, f64)>,
    /// How much idle dots differ from bare glass, as a percentage of how much driven dots do. Any
    /// part of the difference that is a tint, and not towards the driven colour, counts half.
    pub ghosting: f64,
    /// The time that a dot takes to turn on, from 10% to 90% of the change in light.
    pub rise: Duration,
    /// The time that a dot takes to turn off, from 90% to 10% of the change in light.
    pub fall: Duration,
    /// The period of the blinking cursor: its on and off phases together.
    pub blink_period: Duration,
    /// The shortest E pulse that a parallel module accepts.
    pub shortest_pulse: Duration,
    /// The shortest time from a change of RS to the rise of E that a parallel module accepts.
    pub shortest_setup: Duration,
}

impl Truth {
    pub(crate) fn of(Unit { profile, glass, module, minimum_times, .. }: &Unit) -> Self {
        let [bare, idle, driven] = glass.colours.at(0.5);
        let colours = |drive| {
            glass.settled_levels(drive).map(|level| mix(idle, driven, glass.visible_level(level)))
        };
        let ratio = |drive: Volts| {
            let [off, on] = colours(drive).map(|colour| f64::from(luminance(colour)));
            (drive, off.max(on) / off.min(on))
        };
        let from_bare = |colour: Colour| [0, 1, 2].map(|channel| colour[channel] - bare[channel]);
        let [off, on] = colours(profile.ratings.lcd_drive.typ).map(from_bare);
        let product =
            |a: Colour, b: Colour| (0..3).map(|channel| a[channel] * b[channel]).sum::<f32>();
        let towards_driven = (product(off, on) / product(on, on)).max(0.0);
        let tint =
            (product(off, off) / product(on, on) - towards_driven * towards_driven).max(0.0).sqrt();
        Self {
            contrast: (200..700).map(|step| ratio(Volts(f64::from(step) / 100.0))).collect(),
            ghosting: f64::from(100.0 * towards_driven.hypot(tint / 2.0)),
            rise: glass.response.rise,
            fall: glass.response.fall,
            blink_period: module.blink_period(),
            shortest_pulse: minimum_times.enable_high,
            shortest_setup: minimum_times.address_setup,
        }
    }
}
