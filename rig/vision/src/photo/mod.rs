//! One photograph, with no reference pictures.

mod levels;
mod print;
mod text;

use image::RgbImage;
use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{Frame, Rom};

use self::levels::{Ink, Levels};
use self::text::Reader;
use crate::align::Search;
use crate::field::frame_of;
use crate::find::find_grids;
use crate::grid::{Grid, Point};
use crate::overlay::overlay;
use crate::sample::{LUMA, colour_at};
use crate::straightened::Straightened;
use crate::top_view::top_view;
use crate::{Corners, Display, VisionError};

const FEWEST_PIXELS_A_DOT: f32 = 1.5;
/// Corners that were clicked by eye are up to a dot off, but in a blurred picture the best fit is
/// further from the truth than good corners are. So the grid is fitted with each of these reaches.
const REACHES: [f32; 4] = [0.0, 0.3, 0.6, 1.0];
const STIFFNESS: f32 = 0.01;
/// Anything can be cut into light and dark, but only on a display do the shapes stop at each cell.
const LEAST_GAP_DEPTH: f32 = 0.2;
/// Where nothing reaches a cell's side, the shapes must at least be glyphs.
const MOST_STRANGENESS: f32 = 0.1;
const STRANGENESS_WEIGHT: f32 = 0.3;
/// A dot's shadow pulls a grid towards it. With this much scatter, a grid that was found is also
/// tried a little aside, in dots.
const DOUBTFUL_SCATTER: std::ops::Range<f32> = 0.07..0.22;
const NUDGES: [[f32; 2]; 4] = [[0.0, -0.2], [0.0, 0.2], [-0.2, 0.0], [0.2, 0.0]];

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

/// Finds the display and reads it. With no `display` given, its size is guessed.
pub fn find_and_read(
    picture: &RgbImage,
    display: Option<Display>,
) -> Result<PhotoReading, VisionError> {
    let rom = display.map_or(Rom::generic(), Display::rom);
    let read = |grid: Grid| {
        let gauge = Gauge::new(picture, &grid, rom);
        let mut best = gauge.clearest(&[grid]);
        if best.as_ref().is_none_or(|best| DOUBTFUL_SCATTER.contains(&best.scatter)) {
            let nudged = gauge.clearest(&NUDGES.map(|by| grid.moved(by.into())));
            best = best.into_iter().chain(nudged).min_by(|a, b| a.doubt.total_cmp(&b.doubt));
        }
        let best = best?;
        let reading = gauge.reading(&best);
        (!print::is_print(picture, &best, &reading.dots)).then_some(reading)
    };
    let reading = find_grids(picture, display).into_iter().find_map(read);
    let reading = reading.ok_or(VisionError::NoDisplay)?;
    let found = reading.dots.size();
    match display.map(Display::size) {
        Some(wanted) if wanted != found => Err(VisionError::OtherSize { found, wanted }),
        _ => Ok(reading),
    }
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

    let gauge = Gauge::new(picture, &grid, display.rom());
    let fitted = |reach: f32| {
        let (picture, cell_fit) = (&gauge.straightened, Straightened::dots_fit);
        Search { picture, cell_fit, reach, stiffness: STIFFNESS, gaps: true }.best(grid)
    };
    let mut grids = REACHES.map(fitted).to_vec();
    // Text leaves each cell's last row empty, so a grid that is one row too high fits as well.
    let lowered = grids[REACHES.len() - 1].moved(Point::y());
    grids.extend((lowered.largest_shift() < 0.9).then_some(lowered));
    Ok(gauge.reading(&gauge.clearest(&grids).ok_or(VisionError::NoDots)?))
}

/// Measures the dots on grids that share their corners.
struct Gauge<'a> {
    picture: &'a RgbImage,
    straightened: Straightened,
    reader: Reader,
}

struct Measured {
    grid: Grid,
    levels: Vec<f32>,
    scatter: f32,
    doubt: f32,
}

impl<'a> Gauge<'a> {
    fn new(picture: &'a RgbImage, grid: &Grid, rom: &Rom) -> Self {
        let straightened = Straightened::new(grid, |point| colour_at(picture, point).dot(&LUMA));
        Self { picture, straightened, reader: Reader::new(grid.layout.size, rom) }
    }

    /// The measurement that leaves the least doubt.
    fn clearest(&self, grids: &[Grid]) -> Option<Measured> {
        let inks = |grid: &Grid| Ink::measure(self.picture, grid, &self.straightened.gaps(grid));
        let inks: Vec<(Grid, Ink)> =
            grids.iter().flat_map(|grid| inks(grid).into_iter().map(|ink| (*grid, ink))).collect();
        let divisions = inks.iter().flat_map(|(grid, ink)| ink.divisions().map(|it| (*grid, it)));
        // Glyphs help to choose among the measurements, and never change one.
        let measured = divisions.filter_map(|(grid, Levels { levels, scatter, gap_depth })| {
            let strangeness = self.reader.strangeness(&levels);
            let is_display =
                gap_depth.map_or(strangeness < MOST_STRANGENESS, |depth| depth >= LEAST_GAP_DEPTH);
            let doubt = scatter + STRANGENESS_WEIGHT * strangeness;
            is_display.then_some(Measured { grid, levels, scatter, doubt })
        });
        let all_alike = |(grid, ink): &(Grid, Ink)| {
            Some(Measured { grid: *grid, levels: ink.all_alike()?, scatter: 0.0, doubt: 0.0 })
        };
        measured
            .min_by(|a, b| a.doubt.total_cmp(&b.doubt))
            .or_else(|| inks.iter().find_map(all_alike))
    }

    fn reading(&self, Measured { grid, levels, .. }: &Measured) -> PhotoReading {
        let dots = frame_of(grid.layout.size, levels);
        PhotoReading { dots, text: self.reader.text(levels), grid: *grid }
    }
}
