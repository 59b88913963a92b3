//! Finds a module's window, which is lighter than its bezel whether or not any dot works.

use std::collections::BTreeMap;

use image::{GrayImage, Luma, RgbImage};
use imageproc::contrast::{ThresholdType, threshold};
use imageproc::distance_transform::Norm;
use imageproc::morphology::open;
use imageproc::point::Point as Pixel;
use imageproc::region_labelling::{Connectivity, connected_components};
use lcdrig_lcd::profile::Geometry;

use super::outline::corners_of;
use crate::Corners;
use crate::grid::{Grid, Layout, Point};

/// The window is searched for on a copy with about this many pixels.
const COARSE_PIXELS: f32 = 200_000.0;
/// Each is tried as the level that parts the window from its bezel.
const LEVELS: [u8; 7] = [24, 36, 52, 72, 100, 135, 175];
/// The window's width over its height may differ from the profile's by this factor, as it does
/// under a camera that looks from 30° off the vertical.
const MOST_STRETCH: f32 = 1.16;
/// Dots that are stuck on leave dark holes in a window, so it need not be filled completely.
const LEAST_FILL: f32 = 0.45;
/// Dots that cover fewer pixels could not be read anyway.
const FEWEST_PIXELS_A_DOT: f32 = 2.5;
/// In pixels. A narrower picture has no room for a window.
const SMALLEST_PICTURE: u32 = 32;

/// A light patch that has the window's shape.
struct Candidate {
    /// Clockwise from the top left, in the coarse copy.
    corners: [Point; 4],
    /// Zero for a completely filled patch of exactly the right proportions.
    misfit: f32,
}

/// The corners of the dots, taking them to lie in the middle of the window as the sheets draw them.
pub(super) fn dots_in_window(pictures: [&RgbImage; 2], geometry: &Geometry) -> Option<Corners> {
    let (width, height) = pictures[0].dimensions();
    if width.min(height) < SMALLEST_PICTURE {
        return None;
    }
    let scale = ((width * height) as f32 / COARSE_PIXELS).sqrt().max(1.0) as u32;
    let brightness = strongest_channel(pictures, scale);
    let window_dots = geometry.view_area[0] * geometry.view_area[1] / geometry.dot_pitch[0].powi(2);
    let fewest_pixels = window_dots as f32 * (FEWEST_PIXELS_A_DOT / scale as f32).powi(2);
    let best = (LEVELS.into_iter())
        .flat_map(|level| enclosed_patches(&brightness, level))
        .filter(|patch| patch.len() as f32 >= LEAST_FILL * fewest_pixels)
        .filter_map(|patch| Candidate::new(patch, geometry))
        .min_by(|a, b| a.misfit.total_cmp(&b.misfit))?;

    let in_picture = |point: Point| (point.add_scalar(0.5) * scale as f32).add_scalar(-0.5).into();
    let window = Grid::new(Layout::of(geometry), Corners::new(best.corners.map(in_picture))?)?;
    let [x, y] = [0, 1]
        .map(|axis| (1.0 - geometry.active_area[axis] / geometry.view_area[axis]) as f32 / 2.0);
    let shares = [(x, y), (1.0 - x, y), (1.0 - x, 1.0 - y), (x, 1.0 - y)];
    Corners::new(shares.map(|(across, down)| window.project(Point::new(across, down)).into()))
}

impl Candidate {
    fn new(patch: Vec<Pixel<i32>>, geometry: &Geometry) -> Option<Self> {
        let pixels = patch.len() as f32;
        let corners @ [top_left, top_right, bottom_right, bottom_left] = corners_of(patch)?;
        let width = ((top_right - top_left).norm() + (bottom_right - bottom_left).norm()) / 2.0;
        let height = ((bottom_left - top_left).norm() + (bottom_right - top_right).norm()) / 2.0;
        let rated = (geometry.view_area[0] / geometry.view_area[1]) as f32;
        let (stretch, fill) = ((width / height / rated).ln().abs(), pixels / (width * height));
        // A patch with ragged sides has corners that enclose much more or much less than it does.
        let is_window = stretch <= MOST_STRETCH.ln() && (LEAST_FILL..1.15).contains(&fill);
        is_window.then_some(Self { corners, misfit: stretch + (1.0 - fill).max(0.0) })
    }
}

/// A shrunken copy of the strongest channel in either picture. Blue glass is dark in luma, but not in blue.
fn strongest_channel([blank, lit]: [&RgbImage; 2], scale: u32) -> GrayImage {
    GrayImage::from_fn(blank.width() / scale, blank.height() / scale, |x, y| {
        let places = (0..scale * scale).map(|at| (x * scale + at % scale, y * scale + at / scale));
        let strongest = |place| blank[place].0.into_iter().chain(lit[place].0).fold(0, u8::max);
        let sum: u32 = places.map(|place| u32::from(strongest(place))).sum();
        Luma([(sum / (scale * scale)) as u8])
    })
}

/// The patches above this level that do not touch the picture's border.
fn enclosed_patches(brightness: &GrayImage, level: u8) -> Vec<Vec<Pixel<i32>>> {
    let mask = open(&threshold(brightness, level, ThresholdType::Binary), Norm::L1, 1);
    let labels = connected_components(&mask, Connectivity::Four, Luma([0]));
    let mut patches = BTreeMap::<u32, Vec<Pixel<i32>>>::new();
    for (x, y, label) in labels.enumerate_pixels().filter(|(.., label)| label[0] != 0) {
        patches.entry(label[0]).or_default().push(Pixel::new(x as i32, y as i32));
    }
    let (right, bottom) = (mask.width() as i32 - 1, mask.height() as i32 - 1);
    let is_inside = |it: &Pixel<i32>| (1..right).contains(&it.x) && (1..bottom).contains(&it.y);
    patches.into_values().filter(|patch| patch.iter().all(is_inside)).collect()
}
