//! Finds the four corners of the largest blob in a map of change between two pictures.

use std::collections::BTreeMap;

use image::{GrayImage, Luma};
use imageproc::contrast::{ThresholdType, otsu_level, threshold};
use imageproc::distance_transform::Norm;
use imageproc::geometry::{convex_hull, min_area_rect};
use imageproc::morphology::{dilate, open};
use imageproc::point::Point as Pixel;
use imageproc::region_labelling::{Connectivity, connected_components};

use crate::grid::{Layout, Point};

/// The lowest threshold, out of 255. Otsu's threshold lands in the noise when the display is a
/// small part of the picture.
const MIN_THRESHOLD: f32 = 85.0;
/// An edge of the convex hull belongs to a side if it is within 18° of it. This is that angle's
/// cosine.
const MIN_PARALLEL_COSINE: f32 = 0.95;

/// The corners of the largest blob of change, clockwise from the top left. The threshold is
/// multiplied by `threshold_scale`.
pub(super) fn outline(
    change: &GrayImage,
    layout: Layout,
    threshold_scale: f32,
) -> Option<[Point; 4]> {
    // Glare weakens the change over part of the glass, so the threshold lies below Otsu's.
    let level = ((f32::from(otsu_level(change)) * 0.8).max(MIN_THRESHOLD) * threshold_scale) as u8;
    let mask = open(&threshold(change, level, ThresholdType::Binary), Norm::L1, 1);
    let area = mask.iter().filter(|&&pixel| pixel != 0).count() as f32;
    let dot_pixels = (area / (layout.size.width() * layout.size.height()) as f32).sqrt();
    // Opening removes specks of noise, which would be joined to the display and bend its outline.
    let mask = open(&mask, Norm::LInf, (dot_pixels / 2.0) as u8);
    // Dilation joins the cells across their gaps, and across a dead column of cells.
    let joined = dilate(&mask, Norm::LInf, (3.5 * dot_pixels + 1.0) as u8);
    corners_of(blobs(&mask, &joined).max_by_key(Vec::len)?)
}

/// Groups the set pixels of `mask` into blobs, by the connected components of `joined`. That is
/// either the mask itself or a dilated copy of it.
pub(super) fn blobs(
    mask: &GrayImage,
    joined: &GrayImage,
) -> impl Iterator<Item = Vec<Pixel<i32>>> + use<> {
    let labels = connected_components(joined, Connectivity::Four, Luma([0]));
    let mut blobs = BTreeMap::<u32, Vec<Pixel<i32>>>::new();
    for (x, y, _) in mask.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] != 0) {
        blobs.entry(labels[(x, y)][0]).or_default().push(Pixel::new(x as i32, y as i32));
    }
    blobs.into_values()
}

/// The corners of a roughly rectangular blob, clockwise from the top left.
pub(super) fn corners_of(blob: Vec<Pixel<i32>>) -> Option<[Point; 4]> {
    let hull = convex_hull(blob);
    if hull.len() < 4 {
        return None;
    }
    let point = |pixel: &Pixel<i32>| Point::new(pixel.x as f32, pixel.y as f32);
    let [a, b, c, _] = min_area_rect(&hull).each_ref().map(point);
    let sides = [b - a, a - b, c - b, b - c].map(|side| side.normalize());
    let right = sides.into_iter().max_by(|a, b| a.x.total_cmp(&b.x))?;
    let down = Point::new(-right.y, right.x);
    let hull: Vec<Point> = hull.iter().map(point).collect();
    let [top, right, bottom, left] = [right, down, -right, -down].map(|along| side(&hull, along));
    Some([
        intersection(left?, top?)?,
        intersection(top?, right?)?,
        intersection(right?, bottom?)?,
        intersection(bottom?, left?)?,
    ])
}

/// The two ends of the side of the hull that runs clockwise in the direction `along`. Edges at
/// other angles are left out, because they cut across a corner whose cell is dead.
fn side(hull: &[Point], along: Point) -> Option<[Point; 2]> {
    let outwards = Point::new(along.y, -along.x);
    let middle = hull.iter().sum::<Point>() / hull.len() as f32;
    let edges = hull.iter().zip(hull.iter().cycle().skip(1)).filter(|&(from, to)| {
        (to - from).normalize().dot(&along).abs() > MIN_PARALLEL_COSINE
            && (from - middle).dot(&outwards) > 0.0
    });
    let ends = edges.flat_map(|(from, to)| [*from, *to]);
    let order = |a: &Point, b: &Point| a.dot(&along).total_cmp(&b.dot(&along));
    Some([ends.clone().min_by(order)?, ends.max_by(order)?])
}

/// The intersection of the line through `a` and `b` with the line through `c` and `d`.
fn intersection([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Point> {
    let fraction = (c - a).perp(&(d - c)) / (b - a).perp(&(d - c));
    fraction.is_finite().then(|| a + (b - a) * fraction)
}
