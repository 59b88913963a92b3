//! The module that is delivered, which may differ from the profile of the one that was ordered.
//!
//! A fault can change its ROM or its polarity. A good unit differs too, in whatever its profile
//! only assumes, as unbranded modules of one name do.

use std::ops::Range;

use lcdrig_input::{Time, Volts};
use lcdrig_lcd::profile::{ContrastControl, Geometry, Polarity, Property, Typical};
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Profile, Rom};
use rand::RngExt;

use crate::colours::SEEDS_WITH_RANDOM_COLOURS;
use crate::fault::{ElectricalFault, OpticalFault};
use crate::random::{Random, Stream};

/// A unit's best drive, as a multiple of an assumed one. The datasheets of 5 V modules give typical
/// drives from 3.7 V to 5 V.
const DRIVE_FACTOR: Range<f64> = 0.8..1.0;
/// A unit's response times, as a multiple of assumed ones.
const RESPONSE_FACTOR: Range<f64> = 0.9..1.25;
/// A unit's dots and window, as a multiple of their assumed size.
const SIZE_FACTOR: Range<f64> = 0.95..1.05;
/// The gap between a unit's cells, as a multiple of the assumed gap.
const GAP_FACTOR: Range<f64> = 0.8..1.3;

/// A kind of glass, with the backlight that it is sold with.
#[derive(Clone, Copy)]
struct Look {
    polarity: Polarity,
    glass: &'static str,
    lighting: &'static str,
    backlight: Option<&'static str>,
}

const BLUE: Look = Look {
    polarity: Polarity::Negative,
    glass: "blue",
    lighting: "transmissive",
    backlight: Some("white"),
};
const YELLOW_GREEN: Look = Look {
    polarity: Polarity::Positive,
    glass: "yellow-green",
    lighting: "transflective",
    backlight: Some("yellow-green"),
};
const GREY: Look = Look { glass: "grey", backlight: Some("white"), ..YELLOW_GREEN };
const UNLIT: Look = Look { lighting: "reflective", backlight: None, ..GREY };
/// The two common looks are listed twice, so that they are drawn twice as often.
const LOOKS: [Look; 6] = [BLUE, BLUE, YELLOW_GREEN, YELLOW_GREEN, GREY, UNLIT];

/// Returns the profile of the unit with this seed and these faults.
pub(crate) fn as_built(
    ordered: &Profile,
    optical_faults: &[OpticalFault],
    electrical_faults: &[ElectricalFault],
    seed: u64,
) -> Profile {
    let mut built = ordered.clone();
    let has = |fault| optical_faults.contains(&fault);
    if SEEDS_WITH_RANDOM_COLOURS.contains(&seed) {
        let mut random = Stream::Variant.seeded(seed);
        let look = LOOKS[random.random_range(0..LOOKS.len())];
        let needs_light = look.backlight.is_none() && has(OpticalFault::FlickeringBacklight);
        fit_if_allowed(&mut built, if needs_light { GREY } else { look });
        vary_assumed_figures(&mut built, &mut random);
    }
    // Where a backlight is only assumed, a missing one is a fault only on glass that needs it.
    let is_unlit = has(OpticalFault::DeadBacklight)
        || electrical_faults.contains(&ElectricalFault::DeadBacklightTransistor);
    if is_unlit && ordered.is_assumed(Property::Backlight) && ordered.rgb_driver().is_none() {
        built.backlight.clone_from(&ordered.backlight);
        fit_if_allowed(&mut built, BLUE);
    }
    if has(OpticalFault::WrongRom) {
        let other = if ordered.rom.name() == "ST7066U-0T" { "ST7066U-0A" } else { "ST7066U-0T" };
        built.rom = Rom::named(other).unwrap_or(ordered.rom);
    }
    if has(OpticalFault::WrongPolarity) {
        built.optical.polarity = match ordered.optical.polarity {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
        };
    }
    built
}

/// Gives the unit a look, unless that contradicts a figure that is not assumed.
fn fit_if_allowed(unit: &mut Profile, look: Look) {
    let light = unit.backlight.as_ref().map(|light| light.colour.as_str());
    let allows_light = match (light, look.backlight) {
        (own, other) if own == other => true,
        (Some(_), Some(_)) => {
            unit.is_assumed(Property::BacklightColour) && unit.rgb_driver().is_none()
        }
        (Some(_), None) => unit.is_assumed(Property::Backlight) && unit.backlight_has_pins(),
        (None, _) => false,
    };
    if unit.is_oled() || !unit.is_assumed(Property::Polarity) || !allows_light {
        return;
    }
    unit.optical.polarity = look.polarity;
    // Blue glass would block the red of an RGB backlight, so such a module's dark glass is black.
    let is_black = unit.rgb_driver().is_some() && look.polarity == Polarity::Negative;
    unit.optical.colour = if is_black { "black" } else { look.glass }.to_owned();
    unit.optical.lighting = look.lighting.to_owned();
    unit.backlight = unit.backlight.take().zip(look.backlight).map(|(mut light, colour)| {
        light.colour = colour.to_owned();
        light
    });
}

fn vary_assumed_figures(unit: &mut Profile, random: &mut Random) {
    // A module that makes its own contrast voltage has glass that was chosen to suit it.
    if unit.is_assumed(Property::LcdDrive) && unit.contrast_control() == ContrastControl::V0Pin {
        let drive = &mut unit.ratings.lcd_drive;
        drive.typ = Volts(drive.typ.0 * random.random_range(DRIVE_FACTOR));
    }
    if unit.is_assumed(Property::ResponseTimes) {
        let factor = random.random_range(RESPONSE_FACTOR);
        slow_down(&mut unit.optical.rise, factor);
        slow_down(&mut unit.optical.fall, factor);
    }
    if unit.is_assumed(Property::Dimensions) {
        resize(&mut unit.geometry, random);
    }
    if unit.is_assumed(Property::Rom) || unit.rom.is_ascii_only() {
        let names = ["ST7066U-0A", "ST7066U-0B", "ST7066U-0T", "HD44780-A00", "HD44780-A02"];
        unit.rom = Rom::named(names[random.random_range(0..names.len())]).unwrap_or(unit.rom);
    }
}

fn slow_down(time: &mut Typical<Time>, factor: f64) {
    let slower = |time: Time| Time(time.0.mul_f64(factor));
    (time.typ, time.max) = (slower(time.typ), time.max.map(slower));
}

/// Changes the dots, the gaps and the window by several percent, on each axis by itself.
fn resize(geometry: &mut Geometry, random: &mut Random) {
    let cells = [geometry.size().columns(), geometry.size().rows()].map(|count| count as f64);
    for (axis, dots) in [CELL_WIDTH as f64, CELL_HEIGHT as f64].into_iter().enumerate() {
        let [scale, gap_scale, border_scale] =
            [SIZE_FACTOR, GAP_FACTOR, GAP_FACTOR].map(|range| random.random_range(range));
        let gap = geometry.character_pitch[axis] - dots * geometry.dot_pitch[axis];
        let border = geometry.view_area[axis] - geometry.active_area[axis];
        let (pitch, size) = (scale * geometry.dot_pitch[axis], scale * geometry.dot_size[axis]);
        let character_pitch = dots * pitch + gap * gap_scale;
        let active = (cells[axis] - 1.0) * character_pitch + (dots - 1.0) * pitch + size;
        let view = active + border * border_scale;
        geometry.outline[axis] += view - geometry.view_area[axis];
        (geometry.dot_pitch[axis], geometry.dot_size[axis]) = (pitch, size);
        geometry.character_pitch[axis] = character_pitch;
        (geometry.active_area[axis], geometry.view_area[axis]) = (active, view);
    }
}
