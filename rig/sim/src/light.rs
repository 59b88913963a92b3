//! The light that a simulated unit gives and receives, and the current that its backlight draws.

use std::time::Duration;

use lcdrig_input::Amps;

use crate::colours::Colour;
use crate::fault::{ElectricalFault, OpticalFault};
use crate::frame_queue::Exposure;
use crate::unit::Unit;

/// The fraction of a backlit transmissive display's light that comes from the room.
const TRANSMISSIVE_AMBIENT: f32 = 0.03;
/// The fraction of the light that comes from the room, on a display that has a reflector.
const TRANSFLECTIVE_AMBIENT: f32 = 0.25;
/// The light of a wrongly fitted red backlight, relative to the white one that was ordered.
const RED_FOR_WHITE: Colour = [1.2, 0.15, 0.1];
/// The light of a wrongly fitted red backlight, relative to the green one that was ordered.
const RED_FOR_GREEN: Colour = [2.0, 0.08, 0.1];
/// The red, green and blue that a camera sees of each LED of an RGB backlight, which add up to
/// white. A camera's channels overlap, so each LED shows in the others too. The figures are assumed.
const RGB_LEDS: [Colour; 3] = [[0.88, 0.07, 0.02], [0.1, 0.78, 0.2], [0.02, 0.15, 0.78]];
/// A flickering backlight is bright for this long, and then dim for as long.
const FLICKER_PHASE: Duration = Duration::from_millis(70);
/// The current of a backlight whose profile gives none, which is that of one white LED.
const UNRATED_CURRENT: Amps = Amps(0.02);

impl Unit {
    /// Returns the present state of the display, as a camera frame that starts at `time`.
    pub(crate) fn exposure(&self, time: Duration) -> Exposure {
        Exposure {
            time,
            dots: self.glass.visible_levels(self.module.now()).into(),
            light: self.light(),
        }
    }

    /// The LEDs are fed by a current source, so a working backlight draws its typical current.
    pub(crate) fn backlight_current(&self) -> Amps {
        let rated = self.profile.backlight.as_ref().and_then(|backlight| backlight.current?.typ);
        let typical = rated.or(self.profile.backlight_has_pins().then_some(UNRATED_CURRENT));
        let is_open = self.optical_faults.contains(&OpticalFault::DeadBacklight)
            || self.has(ElectricalFault::NoModule);
        let typical = typical.filter(|_| self.backlight_on && !is_open).unwrap_or(Amps(0.0));
        let share = self.rgb_levels().map_or(1.0, |levels| levels.iter().sum::<f32>() / 3.0);
        Amps(typical.0 * f64::from(share))
    }

    /// Returns how far each LED of an RGB backlight is on, or `None` for any other backlight.
    fn rgb_levels(&self) -> Option<[f32; 3]> {
        self.profile.rgb_driver()?;
        let levels = self.module.backlight_rgb().unwrap_or_default();
        let is_dead = |led: usize| self.optical_faults.contains(&OpticalFault::DeadColour(led + 1));
        Some([0, 1, 2].map(|led| if is_dead(led) { 0.0 } else { levels[led] }))
    }

    /// Returns the light on the glass, where 1 is the correct backlight at full brightness.
    pub(crate) fn light(&self) -> Colour {
        let has = |fault| self.optical_faults.contains(&fault);
        // Without a backlight, the light is the room's or an OLED's own, and no switch changes it.
        if self.profile.backlight.is_none() {
            return [1.0; 3];
        }
        // The serial module sets its own backlight, in levels from 1 for off to 8 for full.
        let level = match (self.module.settings().map(|it| it.backlight), self.module.supply()) {
            _ if has(OpticalFault::DeadBacklight) => 0.0,
            (None, _) => f32::from(self.backlight_on),
            (Some(_), None) => 0.0,
            (Some(level @ 4..=5), _) if has(OpticalFault::SwappedLevels) => {
                f32::from(8 - level) / 7.0
            }
            (Some(level), _) => f32::from(level - 1) / 7.0,
        };
        let is_dimmed = self.module.now().as_millis() / FLICKER_PHASE.as_millis() % 2 == 1;
        let dip = OpticalFault::FlickeringBacklight.strength(self.severity);
        let level = if has(OpticalFault::FlickeringBacklight) && is_dimmed {
            (1.0 - dip) * level
        } else {
            level
        };
        let ambient = match self.profile.optical.lighting.as_str() {
            "transmissive" => TRANSMISSIVE_AMBIENT,
            _ => TRANSFLECTIVE_AMBIENT,
        };
        let colour = match (has(OpticalFault::WrongBacklight), &self.profile.backlight) {
            (true, Some(right)) if right.colour.contains("green") => RED_FOR_GREEN,
            (true, _) => RED_FOR_WHITE,
            (false, _) => [1.0; 3],
        };
        let mixed = |levels: [f32; 3]| {
            [0, 1, 2].map(|channel| (0..3).map(|led| levels[led] * RGB_LEDS[led][channel]).sum())
        };
        let colour = self.rgb_levels().map_or(colour, mixed);
        colour.map(|channel| ambient + (1.0 - ambient) * level * channel)
    }
}
