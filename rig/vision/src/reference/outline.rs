//! The four corners of what changes between two pictures.

use image::{GrayImage, Luma};
use imageproc::contrast::{ThresholdType, otsu_level, threshold};
use imageproc::distance_transform::Norm;
use imageproc::geometry::{convex_hull, min_area_rect};
use imageproc::morphology::{dilate, open};
use imageproc::point::Point as Pixel;
use imageproc::region_labelling::{Connectivity, connected_components};

use crate::grid::{Layout, Point};

/// Of 255. Otsu's cut lands in the noise when the display is a small part of the picture.
const LEAST_LEVEL: f32 = 85.0;
/// The cosine of 18°.
const LEAST_PARALLEL: f32 = 0.95;

/// The corners of the largest patch of change, clockwise from the top left. `cut` scales the
/// change that counts.
pub(super) fn outline(changed: &GrayImage, layout: Layout, cut: f32) -> Option<[Point; 4]> {
    // Glare weakens the change over part of the glass, so the cut lies below Otsu's.
    let level = ((f32::from(otsu_level(changed)) * 0.8).max(LEAST_LEVEL) * cut) as u8;
    let mask = open(&threshold(changed, level, ThresholdType::Binary), Norm::L1, 1);
    let area = mask.iter().filter(|&&pixel| pixel != 0).count() as f32;
    let dot = (area / (layout.size.width() * layout.size.height()) as f32).sqrt();
    // Specks of noise would be joined to the display, and bend its outline.
    let mask = open(&mask, Norm::LInf, (dot / 2.0) as u8);
    // Joins cells across their gaps, and across a dead column of cells.
    let joined = dilate(&mask, Norm::LInf, (3.5 * dot + 1.0) as u8);
    let labels = connected_components(&joined, Connectivity::Four, Luma([0]));
    let mut patches = std::collections::BTreeMap::<u32, Vec<Pixel<i32>>>::new();
    for (x, y, _) in mask.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] != 0) {
        patches.entry(labels[(x, y)][0]).or_default().push(Pixel::new(x as i32, y as i32));
    }
    corners_of(patches.into_values().max_by_key(Vec::len)?)
}

/// The corners of a roughly rectangular patch of pixels, clockwise from the top left.
pub(super) fn corners_of(patch: Vec<Pixel<i32>>) -> Option<[Point; 4]> {
    let hull = convex_hull(patch);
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
    Some([meet(left?, top?)?, meet(top?, right?)?, meet(right?, bottom?)?, meet(bottom?, left?)?])
}

/// The two ends of the hull's side that runs this way, clockwise. An edge at another angle cuts
/// across a corner whose cell is dead.
fn side(hull: &[Point], along: Point) -> Option<[Point; 2]> {
    let outwards = Point::new(along.y, -along.x);
    let middle = hull.iter().sum::<Point>() / hull.len() as f32;
    let edges = hull.iter().zip(hull.iter().cycle().skip(1)).filter(|&(from, to)| {
        (to - from).normalize().dot(&along).abs() > LEAST_PARALLEL
            && (from - middle).dot(&outwards) > 0.0
    });
    let ends = edges.flat_map(|(from, to)| [*from, *to]);
    let order = |a: &Point, b: &Point| a.dot(&along).total_cmp(&b.dot(&along));
    Some([ends.clone().min_by(order)?, ends.max_by(order)?])
}

fn meet([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Point> {
    let share = (c - a).perp(&(d - c)) / (b - a).perp(&(d - c));
    share.is_finite().then(|| a + (b - a) * share)
}
