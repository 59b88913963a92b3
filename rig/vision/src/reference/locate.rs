//! Finds the grid from what changes between the all-off and all-on pictures.

use image::{GrayImage, Luma, RgbImage};
use imageproc::contrast::{ThresholdType, otsu_level, threshold};
use imageproc::distance_transform::Norm;
use imageproc::filter::box_filter;
use imageproc::geometry::{convex_hull, min_area_rect};
use imageproc::morphology::{dilate, open};
use imageproc::point::Point as Pixel;
use imageproc::region_labelling::{Connectivity, connected_components};

use super::MARGIN_DOTS;
use super::spoilage::Looks;
use crate::align::Search;
use crate::display::usual_sizes;
use crate::field::{median, quantile};
use crate::grid::{Grid, Layout, Point};
use crate::sample::{Colour, LUMA, colour_at, colours_around};
use crate::straightened::Straightened;
use crate::{Corners, Display, VisionError};

const FEWEST_PIXELS_A_DOT: f32 = 3.0;
/// The outline is found on a copy with about this many pixels.
const COARSE_PIXELS: f32 = 200_000.0;
/// Added to the brightness that a change is measured against, so that dark noise stays small.
const DARK_FLOOR: f32 = 40.0;
/// The least change that counts as a display: a contrast ratio of about 1.15.
const LEAST_CHANGE: f32 = 0.025;
/// The gaps between cells must change at least this much less than the cells do.
const LEAST_GAP_DEPTH: f32 = 0.15;
/// Of 255. Otsu's cut lands in the noise when the display is a small part of the picture.
const LEAST_LEVEL: f32 = 85.0;
/// The cosine of 18°.
const LEAST_PARALLEL: f32 = 0.95;
/// In dot pitches. Wide enough for a lens's distortion, and for a dead line along an edge.
const REACH: f32 = 3.5;
/// How much wider than its profile has it a dot may look.
const SQUARENESS: std::ops::Range<f32> = 0.7..1.43;
const STIFFNESS: f32 = 0.0002;
/// How far bare glass may differ from idle dots, as a share of their colour.
const BARE_CHANGE: f32 = 0.15;

pub(super) fn locate(
    blank: &RgbImage,
    lit: &RgbImage,
    display: Display,
) -> Result<Grid, VisionError> {
    let layout = display.layout();
    let change = Change::between(blank, lit, layout).map_err(|error| {
        [blank, lit].iter().fold(error, |error, picture| Looks::of_whole(picture).explain(error))
    })?;
    let gaps = matches!(display, Display::Generic(_));
    change.fit(layout, gaps, display.dot_aspect()).map_err(|error| {
        let others = usual_sizes().filter(|&size| size != layout.size).map(Layout::typical);
        let aspect = Display::Generic(layout.size).dot_aspect();
        if let Some(other) = others.into_iter().find_map(|it| change.fit(it, true, aspect).ok()) {
            let other_size =
                VisionError::OtherSize { found: other.layout.size, wanted: layout.size };
            return if is_bare_beyond(blank, &other) { other_size } else { VisionError::Covered };
        }
        let Some(grid) = Grid::new(layout, change.corners) else { return error };
        [blank, lit].iter().fold(error, |error, picture| Looks::of(picture, &grid).explain(error))
    })
}

/// Whether there is glass beyond each side of the grid, and so no cover that hides more cells.
fn is_bare_beyond(blank: &RgbImage, grid: &Grid) -> bool {
    let span = grid.layout.span();
    let sides = [(0, 0.0, -1.0), (0, span.x, 1.0), (1, 0.0, -1.0), (1, span.y, 1.0)];
    sides.into_iter().all(|(axis, edge, outwards)| {
        let [inside, outside] = [-1.5, MARGIN_DOTS].map(|away| {
            let mut place = span / 2.0;
            place[axis] = edge + outwards * away;
            colours_around(blank, grid, [place].into_iter())[0]
        });
        (outside - inside).norm() <= BARE_CHANGE * inside.norm()
    })
}

/// The largest patch that differs between the two pictures.
struct Change<'a> {
    blank: &'a RgbImage,
    lit: &'a RgbImage,
    corners: Corners,
    gain: f32,
    /// 1 where driven dots are lighter.
    sign: f32,
}

fn change(off: f32, on: f32) -> f32 {
    (on - off) / (on + off + DARK_FLOOR)
}

impl<'a> Change<'a> {
    fn between(
        blank: &'a RgbImage,
        lit: &'a RgbImage,
        layout: Layout,
    ) -> Result<Self, VisionError> {
        let scale =
            ((blank.width() * blank.height()) as f32 / COARSE_PIXELS).sqrt().max(1.0) as u32;
        let (coarse_blank, coarse_lit) = (shrunk_luma(blank, scale), shrunk_luma(lit, scale));
        let (width, height) = (blank.width() / scale, blank.height() / scale);
        let gain = exposure_gain(&coarse_blank, &coarse_lit, width as usize);

        let changes: Vec<f32> = coarse_blank
            .iter()
            .zip(&coarse_lit)
            .map(|(&off, &on)| change(off, on * gain))
            .collect();
        let sign = changes.iter().map(|change| change.powi(3)).sum::<f32>().signum();
        let strongest = quantile(changes.iter().map(|change| change * sign), 0.998);
        if strongest < LEAST_CHANGE {
            return Err(VisionError::NothingChanges);
        }
        let changed = GrayImage::from_fn(width, height, |x, y| {
            Luma([(changes[(y * width + x) as usize] * sign / strongest * 255.0) as u8])
        });
        let outline =
            outline(&box_filter(&changed, 1, 1), layout).ok_or(VisionError::NothingChanges)?;
        let corners = outline.map(|point| (point.add_scalar(0.5) * scale as f32).add_scalar(-0.5));
        let corners =
            Corners::new(corners.map(Into::into)).ok_or(VisionError::NoGrid(layout.size))?;
        Ok(Self { blank, lit, corners, gain, sign })
    }

    /// `gaps` says whether those of `layout` are only a guess.
    fn fit(&self, layout: Layout, gaps: bool, dot_aspect: f32) -> Result<Grid, VisionError> {
        let no_grid = VisionError::NoGrid(layout.size);
        let is_square = |grid: &Grid| {
            let pitch = grid.pixels_a_dot();
            SQUARENESS.contains(&(pitch.x / pitch.y * dot_aspect))
        };
        let grid = Grid::new(layout, self.corners).filter(is_square).ok_or(no_grid.clone())?;
        grid.require_pixels_a_dot(FEWEST_PIXELS_A_DOT)?;

        let straightened = Straightened::new(&grid, |point| {
            let [off, on] = [self.blank, self.lit].map(|it| colour_at(it, point).dot(&LUMA));
            self.sign * change(off, on * self.gain)
        });
        let fits = [Straightened::cell_fit, Straightened::edges_fit];
        let grid = fits.into_iter().fold(grid, |grid, cell_fit| {
            Search { picture: &straightened, cell_fit, reach: REACH, stiffness: STIFFNESS, gaps }
                .best(grid)
        });
        let in_view = layout.centres().map(|place| grid.pixel(place)).all(|pixel| {
            pixel.min() >= 0.0
                && pixel.x < self.lit.width() as f32
                && pixel.y < self.lit.height() as f32
        });
        if gaps_are_clear(&straightened, &grid) && in_view { Ok(grid) } else { Err(no_grid) }
    }
}

/// Whether every cell that responds has a gap on all four sides. A grid that is off in even one
/// cell would report good dots as wrong.
fn gaps_are_clear(changes: &Straightened, grid: &Grid) -> bool {
    let cells: Vec<[f32; 2]> =
        grid.layout.cells().map(|cell| changes.cell_and_sides(grid, cell)).collect();
    let typical = median(cells.iter().map(|[cell, _]| *cell)).max(LEAST_CHANGE);
    let responding = cells.iter().filter(|[cell, _]| *cell > typical / 3.0);
    let depths: Vec<f32> = responding.map(|[cell, sides]| (cell - sides) / cell).collect();
    let typical = median(depths.iter().copied());
    typical >= LEAST_GAP_DEPTH && depths.iter().all(|&depth| depth >= typical / 4.0)
}

fn shrunk_luma(picture: &RgbImage, scale: u32) -> Vec<f32> {
    let (width, height) = (picture.width() / scale, picture.height() / scale);
    let mut lumas = vec![0.0; (width * height) as usize];
    let weights = LUMA / (scale * scale) as f32;
    for (x, y, pixel) in picture.enumerate_pixels() {
        if x / scale < width && y / scale < height {
            let luma = weights.dot(&Colour::from(pixel.0.map(f32::from)));
            lumas[(y / scale * width + x / scale) as usize] += luma;
        }
    }
    lumas
}

/// What brings `lit` to the exposure of `blank`, judged along the picture's border.
fn exposure_gain(blank: &[f32], lit: &[f32], width: usize) -> f32 {
    let on_border =
        |index: usize| index < width || index + width >= blank.len() || (index + 1) % width <= 1;
    let ratios = (0..blank.len()).filter(|&index| on_border(index));
    median(ratios.map(|index| (blank[index] + 1.0) / (lit[index] + 1.0))).clamp(0.8, 1.25)
}

/// The corners of the largest patch of change, clockwise from the top left.
fn outline(changed: &GrayImage, layout: Layout) -> Option<[Point; 4]> {
    // Glare weakens the change over part of the glass, so the cut lies below Otsu's.
    let level = (f32::from(otsu_level(changed)) * 0.8).max(LEAST_LEVEL) as u8;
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
    let hull = convex_hull(patches.into_values().max_by_key(Vec::len)?);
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
