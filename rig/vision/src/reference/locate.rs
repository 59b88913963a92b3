//! Finds the grid from what changes between the all-off and all-on pictures.

use image::{GrayImage, Luma, RgbImage};
use imageproc::filter::box_filter;

use super::damaged;
use super::outline::outline;
use super::spoilage::Looks;
use super::window::dots_in_window;
use crate::align::Search;
use crate::display::usual_sizes;
use crate::field::{median, quantile};
use crate::grid::{CELL, Grid, Layout, Point};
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
/// The outline is tried at each. A lower cut keeps faint glass, and takes in more noise.
const CUTS: [f32; 3] = [1.0, 0.65, 0.4];
/// In dot pitches. Wide enough for a lens's distortion, and for a dead line along an edge.
const REACH: f32 = 3.5;
/// How much wider than its profile has it a dot may look.
const SQUARENESS: std::ops::Range<f32> = 0.7..1.43;
/// Two dead lines at the top of four rows make an outline 6% flatter, and blur takes some of that back.
const SQUASHED: f32 = 1.03;
/// The change down the middle of a cell, as a share of the whole cell's.
const SOLID: f32 = 0.85;
const STIFFNESS: f32 = 0.0002;
/// How far bare glass may differ from idle dots, as a share of their colour.
const BARE_CHANGE: f32 = 0.15;
/// In dot pitches from the grid: past the gap to a further cell, and short of any bezel.
const BEYOND: [f32; 2] = [1.2, 2.2];

/// `earlier` is where the last unit's dots were, if this unit's glass lies in the same place.
pub(super) fn locate(
    blank: &RgbImage,
    lit: &RgbImage,
    display: Display,
    earlier: Option<Grid>,
) -> Result<Grid, VisionError> {
    let layout = display.layout();
    let by_window = || {
        let Display::Module(profile) = display else { return None };
        Grid::new(layout, dots_in_window([blank, lit], &profile.geometry)?)
    };
    let without_dots = || by_window().or(earlier);
    let change = Change::between(blank, lit).map_err(|error| match without_dots() {
        Some(grid) => blank_or_spoilt([blank, lit], &grid),
        None => Looks::together([blank, lit].map(Looks::of_whole)).explain(error),
    })?;
    let gaps = matches!(display, Display::Generic(_));
    let mut first_failure = None;
    for corners in CUTS.into_iter().filter_map(|cut| change.corners(layout, cut)) {
        match change.fit(corners, layout, gaps, display.dot_aspect()) {
            Ok((grid, changes))
                if is_squashed(corners, display) || damaged::has_dead_column(&changes, &grid) =>
            {
                let whole = without_dots().and_then(|start| {
                    let whole_changes = change.straightened(&start);
                    let whole = damaged::fitted(&whole_changes, start)?;
                    damaged::is_better_place((&whole_changes, &whole), (&changes, &grid))
                        .then_some(whole)
                });
                return Ok(whole.unwrap_or(grid));
            }
            Ok((grid, _)) => return Ok(grid),
            Err(error) => first_failure = first_failure.or(Some((corners, error))),
        }
    }
    if let Some(grid) = without_dots() {
        grid.require_pixels_a_dot(FEWEST_PIXELS_A_DOT)?;
        let changes = change.straightened(&grid);
        if damaged::is_blank(&changes, &grid) {
            return Err(blank_or_spoilt([blank, lit], &grid));
        } else if let Some(grid) = damaged::fitted(&changes, grid) {
            return Ok(grid);
        }
    }
    let (corners, error) = first_failure.ok_or(VisionError::NoGrid(layout.size))?;
    let aspect = Display::Generic(layout.size).dot_aspect();
    let others = usual_sizes().filter(|&size| size != layout.size).map(Layout::typical);
    let mut others = others.filter_map(|other| change.fit(corners, other, true, aspect).ok());
    if let Some((other, _)) = others.find(|(grid, changes)| cells_are_solid(changes, grid)) {
        let other_size = VisionError::OtherSize { found: other.layout.size, wanted: layout.size };
        return Err(if is_bare_beyond([blank, lit], &other) {
            other_size
        } else {
            VisionError::Covered
        });
    }
    let Some(grid) = Grid::new(layout, corners) else { return Err(error) };
    Err(Looks::together([blank, lit].map(|picture| Looks::of(picture, &grid))).explain(error))
}

/// Whether an outline is flatter than the profile's dots. The camera may be tilted, but lines along
/// the top or the bottom may also be dead, and a grid can then settle on the wrong ones.
fn is_squashed(outline: Corners, display: Display) -> bool {
    let pitch = Grid::new(display.layout(), outline).map(|grid| grid.pixels_a_dot());
    pitch.is_some_and(|pitch| pitch.x / pitch.y * display.dot_aspect() > SQUASHED)
}

/// For a window in which nothing changes. Working dots do not show either if they are burnt out.
fn blank_or_spoilt(pictures: [&RgbImage; 2], grid: &Grid) -> VisionError {
    let looks = Looks::together(pictures.map(|picture| Looks::of(picture, grid)));
    looks.check().err().unwrap_or(VisionError::Blank)
}

/// Whether no cell has a gap through it, as it has when it spans several cells of the display.
fn cells_are_solid(changes: &Straightened, grid: &Grid) -> bool {
    let line = |from: Point, size: Point| {
        median(grid.layout.cells().map(|cell| changes.mean_over(grid, cell, from, size)))
    };
    let column = line(Point::new(CELL.x / 2.0 - 0.15, 0.0), Point::new(0.3, CELL.y));
    column >= SOLID * line(Point::zeros(), CELL)
}

/// Whether there is bare glass beyond each side of the grid, and so no cover that hides more cells.
fn is_bare_beyond([blank, lit]: [&RgbImage; 2], grid: &Grid) -> bool {
    let span = grid.layout.span();
    let sides = [(0, 0.0, -1.0), (0, span.x, 1.0), (1, 0.0, -1.0), (1, span.y, 1.0)];
    sides.into_iter().all(|(axis, edge, outwards)| {
        let colour = |picture, away: f32| {
            let mut place = span / 4.0;
            place[axis] = edge + outwards * away;
            colours_around(picture, grid, [place].into_iter())[0]
        };
        let idle = colour(blank, -1.5);
        BEYOND
            .into_iter()
            .all(|away| (colour(lit, away) - idle).norm() <= BARE_CHANGE * idle.norm())
    })
}

/// What differs between the two pictures.
struct Change<'a> {
    blank: &'a RgbImage,
    lit: &'a RgbImage,
    /// Shrunk by `scale`, with the strongest change at 255.
    changed: GrayImage,
    scale: f32,
    gain: f32,
    /// 1 where driven dots are lighter.
    sign: f32,
}

fn change(off: f32, on: f32) -> f32 {
    (on - off) / (on + off + DARK_FLOOR)
}

impl<'a> Change<'a> {
    fn between(blank: &'a RgbImage, lit: &'a RgbImage) -> Result<Self, VisionError> {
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
        Ok(Self {
            blank,
            lit,
            changed: box_filter(&changed, 1, 1),
            scale: scale as f32,
            gain,
            sign,
        })
    }

    fn corners(&self, layout: Layout, cut: f32) -> Option<Corners> {
        let in_picture =
            |point: Point| (point.add_scalar(0.5) * self.scale).add_scalar(-0.5).into();
        Corners::new(outline(&self.changed, layout, cut)?.map(in_picture))
    }

    fn straightened(&self, grid: &Grid) -> Straightened {
        Straightened::new(grid, |point| {
            let [off, on] = [self.blank, self.lit].map(|it| colour_at(it, point).dot(&LUMA));
            self.sign * change(off, on * self.gain)
        })
    }

    /// `gaps` says whether those of `layout` are only a guess.
    fn fit(
        &self,
        corners: Corners,
        layout: Layout,
        gaps: bool,
        dot_aspect: f32,
    ) -> Result<(Grid, Straightened), VisionError> {
        let no_grid = VisionError::NoGrid(layout.size);
        let is_square = |grid: &Grid| {
            let pitch = grid.pixels_a_dot();
            SQUARENESS.contains(&(pitch.x / pitch.y * dot_aspect))
        };
        let grid = Grid::new(layout, corners).filter(is_square).ok_or(no_grid.clone())?;
        grid.require_pixels_a_dot(FEWEST_PIXELS_A_DOT)?;

        let straightened = self.straightened(&grid);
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
        if gaps_are_clear(&straightened, &grid) && in_view {
            Ok((grid, straightened))
        } else {
            Err(no_grid)
        }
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
