//! One photograph, with no reference pictures.

mod blue_glass;
mod cyrillic;
mod font;
mod gauge;
mod levels;
mod print;
mod smudges;
mod text;

use image::RgbImage;
use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::Geometry;

use self::gauge::{Gauge, Measured};
use crate::find::{Found, find_grids};
use crate::grid::{CELL, Grid, Point};
use crate::overlay::overlay;
use crate::top_view::top_view;
use crate::{Corners, Display, VisionError};

const FEWEST_PIXELS_A_DOT: f32 = 1.5;
/// In dots.
const CARELESS_CLICK: f32 = 2.0;
/// A grid that lies on the dots leaves less doubt than this.
const MOST_DOUBT: f32 = 0.2;

/// What a photograph shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PhotoReading {
    /// The dots as measured, never corrected towards a glyph.
    pub dots: Frame,
    /// A string for each row, with U+FFFD for a cell that is like no glyph of the ROM.
    pub text: Vec<String>,
    pub(crate) grid: Grid,
}

impl PhotoReading {
    fn new(gauge: &Gauge, measured: &Measured) -> Self {
        let (dots, text) = gauge.dots_and_text(measured);
        Self { dots, text, grid: measured.grid }
    }

    /// As [`Reference::straighten`](crate::Reference::straighten), for the picture that was read.
    pub fn straighten(
        &self,
        picture: &RgbImage,
        geometry: &Geometry,
        margin: f64,
        pixels_a_millimetre: f64,
    ) -> RgbImage {
        top_view(picture, &self.grid, geometry, margin, pixels_a_millimetre)
    }

    /// The outer corners of the dots in pixels, clockwise from the display's top left.
    pub fn corners(&self) -> [[f32; 2]; 4] {
        self.grid.corners()
    }

    /// The picture that was read, with each cell outlined and each driven dot marked.
    pub fn overlay(&self, picture: &RgbImage) -> RgbImage {
        overlay(picture, &self.grid, &self.dots)
    }
}

/// Finds the display and reads it. With no `display` given, its size is found too. Where
/// the size is in doubt, or the cell in which the text starts, that is an error.
pub fn find_and_read(
    picture: &RgbImage,
    display: Option<Display>,
) -> Result<PhotoReading, VisionError> {
    search(picture, display).or_else(|error| match error {
        VisionError::OtherSize { .. } => Err(error),
        _ => search_by_red(picture, display).ok_or(error),
    })
}

fn search_by_red(picture: &RgbImage, display: Option<Display>) -> Option<PhotoReading> {
    let (part, origin) = blue_glass::with_red_for_green(picture)?;
    let reading = search(&part, display).ok()?;
    let grid = Grid::following(reading.grid.layout, |place| reading.grid.pixel(place) + origin)?;
    Some(PhotoReading { grid, ..reading })
}

fn search(picture: &RgbImage, display: Option<Display>) -> Result<PhotoReading, VisionError> {
    let read = |Found { grid, has_bezel, is_dark, doubt }| {
        let gauge = Gauge::new(picture, &grid, display);
        let best = gauge.upright(gauge.clearest_beside(grid)?);
        let reading = PhotoReading::new(&gauge, &best);
        if print::is_print(picture, &best, &reading.dots, has_bezel) {
            return None;
        }
        let is_aside = || (is_dark || !has_bezel) && has_text_beside(picture, &best.grid, display);
        Some((reading, doubt.or_else(|| is_aside().then_some(VisionError::PlaceInDoubt))))
    };
    let reading = find_grids(picture, display).into_iter().find_map(read);
    let (reading, doubt) = reading.ok_or(VisionError::NoDisplay)?;
    let found = reading.dots.size();
    match (display.map(Display::size), doubt) {
        (Some(wanted), None) if wanted != found => Err(VisionError::OtherSize { found, wanted }),
        (Some(wanted), Some(_)) if wanted != found => Err(VisionError::NoGrid(wanted)),
        (_, Some(doubt)) => Err(doubt),
        (_, None) => Ok(reading),
    }
}

/// Whether a letter or a digit stands in the column before the grid or after it. The search can
/// miss a blurred one, and then place the grid a column aside.
fn has_text_beside(picture: &RgbImage, grid: &Grid, display: Option<Display>) -> bool {
    let (layout, last) = (grid.layout, grid.layout.size.columns() - 1);
    let has_text = |(way, column): (f32, usize)| {
        let step = Point::x() * way * (CELL.x + layout.gap.x);
        let aside = Grid::following(layout, |place| grid.pixel(place + step))?;
        let gauge = Gauge::new(picture, &aside, display);
        let (_, text) = gauge.dots_and_text(&gauge.clearest(&[aside])?);
        // The edge of a bezel can look like a letter of one stroke.
        let is_text = |it: char| it.is_ascii_alphanumeric() && !"1IJLTil".contains(it);
        Some(text.iter().filter_map(|row| row.chars().nth(column)).any(is_text))
    };
    [(-1.0, 0), (1.0, last)].into_iter().filter_map(has_text).any(|has_text| has_text)
}

/// Reads the display that lies between `corners`.
pub fn read_photo(
    picture: &RgbImage,
    display: Display,
    corners: Corners,
) -> Result<PhotoReading, VisionError> {
    let grid = Grid::new(display.layout(), corners).filter(|_| !picture.is_empty());
    let grid = grid.ok_or(VisionError::NoDots)?;
    grid.require_pixels_a_dot(FEWEST_PIXELS_A_DOT)?;

    let gauge = Gauge::new(picture, &grid, Some(display));
    let mut best = gauge.clearest(&gauge.fits_near(grid)).map(|measured| (gauge, measured));
    // A fluorescent display's gaps, or a lens's bending, may be more than that fit can reach.
    if best.as_ref().is_none_or(|(_, measured)| measured.doubt > MOST_DOUBT) {
        let found = find_grids(picture, Some(display)).into_iter().map(|found| found.grid);
        let others = found.filter(|other| lies_on(other, &grid)).filter_map(|other| {
            let gauge = Gauge::new(picture, &other, Some(display));
            gauge.clearest_beside(other).map(|measured| (gauge, measured))
        });
        best = best.into_iter().chain(others).min_by(|a, b| a.1.doubt.total_cmp(&b.1.doubt));
    }
    let (gauge, measured) = best.ok_or(VisionError::NoDots)?;
    if print::is_pattern(&measured) {
        return Err(VisionError::NoDots);
    }
    Ok(PhotoReading::new(&gauge, &measured))
}

/// Whether a grid that was found has the size and, within a careless click, the corners of another.
fn lies_on(found: &Grid, given: &Grid) -> bool {
    let reach = CARELESS_CLICK * found.pixels_a_dot().min();
    let mut corners = found.corners().into_iter().zip(given.corners());
    found.layout.size == given.layout.size
        && corners.all(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]) <= reach)
}
