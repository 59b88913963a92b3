//! The scale of the small copy of a picture in which the display is first searched for.

use image::RgbImage;

use crate::Corners;
use crate::grid::Point;

/// The downscaled copy of a picture has about this many pixels, or more. That is enough for
/// corners, which alignment then refines in the full picture.
const COARSE_PIXELS: f32 = 200_000.0;

/// How a downscaled copy relates to its picture.
#[derive(Clone, Copy)]
pub(super) struct Downscale {
    /// One pixel of the copy covers this many of the picture's pixels each way.
    pub factor: u32,
}

impl Downscale {
    pub(super) fn of(picture: &RgbImage) -> Self {
        let pixels = (picture.width() * picture.height()) as f32;
        Self { factor: (pixels / COARSE_PIXELS).sqrt().max(1.0) as u32 }
    }

    /// Converts corners from the copy's pixels to the picture's. Returns `None` unless they go
    /// clockwise around a convex shape.
    pub(super) fn corners_in_picture(self, corners: [Point; 4]) -> Option<Corners> {
        let scaled = |point: Point| (point.add_scalar(0.5) * self.factor as f32).add_scalar(-0.5);
        Corners::new(corners.map(|corner| scaled(corner).into()))
    }
}
