//! Tells dots that are hidden by something from dots that are faulty. Neither responds.
//!
//! Beside a faulty dot, the gap between the characters is still bare glass.

use super::SATURATED_LUMA;
use super::surroundings::Surroundings;
use crate::VisionError;
use crate::field::{local_mean, median};
use crate::grid::Grid;
use crate::sample::Colour;

/// How far a gap beside a faulty dot may lie from the other gaps, as a share of a dot's swing,
/// and how many may lie further.
const BARE: f32 = 0.55;
const MOST_NOT_BARE: usize = 3;
/// A black mark has less than this share of the glass's level, even in its strongest channel.
const BLACK: f32 = 0.6;
/// A mark of 4 mm hides this many dots' worth of the margin. Something that hides more has come
/// in from outside the window, as a finger or a cable does.
const MOST_MARGIN_UNDER_A_MARK: usize = 12;

/// `sound` says which dots responded, and `swing` leads from an idle dot's colour to a driven one's.
pub(super) fn require_no_cover(
    grid: &Grid,
    surroundings: &Surroundings,
    sound: &[bool],
    swing: Colour,
) -> Result<(), VisionError> {
    let size = grid.layout.size;
    let gaps = surroundings.bare_gaps(grid.layout);
    let gaps: Vec<(usize, Colour)> =
        gaps.filter_map(|(dot, colour)| Some((size.index(dot)?, colour))).collect();
    let (mut beside, mut is_bare) = (vec![Colour::zeros(); sound.len()], vec![false; sound.len()]);
    for &(dot, colour) in &gaps {
        (beside[dot], is_bare[dot]) = (colour, sound[dot]);
    }
    let usual = [0, 1, 2].map(|channel| {
        let levels: Vec<f32> = beside.iter().map(|colour| colour[channel]).collect();
        local_mean(size, &levels, &is_bare, 2.0)
    });
    // Each is a gap's colour, and that of the gaps around it.
    let hidden: Vec<[Colour; 2]> = (gaps.into_iter())
        .filter(|&(dot, _)| !sound[dot])
        .map(|(dot, colour)| [colour, Colour::from_fn(|channel, _| usual[channel][dot])])
        .filter(|[colour, usual]| (colour - usual).norm() > BARE * swing.norm())
        .collect();
    if hidden.len() <= MOST_NOT_BARE || is_mark(&hidden, surroundings.exposure.colours()) {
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
    let black_margin = margin.iter().filter(|colour| colour.max() < BLACK * bare).count();
    darkness < BLACK && black_margin <= MOST_MARGIN_UNDER_A_MARK
}
