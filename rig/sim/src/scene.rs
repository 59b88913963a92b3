//! The module as it lies on the bench, true to scale: board, bezel, glass and dots.

use lcdrig_lcd::profile::{Geometry, Polarity};
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Profile};
use rand::RngExt;

use crate::glass::Glass;
use crate::stain::Stain;
use crate::{Flaw, Mark, Random};

/// Linear red, green and blue.
pub(crate) type Colour = [f32; 3];

pub(crate) const MAT: Colour = [0.10, 0.10, 0.11];
const BOARD: Colour = [0.02, 0.16, 0.06];
const BEZEL: Colour = [0.012; 3];
const BEZEL_MILLIMETRES: f32 = 4.0;
const TABLE_STEP_MILLIMETRES: f32 = 0.005;

/// A blurred edge: the share of a pixel that lies inside, at a distance in standard deviations.
fn inside(distance: f32) -> f32 {
    match distance {
        ..-4.0 => 0.0,
        4.0.. => 1.0,
        _ => 1.0 / (1.0 + (-1.7 * distance).exp()),
    }
}

fn mix(from: Colour, to: Colour, share: f32) -> Colour {
    let level = |channel: usize| from[channel] + (to[channel] - from[channel]) * share;
    [level(0), level(1), level(2)]
}

/// The glass at its darkest and its lightest, each divided by its transmission.
fn tints(Profile { optical, backlight, .. }: &Profile) -> [Colour; 2] {
    let light = backlight.as_ref().map_or(&optical.colour, |light| &light.colour);
    match optical.polarity {
        Polarity::Negative if optical.colour == "blue" => [[0.05, 0.45, 2.0], [0.62, 0.74, 0.8]],
        Polarity::Negative => [[0.7; 3]; 2],
        Polarity::Positive if light.contains("green") => [[0.3, 0.6, 0.3], [0.5, 0.66, 0.06]],
        Polarity::Positive if light == "white" => [[0.55, 0.6, 0.8], [0.62, 0.66, 0.68]],
        Polarity::Positive => [[0.26, 0.38, 0.5], [0.38, 0.44, 0.36]],
    }
}

/// What a photometer sees of a dot that lets this share of the light through (ITU-R BT.709).
pub(crate) fn luminance(profile: &Profile, transmission: f32) -> f32 {
    let [dark, light] = tints(profile);
    let [red, green, blue] = mix(dark, light, transmission);
    transmission * (0.2126 * red + 0.7152 * green + 0.0722 * blue)
}

/// Along one axis, the two nearest dots to each point and how much each covers it after blur.
struct Coverage {
    start: f32,
    table: Vec<[(usize, f32); 2]>,
}

impl Coverage {
    fn new(geometry: &Geometry, axis: usize, blur: f32, shift: f32) -> Self {
        let size = geometry.size();
        let (count, a_cell) = [(size.width(), CELL_WIDTH), (size.height(), CELL_HEIGHT)][axis];
        let from_first = |dot: usize| {
            (dot / a_cell) as f64 * geometry.character_pitch[axis]
                + (dot % a_cell) as f64 * geometry.dot_pitch[axis]
        };
        let centres: Vec<f32> = (0..count)
            .map(|dot| (from_first(dot) - from_first(count - 1) / 2.0) as f32 + shift)
            .collect();
        let half_dot = geometry.dot_size[axis] as f32 / 2.0;
        let start = -geometry.view_area[axis] as f32 / 2.0;
        let entry = |step: usize| {
            let at = start + step as f32 * TABLE_STEP_MILLIMETRES;
            let next = centres.partition_point(|&centre| centre < at).clamp(1, count - 1);
            [next - 1, next].map(|dot| {
                let from_centre = (at - centres[dot]).abs();
                let edge = |side: f32| inside((side * half_dot - from_centre) / blur);
                (dot, edge(1.0) - edge(-1.0))
            })
        };
        let steps = (-2.0 * start / TABLE_STEP_MILLIMETRES) as usize;
        Self { start, table: (0..=steps).map(entry).collect() }
    }

    fn at(&self, millimetres: f32) -> [(usize, f32); 2] {
        let step = ((millimetres - self.start) / TABLE_STEP_MILLIMETRES).round() as usize;
        self.table[step.min(self.table.len() - 1)]
    }
}

pub(crate) struct Scene {
    outline: [f32; 2],
    window: [f32; 2],
    blur: f32,
    dots_across: usize,
    dots: [Coverage; 2],
    /// A dark dot also shades the reflector behind the glass, a little to one side.
    shadows: [Coverage; 2],
    shadow_strength: f32,
    stains: Vec<Stain>,
    tints: [Colour; 2],
}

impl Scene {
    /// `blur` is a standard deviation in millimetres.
    pub(crate) fn new(profile: &Profile, flaws: &[Flaw], blur: f32, random: &mut Random) -> Self {
        let (geometry, optical) = (&profile.geometry, &profile.optical);
        let reflects = optical.polarity == Polarity::Positive;
        Self {
            outline: [0, 1].map(|axis| geometry.outline[axis] as f32),
            window: geometry.view_area.map(|length| length as f32),
            blur,
            dots_across: geometry.size().width(),
            dots: [0, 1].map(|axis| Coverage::new(geometry, axis, blur, 0.0)),
            shadows: [0, 1].map(|axis| {
                Coverage::new(geometry, axis, blur.hypot(0.06), random.random_range(-0.2..0.2))
            }),
            shadow_strength: if reflects { random.random_range(0.05..0.2) } else { 0.0 },
            stains: flaws.iter().filter_map(|&flaw| Stain::of(flaw, geometry, blur)).collect(),
            tints: tints(profile),
        }
    }

    /// The colour at a point apart from the glass, and the share of it that is glass.
    pub(crate) fn surroundings(&self, point: [f32; 2]) -> (Colour, f32) {
        let within = |size: [f32; 2]| -> f32 {
            (0..2).map(|axis| inside((size[axis] / 2.0 - point[axis].abs()) / self.blur)).product()
        };
        let bezel = [0, 1].map(|i| self.outline[i].min(self.window[i] + 2.0 * BEZEL_MILLIMETRES));
        let colour = mix(mix(MAT, BOARD, within(self.outline)), BEZEL, within(bezel));
        let glass = within(self.window);
        (mix(colour, [0.0; 3], glass), glass)
    }

    /// What a pixel sees at a point of the glass.
    pub(crate) fn view(&self, point: [f32; 2]) -> View {
        let dots = |[across, down]: &[Coverage; 2]| {
            let (columns, rows) = (across.at(point[0]), down.at(point[1]));
            let shares = [0, 1, 2, 3].map(|at| rows[at / 2].1 * columns[at % 2].1);
            FourDots { first: (rows[0].0 * self.dots_across + columns[0].0) as u32, shares }
        };
        let mut view = View { dots: dots(&self.dots), shadows: dots(&self.shadows), clear: 1.0 };
        for stain in &self.stains {
            let left = 1.0 - stain.cover(point);
            match stain.mark {
                Mark::DisplaySpot => view.dots.shares = view.dots.shares.map(|share| share * left),
                _ => view.clear *= left,
            }
        }
        view
    }

    /// How far the crystal has turned in a view, and the share of the light that nothing else takes.
    #[inline(always)]
    pub(crate) fn seen(&self, glass: &Glass, view: &View) -> (f32, f32) {
        let turned = |FourDots { first, shares: [a, b, c, d] }: &FourDots| {
            let (upper, lower) = (*first as usize, *first as usize + self.dots_across);
            let (upper, lower) = (&glass.turned[upper..upper + 2], &glass.turned[lower..lower + 2]);
            (a * upper[0] + b * upper[1]) + (c * lower[0] + d * lower[1])
        };
        let shade = if self.shadow_strength > 0.0 {
            self.shadow_strength * turned(&view.shadows)
        } else {
            0.0
        };
        (turned(&view.dots), view.clear * (1.0 - shade))
    }

    /// The colour of the glass where the crystal has turned this far.
    pub(crate) fn colour(&self, glass: &Glass, turned: f32) -> Colour {
        let transmission = glass.transmission(turned);
        mix(self.tints[0], self.tints[1], transmission).map(|tint| tint * transmission)
    }
}

/// Two by two dots, and how much of a pixel each covers.
struct FourDots {
    first: u32,
    shares: [f32; 4],
}

pub(crate) struct View {
    dots: FourDots,
    shadows: FourDots,
    /// The share of the light that no stain takes.
    clear: f32,
}

impl View {
    /// Whether it sees no dot, so that only the backlight changes it.
    pub(crate) fn is_bare(&self) -> bool {
        self.dots.shares == [0.0; 4] && self.shadows.shares == [0.0; 4]
    }
}
