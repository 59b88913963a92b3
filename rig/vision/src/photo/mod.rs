//! Reads a display from one photograph, with no reference pictures.
//!
//! 1. The grid comes from the corners that the caller gives, or from the search in [`crate::find`].
//!    If the search fails, `blue_glass.rs` prepares the picture for a second try.
//! 2. `measurement.rs` measures the dots on several nearby grids, and keeps the clearest result.
//! 3. For each grid, `segmentation.rs` divides the dots into driven and idle.
//! 4. `false_positives.rs` refuses what only looks like a display, such as print or a keypad.
//! 5. `reflections.rs` finds the cells whose "dots" are only a reflection.
//! 6. `text.rs` turns the dots into characters. It matches each cell against the glyphs in
//!    `font.rs`, and `cyrillic.rs` chooses between letters that two alphabets share.

mod blue_glass;
mod cyrillic;
mod false_positives;
mod font;
mod glyphs;
mod measurement;
mod reflections;
mod segmentation;
mod text;

use image::RgbImage;
use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::Geometry;

pub use self::glyphs::characters_in;
use self::measurement::{DotMeter, Measurement};
use crate::find::{Found, find_grids};
use crate::grid::{CELL, Grid, Point};
use crate::overlay::overlay;
use crate::top_view::top_view;
use crate::{Corners, Display, VisionError};

/// The least dot pitch, in pixels, at which a photograph with given corners is read.
const MIN_PIXELS_PER_DOT: f32 = 1.5;
/// The furthest that a given corner may be from that of a grid that the search found, in dot
/// pitches, for the two to be the same display.
const MAX_CORNER_ERROR: f32 = 2.0;
/// A grid that lies on the dots has a lower [`Measurement::cost`] than this. Above it, the search
/// is tried too.
const MAX_GOOD_COST: f32 = 0.2;

/// The dots and the text that were read from a photograph.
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
    fn new(meter: &DotMeter, measured: &Measurement) -> Self {
        let (dots, text) = meter.dots_and_text(measured);
        Self { dots, text, grid: measured.grid }
    }

    /// As [`Reference::straighten`](crate::Reference::straighten), for the picture that was read.
    #[doc(hidden)]
    pub fn straighten(
        &self,
        picture: &RgbImage,
        geometry: &Geometry,
        margin: f64,
        pixels_per_millimetre: f64,
    ) -> RgbImage {
        top_view(picture, &self.grid, geometry, margin, pixels_per_millimetre)
    }

    /// The outer corners of the dots in pixels, clockwise from the display's top left.
    pub fn corners(&self) -> [[f32; 2]; 4] {
        self.grid.corners()
    }

    /// A copy of the picture that was read, with each cell outlined and each driven dot marked.
    pub fn overlay(&self, picture: &RgbImage) -> RgbImage {
        overlay(picture, &self.grid, &self.dots)
    }
}

/// Finds the display in a photograph and reads it. If `display` is `None`, the display's size is
/// found too.
///
/// The picture must show all of the dots and some text, at 3 pixels a dot or more. It is an error
/// if the size, or the cell in which the text starts, could only be guessed.
pub fn find_and_read(
    picture: &RgbImage,
    display: Option<Display>,
) -> Result<PhotoReading, VisionError> {
    search(picture, display).or_else(|error| match error {
        VisionError::OtherSize { .. } => Err(error),
        _ => search_by_red(picture, display).ok_or(error),
    })
}

/// Searches the blue part of the picture again, with red in the place of green.
fn search_by_red(picture: &RgbImage, display: Option<Display>) -> Option<PhotoReading> {
    let (part, origin) = blue_glass::with_red_for_green(picture)?;
    let reading = search(&part, display).ok()?;
    let grid =
        Grid::following(reading.grid.layout, |position| reading.grid.pixel(position) + origin)?;
    Some(PhotoReading { grid, ..reading })
}

/// Reads the likeliest grid that turns out to be a display.
fn search(picture: &RgbImage, display: Option<Display>) -> Result<PhotoReading, VisionError> {
    let read = |Found { grid, has_bezel, is_dark, ambiguity }| {
        let meter = DotMeter::new(picture, &grid, display);
        let best = meter.upright(meter.clearest_beside(grid)?);
        let reading = PhotoReading::new(&meter, &best);
        if false_positives::is_print(picture, &best, &reading.dots, has_bezel) {
            return None;
        }
        let is_a_column_off =
            || (is_dark || !has_bezel) && has_text_beside(picture, &best.grid, display);
        Some((
            reading,
            ambiguity.or_else(|| is_a_column_off().then_some(VisionError::PlaceInDoubt)),
        ))
    };
    let reading = find_grids(picture, display).into_iter().find_map(read);
    let (reading, ambiguity) = reading.ok_or(VisionError::NoDisplay)?;
    let found = reading.dots.size();
    match (display.map(Display::size), ambiguity) {
        (Some(wanted), None) if wanted != found => Err(VisionError::OtherSize { found, wanted }),
        (Some(wanted), Some(_)) if wanted != found => Err(VisionError::NoGrid(wanted)),
        (_, Some(error)) => Err(error),
        (_, None) => Ok(reading),
    }
}

/// Whether there is a letter or a digit in the column just before the grid or just after it. The
/// search can miss a blurred character, and then put the grid one column off.
fn has_text_beside(picture: &RgbImage, grid: &Grid, display: Option<Display>) -> bool {
    let (layout, last) = (grid.layout, grid.layout.size.columns() - 1);
    let has_text = |(direction, column): (f32, usize)| {
        let step = Point::x() * direction * (CELL.x + layout.gap.x);
        let shifted = Grid::following(layout, |position| grid.pixel(position + step))?;
        let meter = DotMeter::new(picture, &shifted, display);
        let (_, text) = meter.dots_and_text(&meter.clearest(&[shifted])?);
        // The edge of a bezel can look like a letter of one stroke.
        let is_text = |it: char| it.is_ascii_alphanumeric() && !"1IJLTil".contains(it);
        Some(text.iter().filter_map(|row| row.chars().nth(column)).any(is_text))
    };
    [(-1.0, 0), (1.0, last)].into_iter().filter_map(has_text).any(|has_text| has_text)
}

/// Reads the display whose dots lie between `corners`, which should be right to within a quarter of
/// a dot. The picture must have 1.5 pixels a dot or more.
pub fn read_photo(
    picture: &RgbImage,
    display: Display,
    corners: Corners,
) -> Result<PhotoReading, VisionError> {
    let grid = Grid::new(display.layout(), corners).filter(|_| !picture.is_empty());
    let grid = grid.ok_or(VisionError::NoDots)?;
    grid.require_pixels_per_dot(MIN_PIXELS_PER_DOT)?;

    let meter = DotMeter::new(picture, &grid, Some(display));
    let mut best = meter.clearest(&meter.fits_near(grid)).map(|measured| (meter, measured));
    // That fit cannot reach a fluorescent display's wide gaps or a strong lens distortion, but the
    // search can.
    if best.as_ref().is_none_or(|(_, measured)| measured.cost > MAX_GOOD_COST) {
        let found = find_grids(picture, Some(display)).into_iter().map(|found| found.grid);
        let others = found.filter(|other| matches_given(other, &grid)).filter_map(|other| {
            let meter = DotMeter::new(picture, &other, Some(display));
            meter.clearest_beside(other).map(|measured| (meter, measured))
        });
        best = best.into_iter().chain(others).min_by(|a, b| a.1.cost.total_cmp(&b.1.cost));
    }
    let (meter, measured) = best.ok_or(VisionError::NoDots)?;
    if false_positives::is_regular_pattern(&measured) {
        return Err(VisionError::NoDots);
    }
    Ok(PhotoReading::new(&meter, &measured))
}

/// Whether a grid that was found has the size of the given grid, and nearly its corners.
fn matches_given(found: &Grid, given: &Grid) -> bool {
    let tolerance = MAX_CORNER_ERROR * found.pixels_per_dot().min();
    let mut corners = found.corners().into_iter().zip(given.corners());
    found.layout.size == given.layout.size
        && corners.all(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]) <= tolerance)
}
