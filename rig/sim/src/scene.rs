//! The module as it lies on the bench, true to scale: board, bezel, glass and dots.
//!
//! Points are in millimetres from the module's centre, with x first.

use lcdrig_lcd::profile::{Geometry, Polarity};
use rand::RngExt;

use crate::blemish::Blemish;
use crate::colours::{Colour, GlassColours, mix};
use crate::fault::{Electrode, Mark};
use crate::random::Random;
use crate::unit::Unit;

/// The colour of the mat under the module.
pub(crate) const MAT: Colour = [0.10, 0.10, 0.11];
const BOARD: Colour = [0.02, 0.16, 0.06];
const BEZEL: Colour = [0.012; 3];
const BEZEL_MILLIMETRES: f32 = 4.0;
/// The extra white light at the brightest point next to a side-mounted backlight LED.
const HOT_SPOT_LIGHT: std::ops::Range<f32> = 0.1..0.35;
/// How far the LED's hot spot reaches into the window, in millimetres.
const HOT_SPOT_DEPTH: f32 = 2.5;
/// The fraction of an OLED dot's light that blooms. In photographs of two working displays, a dark
/// dot beside lit ones has 3% to 7% of their light.
const BLOOM: std::ops::Range<f32> = 0.15..0.3;
/// The standard deviation of the bloom, in millimetres.
const BLOOM_MILLIMETRES: f32 = 0.28;
/// The spacing of the entries in a `Coverage` table.
const TABLE_STEP_MILLIMETRES: f32 = 0.005;

/// Returns the fraction of a pixel that is inside a blurred edge. `distance` is how far inside the
/// pixel's middle is, in standard deviations of the blur.
fn inside(distance: f32) -> f32 {
    match distance {
        ..-4.0 => 0.0,
        4.0.. => 1.0,
        _ => 1.0 / (1.0 + (-1.7 * distance).exp()),
    }
}

/// A look-up table along one axis. For each position it holds the indices of the two nearest dots,
/// each with the fraction of a pixel there that the dot covers after blurring.
struct Coverage {
    start: f32,
    table: Vec<[(usize, f32); 2]>,
}

impl Coverage {
    /// `axis` is 0 for x and 1 for y. `shift` moves every dot along it, in millimetres.
    fn new(geometry: &Geometry, axis: usize, blur: f32, shift: f32) -> Self {
        let size = geometry.size();
        let count = [size.width(), size.height()][axis];
        let from_first = |dot: usize| geometry.dot_layout().edge(axis, dot);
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
    /// The size of the opening in the bezel.
    window: [f32; 2],
    active_width: f32,
    blur: f32,
    dots_across: usize,
    /// Where the dots are, in x and in y.
    dots: [Coverage; 2],
    /// Where the shadows are: a dark dot shades the reflector behind it, a little to one side. On an
    /// OLED, this is the bloom around each lit dot.
    shadows: [Coverage; 2],
    /// The fraction of a dot's darkening that comes from its shadow.
    shadow_strength: f32,
    blemishes: Vec<Blemish>,
    colours: GlassColours,
    /// For each dot, 1 if its electrodes are connected and 0 if they are open. An open dot has the
    /// colour of bare glass, without the tint of an idle dot.
    connected: Vec<f32>,
    /// The light that a white backlight's LED adds at the right edge of the window.
    hot_spot: f32,
}

impl Scene {
    /// Lays a unit out. `blur` is the standard deviation of the lens's blur, in millimetres.
    pub(crate) fn new(unit: &Unit, blur: f32, random: &mut Random) -> Self {
        let Unit { profile, optical_faults, glass, .. } = unit;
        let (geometry, optical) = (&profile.geometry, &profile.optical);
        let reflects = optical.polarity == Polarity::Positive;
        let has_side_led = profile.backlight.as_ref().is_some_and(|light| light.colour == "white");
        Self {
            outline: [0, 1].map(|axis| geometry.outline[axis] as f32),
            window: geometry.view_area.map(|length| length as f32),
            active_width: geometry.active_area[0] as f32,
            blur,
            dots_across: geometry.size().width(),
            dots: [0, 1].map(|axis| Coverage::new(geometry, axis, blur, 0.0)),
            shadows: [0, 1].map(|axis| {
                let (softness, shift) = match profile.is_oled() {
                    true => (BLOOM_MILLIMETRES, 0.0),
                    false => (0.06, random.random_range(-0.2..0.2)),
                };
                Coverage::new(geometry, axis, blur.hypot(softness), shift)
            }),
            shadow_strength: match (profile.is_oled(), reflects) {
                (true, _) => random.random_range(BLOOM),
                (false, true) => random.random_range(0.05..0.2),
                (false, false) => 0.0,
            },
            blemishes: optical_faults
                .iter()
                .filter_map(|&fault| Blemish::of(fault, geometry, blur))
                .collect(),
            colours: glass.colours,
            connected: glass
                .electrodes
                .iter()
                .map(|&it| f32::from(it != Electrode::Open))
                .collect(),
            hot_spot: if has_side_led { random.random_range(HOT_SPOT_LIGHT) } else { 0.0 },
        }
    }

    /// Returns the light that the mat, board and bezel give the pixel at a point, and the fraction
    /// of that pixel that sees glass instead.
    pub(crate) fn surroundings(&self, point: [f32; 2]) -> (Colour, f32) {
        let within = |size: [f32; 2]| -> f32 {
            (0..2).map(|axis| inside((size[axis] / 2.0 - point[axis].abs()) / self.blur)).product()
        };
        let bezel = [0, 1].map(|i| self.outline[i].min(self.window[i] + 2.0 * BEZEL_MILLIMETRES));
        let colour = mix(mix(MAT, BOARD, within(self.outline)), BEZEL, within(bezel));
        let glass = within(self.window);
        (mix(colour, [0.0; 3], glass), glass)
    }

    /// Works out what the pixel at a point on the glass sees. `light` scales its brightness.
    pub(crate) fn view(&self, point: [f32; 2], light: f32) -> View {
        // A display spot stops the crystal from switching. The other blemishes block the light.
        let (mut switching, mut transmitted) = (1.0, light);
        for blemish in &self.blemishes {
            let uncovered = 1.0 - blemish.coverage(point);
            *(if blemish.mark == Mark::DisplaySpot { &mut switching } else { &mut transmitted }) *=
                uncovered;
        }
        let four_dots = |[across, down]: &[Coverage; 2], weight: f32| {
            let (columns, rows) = (across.at(point[0]), down.at(point[1]));
            let fractions =
                [0, 1, 2, 3].map(|at| rows[at / 2].1 * columns[at % 2].1 * weight * switching);
            FourDots { first: (rows[0].0 * self.dots_across + columns[0].0) as u32, fractions }
        };
        let [bare, idle, driven] = self.colours.at(point[0] / self.active_width + 0.5);
        let mut view = View {
            dots: four_dots(&self.dots, 1.0 - self.shadow_strength),
            shadows: four_dots(&self.shadows, self.shadow_strength),
            at_rest: [0.0; 3],
            swing: [0, 1, 2].map(|channel| (driven[channel] - idle[channel]) * transmitted),
        };
        let from_led = [self.window[0] / 2.0 - point[0], point[1]];
        let spread = [HOT_SPOT_DEPTH, self.window[1] / 4.0];
        let hot = self.hot_spot
            * (-(0..2).map(|it| (from_led[it] / spread[it]).powi(2)).sum::<f32>()).exp();
        let at_rest = mix(bare, idle, self.mean_over(&self.connected, &view));
        view.at_rest = at_rest.map(|channel| (channel + hot) * transmitted);
        view
    }

    /// Returns a pixel's colour, given each dot's level from 0 for idle to 1 for driven.
    #[inline(always)]
    pub(crate) fn colour(&self, dots: &[f32], view: &View) -> Colour {
        let driven = self.mean_over(dots, view);
        let level =
            |channel: usize| (view.at_rest[channel] + view.swing[channel] * driven).max(0.0);
        [level(0), level(1), level(2)]
    }

    /// Averages a per-dot value over what one pixel sees. The glass between the dots counts as 0.
    #[inline(always)]
    fn mean_over(&self, values: &[f32], view: &View) -> f32 {
        let sum = |FourDots { first, fractions: [a, b, c, d] }: &FourDots| {
            let (upper, lower) = (*first as usize, *first as usize + self.dots_across);
            let (upper, lower) = (&values[upper..upper + 2], &values[lower..lower + 2]);
            (a * upper[0] + b * upper[1]) + (c * lower[0] + d * lower[1])
        };
        sum(&view.dots) + if self.shadow_strength > 0.0 { sum(&view.shadows) } else { 0.0 }
    }
}

/// The two by two dots nearest to a pixel.
struct FourDots {
    /// The index of the top left dot.
    first: u32,
    /// The fraction of the pixel that each dot covers, in reading order.
    fractions: [f32; 4],
}

/// What one pixel sees of the glass. It is worked out once, since the camera never moves.
pub(crate) struct View {
    dots: FourDots,
    shadows: FourDots,
    /// The pixel's colour while every dot is idle.
    at_rest: Colour,
    /// What driven dots would add to that colour if they filled the pixel.
    swing: Colour,
}

impl View {
    /// Whether the pixel sees no dot, so that only the backlight can change it.
    pub(crate) fn is_bare(&self) -> bool {
        self.dots.fractions == [0.0; 4] && self.shadows.fractions == [0.0; 4]
    }
}
