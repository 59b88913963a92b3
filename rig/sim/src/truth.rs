//! What a photometer and a stopwatch would find on a simulated unit.

use std::time::Duration;

use lcdrig_input::Volts;

use crate::look::{Colour, luminance, mix};
use crate::world::World;

/// A unit's optical figures, in the middle of its display.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Truth {
    /// The contrast ratio at each hundredth of a volt across the glass.
    pub contrast: Vec<(Volts, f64)>,
    /// In percent: how far idle dots differ from the bare glass, over how far driven ones do.
    /// The part of that difference which does not point towards a driven dot counts half.
    pub ghosting: f64,
    /// From 10% to 90% of the change in light.
    pub rise: Duration,
    /// From 90% to 10%.
    pub fall: Duration,
    /// Both phases.
    pub blink_period: Duration,
    /// The shortest E pulse that a parallel module takes.
    pub shortest_pulse: Duration,
    /// The same for the time from RS to the rise of E.
    pub shortest_setup: Duration,
}

impl Truth {
    pub(crate) fn of(World { profile, glass, module, needs, .. }: &World) -> Self {
        let [bare, idle, driven] = glass.look.at(0.5);
        let colours =
            |drive| glass.resting(drive).map(|turned| mix(idle, driven, glass.showing(turned)));
        let ratio = |drive: Volts| {
            let [off, on] = colours(drive).map(|colour| f64::from(luminance(colour)));
            (drive, off.max(on) / off.min(on))
        };
        let from_bare = |colour: Colour| [0, 1, 2].map(|channel| colour[channel] - bare[channel]);
        let [off, on] = colours(profile.ratings.lcd_drive.typ).map(from_bare);
        let dot = |a: Colour, b: Colour| (0..3).map(|channel| a[channel] * b[channel]).sum::<f32>();
        let turned = (dot(off, on) / dot(on, on)).max(0.0);
        let tint = (dot(off, off) / dot(on, on) - turned * turned).max(0.0).sqrt();
        Self {
            contrast: (200..700).map(|step| ratio(Volts(f64::from(step) / 100.0))).collect(),
            ghosting: f64::from(100.0 * turned.hypot(tint / 2.0)),
            rise: glass.response.rise,
            fall: glass.response.fall,
            blink_period: module.blink_period(),
            shortest_pulse: needs[0],
            shortest_setup: needs[1],
        }
    }
}
