//! Finds the grid of dots from what changes between the all-off and all-on pictures.
//!
//! 1. The outline of the change gives four corners, and a grid between them is aligned with the
//!    cells. Three thresholds are tried.
//! 2. If that fails, or if dead lines may have misplaced the outline, the grid starts from the
//!    bezel's window instead. If the window cannot place it, it starts from the rows that work.
//! 3. If that fails too, the other usual sizes are tried, so that the error can name the size that
//!    was seen.

use image::{GrayImage, Luma, RgbImage};
use imageproc::filter::box_filter;

use super::dead_rows;
use super::downscale::Downscale;
use super::outline::outline;
use super::partly_dead;
use super::quality::Quality;
use super::thresholds::{MIN_GAP_DEPTH, MIN_PIXELS_PER_DOT};
use super::window::{dots_in_window, middle_of_black_window};
use crate::align::Alignment;
use crate::display::usual_sizes;
use crate::grid::{CELL, Grid, Layout, Point};
use crate::rectified::Rectified;
use crate::sample::{Colour, LUMA, colour_at, colours_around};
use crate::statistics::{median, quantile};
use crate::{Corners, Display, VisionError};

/// This many levels of luma are added to the divisor of a relative change, so that noise in dark
/// areas stays small.
const DARK_OFFSET: f32 = 40.0;
/// The least relative change that counts as a display. It equals a contrast ratio of about 1.15.
const MIN_CHANGE: f32 = 0.025;
/// The least change that counts as an OLED's dots, as a fraction of white.
const MIN_OLED_CHANGE: f32 = 0.08;

/// The outline is tried with its threshold scaled by each of these. A lower threshold keeps faint
/// glass, but lets in more noise.
const THRESHOLD_SCALES: [f32; 3] = [1.0, 0.65, 0.4];
/// On a display of more columns than this, a lens's distortion puts the window's corners too many
/// dots out for a grid to start from them.
const MOST_COLUMNS_BY_WINDOW: usize = 24;
/// The furthest that alignment may move a dot, in dot pitches. It covers a lens's distortion, and a
/// dead line along an edge.
const MAX_SHIFT: f32 = 3.5;
/// The accepted range of a dot's width over its height in the picture, as a multiple of the same
/// ratio in the profile.
const ASPECT_RANGE: std::ops::Range<f32> = 0.7..1.43;
/// Above this multiple of the profile's aspect ratio, an outline may lack dead lines of dots. Two
/// dead lines at the top of four rows make it 6% flatter, and blur hides some of that.
const SQUASHED_ASPECT: f32 = 1.03;
/// In a real cell, the change down the middle is at least this fraction of the whole cell's change.
const MIN_MIDDLE_CHANGE: f32 = 0.85;
/// The penalty for warping the grid, as in [`Alignment::stiffness`]. It is low, because an all-on
/// display gives every cell clear edges.
const STIFFNESS: f32 = 0.0002;
/// The most that bare glass may differ from idle dots, as a fraction of their colour.
const MAX_BARE_DIFFERENCE: f32 = 0.15;
/// The distances outside the grid at which bare glass is checked, in dot pitches. They are past the
/// gap to any further cell, and short of any bezel.
const BARE_DISTANCES: [f32; 2] = [1.2, 2.2];

/// Finds the grid. `earlier` is the previous unit's grid, if this unit's glass lies in the same
/// position.
pub(super) fn locate(
    all_off: &RgbImage,
    all_on: &RgbImage,
    display: Display,
    earlier: Option<Grid>,
) -> Result<Grid, VisionError> {
    let layout = display.layout();
    let by_window = || {
        let Display::Module(profile) = display else { return None };
        if profile.is_oled() {
            return None;
        }
        Grid::new(layout, dots_in_window([all_off, all_on], &profile.geometry)?)
    };
    let middle_of_window = || match display {
        Display::Module(profile) if profile.is_oled() => {
            middle_of_black_window(all_off, &profile.geometry)
        }
        _ => by_window().map(|grid| grid.project(Point::repeat(0.5))),
    };
    // These two starting grids do not depend on any dot working.
    let fallback_grid = || by_window().or(earlier);
    let change =
        Change::between(all_off, all_on, display.is_oled()).map_err(
            |error| match fallback_grid() {
                Some(grid) => blank_or_bad_picture([all_off, all_on], &grid),
                None if display.is_oled() && middle_of_window().is_some() => VisionError::Blank,
                None => Quality::together([all_off, all_on].map(Quality::of_whole)).explain(error),
            },
        )?;
    let fits_gaps = display.has_unknown_gaps();
    let mut first_failure = None;
    for corners in THRESHOLD_SCALES
        .into_iter()
        .filter_map(|threshold_scale| change.corners(layout, threshold_scale))
    {
        match change.fit(corners, layout, fits_gaps, display.dot_aspect()) {
            Ok((grid, changes))
                if is_squashed(corners, display)
                    || partly_dead::has_dead_column(&changes, &grid) =>
            {
                let from_window = fallback_grid().and_then(|start| {
                    let window_changes = change.rectified(&start);
                    let from_window = partly_dead::fitted(&window_changes, start)?;
                    partly_dead::is_better_grid((&window_changes, &from_window), (&changes, &grid))
                        .then_some(from_window)
                });
                return Ok(from_window.unwrap_or(grid));
            }
            Ok((grid, _)) => return Ok(grid),
            Err(error) => first_failure = first_failure.or(Some((corners, error))),
        }
    }
    if (fits_gaps || display.is_oled() || layout.size.columns() > MOST_COLUMNS_BY_WINDOW)
        && let Some(grid) = middle_of_window().and_then(|it| change.fit_working_rows(display, it))
    {
        return Ok(grid);
    }
    if let Some(grid) = fallback_grid() {
        grid.require_pixels_per_dot(MIN_PIXELS_PER_DOT)?;
        let changes = change.rectified(&grid);
        if partly_dead::is_blank(&changes, &grid) {
            return Err(blank_or_bad_picture([all_off, all_on], &grid));
        } else if let Some(grid) = partly_dead::fitted(&changes, grid) {
            return Ok(grid);
        }
    }
    let (corners, error) = first_failure.ok_or(VisionError::NoGrid(layout.size))?;
    let aspect = Display::Generic(layout.size).dot_aspect();
    let others = usual_sizes().filter(|&size| size != layout.size).map(Layout::typical);
    let mut others = others.filter_map(|other| change.fit(corners, other, true, aspect).ok());
    if let Some((other, _)) = others.find(|(grid, changes)| cells_are_solid(changes, grid)) {
        let other_size = VisionError::OtherSize { found: other.layout.size, wanted: layout.size };
        return Err(if is_bare_beyond([all_off, all_on], &other) {
            other_size
        } else {
            VisionError::Covered
        });
    }
    let Some(grid) = Grid::new(layout, corners) else { return Err(error) };
    Err(Quality::together([all_off, all_on].map(|picture| Quality::of(picture, &grid)))
        .explain(error))
}

/// Whether an outline is flatter than the profile's dots. The camera may be tilted, but lines along
/// the top or the bottom may also be dead, and a grid can then settle on the wrong ones.
fn is_squashed(outline: Corners, display: Display) -> bool {
    let pitch = Grid::new(display.layout(), outline).map(|grid| grid.pixels_per_dot());
    pitch.is_some_and(|pitch| pitch.x / pitch.y * display.dot_aspect() > SQUASHED_ASPECT)
}

/// The error for a window in which nothing changes. The display counts as blank only if the
/// pictures are good, because saturation or blur would hide working dots too.
fn blank_or_bad_picture(pictures: [&RgbImage; 2], grid: &Grid) -> VisionError {
    let quality = Quality::together(pictures.map(|picture| Quality::of(picture, grid)));
    quality.check().err().unwrap_or(VisionError::Blank)
}

/// Whether the grid's cells have no gap down their middle. They have one if each spans several
/// cells of the real display.
fn cells_are_solid(changes: &Rectified, grid: &Grid) -> bool {
    let line = |from: Point, size: Point| {
        median(grid.layout.cells().map(|cell| changes.mean_over(grid, cell, from, size)))
    };
    let column = line(Point::new(CELL.x / 2.0 - 0.15, 0.0), Point::new(0.3, CELL.y));
    column >= MIN_MIDDLE_CHANGE * line(Point::zeros(), CELL)
}

/// Whether there is bare glass beyond each side of the grid. If not, something may cover further
/// cells.
fn is_bare_beyond([all_off, all_on]: [&RgbImage; 2], grid: &Grid) -> bool {
    let span = grid.layout.span();
    let sides = [(0, 0.0, -1.0), (0, span.x, 1.0), (1, 0.0, -1.0), (1, span.y, 1.0)];
    sides.into_iter().all(|(axis, edge, outwards)| {
        let colour = |picture, distance: f32| {
            let mut position = span / 4.0;
            position[axis] = edge + outwards * distance;
            colours_around(picture, grid, [position].into_iter())[0]
        };
        let idle = colour(all_off, -1.5);
        BARE_DISTANCES.into_iter().all(|distance| {
            (colour(all_on, distance) - idle).norm() <= MAX_BARE_DIFFERENCE * idle.norm()
        })
    })
}

/// The relative change of luma from the all-off to the all-on picture.
struct Change<'a> {
    all_off: &'a RgbImage,
    all_on: &'a RgbImage,
    /// A downscaled map of the change, with the strongest change at 255.
    map: GrayImage,
    downscale: Downscale,
    /// The factor that brings the all-on picture to the exposure of the all-off one.
    gain: f32,
    /// 1 if driven dots are lighter than idle ones, and -1 if they are darker.
    sign: f32,
    is_oled: bool,
}

/// The change is taken relative to the light, which may be uneven. An OLED's is relative to white,
/// because against its black even the bloom between the cells would be a large change.
fn relative_change(off: f32, on: f32, is_oled: bool) -> f32 {
    (on - off) / if is_oled { 255.0 } else { on + off + DARK_OFFSET }
}

impl<'a> Change<'a> {
    fn between(
        all_off: &'a RgbImage,
        all_on: &'a RgbImage,
        is_oled: bool,
    ) -> Result<Self, VisionError> {
        let downscale = Downscale::of(all_off);
        let scale = downscale.factor;
        let (coarse_off, coarse_on) =
            (downscaled_luma(all_off, scale), downscaled_luma(all_on, scale));
        let (width, height) = (all_off.width() / scale, all_off.height() / scale);
        let gain = exposure_gain(&coarse_off, &coarse_on, width as usize);

        let changes: Vec<f32> = coarse_off
            .iter()
            .zip(&coarse_on)
            .map(|(&off, &on)| relative_change(off, on * gain, is_oled))
            .collect();
        let sign = changes.iter().map(|change| change.powi(3)).sum::<f32>().signum();
        let strongest = quantile(changes.iter().map(|change| change * sign), 0.998);
        if strongest < if is_oled { MIN_OLED_CHANGE } else { MIN_CHANGE } {
            return Err(VisionError::NothingChanges);
        }
        let map = GrayImage::from_fn(width, height, |x, y| {
            Luma([(changes[(y * width + x) as usize] * sign / strongest * 255.0) as u8])
        });
        Ok(Self { all_off, all_on, map: box_filter(&map, 1, 1), downscale, gain, sign, is_oled })
    }

    fn corners(&self, layout: Layout, threshold_scale: f32) -> Option<Corners> {
        self.downscale.corners_in_picture(outline(&self.map, layout, threshold_scale)?)
    }

    fn rectified(&self, grid: &Grid) -> Rectified {
        Rectified::new(grid, |point| {
            let [off, on] = [self.all_off, self.all_on].map(|it| colour_at(it, point).dot(&LUMA));
            self.sign * relative_change(off, on * self.gain, self.is_oled)
        })
    }

    /// Aligns a grid with the largest block of rows that work, and extends it to a whole display
    /// whose window has its `middle` at this pixel.
    fn fit_working_rows(&self, display: Display, middle: Point) -> Option<Grid> {
        // An outline for fewer rows would expect larger dots, and so reach across a dead row.
        let (corners, fits_gaps) =
            (self.corners(display.layout(), 1.0)?, display.has_unknown_gaps());
        dead_rows::with_fewer_rows(display.layout()).find_map(|layout| {
            let (working, _) = self.fit(corners, layout, fits_gaps, display.dot_aspect()).ok()?;
            let whole = dead_rows::extended(&working, display.layout(), middle)?;
            partly_dead::fitted(&self.rectified(&whole), whole)
        })
    }

    /// Aligns a grid that starts from `corners`, and returns it with the rectified change.
    /// `fits_gaps` says whether the gaps of `layout` are only a guess.
    fn fit(
        &self,
        corners: Corners,
        layout: Layout,
        fits_gaps: bool,
        dot_aspect: f32,
    ) -> Result<(Grid, Rectified), VisionError> {
        let no_grid = VisionError::NoGrid(layout.size);
        let has_right_aspect = |grid: &Grid| {
            let pitch = grid.pixels_per_dot();
            ASPECT_RANGE.contains(&(pitch.x / pitch.y * dot_aspect))
        };
        let grid = Grid::new(layout, corners).filter(has_right_aspect).ok_or(no_grid.clone())?;
        grid.require_pixels_per_dot(MIN_PIXELS_PER_DOT)?;

        let rectified = self.rectified(&grid);
        let scores = [Rectified::block_score, Rectified::edges_score];
        let grid = scores.into_iter().fold(grid, |grid, cell_score| {
            Alignment {
                picture: &rectified,
                cell_score,
                max_shift: MAX_SHIFT,
                stiffness: STIFFNESS,
                fits_gaps,
            }
            .best(grid)
        });
        let in_view = layout.centres().map(|position| grid.pixel(position)).all(|pixel| {
            pixel.min() >= 0.0
                && pixel.x < self.all_on.width() as f32
                && pixel.y < self.all_on.height() as f32
        });
        if gaps_are_clear_against_own_cell(&rectified, &grid) && in_view {
            Ok((grid, rectified))
        } else {
            Err(no_grid)
        }
    }
}

/// Whether every cell that responds has a gap on all four sides. A grid that is off in even one
/// cell would report good dots as wrong.
///
/// Each gap is compared with its own cell, which suits a display that mostly works, and cells that
/// do not respond are ignored. `partly_dead.rs` has the test for other displays.
fn gaps_are_clear_against_own_cell(changes: &Rectified, grid: &Grid) -> bool {
    let cells = changes.cell_means(grid);
    let typical = median(cells.iter().map(|cell| cell.inside)).max(MIN_CHANGE);
    let responding = cells.iter().filter(|cell| cell.inside > typical / 3.0);
    let depths: Vec<f32> =
        responding.map(|cell| (cell.inside - cell.highest_gap) / cell.inside).collect();
    let typical = median(depths.iter().copied());
    typical >= MIN_GAP_DEPTH && depths.iter().all(|&depth| depth >= typical / 4.0)
}

fn downscaled_luma(picture: &RgbImage, scale: u32) -> Vec<f32> {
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

/// The factor that brings `all_on` to the exposure of `all_off`, measured along the picture's
/// border.
fn exposure_gain(all_off: &[f32], all_on: &[f32], width: usize) -> f32 {
    let on_border =
        |index: usize| index < width || index + width >= all_off.len() || (index + 1) % width <= 1;
    let ratios = (0..all_off.len()).filter(|&index| on_border(index));
    median(ratios.map(|index| (all_off[index] + 1.0) / (all_on[index] + 1.0))).clamp(0.8, 1.25)
}
