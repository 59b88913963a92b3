//! Chooses a display's size and its place in a lattice, and says where that would be a guess.

use lcdrig_lcd::Size;

use super::extent::Extent;
use super::growth::{CONVINCING, ENOUGH, Growth, Mark};
use super::window::Window;
use crate::VisionError;
use crate::display::usual_sizes;
use crate::grid::Point;

/// In [`Extent::cost`]: a choice must be about seven times as likely as the next.
const CLEAR_LEAD: f32 = 4.0;
/// As much as two edges that are far from where they should be.
const PLAINLY_BETTER: f32 = 18.0;
/// In dots. The rows of a graphic display have no gap between them.
const LEAST_ROW_GAP: f32 = 0.15;

/// The display's cells, and what is wrong with them if another choice is nearly as good. It has
/// the `named` size unless it plainly has another.
pub(super) fn choose(
    growth: &Growth,
    window: &Window,
    named: Option<Size>,
) -> Option<(Extent, Option<VisionError>)> {
    let extent = |size| Extent::best(growth, window, size);
    let guess = |size| extent(size).map(|extent| (extent.cost() + rarity(size), extent));
    let mut guesses: Vec<(f32, Extent)> = usual_sizes().filter_map(guess).collect();
    guesses.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [(cost, best), (next_cost, next), ..] = guesses[..] else { return None };
    let doubt_of_place =
        |extent: &Extent| (extent.lead < CLEAR_LEAD).then_some(VisionError::PlaceInDoubt);

    let is_outdone = |named: &Extent| best.is_framed() && cost + PLAINLY_BETTER < named.cost();
    let as_named = named.and_then(extent).filter(|it| !is_outdone(it) && is_display(growth, it));
    if let Some(extent) = as_named {
        return Some((extent, doubt_of_place(&extent)));
    }
    let doubt = if next_cost - cost < CLEAR_LEAD {
        Some(VisionError::SizeInDoubt(best.size, next.size))
    } else {
        doubt_of_place(&best)
    };
    is_display(growth, &best).then_some((best, doubt))
}

/// What a size costs for being seldom made.
fn rarity(size: Size) -> f32 {
    match (size.columns(), size.rows()) {
        (16, 2) | (20, 4) => 0.0,
        (8 | 20 | 40, 2) => 1.5,
        (16 | 24 | 40, _) => 3.0,
        _ => 4.0,
    }
}

fn is_display(growth: &Growth, extent: &Extent) -> bool {
    let inside = growth.marks.iter().filter(|mark| extent.contains(mark)).count();
    let seen = inside as f32 / (extent.size.columns() * extent.size.rows()) as f32;
    let evidence = growth.evidence();
    let is_evident =
        evidence >= CONVINCING || evidence >= ENOUGH && (extent.fits_frame() || seen >= 0.75);

    let plain: Vec<&Mark> = growth.driven().filter(|it| it.likeness.is_plain()).collect();
    let spills = plain.iter().filter(|mark| !extent.contains(mark)).count() > plain.len() / 16;
    // Some modules of two rows leave next to no gap either, but their bezel fits those two rows.
    let rows_touch =
        growth.lattice.gap().y < LEAST_ROW_GAP && plain.iter().any(|it| it.cell.y != 0);
    let is_graphic = rows_touch && !(extent.size.rows() == 2 && extent.fits_frame());

    let [from, to] = extent.bounds(growth);
    let is_in_view = [from.x + 0.5, to.x - 0.5].iter().all(|&x| {
        [from.y + 0.5, to.y - 0.5].iter().all(|&y| growth.lattice.in_view(Point::new(x, y)))
    });
    is_evident && is_in_view && !spills && !is_graphic && !extent.is_contradicted()
}
