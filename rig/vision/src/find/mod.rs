//! Finds a display in a photograph, at any scale, angle and polarity, with no corners given.
//!
//! 1. `pyramid.rs` makes copies of the picture's luma at many scales.
//! 2. `blobs.rs` finds blobs of about a character's size in each copy.
//! 3. `seeds.rs` keeps the blobs that correlate with a glyph, which `template.rs` measures. Each
//!    such *seed* gives a position, a scale and an angle.
//! 4. `growth.rs` grows a lattice of cells from each seed over its neighbours. `lattice.rs` fits
//!    that lattice for perspective and lens distortion. The lattices with the most different
//!    characters go on.
//! 5. `window.rs` finds the edges of the bezel's window, with the scans in `edge_scan.rs`.
//! 6. `extent.rs` scores which cells of the lattice a display of each size would occupy.
//! 7. `choice.rs` picks the best size and position, or says that the picture is ambiguous.

mod blobs;
mod choice;
mod edge_scan;
mod extent;
mod growth;
mod lattice;
mod pyramid;
mod seeds;
mod template;
mod window;

use image::RgbImage;

use self::growth::{CONVINCING_EVIDENCE, Growth, MIN_EVIDENCE};
use self::pyramid::Level;
use self::window::Window;
use crate::grid::{Grid, Layout};
use crate::{Display, VisionError};

/// How many seeds are fitted, for each 4 megapixels of the picture. This bounds the search's time.
const MAX_FITTED_SEEDS: usize = 400;
/// How many of the fitted seeds are grown into lattices, for each 4 megapixels.
const MAX_GROWN_SEEDS: usize = 30;
/// How many of the lattices have their window searched for.
const MAX_FINALISTS: usize = 4;
/// Once a seed has grown into convincing text, seeds whose score is lower by more than this are not
/// tried.
const SEED_SCORE_MARGIN: f32 = 0.05;
/// An upright lattice's evidence is raised by this fraction, and an upside-down one's lowered,
/// because 6, 9, n and u read well both ways.
const UPRIGHT_BONUS: f32 = 0.15;

/// A grid that may be a display.
pub(crate) struct Found {
    pub grid: Grid,
    /// Whether a bezel is clearly visible all around the grid.
    pub has_bezel: bool,
    /// Whether the glass is nearly black, which makes its edges hard to tell from other edges.
    pub is_dark: bool,
    /// The error to report if the display could equally have another size, or lie a cell further
    /// along.
    pub ambiguity: Option<VisionError>,
}

/// The grids that may be a display, the likeliest first. Each has the size of `display`, unless it
/// clearly has another.
pub(crate) fn find_grids(picture: &RgbImage, display: Option<Display>) -> Vec<Found> {
    let pyramid = pyramid::pyramid(picture);
    let mut finalists: Vec<(Window, Growth)> = (best_lattices(&pyramid).into_iter())
        .map(|mut growth| (Window::find(picture, &mut growth), growth))
        .collect();
    finalists.sort_by(|a, b| rank(&b.1).total_cmp(&rank(&a.1)));
    let grid = |(window, growth): &(Window, Growth)| {
        let (extent, ambiguity) = choice::choose(growth, window, display.map(Display::size))?;
        let [mut origin, _] = extent.bounds(growth);
        // The templates have their capitals in the top seven rows, so the cells of a ROM that draws
        // them one row lower begin one row higher.
        origin.y -=
            f32::from(display.is_some_and(|display| template::draws_capitals_low(display.rom())));
        let layout = Layout { size: extent.size, gap: growth.lattice.gap() };
        let grid = Grid::following(layout, |position| growth.lattice.pixel(origin + position))?;
        Some(Found { grid, has_bezel: extent.fits_bezel(), is_dark: window.is_dark, ambiguity })
    };
    finalists.iter().filter_map(grid).collect()
}

/// Grows the best seeds, and returns the lattices with the most evidence.
fn best_lattices(pyramid: &[Level]) -> Vec<Growth<'_>> {
    let effort = 1 + pyramid.first().map_or(0, |level| level.lumas.len()) / 4_000_000;
    let seeds = seeds::seeds(pyramid).into_iter().take(MAX_FITTED_SEEDS * effort);
    let mut fitted: Vec<Growth> = seeds.filter_map(Growth::new).collect();
    fitted.sort_by(|a, b| b.seed_score().total_cmp(&a.seed_score()));
    let (mut grown, mut min_score) = (Vec::<Growth>::new(), 0.0_f32);
    for mut growth in fitted {
        let seed_score = growth.seed_score();
        if grown.len() >= MAX_GROWN_SEEDS * effort || seed_score < min_score {
            break;
        } else if !grown.iter().any(|other| other.explains(&growth.lattice.seed)) {
            growth.grow(&[]);
            growth.search_distant_row();
            if growth.evidence() >= 2.0 * CONVINCING_EVIDENCE {
                min_score = min_score.max(seed_score - SEED_SCORE_MARGIN);
            }
            grown.push(growth);
        }
    }
    grown.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
    if let Some(best) = grown.first_mut() {
        *best = best.clone().corrected();
    }
    // A lattice that ranks far below convincing text is only that same text, misread.
    let best = grown.first().map_or(0.0, rank);
    let least = if best >= CONVINCING_EVIDENCE { best / 2.0 } else { MIN_EVIDENCE / 2.0 };
    grown.into_iter().filter(|growth| rank(growth) >= least).take(MAX_FINALISTS).collect()
}

/// A lattice's evidence, weighted by how upright it is.
fn rank(growth: &Growth) -> f32 {
    growth.evidence() * (1.0 + UPRIGHT_BONUS * growth.lattice.seed.axes.column(0).normalize().x)
}
