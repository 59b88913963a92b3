//! What a photometer and a stopwatch would find on a simulated unit.

use std::time::Duration;

use lcdrig_input::Volts;

use crate::scene::luminance;
use crate::world::World;

/// A unit's optical figures, for a dot that casts no shadow.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Truth {
    /// The contrast ratio at each hundredth of a volt across the glass.
    pub contrast: Vec<(Volts, f64)>,
    /// In percent: how far idle dots differ from the bare glass, over how far driven ones do.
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
        let light = |turned: f32| f64::from(luminance(profile, glass.transmission(turned)));
        let ratio = |drive: Volts| {
            let [off, on] = glass.resting(drive).map(light);
            (drive, off.max(on) / off.min(on))
        };
        let [off, on] = glass.resting(profile.ratings.lcd_drive.typ);
        let [idle, driven] = [off, on].map(light);
        // The light is not quite in proportion to how far the crystal has turned.
        let edge = |from: f32, to: f32, of_crystal: Duration| {
            let done = |times: &f64| {
                let turned = to + (from - to) * 9_f64.powf(-times) as f32;
                (light(turned) - light(from)) / (light(to) - light(from))
            };
            let times = (0..3000).map(|step| f64::from(step) / 1e3);
            of_crystal
                .mul_f64(times.filter(|it| (0.1..0.9).contains(&done(it))).count() as f64 / 1e3)
        };
        Self {
            contrast: (200..700).map(|step| ratio(Volts(f64::from(step) / 100.0))).collect(),
            ghosting: 100.0 * (idle - light(0.0)) / (driven - light(0.0)),
            rise: edge(off, on, glass.rise),
            fall: edge(on, off, glass.fall),
            blink_period: module.blink_period(),
            shortest_pulse: needs[0],
            shortest_setup: needs[1],
        }
    }
}
