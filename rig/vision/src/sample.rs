//! Colours at points between pixels, and of whole dots.

use image::RgbImage;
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
#[inline(always)]
pub(crate) fn colour_at(picture: &RgbImage, point: Point) -> Colour {
    let around = |at: f32, length: u32| {
        let at = at.max(0.0).min((length - 1) as f32);
        let whole = at as i32;
        (whole as usize, (whole as usize + 1).min(length as usize - 1), at - whole as f32)
    };
    let (left, right, across) = around(point.x, picture.width());
    let (top, bottom, down) = around(point.y, picture.height());
    let (pixels, width) = (picture.as_raw().as_chunks().0, picture.width() as usize);
    let pixel = |index: usize| {
        let [red, green, blue]: [u8; 3] = pixels[index];
        Colour::new(red.into(), green.into(), blue.into())
    };
    let row = |first: usize| pixel(first + left) * (1.0 - across) + pixel(first + right) * across;
    row(top * width) * (1.0 - down) + row(bottom * width) * down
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
        let across = grid.pixel(place + Point::x() * MEASURED_SHARE) - centre;
        let down = grid.pixel(place + Point::y() * MEASURED_SHARE) - centre;
        let colour = |at: &Point| colour_at(picture, centre + across * at.x + down * at.y);
        offsets.iter().map(colour).sum::<Colour>() / offsets.len() as f32
    };
    places.map(mean).collect()
}

pub(crate) fn lumas(colours: &[Colour]) -> Vec<f32> {
    colours.iter().map(|colour| colour.dot(&LUMA)).collect()
}
