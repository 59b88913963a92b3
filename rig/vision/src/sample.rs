//! Colours at points between pixels, and of whole dots.

use image::{Rgb, RgbImage};
use lcdrig_lcd::profile::Geometry;
use nalgebra::Vector3;

use crate::grid::{Grid, Point};

/// Red, green and blue, from 0 to 255.
pub(crate) type Colour = Vector3<f32>;

/// JPEG and YUYV keep exactly this mix at full resolution.
pub(crate) const LUMA: Colour = Colour::new(0.299, 0.587, 0.114);
/// Only the middle of a dot is measured, which keeps clear of its neighbours' blur.
pub(crate) const MEASURED_SHARE: f32 = 0.5;
/// Webcams encode light with about this power.
pub(crate) const GAMMA: f32 = 2.2;

/// The light that a level, or a ratio of levels, stands for.
pub(crate) fn light(level: f32) -> f32 {
    level.max(0.0).powf(GAMMA)
}

/// Interpolates between pixel centres. Outside the picture, its edge continues.
pub(crate) fn colour_at(picture: &RgbImage, point: Point) -> Colour {
    let around = |at: f32, length: u32| {
        let at = at.max(0.0).min((length - 1) as f32);
        (at as u32, (at as u32 + 1).min(length - 1), at.fract())
    };
    let (left, right, across) = around(point.x, picture.width());
    let (top, bottom, down) = around(point.y, picture.height());
    let pixel = |x, y| Colour::from(picture.get_pixel(x, y).0.map(f32::from));
    let row = |y| pixel(left, y).lerp(&pixel(right, y), across);
    row(top).lerp(&row(bottom), down)
}

/// `count` by `count` points, spread evenly over a square of side 1 around the origin.
pub(crate) fn spread(count: usize) -> Vec<Point> {
    let at = |index: usize| (index as f32 + 0.5) / count as f32 - 0.5;
    (0..count * count).map(|index| Point::new(at(index % count), at(index / count))).collect()
}

/// The mean colour around each place, over as much glass as is measured of a dot.
pub(crate) fn colours_around(
    picture: &RgbImage,
    grid: &Grid,
    places: impl Iterator<Item = Point>,
) -> Vec<Colour> {
    let offsets = spread(((grid.pixels_a_dot().min() * MEASURED_SHARE) as usize).clamp(2, 6));
    let mean = |place: Point| {
        let centre = grid.pixel(place);
        let [across, down] =
            [Point::x(), Point::y()].map(|axis| grid.pixel(place + axis * MEASURED_SHARE) - centre);
        let colour = |at: &Point| colour_at(picture, centre + across * at.x + down * at.y);
        offsets.iter().map(colour).sum::<Colour>() / offsets.len() as f32
    };
    places.map(mean).collect()
}

pub(crate) fn lumas(colours: &[Colour]) -> Vec<f32> {
    colours.iter().map(|colour| colour.dot(&LUMA)).collect()
}

/// The active area as seen from straight above, with a margin in millimetres around it.
pub(crate) fn top_view(
    picture: &RgbImage,
    grid: &Grid,
    geometry: &Geometry,
    margin: f64,
    pixels_a_millimetre: f64,
) -> RgbImage {
    let [width, height] = geometry.active_area.map(|mm| (mm + 2.0 * margin) * pixels_a_millimetre);
    RgbImage::from_fn(width.round() as u32, height.round() as u32, |x, y| {
        let at =
            [x, y].map(|pixel| ((f64::from(pixel) + 0.5) / pixels_a_millimetre - margin) as f32);
        let colour = colour_at(picture, grid.pixel(place_of(at.into(), geometry)));
        Rgb(colour.map(|level| level.round() as u8).into())
    })
}

/// The place that lies some millimetres from the top left of the active area.
pub(crate) fn place_of(
    millimetres: Point,
    Geometry { dot_size, dot_pitch, .. }: &Geometry,
) -> Point {
    Point::from_fn(|axis, _| {
        (millimetres[axis] - dot_size[axis] as f32 / 2.0) / dot_pitch[axis] as f32 + 0.5
    })
}
