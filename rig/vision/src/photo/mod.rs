//! One photograph, with no reference pictures.

mod levels;
mod text;

use image::RgbImage;
use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::Geometry;

use self::levels::{Ink, Levels};
use self::text::Reader;
use crate::align::Search;
use crate::field::frame_of;
use crate::grid::{Grid, Point};
use crate::sample::{LUMA, colour_at, top_view};
use crate::straightened::Straightened;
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

/// What a photograph shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PhotoReading {
    /// The dots as measured, never corrected towards a glyph.
    pub dots: Frame,
    /// A string for each row, with U+FFFD for a cell that is like no glyph of the ROM.
    pub text: Vec<String>,
    grid: Grid,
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
}

/// Reads the display that lies between `corners`.
pub fn read_photo(
    picture: &RgbImage,
    display: Display,
    corners: Corners,
) -> Result<PhotoReading, VisionError> {
    let layout = display.layout();
    let grid = Grid::new(layout, corners).filter(|_| !picture.is_empty());
    let grid = grid.ok_or(VisionError::NoDots)?;
    grid.require_pixels_a_dot(FEWEST_PIXELS_A_DOT)?;

    let straightened = Straightened::new(&grid, |point| colour_at(picture, point).dot(&LUMA));
    let fitted = |reach: f32| {
        let (picture, cell_fit) = (&straightened, Straightened::dots_fit);
        Search { picture, cell_fit, reach, stiffness: STIFFNESS, gaps: true }.best(grid)
    };
    let mut grids = REACHES.map(fitted).to_vec();
    // Text leaves each cell's last row empty, so a grid that is one row too high fits as well.
    let lowered = grids[REACHES.len() - 1].moved(Point::y());
    grids.extend((lowered.largest_shift() < 0.9).then_some(lowered));
    let ink = |grid: &Grid| Ink::measure(picture, grid, &straightened.gaps(grid));
    let inks: Vec<Ink> = grids.iter().flat_map(ink).collect();
    let reader = Reader::new(layout.size, display.rom());
    // Glyphs help to choose among the measurements, and never change one.
    let doubts =
        inks.iter().flat_map(Ink::divisions).filter_map(|Levels { levels, scatter, gap_depth }| {
            let strangeness = reader.strangeness(&levels);
            let is_display =
                gap_depth.map_or(strangeness < MOST_STRANGENESS, |depth| depth >= LEAST_GAP_DEPTH);
            is_display.then_some((scatter + STRANGENESS_WEIGHT * strangeness, levels))
        });
    let best = doubts.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, levels)| levels);
    let levels =
        best.or_else(|| inks.iter().find_map(Ink::all_alike)).ok_or(VisionError::NoDots)?;
    Ok(PhotoReading { dots: frame_of(layout.size, &levels), text: reader.text(&levels), grid })
}
