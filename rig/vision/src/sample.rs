//! Samples a picture's colour, at a point between pixels or over the middle of a dot.

use image::RgbImage;
use nalgebra::Vector3;

use crate::grid::{Grid, Point};

/// Red, green and blue, from 0 to 255.
pub(crate) type Colour = Vector3<f32>;

/// The BT.601 weights that turn a colour into luma. JPEG and YUYV keep exactly this mix at full
/// resolution.
pub(crate) const LUMA: Colour = Colour::new(0.299, 0.587, 0.114);
/// The side of the square that is sampled in the middle of a dot, in dot pitches. It keeps clear of
/// the neighbours' blur.
pub(crate) const SAMPLE_SIDE: f32 = 0.5;
/// The gamma with which webcams encode light, approximately.
pub(crate) const GAMMA: f32 = 2.2;

/// Undoes the camera's gamma: converts a level from 0 to 1, or a ratio of levels, to linear light.
pub(crate) fn light(level: f32) -> f32 {
    level.max(0.0).powf(GAMMA)
}

/// The colour at a point, by bilinear interpolation. Outside the picture, its edge pixels repeat.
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

/// The mean colour around each position, over a square with a side of [`SAMPLE_SIDE`].
pub(crate) fn colours_around(
    picture: &RgbImage,
    grid: &Grid,
    positions: impl Iterator<Item = Point>,
) -> Vec<Colour> {
    let offsets = spread(((grid.pixels_per_dot().min() * SAMPLE_SIDE) as usize).clamp(2, 6));
    let mean = |position: Point| {
        let centre = grid.pixel(position);
        let across = grid.pixel(position + Point::x() * SAMPLE_SIDE) - centre;
        let down = grid.pixel(position + Point::y() * SAMPLE_SIDE) - centre;
        let colour = |at: &Point| colour_at(picture, centre + across * at.x + down * at.y);
        offsets.iter().map(colour).sum::<Colour>() / offsets.len() as f32
    };
    positions.map(mean).collect()
}

pub(crate) fn lumas(colours: &[Colour]) -> Vec<f32> {
    colours.iter().map(|colour| colour.dot(&LUMA)).collect()
}
