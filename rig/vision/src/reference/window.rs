//! Finds a module's window, which is lighter than its bezel whether or not any dot works. An OLED's
//! window is as black as its bezel, so there the two are found together.

use image::imageops::invert;
use image::{GrayImage, Luma, RgbImage};
use imageproc::contrast::{ThresholdType, threshold};
use imageproc::distance_transform::Norm;
use imageproc::morphology::open;
use imageproc::point::Point as Pixel;
use lcdrig_lcd::profile::Geometry;

use super::downscale::Downscale;
use super::outline::{blobs, corners_of};
use crate::Corners;
use crate::grid::{Grid, Layout, Point};

/// Each of these levels, out of 255, is tried as the threshold between the window and its bezel.
const THRESHOLDS: [u8; 7] = [24, 36, 52, 72, 100, 135, 175];
/// Each of these levels is tried as the threshold between an OLED's bezel and what lies around it.
const BLACK_THRESHOLDS: [u8; 7] = [16, 24, 34, 44, 54, 70, 95];
/// The least fraction of its outline that the blob of an OLED's window and bezel must fill.
const MIN_BLACK_FILL: f32 = 0.85;
/// The window's width over its height may differ from the profile's by this factor, as it does
/// under a camera that looks from 30° off the vertical.
const MAX_STRETCH: f32 = 1.16;
/// The least fraction of its outline that a window's blob must fill. Dots that are stuck on leave
/// dark holes in it.
const MIN_FILL: f32 = 0.45;
/// A blob is ignored if, as a window, it would give a dot pitch of fewer pixels than this. Such
/// dots could not be read anyway.
const MIN_WINDOW_PIXELS_PER_DOT: f32 = 2.5;
/// The least width and height of a picture, in pixels. A smaller one has no room for a window.
const MIN_PICTURE_SIDE: u32 = 32;

/// A light blob that has the window's shape.
struct Candidate {
    /// The blob's corners in the downscaled copy, clockwise from the top left.
    corners: [Point; 4],
    /// How unlike a window the blob is: zero if it is completely filled and has exactly the right
    /// proportions.
    misfit: f32,
}

/// The corners of the dots, which are assumed to lie in the middle of the window as the datasheets
/// draw them.
pub(super) fn dots_in_window(pictures: [&RgbImage; 2], geometry: &Geometry) -> Option<Corners> {
    let (width, height) = pictures[0].dimensions();
    if width.min(height) < MIN_PICTURE_SIDE {
        return None;
    }
    let downscale = Downscale::of(pictures[0]);
    let scale = downscale.factor;
    let brightness = strongest_channel(pictures, scale);
    let shape = (geometry.view_area[0] / geometry.view_area[1]) as f32;
    let best = (THRESHOLDS.into_iter())
        .flat_map(|level| enclosed_blobs(&brightness, level))
        .filter(|blob| blob.len() as f32 >= MIN_FILL * fewest_pixels(geometry, scale))
        .filter_map(|blob| Candidate::new(blob, [shape; 2], MIN_FILL))
        .min_by(|a, b| a.misfit.total_cmp(&b.misfit))?;

    let window = Grid::new(Layout::of(geometry), downscale.corners_in_picture(best.corners)?)?;
    let [x, y] = [0, 1]
        .map(|axis| (1.0 - geometry.active_area[axis] / geometry.view_area[axis]) as f32 / 2.0);
    let fractions = [(x, y), (1.0 - x, y), (1.0 - x, 1.0 - y), (x, 1.0 - y)];
    Corners::new(fractions.map(|(across, down)| window.project(Point::new(across, down)).into()))
}

/// The middle of an OLED's black window and bezel in the all-off picture. Their shape lies between
/// that of the window and that of the whole module.
pub(super) fn middle_of_black_window(all_off: &RgbImage, geometry: &Geometry) -> Option<Point> {
    if all_off.width().min(all_off.height()) < MIN_PICTURE_SIDE {
        return None;
    }
    let downscale = Downscale::of(all_off);
    let mut darkness = strongest_channel([all_off; 2], downscale.factor);
    invert(&mut darkness);
    let Geometry { outline, view_area, .. } = geometry;
    let shapes = [outline[0] / outline[1], view_area[0] / view_area[1]].map(|it| it as f32);
    let best = (BLACK_THRESHOLDS.into_iter())
        .flat_map(|level| enclosed_blobs(&darkness, u8::MAX - level))
        .filter(|blob| blob.len() as f32 >= fewest_pixels(geometry, downscale.factor))
        .filter_map(|blob| Candidate::new(blob, shapes, MIN_BLACK_FILL))
        .min_by(|a, b| a.misfit.total_cmp(&b.misfit))?;
    let window = Grid::new(Layout::of(geometry), downscale.corners_in_picture(best.corners)?)?;
    Some(window.project(Point::repeat(0.5)))
}

/// The area of the smallest window that is looked for, in pixels of a copy downscaled by `scale`.
fn fewest_pixels(geometry: &Geometry, scale: u32) -> f32 {
    let window_dots = geometry.view_area[0] * geometry.view_area[1] / geometry.dot_pitch[0].powi(2);
    window_dots as f32 * (MIN_WINDOW_PIXELS_PER_DOT / scale as f32).powi(2)
}

impl Candidate {
    /// `shapes` are the two ends of the range in which the width over the height should lie.
    fn new(blob: Vec<Pixel<i32>>, shapes: [f32; 2], min_fill: f32) -> Option<Self> {
        let pixels = blob.len() as f32;
        let corners @ [top_left, top_right, bottom_right, bottom_left] = corners_of(blob)?;
        let width = ((top_right - top_left).norm() + (bottom_right - bottom_left).norm()) / 2.0;
        let height = ((bottom_left - top_left).norm() + (bottom_right - top_right).norm()) / 2.0;
        let rated = (width / height).max(shapes[0].min(shapes[1])).min(shapes[0].max(shapes[1]));
        let (stretch, fill) = ((width / height / rated).ln().abs(), pixels / (width * height));
        // The corners of a blob with ragged sides enclose much more or much less than the blob
        // does.
        let is_window = stretch <= MAX_STRETCH.ln() && (min_fill..1.15).contains(&fill);
        is_window.then_some(Self { corners, misfit: stretch + (1.0 - fill).max(0.0) })
    }
}

/// A downscaled map of the strongest colour channel in either picture. Blue glass is dark in luma,
/// but not in blue.
fn strongest_channel([all_off, all_on]: [&RgbImage; 2], scale: u32) -> GrayImage {
    GrayImage::from_fn(all_off.width() / scale, all_off.height() / scale, |x, y| {
        let pixels = (0..scale * scale).map(|at| (x * scale + at % scale, y * scale + at / scale));
        let strongest =
            |pixel| all_off[pixel].0.into_iter().chain(all_on[pixel].0).fold(0, u8::max);
        let sum: u32 = pixels.map(|pixel| u32::from(strongest(pixel))).sum();
        Luma([(sum / (scale * scale)) as u8])
    })
}

/// The blobs above this level that do not touch the picture's border.
fn enclosed_blobs(brightness: &GrayImage, level: u8) -> Vec<Vec<Pixel<i32>>> {
    let mask = open(&threshold(brightness, level, ThresholdType::Binary), Norm::L1, 1);
    let (right, bottom) = (mask.width() as i32 - 1, mask.height() as i32 - 1);
    let is_inside = |it: &Pixel<i32>| (1..right).contains(&it.x) && (1..bottom).contains(&it.y);
    blobs(&mask, &mask).filter(|blob| blob.iter().all(is_inside)).collect()
}
