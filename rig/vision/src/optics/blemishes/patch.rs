//! The shape and the size of one blurred mark.
//!
//! Blur spreads a mark, but keeps the light that it takes. So a mark is no smaller than a black one
//! that takes as much, and no larger than one that the blur would spread as far.

use std::f32::consts::{PI, TAU};

use nalgebra::Matrix2;

use super::{Blemish, Shape};
use crate::field::{mean, quantile};
use crate::grid::Point;
use crate::optics::Estimate;

/// How well the blur is known, and a size that follows from the light.
const BLUR_DOUBT: f32 = 0.2;
const SIZE_DOUBT: f32 = 0.1;
/// A line is this many times as long as it is broad.
const SLENDER: f32 = 2.5;
/// Of the peak, in the middle of a ring.
const HOLLOW: f32 = 0.6;
/// A ring's breadth over its length. A curved line has less.
const ROUND: f32 = 0.6;
/// Of the light, what a faint spot changes.
const FAINT: f32 = 0.5;

/// The share of its peak that is fine detail, in a thin mark and at the edge of a broad one.
const THIN: f32 = 0.4;
const STEEP_EDGE: f32 = 0.15;
/// Of the threshold. With less detail, it is noise on the flank of something broad.
const ABOVE_NOISE: f32 = 0.65;
/// A broad mark's area at three quarters of its peak, over that at a quarter. A bell shape has 0.21.
const FLAT_TOP: f32 = 0.35;

/// One point of a patch.
pub(super) struct Sample {
    pub at: Point,
    pub depth: f32,
    /// The depth, less the mean depth around it.
    pub detail: f32,
}

/// Lengths are in millimetres, and depths are shares of the light.
pub(super) struct Patch {
    pub peak: f32,
    pub is_dark: bool,
    /// A mark on the glass is as sharp as the dots. An LED's hot spot, a mirrored lamp and dust on
    /// the lens are not.
    pub is_in_focus: bool,
    /// The depth, summed over the area.
    volume: f32,
    /// The samples that have half of the peak.
    core: Vec<Point>,
    middle: Point,
    depth_in_middle: f32,
    step: f32,
}

impl Patch {
    /// `threshold` is the least depth of a blemish.
    pub(super) fn new(samples: &[Sample], step: f32, threshold: f32, is_dark: bool) -> Self {
        let peak = quantile(samples.iter().map(|sample| sample.depth), 1.0);
        let above = |share: f32| samples.iter().filter(move |it| it.depth >= share * peak);
        let core: Vec<Point> = above(0.5).map(|it| it.at).collect();
        let middle = core.iter().sum::<Point>() / core.len() as f32;
        let nearest =
            samples.iter().min_by(|a, b| (a.at - middle).norm().total_cmp(&(b.at - middle).norm()));
        let volume = samples.iter().map(|sample| sample.depth).sum::<f32>().max(0.0) * step * step;
        let detail = quantile(samples.iter().map(|sample| sample.detail), 1.0);
        let top = above(0.75).count() as f32 / above(0.25).count() as f32;
        let is_sharp = detail >= THIN * peak || detail >= STEEP_EDGE * peak && top >= FLAT_TOP;
        Self {
            peak,
            is_dark,
            is_in_focus: is_sharp && detail >= ABOVE_NOISE * threshold,
            volume,
            core,
            middle,
            depth_in_middle: nearest.map_or(0.0, |it| it.depth),
            step,
        }
    }

    /// As blurred.
    pub(super) fn area(&self) -> f32 {
        self.volume / self.peak
    }

    pub(super) fn distance_to(&self, point: [f32; 2]) -> f32 {
        self.core.iter().map(|own| (own - Point::from(point)).norm()).fold(f32::MAX, f32::min)
    }

    /// From its middle.
    pub(super) fn offset_from(&self, point: [f32; 2]) -> f32 {
        (self.middle - Point::from(point)).norm()
    }

    /// The least and the greatest that its core reaches along an axis.
    pub(super) fn bounds(&self, axis: usize) -> [f32; 2] {
        [0.0, 1.0].map(|share| quantile(self.core.iter().map(|point| point[axis]), share))
    }

    /// Of its core.
    pub(super) fn share_where(&self, holds: impl Fn(Point) -> bool) -> f32 {
        mean(self.core.iter().map(|&point| f32::from(holds(point))))
    }

    pub(super) fn is_near(&self, other: &Self, reach: f32) -> bool {
        self.distance_to(other.core[0].into()) < reach
            || self.distance_to(other.middle.into()) < reach
    }

    pub(super) fn blemish(&self, blur: f32) -> Blemish {
        let [length, breadth] = self.extents();
        let is_hollow = self.depth_in_middle < HOLLOW * self.peak;
        // A light mark can add any amount of light, so it has no such least size.
        let black_area = if self.is_dark { self.volume } else { 0.0 };
        let width_along = |length: f32| {
            let blurred = |width: f32, blur: f32| width / line_depth(width, blur);
            unblurred(self.area() / length, black_area / length, blur, blurred)
        };
        let (shape, size) = if is_hollow && breadth >= ROUND * length {
            // The rim is a line along this circle, and adds its width to the diameter.
            let circle = 2.0 * mean(self.core.iter().map(|point| (point - self.middle).norm()));
            let rim = width_along(PI * circle);
            let uncertainty = rim.uncertainty + f64::from(self.step);
            (Shape::Bubble, Estimate { value: f64::from(circle) + rim.value, uncertainty })
        } else if is_hollow || length >= SLENDER * breadth {
            (Shape::Line, width_along(length))
        } else {
            let area = |diameter: f32| PI / 4.0 * diameter * diameter;
            let blurred = |diameter: f32, blur: f32| area(diameter) / disc_depth(diameter, blur);
            let size = unblurred(self.area(), (black_area / area(1.0)).sqrt(), blur, blurred);
            let is_faint = self.volume < FAINT * area((size.value - size.uncertainty) as f32);
            (if is_faint { Shape::FaintSpot } else { Shape::Spot }, size)
        };
        let length = if shape == Shape::Line { length.into() } else { size.value };
        Blemish { shape, at: [self.middle.x.into(), self.middle.y.into()], size, length }
    }

    /// Of the core, along its longer axis and across it.
    fn extents(&self) -> [f32; 2] {
        let offsets = || self.core.iter().map(|point| point - self.middle);
        let moments: Matrix2<f32> = offsets().map(|offset| offset * offset.transpose()).sum();
        let (sine, cosine) = ((2.0 * moments.m12).atan2(moments.m11 - moments.m22) / 2.0).sin_cos();
        [Point::new(cosine, sine), Point::new(-sine, cosine)].map(|axis| {
            let along = |share| quantile(offsets().map(|offset| offset.dot(&axis)), share);
            along(1.0) - along(0.0) + self.step
        })
    }
}

/// The sizes that `blurred` could turn into what was `seen`, down to that of a `black` mark.
fn unblurred(seen: f32, black: f32, blur: f32, blurred: impl Fn(f32, f32) -> f32) -> Estimate {
    let [least, most] = [1.0 + BLUR_DOUBT, 1.0 - BLUR_DOUBT]
        .map(|share| smallest(|size| blurred(size, share * blur) >= seen).max(black));
    Estimate::between(least * (1.0 - SIZE_DOUBT), most * (1.0 + SIZE_DOUBT))
}

/// Of the black disc that has this depth in its middle.
pub(super) fn diameter_for(depth: f32, blur: f32) -> f32 {
    smallest(|diameter| disc_depth(diameter, blur) >= depth)
}

/// The same for a line.
pub(super) fn width_for(depth: f32, blur: f32) -> f32 {
    smallest(|width| line_depth(width, blur) >= depth)
}

fn disc_depth(diameter: f32, blur: f32) -> f32 {
    -(-(diameter / blur).powi(2) / 8.0).exp_m1()
}

/// The hyperbolic tangent is within 0.04 of the error function that belongs here.
fn line_depth(width: f32, blur: f32) -> f32 {
    (width / (blur * TAU.sqrt())).tanh()
}

/// By bisection, up to 20 mm.
fn smallest(is_enough: impl Fn(f32) -> bool) -> f32 {
    let halve = |(low, high): (f32, f32), _| {
        let middle = (low + high) / 2.0;
        if is_enough(middle) { (low, middle) } else { (middle, high) }
    };
    (0..16).fold((0.0, 20.0), halve).1
}
