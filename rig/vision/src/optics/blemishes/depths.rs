//! The glass from straight above, with everything that belongs there taken out.

use std::collections::BTreeMap;

use image::{GrayImage, ImageBuffer, Luma, RgbImage};
use imageproc::distance_transform::Norm;
use imageproc::filter::{gaussian_blur_f32, median_filter};
use imageproc::morphology::dilate;
use imageproc::region_labelling::{Connectivity, connected_components};
use lcdrig_lcd::profile::Geometry;

use super::patch::Patch;
use crate::blur::blur;
use crate::field::{deviation, span};
use crate::grid::Point;
use crate::optics::Strengths;
use crate::sample::{GAMMA, LUMA, colour_at, light};
use crate::top_view::pixels_across;
use crate::{Lumas, Reference, VisionError};

type Plane = ImageBuffer<Luma<f32>, Vec<f32>>;

/// In millimetres: what is left out along the bezel, which casts a shadow, and the finest step.
const RIM: f64 = 1.0;
const FINEST_STEP: f32 = 0.025;
/// In millimetres. A blemish much wider than this is taken for uneven light.
const GROUND_REACH: f32 = 2.5;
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

/// The luma of both references, at one exposure.
pub(super) struct Views {
    off: Plane,
    on: Plane,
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
        let view = |picture: &RgbImage| {
            let gain = reference.gain(Lumas::rgb(picture))?;
            let mut plane = Plane::new(width, height);
            for (y, row) in plane.rows_mut().enumerate() {
                let start = origin + Point::y() * y as f32 * step;
                for (sample, at) in row.zip(pixels_across(grid, geometry, start, step, width)) {
                    *sample = Luma([light(gain * colour_at(picture, at).dot(&LUMA))]);
                }
            }
            // Smoothing lumas would make a black mark take more light than it does.
            let mut plane = gaussian_blur_f32(&plane, SMOOTHING);
            plane.iter_mut().for_each(|light| *light = light.powf(GAMMA.recip()));
            Ok(plane)
        };
        let (off, on) = (view(blank)?, view(lit)?);
        let blur = (blur(blank, lit, grid) * dot_pitch[1] as f32).hypot(SMOOTHING * step);
        Ok(Self { off, on, origin, step, blur })
    }

    /// What is darker, and what is lighter, than the glass around it.
    pub(super) fn with_dots_off(&self) -> [Depths<'_>; 2] {
        // Idle dots show faintly, in the pattern that they have when driven.
        let pattern = combined(&self.on, &self.off, |on, off| on - off);
        let detail = |plane: &Plane| {
            combined(plane, &gaussian_blur_f32(plane, 0.4 / self.step), |own, mean| own - mean)
        };
        let (of_pattern, of_glass) = (detail(&pattern), detail(&self.off));
        let product =
            |other: &Plane| of_pattern.iter().zip(other.iter()).map(|(a, b)| a * b).sum::<f32>();
        let ghost = product(&of_glass) / product(&of_pattern).max(1.0);
        let bare = combined(&self.off, &pattern, |off, pattern| off - ghost * pattern);

        let (width, height) = bare.dimensions();
        let reach = (GROUND_REACH / self.step) as u32;
        let levels =
            GrayImage::from_fn(width, height, |x, y| Luma([bare[(x, y)][0].round() as u8]));
        let ground = median_filter(&levels, reach, reach);
        let lighter = Plane::from_fn(width, height, |x, y| {
            Luma([light(bare[(x, y)][0] / f32::from(ground[(x, y)][0].max(1))) - 1.0])
        });
        let (noise, darker) = (deviation(&lighter), combined(&lighter, &lighter, |it, _| -it));
        [(darker, true), (lighter, false)]
            .map(|(plane, is_dark)| Depths::new(self, noise, plane, LEAST_DEPTH, is_dark))
    }

    /// Where the crystal turns less than at the same place in the cells nearby.
    pub(super) fn with_dots_on(&self, geometry: &Geometry, strengths: &Strengths) -> Depths<'_> {
        let (size, pitch) = (geometry.size(), geometry.character_pitch.map(|mm| mm as f32));
        let changes =
            combined(&self.on, &self.off, |on, off| (light(on / off.max(1.0)) - 1.0).abs());
        let (mut plane, mut inside) = (Plane::new(changes.width(), changes.height()), Vec::new());
        let mut nearby = Vec::with_capacity(PEERS);
        for (x, y, depth) in plane.enumerate_pixels_mut() {
            let at = self.millimetres(x, y);
            if (0..2).any(|axis| !(0.0..geometry.active_area[axis] as f32).contains(&at[axis])) {
                continue;
            }
            let column = ((at.x / pitch[0]) as usize).min(size.columns() - 1);
            let row = ((at.y / pitch[1]) as usize).min(size.rows() - 1);
            let in_cell = |other: usize| {
                let x = x as f32 + (other as f32 - column as f32) * pitch[0] / self.step;
                let sample = |x: f32| changes[((x as u32).min(changes.width() - 1), y)][0];
                let change = sample(x) + (sample(x + 1.0) - sample(x)) * (x - x as i32 as f32);
                change / strengths.cells[row * size.columns() + other]
            };
            let first = column.saturating_sub(PEERS / 2).min(size.columns().saturating_sub(PEERS));
            let peers = (first..size.columns()).take(PEERS).filter(|&other| other != column);
            nearby.clear();
            nearby.extend(peers.map(in_cell));
            nearby.sort_unstable_by(f32::total_cmp);
            depth[0] = nearby.get(nearby.len() / 2).unwrap_or(&0.0) - in_cell(column);
            inside.push(depth[0]);
        }
        Depths::new(self, deviation(&inside), plane, LEAST_DEPTH_ON, true)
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
        let mut patches = BTreeMap::<u32, Vec<(Point, f32)>>::new();
        for (x, y, label) in labels.enumerate_pixels().filter(|(.., label)| label[0] != 0) {
            patches.entry(label[0]).or_default().push((views.millimetres(x, y), plane[(x, y)][0]));
        }
        let patches = patches.values().map(|samples| Patch::new(samples, views.step, *is_dark));
        patches.filter(|patch| patch.peak > *threshold).collect()
    }
}

fn combined(first: &Plane, second: &Plane, combine: impl Fn(f32, f32) -> f32) -> Plane {
    imageproc::map::map_pixels2(first, second, |a, b| Luma([combine(a[0], b[0])]))
}
