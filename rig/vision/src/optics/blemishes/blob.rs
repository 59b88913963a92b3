//! Classifies one blurred mark by its shape, and estimates its true size.
//!
//! Blur spreads a mark, but does not change the total light that it takes. So a mark is no smaller
//! than a black one that takes as much light, and no larger than one that the blur would spread as
//! far.
//!
//! Lengths are in millimetres. A *depth* is the fraction by which the light is wrong.

use std::f32::consts::{PI, TAU};

use nalgebra::Matrix2;

use super::blemish::{Blemish, Shape};
use crate::grid::Point;
use crate::optics::estimate::Estimate;
use crate::statistics::{mean, quantile};

/// The uncertainty of the measured blur, as a fraction of it.
const BLUR_UNCERTAINTY: f32 = 0.2;
/// The uncertainty of a size that is worked out from the light, as a fraction of it.
const SIZE_UNCERTAINTY: f32 = 0.1;
/// A line is at least this many times as long as it is broad.
const MIN_LINE_ASPECT: f32 = 2.5;
/// A blob is hollow if the depth in its middle is under this fraction of its peak.
const MAX_HOLLOW_DEPTH: f32 = 0.6;
/// A hollow blob is a ring if its breadth is at least this fraction of its length. If not, it is a
/// curved line.
const MIN_RING_ASPECT: f32 = 0.6;
/// A spot is faint if it changes the light by less than this fraction.
const FAINT_DEPTH: f32 = 0.5;

/// A thin mark that is in focus has at least this fraction of its peak in fine detail.
const MIN_THIN_DETAIL: f32 = 0.4;
/// The edge of a broad mark that is in focus has at least this fraction of the peak in fine detail.
const MIN_EDGE_DETAIL: f32 = 0.15;
/// The fine detail of a mark that is in focus reaches at least this fraction of the least depth of
/// a blemish. Less is only noise on the flank of something broad.
const MIN_DETAIL_OVER_THRESHOLD: f32 = 0.65;
/// A broad mark has a flat top: its area at three quarters of its peak is at least this fraction of
/// its area at one quarter. A bell shape has 0.21.
const MIN_FLAT_TOP: f32 = 0.35;

/// One sample of a blob.
pub(super) struct Sample {
    pub at: Point,
    pub depth: f32,
    /// The fine detail: the depth minus the mean depth around it.
    pub detail: f32,
}

/// A connected area in which the light is wrong.
pub(super) struct Blob {
    /// The greatest depth.
    pub peak: f32,
    pub is_dark: bool,
    /// Whether the blob is as sharp as the dots, as a mark on the glass is. An LED's hot spot, a
    /// mirrored lamp and dust on the lens are not.
    pub is_in_focus: bool,
    /// The depth, integrated over the area.
    volume: f32,
    /// The points whose depth is at least half of the peak.
    core: Vec<Point>,
    middle: Point,
    depth_in_middle: f32,
    /// The distance between samples.
    step: f32,
}

impl Blob {
    /// Summarises a blob's samples, which are `step` apart. `threshold` is the least depth of a
    /// blemish.
    pub(super) fn new(samples: &[Sample], step: f32, threshold: f32, is_dark: bool) -> Self {
        let peak = quantile(samples.iter().map(|sample| sample.depth), 1.0);
        let above = |fraction: f32| samples.iter().filter(move |it| it.depth >= fraction * peak);
        let core: Vec<Point> = above(0.5).map(|it| it.at).collect();
        let middle = core.iter().sum::<Point>() / core.len() as f32;
        let nearest =
            samples.iter().min_by(|a, b| (a.at - middle).norm().total_cmp(&(b.at - middle).norm()));
        let volume = samples.iter().map(|sample| sample.depth).sum::<f32>().max(0.0) * step * step;
        let detail = quantile(samples.iter().map(|sample| sample.detail), 1.0);
        let top = above(0.75).count() as f32 / above(0.25).count() as f32;
        let is_sharp = detail >= MIN_THIN_DETAIL * peak
            || detail >= MIN_EDGE_DETAIL * peak && top >= MIN_FLAT_TOP;
        Self {
            peak,
            is_dark,
            is_in_focus: is_sharp && detail >= MIN_DETAIL_OVER_THRESHOLD * threshold,
            volume,
            core,
            middle,
            depth_in_middle: nearest.map_or(0.0, |it| it.depth),
            step,
        }
    }

    /// The blob's area, blur included.
    pub(super) fn area(&self) -> f32 {
        self.volume / self.peak
    }

    /// The distance from a point to the nearest point of the core.
    pub(super) fn distance_to(&self, point: [f32; 2]) -> f32 {
        self.core.iter().map(|own| (own - Point::from(point)).norm()).fold(f32::MAX, f32::min)
    }

    /// The distance from a point to the blob's middle.
    pub(super) fn offset_from(&self, point: [f32; 2]) -> f32 {
        (self.middle - Point::from(point)).norm()
    }

    /// The least and the greatest coordinate of the core along an axis.
    pub(super) fn bounds(&self, axis: usize) -> [f32; 2] {
        [0.0, 1.0].map(|fraction| quantile(self.core.iter().map(|point| point[axis]), fraction))
    }

    /// The fraction of the core's points for which `holds` is true.
    pub(super) fn fraction_where(&self, holds: impl Fn(Point) -> bool) -> f32 {
        mean(self.core.iter().map(|&point| f32::from(holds(point))))
    }

    pub(super) fn is_near(&self, other: &Self, distance: f32) -> bool {
        self.distance_to(other.core[0].into()) < distance
            || self.distance_to(other.middle.into()) < distance
    }

    /// Classifies and sizes the blob. `blur` is the standard deviation of the camera's blur.
    pub(super) fn blemish(&self, blur: f32) -> Blemish {
        let [length, breadth] = self.extents();
        let is_hollow = self.depth_in_middle < MAX_HOLLOW_DEPTH * self.peak;
        // A mark cannot block more than all the light, so the light that a dark mark blocks gives
        // its smallest possible area. A light mark can be any brightness, so its area has no such
        // lower bound.
        let black_area = if self.is_dark { self.volume } else { 0.0 };
        let width_along = |length: f32| {
            let blurred = |width: f32, blur: f32| width / line_depth(width, blur);
            unblurred(self.area() / length, black_area / length, blur, blurred)
        };
        let (shape, size) = if is_hollow && breadth >= MIN_RING_ASPECT * length {
            // A bubble's rim is a line along this circle, and adds its width to the diameter.
            let circle = 2.0 * mean(self.core.iter().map(|point| (point - self.middle).norm()));
            let rim = width_along(PI * circle);
            let uncertainty = rim.uncertainty + f64::from(self.step);
            (Shape::Bubble, Estimate { value: f64::from(circle) + rim.value, uncertainty })
        } else if is_hollow || length >= MIN_LINE_ASPECT * breadth {
            (Shape::Line, width_along(length))
        } else {
            let area = |diameter: f32| PI / 4.0 * diameter * diameter;
            let blurred = |diameter: f32, blur: f32| area(diameter) / disc_depth(diameter, blur);
            let size = unblurred(self.area(), (black_area / area(1.0)).sqrt(), blur, blurred);
            let is_faint = self.volume < FAINT_DEPTH * area((size.value - size.uncertainty) as f32);
            (if is_faint { Shape::FaintSpot } else { Shape::Spot }, size)
        };
        let length = if shape == Shape::Line { length.into() } else { size.value };
        Blemish { shape, at: [self.middle.x.into(), self.middle.y.into()], size, length }
    }

    /// The core's length along its principal axis, and its breadth across that axis.
    fn extents(&self) -> [f32; 2] {
        let offsets = || self.core.iter().map(|point| point - self.middle);
        let moments: Matrix2<f32> = offsets().map(|offset| offset * offset.transpose()).sum();
        let (sine, cosine) = ((2.0 * moments.m12).atan2(moments.m11 - moments.m22) / 2.0).sin_cos();
        [Point::new(cosine, sine), Point::new(-sine, cosine)].map(|axis| {
            let along = |fraction| quantile(offsets().map(|offset| offset.dot(&axis)), fraction);
            along(1.0) - along(0.0) + self.step
        })
    }
}

/// Estimates a mark's true size from `seen`, its width or area in the blurred picture. `blurred`
/// predicts that measurement from a true size and a blur. `black` is a lower bound: the size that
/// the mark would have if it were completely black.
fn unblurred(seen: f32, black: f32, blur: f32, blurred: impl Fn(f32, f32) -> f32) -> Estimate {
    let [least, most] = [1.0 + BLUR_UNCERTAINTY, 1.0 - BLUR_UNCERTAINTY]
        .map(|fraction| smallest(|size| blurred(size, fraction * blur) >= seen).max(black));
    Estimate::between(least * (1.0 - SIZE_UNCERTAINTY), most * (1.0 + SIZE_UNCERTAINTY))
}

/// The diameter of the black disc that has this depth in its middle once it is blurred.
pub(super) fn diameter_for(depth: f32, blur: f32) -> f32 {
    smallest(|diameter| disc_depth(diameter, blur) >= depth)
}

/// The width of the black line that has this depth in its middle once it is blurred.
pub(super) fn width_for(depth: f32, blur: f32) -> f32 {
    smallest(|width| line_depth(width, blur) >= depth)
}

/// The depth in the middle of a black disc under Gaussian blur.
fn disc_depth(diameter: f32, blur: f32) -> f32 {
    -(-(diameter / blur).powi(2) / 8.0).exp_m1()
}

/// The depth in the middle of a black line under Gaussian blur. The exact formula has the error
/// function, and the hyperbolic tangent is within 0.04 of it.
fn line_depth(width: f32, blur: f32) -> f32 {
    (width / (blur * TAU.sqrt())).tanh()
}

/// The least size, up to 20 mm, that `is_enough`. It is found by bisection.
fn smallest(is_enough: impl Fn(f32) -> bool) -> f32 {
    let halve = |(low, high): (f32, f32), _| {
        let middle = (low + high) / 2.0;
        if is_enough(middle) { (low, middle) } else { (middle, high) }
    };
    (0..16).fold((0.0, 20.0), halve).1
}
