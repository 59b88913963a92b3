//! Subtracts what a clean display would show from the rectified reference pictures, which leaves
//! the blemishes.
//!
//! What is left at a sample is its *depth*: the fraction by which its light is wrong.

use std::collections::BTreeMap;

use image::{GrayImage, Luma, RgbImage};
use imageproc::distance_transform::Norm;
use imageproc::filter::{gaussian_blur_f32, median_filter};
use imageproc::map::map_subpixels;
use imageproc::morphology::dilate;
use imageproc::region_labelling::{Connectivity, connected_components};
use lcdrig_lcd::display_map::Cell;
use lcdrig_lcd::profile::Geometry;

use super::blob::{Blob, Sample};
use super::idle_dots::{Plane, idle_dots};
use crate::blur::blur;
use crate::grid::Point;
use crate::optics::strengths::Strengths;
use crate::sample::{Colour, LUMA, colour_at, light};
use crate::statistics::{deviation, median, quantile, span};
use crate::top_view::pixels_across;
use crate::{Reference, VisionError};

/// This many millimetres along the bezel are not searched, because the bezel casts a shadow.
const BEZEL_MARGIN: f64 = 1.0;
/// The least distance between samples, in millimetres. Above it, there is one sample to a pixel of
/// the camera.
const MIN_STEP: f32 = 0.025;
/// The radius of the median filter that gives the background, in millimetres. A blemish much wider
/// than this is taken for uneven light.
const BACKGROUND_RADIUS: f32 = 2.5;
/// How far the brightest part of the LED's hot spot reaches into the searched glass, in
/// millimetres.
const HOT_SPOT_LENGTH: f32 = 2.5;
/// The standard deviation of the Gaussian that takes noise out of the pictures, in samples.
const SMOOTHING: f32 = 0.7;
/// A blemish must be deeper than this many standard deviations of the noise.
const NOISE_DEVIATIONS: f32 = 7.0;
/// The least depth of a blemish with the dots off.
const MIN_DEPTH: f32 = 0.1;
/// The least depth of a blemish with the dots on. It is higher than with them off, because the
/// edges of driven dots do not cancel as well.
const MIN_DEPTH_WITH_DOTS_ON: f32 = 0.3;
/// A blemish covers part of a dot if the depths of the dot's quarters differ by more than this.
/// Blur and a slightly misplaced grid make less.
const MAX_QUARTER_DIFFERENCE: f32 = 0.6;
/// A cell is compared with the others among this many neighbouring cells of its row.
const COMPARED_CELLS: usize = 5;
/// The side of the blocks in which the strength of the idle dots is estimated, in millimetres.
const IDLE_BLOCK: f32 = 3.0;
/// Up to this fraction of the idle dots remains after they are subtracted, because of the camera's
/// sharpening and tone curve.
const IDLE_TRACE: f32 = 0.2;
/// A cell whose light changes by less than this fraction of a strong cell's is dead, and is not
/// searched with the dots on.
const DEAD_CELL_SWING: f32 = 0.25;
/// If the glass's luma is below this fraction of its blue, dark marks are searched for in the blue
/// channel.
const DEEP_BLUE_LUMA: f32 = 0.25;
/// The standard deviation of the Gaussian in the high-pass filter that separates detail from
/// gradual changes, in millimetres.
const DETAIL_SCALE: f32 = 0.4;

/// Both reference pictures as seen from straight above, in linear light and at the same exposure.
pub(super) struct Views {
    /// The light, taken from luma, in the all-off and in the all-on picture.
    luma: [Plane; 2],
    /// The blue light with every dot off, on glass so deep a blue that its luma is mostly noise.
    blue: Option<Plane>,
    /// The width and height of the active area, in millimetres.
    active_area: [f32; 2],
    /// The top left sample, in millimetres from the top left of the active area.
    origin: Point,
    /// The distance between samples, in millimetres.
    pub step: f32,
    /// The standard deviation of the blur, in millimetres.
    pub blur: f32,
}

/// The depth at each sample, for one kind of blemish.
pub(super) struct Residuals<'a> {
    views: &'a Views,
    plane: Plane,
    /// The least depth of a blemish.
    threshold: f32,
    /// The standard deviation of the depths.
    noise: f32,
    /// Whether a positive depth means too little light.
    is_dark: bool,
}

/// An all-off picture with its background and its idle dots subtracted.
struct Flattened {
    /// The fraction by which each sample is lighter than the glass around it.
    plane: Plane,
    /// The least depth that is more than a trace of the idle dots.
    min_depth: f32,
}

impl Views {
    pub(super) fn new(
        reference: &Reference,
        [all_off, all_on]: [&RgbImage; 2],
        geometry: &Geometry,
    ) -> Result<Self, VisionError> {
        let (grid, Geometry { active_area, dot_pitch, .. }) = (&reference.grid, geometry);
        let step = (dot_pitch[0] as f32 / grid.pixels_per_dot().min()).max(MIN_STEP);
        let margin = geometry.areas().border().map(|border| (border - BEZEL_MARGIN).max(0.0));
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
                < DEEP_BLUE_LUMA;
        let blur = (blur(all_off, all_on, grid) * dot_pitch[1] as f32).hypot(SMOOTHING * step);
        let luma = [view(all_off, LUMA), view(all_on, LUMA * reference.gain(all_on)?)];
        let blue = is_deep_blue.then(|| view(all_off, Colour::z()));
        Ok(Self { luma, blue, active_area: active_area.map(|mm| mm as f32), origin, step, blur })
    }

    /// The residuals of the all-off picture: first for dark marks, and then for light ones.
    pub(super) fn with_dots_off(&self) -> [Residuals<'_>; 2] {
        let in_luma = self.flatten(&self.luma[0]);
        let in_blue = self.blue.as_ref().map(|blue| self.flatten(blue));
        let for_dark = in_blue.as_ref().unwrap_or(&in_luma);
        let darker = map_subpixels(&for_dark.plane, |fraction: f32| -fraction);
        let dark = Residuals::new(self, deviation(&darker), darker, for_dark.min_depth, true);
        let Flattened { plane, min_depth } = in_luma;
        [dark, Residuals::new(self, deviation(&plane), plane, min_depth, false)]
    }

    /// Subtracts the idle dots and the background from a view of the all-off picture.
    fn flatten(&self, off: &Plane) -> Flattened {
        let pattern = combined(&self.luma[1], &self.luma[0], |on, off| on - off);
        let block = (IDLE_BLOCK / self.step).ceil() as u32;
        // The LED's hot spot is bright enough to outweigh the idle dots. Its peak lies beside them
        // and is masked out, and filtering twice removes its curved flank.
        let finest = |plane: &Plane| self.detail(&self.detail(plane));
        let mut of_pattern = finest(&pattern);
        for (x, y, detail) in of_pattern.enumerate_pixels_mut() {
            detail[0] *= f32::from(self.is_among_dots(self.millimetres(x, y)));
        }
        let idle = idle_dots(&pattern, [&of_pattern, &finest(off)], block);
        let bare = combined(off, &idle, |off, idle| off - idle);

        // The median filter works on bytes, so the usual light is scaled to the middle of their
        // range.
        let usual = median(bare.iter().step_by(7).copied()).max(f32::EPSILON);
        let levels = map_subpixels(&bare, |it: f32| (100.0 * (it / usual).sqrt()).round() as u8);
        let radius = (BACKGROUND_RADIUS / self.step) as u32;
        let background: GrayImage = median_filter(&levels, radius, radius);
        let [darkest_idle, lightest_idle] =
            [0.1, 0.9].map(|fraction| quantile(idle.iter().step_by(7).copied(), fraction));
        // Where idle dots are lighter than the glass, a mark takes their light too.
        let idle_light = lightest_idle.max(0.0);
        let above = Plane::from_fn(bare.width(), bare.height(), |x, y| {
            let background = usual * (f32::from(background[(x, y)][0].max(1)) / 100.0).powi(2);
            Luma([(bare[(x, y)][0] - background) / (background + idle_light)])
        });
        let trace = IDLE_TRACE * idle_light.max(-darkest_idle) / (usual + idle_light);
        Flattened { plane: above, min_depth: MIN_DEPTH + trace }
    }

    /// The change of light as a dot turns on, as a multiple of the light with every dot off.
    pub(super) fn swing(&self) -> f32 {
        let [off, on] = self.luma.each_ref().map(|plane| plane.iter().step_by(7).copied());
        let swing = quantile(on.zip(off.clone()).map(|(on, off)| (on - off).abs()), 0.9);
        swing / median(off).max(f32::EPSILON)
    }

    /// A high-pass filter: the plane minus a blurred copy of it.
    fn detail(&self, plane: &Plane) -> Plane {
        combined(plane, &gaussian_blur_f32(plane, DETAIL_SCALE / self.step), |own, mean| own - mean)
    }

    /// The residuals of the all-on picture: how much less each sample changes than the same point
    /// of the neighbouring cells does.
    pub(super) fn with_dots_on(&self, geometry: &Geometry, strengths: &Strengths) -> Residuals<'_> {
        let (size, pitch) = (geometry.size(), geometry.character_pitch.map(|mm| mm as f32));
        let changes = combined(&self.luma[1], &self.luma[0], |on, off| (on - off).abs());
        let swings = &strengths.cell_swings;
        let min_swing = (DEAD_CELL_SWING * quantile(swings.iter().copied(), 0.9)).max(f32::EPSILON);
        let (mut plane, mut inside) = (Plane::new(changes.width(), changes.height()), Vec::new());
        let mut nearby = Vec::with_capacity(COMPARED_CELLS);
        for (x, y, depth) in plane.enumerate_pixels_mut() {
            let at = self.millimetres(x, y);
            if !self.is_among_dots(at) {
                continue;
            }
            let column = ((at.x / pitch[0]) as usize).min(size.columns() - 1);
            let row = ((at.y / pitch[1]) as usize).min(size.rows() - 1);
            let swing = |column: usize| swings[size.cell_index(Cell { row, column }.first_dot())];
            if swing(column) < min_swing {
                continue;
            }
            let in_cell = |other: usize| {
                let x = x as f32 + (other as f32 - column as f32) * pitch[0] / self.step;
                let sample = |x: f32| changes[((x as u32).min(changes.width() - 1), y)][0];
                let change = sample(x) + (sample(x + 1.0) - sample(x)) * (x - x as i32 as f32);
                change / swing(other)
            };
            let first = column
                .saturating_sub(COMPARED_CELLS / 2)
                .min(size.columns().saturating_sub(COMPARED_CELLS));
            let neighbours = (first..size.columns()).take(COMPARED_CELLS);
            nearby.clear();
            nearby.extend(
                neighbours.filter(|&it| it != column && swing(it) >= min_swing).map(in_cell),
            );
            nearby.sort_unstable_by(f32::total_cmp);
            depth[0] = nearby.get(nearby.len() / 2).unwrap_or(&0.0) - in_cell(column);
            inside.push(depth[0]);
        }
        Residuals::new(self, deviation(&inside), plane, MIN_DEPTH_WITH_DOTS_ON, true)
    }

    /// Whether a point, in millimetres, lies in the active area.
    pub(super) fn is_among_dots(&self, at: Point) -> bool {
        (0..2).all(|axis| (0.0..self.active_area[axis]).contains(&at[axis]))
    }

    fn millimetres(&self, x: u32, y: u32) -> Point {
        self.origin + Point::new(x as f32, y as f32) * self.step
    }
}

impl<'a> Residuals<'a> {
    fn new(views: &'a Views, noise: f32, plane: Plane, min_depth: f32, is_dark: bool) -> Self {
        Self { views, plane, threshold: min_depth.max(NOISE_DEVIATIONS * noise), noise, is_dark }
    }

    /// The least depth that is sure to be found, in spite of noise and of falling between samples.
    pub(super) fn certain_depth(&self) -> f32 {
        1.2 * self.threshold + 3.0 * self.noise
    }

    /// Whether the quarters of the dot at `centre` differ in depth. An electrical fault changes a
    /// whole dot, so only a blemish causes that.
    pub(super) fn is_uneven_within(&self, centre: [f32; 2], geometry: &Geometry) -> bool {
        let quarter = Point::from(geometry.dot_pitch.map(|mm| mm as f32 / 4.0));
        let depths = [(-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)].map(|(x, y)| {
            let at = Point::from(centre) + quarter.component_mul(&Point::new(x, y));
            let sample = ((at - self.views.origin) / self.views.step).map(|it| it.round() as u32);
            self.plane.get_pixel_checked(sample.x, sample.y).map_or(0.0, |depth| depth[0])
        });
        span(depths) > MAX_QUARTER_DIFFERENCE
    }

    /// The blobs whose peak passes the threshold, each with the fringe that blur gives it.
    pub(super) fn blobs(&self) -> Vec<Blob> {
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
        let mut blobs = BTreeMap::<u32, Vec<Sample>>::new();
        for (x, y, label) in labels.enumerate_pixels().filter(|(.., label)| label[0] != 0) {
            let (at, depth, detail) =
                (views.millimetres(x, y), plane[(x, y)][0], detail[(x, y)][0]);
            blobs.entry(label[0]).or_default().push(Sample { at, depth, detail });
        }
        let blobs =
            blobs.values().map(|samples| Blob::new(samples, views.step, *threshold, *is_dark));
        // The LED shines in from one end of the window. Its hot spot is cut off by the edge of the
        // searched area, where it would look as sharp as a mark.
        let ends = [1, plane.width().saturating_sub(2)].map(|x| views.millimetres(x, 0).x);
        let is_led = |blob: &Blob| {
            let [left, right] = blob.bounds(0);
            let is_at_left = left <= ends[0] && right <= ends[0] + HOT_SPOT_LENGTH;
            let is_at_right = right >= ends[1] && left >= ends[1] - HOT_SPOT_LENGTH;
            !is_dark && (is_at_left || is_at_right)
        };
        blobs.filter(|blob| blob.peak > *threshold && !is_led(blob)).collect()
    }
}

fn combined(first: &Plane, second: &Plane, combine: impl Fn(f32, f32) -> f32) -> Plane {
    imageproc::map::map_pixels2(first, second, |a, b| Luma([combine(a[0], b[0])]))
}
