//! The glass from straight above, with everything that belongs there taken out.

use std::collections::BTreeMap;

use image::{GrayImage, Luma, RgbImage};
use imageproc::distance_transform::Norm;
use imageproc::filter::{gaussian_blur_f32, median_filter};
use imageproc::map::map_subpixels;
use imageproc::morphology::dilate;
use imageproc::region_labelling::{Connectivity, connected_components};
use lcdrig_lcd::profile::Geometry;

use super::idle_dots::{Plane, idle_dots};
use super::patch::{Patch, Sample};
use crate::blur::blur;
use crate::field::{deviation, median, quantile, span};
use crate::grid::Point;
use crate::optics::Strengths;
use crate::sample::{Colour, LUMA, colour_at, light};
use crate::top_view::pixels_across;
use crate::{Reference, VisionError};

/// In millimetres: what is left out along the bezel, which casts a shadow, and the finest step.
const RIM: f64 = 1.0;
const FINEST_STEP: f32 = 0.025;
/// In millimetres. A blemish much wider than this is taken for uneven light.
const GROUND_REACH: f32 = 2.5;
/// In millimetres: how far into the searched glass the brightest part of a hot spot reaches.
const LED_REACH: f32 = 2.5;
/// In steps.
const SMOOTHING: f32 = 0.7;
/// A blemish is this many deviations of the noise deep, and changes at least this share of the
/// light. The dots' edges leave more behind when they are on.
const DEVIATIONS: f32 = 7.0;
const LEAST_DEPTH: f32 = 0.1;
const LEAST_DEPTH_ON: f32 = 0.3;
/// Blur and a grid that is a little off leave less than this between the quarters of a dot.
const UNEVEN: f32 = 0.6;
/// A cell is held against this many of its row.
const PEERS: usize = 5;
/// In millimetres: how finely the strength of the idle dots is followed across the glass.
const IDLE_BLOCK: f32 = 3.0;
/// Sharpening and the tone curve leave up to this share of the idle dots when they are taken out.
const IDLE_TRACE: f32 = 0.2;
/// A cell whose light changes by less than this share of a strong cell's is dead.
const DEAD_CELL: f32 = 0.25;
/// Glass whose luma is below this share of its blue is searched for dark marks in blue.
const DEEP_BLUE: f32 = 0.25;
/// In millimetres: the deviation of the blur that parts detail from gradual changes.
const DETAIL: f32 = 0.4;

/// Both references from straight above, at one exposure.
pub(super) struct Views {
    /// The light that luma stands for, with every dot off and with every dot on.
    luma: [Plane; 2],
    /// The blue light with every dot off, on glass so deep a blue that its luma is mostly noise.
    blue: Option<Plane>,
    /// In millimetres.
    active_area: [f32; 2],
    /// In millimetres: the top left sample, the step to the next, and the deviation of the blur.
    origin: Point,
    pub step: f32,
    pub blur: f32,
}

/// At each sample, by what share the light is wrong.
pub(super) struct Depths<'a> {
    views: &'a Views,
    plane: Plane,
    threshold: f32,
    noise: f32,
    is_dark: bool,
}

impl Views {
    pub(super) fn new(
        reference: &Reference,
        [blank, lit]: [&RgbImage; 2],
        geometry: &Geometry,
    ) -> Result<Self, VisionError> {
        let (grid, Geometry { active_area, view_area, dot_pitch, .. }) =
            (&reference.grid, geometry);
        let step = (dot_pitch[0] as f32 / grid.pixels_a_dot().min()).max(FINEST_STEP);
        let margin =
            [0, 1].map(|axis| ((view_area[axis] - active_area[axis]) / 2.0 - RIM).max(0.0));
        let [width, height] =
            [0, 1].map(|axis| ((active_area[axis] + 2.0 * margin[axis]) as f32 / step) as u32 + 1);
        let origin = -Point::from(margin.map(|mm| mm as f32));
        let view = |picture: &RgbImage, mix: Colour| {
            let mut plane = Plane::new(width, height);
            for (y, row) in plane.rows_mut().enumerate() {
                let start = origin + Point::y() * y as f32 * step;
                for (sample, at) in row.zip(pixels_across(grid, geometry, start, step, width)) {
                    *sample = Luma([light(colour_at(picture, at).dot(&mix) / 255.0)]);
                }
            }
            gaussian_blur_f32(&plane, SMOOTHING)
        };
        let is_deep_blue =
            median(reference.bare_glass().iter().map(|it| it.dot(&LUMA) / it.z.max(1.0)))
                < DEEP_BLUE;
        let blur = (blur(blank, lit, grid) * dot_pitch[1] as f32).hypot(SMOOTHING * step);
        let luma = [view(blank, LUMA), view(lit, LUMA * reference.gain(lit)?)];
        let blue = is_deep_blue.then(|| view(blank, Colour::z()));
        Ok(Self { luma, blue, active_area: active_area.map(|mm| mm as f32), origin, step, blur })
    }

    /// What is darker, and what is lighter, than the glass around it.
    pub(super) fn with_dots_off(&self) -> [Depths<'_>; 2] {
        let (lighter, least_lighter) = self.above_ground(&self.luma[0]);
        let in_blue = self.blue.as_ref().map(|blue| self.above_ground(blue));
        let (above, least_darker) =
            in_blue.as_ref().map_or((&lighter, least_lighter), |it| (&it.0, it.1));
        let darker = map_subpixels(above, |share: f32| -share);
        [(darker, least_darker, true), (lighter, least_lighter, false)].map(
            |(plane, least, is_dark)| Depths::new(self, deviation(&plane), plane, least, is_dark),
        )
    }

    /// By what share an all-off picture is lighter than the glass around, with its idle dots taken
    /// out. With it comes the least share that is more than a trace of those dots.
    fn above_ground(&self, off: &Plane) -> (Plane, f32) {
        let pattern = combined(&self.luma[1], &self.luma[0], |on, off| on - off);
        let block = (IDLE_BLOCK / self.step).ceil() as u32;
        // The LED's hot spot is bright enough to outweigh the idle dots. Its peak lies beside them,
        // and taking the detail twice leaves nothing of its curved flank.
        let finest = |plane: &Plane| self.detail(&self.detail(plane));
        let mut of_pattern = finest(&pattern);
        for (x, y, detail) in of_pattern.enumerate_pixels_mut() {
            detail[0] *= f32::from(self.is_among_dots(self.millimetres(x, y)));
        }
        let idle = idle_dots(&pattern, [&of_pattern, &finest(off)], block);
        let bare = combined(off, &idle, |off, idle| off - idle);

        // The median filter takes bytes, so the usual light goes in the middle of their range.
        let usual = median(bare.iter().step_by(7).copied()).max(f32::EPSILON);
        let levels = map_subpixels(&bare, |it: f32| (100.0 * (it / usual).sqrt()).round() as u8);
        let reach = (GROUND_REACH / self.step) as u32;
        let ground: GrayImage = median_filter(&levels, reach, reach);
        let [darkest_idle, lightest_idle] =
            [0.1, 0.9].map(|share| quantile(idle.iter().step_by(7).copied(), share));
        // Where idle dots are lighter than the glass, it is their light that a mark takes.
        let idle_light = lightest_idle.max(0.0);
        let above = Plane::from_fn(bare.width(), bare.height(), |x, y| {
            let ground = usual * (f32::from(ground[(x, y)][0].max(1)) / 100.0).powi(2);
            Luma([(bare[(x, y)][0] - ground) / (ground + idle_light)])
        });
        let trace = IDLE_TRACE * idle_light.max(-darkest_idle) / (usual + idle_light);
        (above, LEAST_DEPTH + trace)
    }

    /// The change of light as a dot turns on, as a multiple of the light with every dot off.
    pub(super) fn swing(&self) -> f32 {
        let [off, on] = self.luma.each_ref().map(|plane| plane.iter().step_by(7).copied());
        let swing = quantile(on.zip(off.clone()).map(|(on, off)| (on - off).abs()), 0.9);
        swing / median(off).max(f32::EPSILON)
    }

    /// What is left of a plane without its gradual changes.
    fn detail(&self, plane: &Plane) -> Plane {
        combined(plane, &gaussian_blur_f32(plane, DETAIL / self.step), |own, mean| own - mean)
    }

    /// Where the crystal turns less than at the same place in the cells nearby.
    pub(super) fn with_dots_on(&self, geometry: &Geometry, strengths: &Strengths) -> Depths<'_> {
        let (size, pitch) = (geometry.size(), geometry.character_pitch.map(|mm| mm as f32));
        let changes = combined(&self.luma[1], &self.luma[0], |on, off| (on - off).abs());
        let swings = &strengths.cell_swings;
        let least_swing = (DEAD_CELL * quantile(swings.iter().copied(), 0.9)).max(f32::EPSILON);
        let (mut plane, mut inside) = (Plane::new(changes.width(), changes.height()), Vec::new());
        let mut nearby = Vec::with_capacity(PEERS);
        for (x, y, depth) in plane.enumerate_pixels_mut() {
            let at = self.millimetres(x, y);
            if !self.is_among_dots(at) {
                continue;
            }
            let column = ((at.x / pitch[0]) as usize).min(size.columns() - 1);
            let row = ((at.y / pitch[1]) as usize).min(size.rows() - 1);
            let swing = |column: usize| swings[row * size.columns() + column];
            if swing(column) < least_swing {
                continue;
            }
            let in_cell = |other: usize| {
                let x = x as f32 + (other as f32 - column as f32) * pitch[0] / self.step;
                let sample = |x: f32| changes[((x as u32).min(changes.width() - 1), y)][0];
                let change = sample(x) + (sample(x + 1.0) - sample(x)) * (x - x as i32 as f32);
                change / swing(other)
            };
            let first = column.saturating_sub(PEERS / 2).min(size.columns().saturating_sub(PEERS));
            let peers = (first..size.columns()).take(PEERS);
            nearby.clear();
            nearby
                .extend(peers.filter(|&it| it != column && swing(it) >= least_swing).map(in_cell));
            nearby.sort_unstable_by(f32::total_cmp);
            depth[0] = nearby.get(nearby.len() / 2).unwrap_or(&0.0) - in_cell(column);
            inside.push(depth[0]);
        }
        Depths::new(self, deviation(&inside), plane, LEAST_DEPTH_ON, true)
    }

    /// Whether a point, in millimetres, lies in the active area.
    pub(super) fn is_among_dots(&self, at: Point) -> bool {
        (0..2).all(|axis| (0.0..self.active_area[axis]).contains(&at[axis]))
    }

    fn millimetres(&self, x: u32, y: u32) -> Point {
        self.origin + Point::new(x as f32, y as f32) * self.step
    }
}

impl<'a> Depths<'a> {
    fn new(views: &'a Views, noise: f32, plane: Plane, least: f32, is_dark: bool) -> Self {
        Self { views, plane, threshold: least.max(DEVIATIONS * noise), noise, is_dark }
    }

    /// A depth that neither noise nor falling between samples can hide.
    pub(super) fn certain(&self) -> f32 {
        1.2 * self.threshold + 3.0 * self.noise
    }

    /// Whether the quarters of the dot at `centre` differ, which a fault of its drive cannot cause.
    pub(super) fn is_uneven_within(&self, centre: [f32; 2], geometry: &Geometry) -> bool {
        let quarter = Point::from(geometry.dot_pitch.map(|mm| mm as f32 / 4.0));
        let depths = [(-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)].map(|(x, y)| {
            let at = Point::from(centre) + quarter.component_mul(&Point::new(x, y));
            let sample = ((at - self.views.origin) / self.views.step).map(|it| it.round() as u32);
            self.plane.get_pixel_checked(sample.x, sample.y).map_or(0.0, |depth| depth[0])
        });
        span(depths) > UNEVEN
    }

    /// Each place that passes the threshold, with its fringe.
    pub(super) fn patches(&self) -> Vec<Patch> {
        let Self { views, plane, threshold, is_dark, .. } = self;
        if plane.iter().all(|depth| depth <= threshold) {
            return Vec::new();
        }
        let marked = GrayImage::from_fn(plane.width(), plane.height(), |x, y| {
            Luma([u8::from(plane[(x, y)][0] > 0.7 * threshold)])
        });
        let fringed = dilate(&marked, Norm::L2, (1.5 * views.blur / views.step).ceil() as u8);
        let labels = connected_components(&fringed, Connectivity::Eight, Luma([0]));
        let detail = views.detail(plane);
        let mut patches = BTreeMap::<u32, Vec<Sample>>::new();
        for (x, y, label) in labels.enumerate_pixels().filter(|(.., label)| label[0] != 0) {
            let (at, depth, detail) =
                (views.millimetres(x, y), plane[(x, y)][0], detail[(x, y)][0]);
            patches.entry(label[0]).or_default().push(Sample { at, depth, detail });
        }
        let patches =
            patches.values().map(|samples| Patch::new(samples, views.step, *threshold, *is_dark));
        // The LED shines in from one end of the window, and the cut through its light looks sharp.
        let ends = [1, plane.width().saturating_sub(2)].map(|x| views.millimetres(x, 0).x);
        let is_led = |patch: &Patch| {
            let [left, right] = patch.bounds(0);
            let is_at_left = left <= ends[0] && right <= ends[0] + LED_REACH;
            let is_at_right = right >= ends[1] && left >= ends[1] - LED_REACH;
            !is_dark && (is_at_left || is_at_right)
        };
        patches.filter(|patch| patch.peak > *threshold && !is_led(patch)).collect()
    }
}

fn combined(first: &Plane, second: &Plane, combine: impl Fn(f32, f32) -> f32) -> Plane {
    imageproc::map::map_pixels2(first, second, |a, b| Luma([combine(a[0], b[0])]))
}
