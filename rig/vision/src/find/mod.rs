//! Finds a display in a photograph, with no help.
//!
//! Any patch that looks like one character seeds a lattice, which grows over its neighbours. The
//! lattice with the most characters is the display's, and the bezel says where it ends.

mod blobs;
mod choice;
mod extent;
mod growth;
mod lattice;
mod patch;
mod pyramid;
mod rays;
mod seeds;
mod window;

use image::RgbImage;

use self::growth::{CONVINCING, ENOUGH, Growth};
use self::pyramid::Plane;
use self::window::Window;
use crate::grid::{Grid, Layout};
use crate::{Display, VisionError};

/// How many seeds are fitted and how many grown for each 4 megapixels, and how many lattices are
/// then looked at closely.
const FITTED: usize = 400;
const GROWN: usize = 30;
const FINALISTS: usize = 4;
/// Once one seed has grown into plain text, those that promise this much less are not tried.
const RIVALS: f32 = 0.05;
/// What upright text gains over text on its head: 6, 9, n and u read well both ways.
const UPRIGHT: f32 = 0.15;

/// What may be a display.
pub(crate) struct Found {
    pub grid: Grid,
    /// Whether a bezel plainly runs around it.
    pub has_bezel: bool,
    /// Whether its glass is nearly black, so that its edges are hard to tell from others.
    pub is_dark: bool,
    /// Why it must not be read, if it could as well have another size or lie a cell aside.
    pub doubt: Option<VisionError>,
}

/// The likeliest first. Each has the size of `display` unless it plainly has another.
pub(crate) fn find_grids(picture: &RgbImage, display: Option<Display>) -> Vec<Found> {
    let planes = pyramid::pyramid(picture);
    let mut finalists: Vec<(Window, Growth)> = (best_lattices(&planes).into_iter())
        .map(|mut growth| (Window::find(picture, &mut growth), growth))
        .collect();
    finalists.sort_by(|a, b| rank(&b.1).total_cmp(&rank(&a.1)));
    let grid = |(window, growth): &(Window, Growth)| {
        let (extent, doubt) = choice::choose(growth, window, display.map(Display::size))?;
        let [mut origin, _] = extent.bounds(growth);
        origin.y -= f32::from(display.is_some_and(|display| patch::stands_low(display.rom())));
        let layout = Layout { size: extent.size, gap: growth.lattice.gap() };
        let grid = Grid::following(layout, |place| growth.lattice.pixel(origin + place))?;
        Some(Found { grid, has_bezel: extent.fits_frame(), is_dark: window.is_dark, doubt })
    };
    finalists.iter().filter_map(grid).collect()
}

fn best_lattices(planes: &[Plane]) -> Vec<Growth<'_>> {
    let effort = 1 + planes.first().map_or(0, |plane| plane.lumas.len()) / 4_000_000;
    let seeds = seeds::seeds(planes).into_iter().take(FITTED * effort);
    let mut fitted: Vec<Growth> = seeds.filter_map(Growth::new).collect();
    fitted.sort_by(|a, b| b.promise().total_cmp(&a.promise()));
    let (mut grown, mut outdone) = (Vec::<Growth>::new(), 0.0_f32);
    for mut growth in fitted {
        let promise = growth.promise();
        if grown.len() >= GROWN * effort || promise < outdone {
            break;
        } else if !grown.iter().any(|other| other.explains(&growth.lattice.seed)) {
            growth.spread(&[]);
            growth.seek_distant_row();
            if growth.evidence() >= 2.0 * CONVINCING {
                outdone = outdone.max(promise - RIVALS);
            }
            grown.push(growth);
        }
    }
    grown.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
    if let Some(best) = grown.first_mut() {
        *best = best.clone().corrected();
    }
    // What is far behind plain text is that text again, misread.
    let best = grown.first().map_or(0.0, rank);
    let least = if best >= CONVINCING { best / 2.0 } else { ENOUGH / 2.0 };
    grown.into_iter().filter(|growth| rank(growth) >= least).take(FINALISTS).collect()
}

fn rank(growth: &Growth) -> f32 {
    growth.evidence() * (1.0 + UPRIGHT * growth.lattice.seed.axes.column(0).normalize().x)
}
