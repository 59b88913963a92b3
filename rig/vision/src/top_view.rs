//! Resamples a picture so that it shows the glass from straight above, on a millimetre scale.

use image::{Rgb, RgbImage};
use lcdrig_lcd::profile::Geometry;

use crate::grid::{Grid, Point};
use crate::sample::colour_at;

/// The pixel coordinates of `count` points on the glass, from `start` to the right and `step`
/// apart. `start` and `step` are in millimetres.
pub(crate) fn pixels_across(
    grid: &Grid,
    geometry: &Geometry,
    start: Point,
    step: f32,
    count: u32,
) -> impl Iterator<Item = Point> {
    /// The grid is evaluated once in this many points. In between it is as good as straight.
    const RUN: u32 = 16;
    let run = move |first: u32| {
        let pixel = |index: u32| {
            grid.pixel(position_of(start + Point::x() * step * index as f32, geometry))
        };
        let (from, to) = (pixel(first), pixel(first + RUN));
        (0..RUN.min(count - first))
            .map(move |index| from + (to - from) * (index as f32 / RUN as f32))
    };
    (0..count).step_by(RUN as usize).flat_map(run)
}

/// The active area as seen from straight above, with a margin in millimetres around it.
pub(crate) fn top_view(
    picture: &RgbImage,
    grid: &Grid,
    geometry: &Geometry,
    margin: f64,
    pixels_per_millimetre: f64,
) -> RgbImage {
    let [width, height] =
        geometry.active_area.map(|mm| (mm + 2.0 * margin) * pixels_per_millimetre);
    let mut view = RgbImage::new(width.round() as u32, height.round() as u32);
    let (step, width) = (pixels_per_millimetre.recip() as f32, view.width());
    for (y, row) in view.rows_mut().enumerate() {
        let start = Point::new(0.5, y as f32 + 0.5) * step - Point::repeat(margin as f32);
        for (pixel, at) in row.zip(pixels_across(grid, geometry, start, step, width)) {
            let colour = colour_at(picture, at).add_scalar(0.5);
            *pixel = Rgb([colour.x as u8, colour.y as u8, colour.z as u8]);
        }
    }
    view
}

/// Converts millimetres from the top left of the active area to a position in dot pitches.
fn position_of(millimetres: Point, Geometry { dot_size, dot_pitch, .. }: &Geometry) -> Point {
    Point::from_fn(|axis, _| {
        (millimetres[axis] - dot_size[axis] as f32 / 2.0) / dot_pitch[axis] as f32 + 0.5
    })
}
