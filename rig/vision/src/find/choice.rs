//! Chooses the display's size and its position in a lattice, and reports when the picture leaves
//! either one ambiguous.

use lcdrig_lcd::Size;

use super::extent::Extent;
use super::growth::{CONVINCING_EVIDENCE, Detection, Growth, MIN_EVIDENCE};
use super::window::Window;
use crate::VisionError;
use crate::display::usual_sizes;
use crate::grid::Point;

/// The best choice must have a lower [`Extent::cost`] than the next by this much, which makes it
/// about seven times as likely.
const MIN_LEAD: f32 = 4.0;
/// Another size overrides the size that the caller named if it costs this much less. That is the
/// cost of two edges that are far from where they should be.
const OVERRIDING_LEAD: f32 = 18.0;
/// The least gap between a character display's rows, in dot pitches. A graphic display has none.
const MIN_ROW_GAP: f32 = 0.15;

/// The display's cells, with an error if another choice is nearly as good. The display has the
/// `named` size unless it clearly has another.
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
    let position_ambiguity =
        |extent: &Extent| (extent.lead < MIN_LEAD).then_some(VisionError::PlaceInDoubt);

    let is_overridden =
        |named: &Extent| best.is_enclosed() && cost + OVERRIDING_LEAD < named.cost();
    let as_named = named.and_then(extent).filter(|it| !is_overridden(it) && is_display(growth, it));
    if let Some(extent) = as_named {
        return Some((extent, position_ambiguity(&extent)));
    }
    let ambiguity = if next_cost - cost < MIN_LEAD {
        Some(VisionError::SizeInDoubt(best.size, next.size))
    } else {
        position_ambiguity(&best)
    };
    is_display(growth, &best).then_some((best, ambiguity))
}

/// The extra cost of a size that is seldom made.
fn rarity(size: Size) -> f32 {
    match (size.columns(), size.rows()) {
        (16, 2) | (20, 4) => 0.0,
        (8 | 20 | 40, 2) => 1.5,
        (16 | 24 | 40, _) => 3.0,
        _ => 4.0,
    }
}

/// Whether these cells are a character display: there is enough evidence, they are all in view, the
/// text stays within them, and neither the gaps nor the window belong to a graphic display.
fn is_display(growth: &Growth, extent: &Extent) -> bool {
    let inside = growth.detections.iter().filter(|detection| extent.contains(detection)).count();
    let seen = inside as f32 / (extent.size.columns() * extent.size.rows()) as f32;
    let evidence = growth.evidence();
    let is_evident = evidence >= CONVINCING_EVIDENCE
        || evidence >= MIN_EVIDENCE && (extent.fits_bezel() || seen >= 0.75);

    let good: Vec<&Detection> = growth.driven().filter(|it| it.matched.is_good()).collect();
    let overflows =
        good.iter().filter(|detection| !extent.contains(detection)).count() > good.len() / 16;
    // Some modules of two rows leave next to no gap either, but their bezel fits those two rows.
    let rows_touch = growth.lattice.gap().y < MIN_ROW_GAP && good.iter().any(|it| it.cell.y != 0);
    let is_graphic = rows_touch && !(extent.size.rows() == 2 && extent.fits_bezel());

    let [from, to] = extent.bounds(growth);
    let is_in_view = [from.x + 0.5, to.x - 0.5].iter().all(|&x| {
        [from.y + 0.5, to.y - 0.5].iter().all(|&y| growth.lattice.in_view(Point::new(x, y)))
    });
    is_evident && is_in_view && !overflows && !is_graphic && !extent.is_contradicted()
}
