//! The module as it lies on the bench, true to scale: board, bezel, glass and dots.

use lcdrig_lcd::profile::{Geometry, Polarity};
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH};
use rand::RngExt;

use crate::fault::Electrode;
use crate::look::{Colour, Look, mix};
use crate::stain::Stain;
use crate::world::World;
use crate::{Mark, Random};

pub(crate) const MAT: Colour = [0.10, 0.10, 0.11];
const BOARD: Colour = [0.02, 0.16, 0.06];
const BEZEL: Colour = [0.012; 3];
const BEZEL_MILLIMETRES: f32 = 4.0;
/// The white light at the hottest point, and in millimetres how far it reaches into the window.
const HOT_SPOT_LIGHT: std::ops::Range<f32> = 0.1..0.35;
const HOT_SPOT_DEPTH: f32 = 2.5;
const TABLE_STEP_MILLIMETRES: f32 = 0.005;

/// A blurred edge: the share of a pixel that lies inside, at a distance in standard deviations.
fn inside(distance: f32) -> f32 {
    match distance {
        ..-4.0 => 0.0,
        4.0.. => 1.0,
        _ => 1.0 / (1.0 + (-1.7 * distance).exp()),
    }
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
    active_width: f32,
    blur: f32,
    dots_across: usize,
    dots: [Coverage; 2],
    /// A dark dot also shades the reflector behind the glass, a little to one side.
    shadows: [Coverage; 2],
    /// The share of a dot's darkness that is its shadow's.
    shadow_strength: f32,
    stains: Vec<Stain>,
    look: Look,
    /// 1 for each dot that has an idle dot's colour at rest, and 0 for an open one, which looks bare.
    connected: Vec<f32>,
    /// The light that a white backlight's LED adds at the right edge of the window.
    hot_spot: f32,
}

impl Scene {
    /// `blur` is a standard deviation in millimetres.
    pub(crate) fn new(world: &World, blur: f32, random: &mut Random) -> Self {
        let World { profile, flaws, glass, .. } = world;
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
                Coverage::new(geometry, axis, blur.hypot(0.06), random.random_range(-0.2..0.2))
            }),
            shadow_strength: if reflects { random.random_range(0.05..0.2) } else { 0.0 },
            stains: flaws.iter().filter_map(|&flaw| Stain::of(flaw, geometry, blur)).collect(),
            look: glass.look,
            connected: glass
                .electrodes
                .iter()
                .map(|&it| f32::from(it != Electrode::Open))
                .collect(),
            hot_spot: if has_side_led { random.random_range(HOT_SPOT_LIGHT) } else { 0.0 },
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

    /// What a pixel sees at a point of the glass, where it gets this much `light`.
    pub(crate) fn view(&self, point: [f32; 2], light: f32) -> View {
        let (mut turning, mut clear) = (1.0, light);
        for stain in &self.stains {
            let left = 1.0 - stain.cover(point);
            *(if stain.mark == Mark::DisplaySpot { &mut turning } else { &mut clear }) *= left;
        }
        let four_dots = |[across, down]: &[Coverage; 2], weight: f32| {
            let (columns, rows) = (across.at(point[0]), down.at(point[1]));
            let shares =
                [0, 1, 2, 3].map(|at| rows[at / 2].1 * columns[at % 2].1 * weight * turning);
            FourDots { first: (rows[0].0 * self.dots_across + columns[0].0) as u32, shares }
        };
        let [bare, idle, driven] = self.look.at(point[0] / self.active_width + 0.5);
        let mut view = View {
            dots: four_dots(&self.dots, 1.0 - self.shadow_strength),
            shadows: four_dots(&self.shadows, self.shadow_strength),
            at_rest: [0.0; 3],
            swing: [0, 1, 2].map(|channel| (driven[channel] - idle[channel]) * clear),
        };
        let from_led = [self.window[0] / 2.0 - point[0], point[1]];
        let spread = [HOT_SPOT_DEPTH, self.window[1] / 4.0];
        let hot = self.hot_spot
            * (-(0..2).map(|it| (from_led[it] / spread[it]).powi(2)).sum::<f32>()).exp();
        let at_rest = mix(bare, idle, self.covered(&self.connected, &view));
        view.at_rest = at_rest.map(|channel| (channel + hot) * clear);
        view
    }

    /// The colour of a view, given how far each dot is from idle towards driven.
    #[inline(always)]
    pub(crate) fn colour(&self, dots: &[f32], view: &View) -> Colour {
        let driven = self.covered(dots, view);
        let level =
            |channel: usize| (view.at_rest[channel] + view.swing[channel] * driven).max(0.0);
        [level(0), level(1), level(2)]
    }

    /// The mean over a view of a value for each dot. The glass between the dots counts as 0.
    #[inline(always)]
    fn covered(&self, values: &[f32], view: &View) -> f32 {
        let sum = |FourDots { first, shares: [a, b, c, d] }: &FourDots| {
            let (upper, lower) = (*first as usize, *first as usize + self.dots_across);
            let (upper, lower) = (&values[upper..upper + 2], &values[lower..lower + 2]);
            (a * upper[0] + b * upper[1]) + (c * lower[0] + d * lower[1])
        };
        sum(&view.dots) + if self.shadow_strength > 0.0 { sum(&view.shadows) } else { 0.0 }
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
    /// Its colour with every dot idle, and what driven dots would add if they filled it.
    at_rest: Colour,
    swing: Colour,
}

impl View {
    /// Whether it sees no dot, so that only the backlight changes it.
    pub(crate) fn is_bare(&self) -> bool {
        self.dots.shares == [0.0; 4] && self.shadows.shares == [0.0; 4]
    }
}
