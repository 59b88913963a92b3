//! Finds a display in a photograph, with no help.
//!
//! Any patch that looks like one character seeds a lattice, which grows over its neighbours. The
//! lattice with the most characters is the display's, and the bezel says where it ends.

mod blobs;
mod extent;
mod growth;
mod lattice;
mod patch;
mod pyramid;
mod rays;
mod seeds;
mod window;

use image::RgbImage;

use self::extent::Extent;
use self::growth::{Growth, Mark};
use self::pyramid::Plane;
use self::window::Window;
use crate::Display;
use crate::display::usual_sizes;
use crate::grid::{Grid, Layout, Point};

/// How many seeds are fitted and how many grown for each 4 megapixels, and how many lattices are
/// then looked at closely.
const FITTED: usize = 400;
const GROWN: usize = 30;
const FINALISTS: usize = 4;
/// Once one seed has grown into plain text, those that promise this much less are not tried.
const RIVALS: f32 = 0.05;
/// Evidence, as [`Growth::evidence`] counts it: what is enough by itself, and what is enough with a
/// bezel or idle dots all around.
const CONVINCING: f32 = 4.0;
const ENOUGH: f32 = 0.8;
/// What upright text gains over text on its head: 6, 9, n and u read well both ways.
const UPRIGHT: f32 = 0.15;
/// In [`Extent::cost`]: as much as two edges that are far from where they should be.
const PLAINLY_BETTER: f32 = 18.0;
/// In dots. The rows of a graphic display have no gap between them.
const LEAST_ROW_GAP: f32 = 0.15;

/// What may be displays, the likeliest first. Each has the size of `display` unless it plainly has
/// another.
pub(crate) fn find_grids(picture: &RgbImage, display: Option<Display>) -> Vec<Grid> {
    let planes = pyramid::pyramid(picture);
    let mut finalists: Vec<(Window, Growth)> = (best_lattices(&planes).into_iter())
        .map(|mut growth| (Window::find(picture, &mut growth), growth))
        .collect();
    finalists.sort_by(|a, b| rank(&b.1).total_cmp(&rank(&a.1)));
    let grid = |(window, growth): &(Window, Growth)| {
        let extent = |size| Extent::best(growth, window, size);
        let guess = usual_sizes().filter_map(extent).min_by(|a, b| a.cost().total_cmp(&b.cost()));
        let is_outdone = |named: &Extent| {
            guess.is_some_and(|it| it.is_framed() && it.cost() + PLAINLY_BETTER < named.cost())
        };
        let named = display.map(Display::size).and_then(extent);
        let extents = [named.filter(|named| !is_outdone(named)), guess];
        let extent = extents.into_iter().flatten().find(|extent| is_display(growth, extent))?;
        let [mut origin, _] = extent.bounds(growth);
        origin.y -= f32::from(display.is_some_and(|display| patch::stands_low(display.rom())));
        let layout = Layout { size: extent.size, gap: growth.lattice.gap() };
        Grid::following(layout, |place| growth.lattice.pixel(origin + place))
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

fn is_display(growth: &Growth, extent: &Extent) -> bool {
    let inside = growth.marks.iter().filter(|mark| extent.contains(mark)).count();
    let seen = inside as f32 / (extent.size.columns() * extent.size.rows()) as f32;
    let evidence = growth.evidence();
    let is_evident =
        evidence >= CONVINCING || evidence >= ENOUGH && (extent.is_framed() || seen >= 0.75);

    let plain: Vec<&Mark> = growth.driven().filter(|it| it.likeness.is_plain()).collect();
    let spills = plain.iter().filter(|mark| !extent.contains(mark)).count() > plain.len() / 16;
    let is_graphic =
        growth.lattice.gap().y < LEAST_ROW_GAP && plain.iter().any(|it| it.cell.y != 0);

    let [from, to] = extent.bounds(growth);
    let is_in_view = [from.x + 0.5, to.x - 0.5].iter().all(|&x| {
        [from.y + 0.5, to.y - 0.5].iter().all(|&y| growth.lattice.in_view(Point::new(x, y)))
    });
    is_evident && is_in_view && !spills && !is_graphic && !extent.is_contradicted()
}
