//! Tells dots that are hidden by an object from dots that are faulty. Neither kind changes between
//! the reference pictures.
//!
//! Beside a faulty dot, the gap between the cells is still bare glass. Beside a hidden dot, the gap
//! is hidden too.

use super::surroundings::Surroundings;
use super::thresholds::SATURATED_LUMA;
use crate::VisionError;
use crate::grid::Grid;
use crate::sample::Colour;
use crate::statistics::{local_mean, median};

/// A gap is hidden if its colour differs from the gaps nearby by more than this fraction of a dot's
/// swing.
const MAX_GAP_DIFFERENCE: f32 = 0.55;
/// This many gap samples may seem hidden without counting as a cover.
const MAX_HIDDEN_SAMPLES: usize = 3;
/// A black mark has less than this fraction of the glass's level, even in its strongest channel.
const MAX_MARK_LEVEL: f32 = 0.6;
/// The most samples of the bare margin, one dot pitch apart, that a mark on the glass may hide. It
/// equals a mark of 4 mm. An object that hides more has come in from outside the window, as a
/// finger or a cable does.
const MAX_MARGIN_UNDER_MARK: usize = 12;

/// Fails if the dots that did not respond are covered or saturated. `swing` is a driven dot's
/// colour minus an idle one's.
pub(super) fn require_no_cover(
    grid: &Grid,
    surroundings: &Surroundings,
    responds: &[bool],
    swing: Colour,
) -> Result<(), VisionError> {
    let size = grid.layout.size;
    let gaps = surroundings.bare_gaps(grid.layout);
    let gaps: Vec<(usize, Colour)> =
        gaps.filter_map(|(dot, colour)| Some((size.index(dot)?, colour))).collect();
    let (mut beside, mut is_bare) =
        (vec![Colour::zeros(); responds.len()], vec![false; responds.len()]);
    for &(dot, colour) in &gaps {
        (beside[dot], is_bare[dot]) = (colour, responds[dot]);
    }
    let usual = [0, 1, 2].map(|channel| {
        let levels: Vec<f32> = beside.iter().map(|colour| colour[channel]).collect();
        local_mean(size, &levels, &is_bare, 2.0)
    });
    // Each entry is a gap's colour, and the usual colour of the gaps around it.
    let hidden: Vec<[Colour; 2]> = (gaps.into_iter())
        .filter(|&(dot, _)| !responds[dot])
        .map(|(dot, colour)| [colour, Colour::from_fn(|channel, _| usual[channel][dot])])
        .filter(|[colour, usual]| (colour - usual).norm() > MAX_GAP_DIFFERENCE * swing.norm())
        .collect();
    if hidden.len() <= MAX_HIDDEN_SAMPLES || is_mark(&hidden, surroundings.exposure.colours()) {
        Ok(())
    } else if median(hidden.iter().map(|[colour, _]| colour.min())) >= SATURATED_LUMA {
        Err(VisionError::Saturated)
    } else {
        Err(VisionError::Covered)
    }
}

/// Whether what hides these gaps is black and lies within the window, as a blemish does.
fn is_mark(hidden: &[[Colour; 2]], margin: &[Colour]) -> bool {
    let darkness = median(hidden.iter().map(|[colour, usual]| colour.max() / usual.max().max(1.0)));
    let bare = median(margin.iter().map(Colour::max));
    let black_margin = margin.iter().filter(|colour| colour.max() < MAX_MARK_LEVEL * bare).count();
    darkness < MAX_MARK_LEVEL && black_margin <= MAX_MARGIN_UNDER_MARK
}
