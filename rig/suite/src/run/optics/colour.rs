//! The backlight's colour, as it looks through the glass and through a camera's white balance.

use lcdrig_lcd::Profile;
use lcdrig_vision::optics::{Estimate, Glow};

use super::backlight::unmeasured;
use crate::run::gauged::Gauged;
use crate::run::judged::Unjudged;

/// In CIE x and y: what the tone curve and a JPEG's colour leave open.
const COLOUR_DOUBT: f64 = 0.02;
/// Daylight, and sRGB's blue and cyan.
const WHITE: [f64; 2] = [0.31, 0.33];
const BLUE: [f64; 2] = [0.15, 0.06];
const CYAN: [f64; 2] = [0.225, 0.33];
/// A light within this distance of daylight is a white one.
const NEARLY_WHITE: f64 = 0.06;
/// How far a white balance for shade, about 8500 K, moves a colour towards yellow.
const WARMER: [f64; 2] = [0.03, 0.02];
/// The share of the way to blue by which a white balance of 4000 K moves a coloured light, and a white one.
const BLUER_IF_COLOURED: f64 = 0.15;
const BLUER_IF_WHITE: f64 = 0.3;

/// How far the light lies from every colour that the `wanted` one could look like.
pub(super) fn colour(profile: &Profile, glow: &Glow, wanted: [f64; 2]) -> Result<Gauged, Unjudged> {
    let seen @ [x, y] = glow.chromaticity().map_err(unmeasured)?;
    let is_behind_blue_glass = profile.optical.colour.eq_ignore_ascii_case("blue");
    let away = Estimate::new(unexplained(seen, wanted, is_behind_blue_glass), COLOUR_DOUBT);
    let remark = format!("CIE x, y is {x:.2}, {y:.2}, against {}, {}", wanted[0], wanted[1]);
    // Clipping makes any light paler, so it cannot be why a white one looks coloured.
    let excuse = (glow.is_clipped() && !is_white(wanted))
        .then_some("a clipped channel may be the cause; shorten the exposure");
    Ok(Gauged { excuse, ..Gauged::relative(away).remarking(remark) })
}

fn is_white([x, y]: [f64; 2]) -> bool {
    (x - WHITE[0]).hypot(y - WHITE[1]) <= NEARLY_WHITE
}

fn unexplained(seen: [f64; 2], wanted: [f64; 2], is_behind_blue_glass: bool) -> f64 {
    let [x, y] = [0, 1].map(|axis| seen[axis] - wanted[axis]);
    let from_line = |[dx, dy]: [f64; 2]| {
        let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(f64::EPSILON)).clamp(0.0, 1.0);
        (x - along * dx).hypot(y - along * dy)
    };
    let towards =
        |end: [f64; 2], share: f64| from_line([0, 1].map(|it| share * (end[it] - wanted[it])));
    let tinted = match (is_behind_blue_glass, is_white(wanted)) {
        // Blue glass may tint its dots any amount, and they look cyan where the blue is clipped.
        // Photographs of working displays reach x, y = 0.22, 0.20 and 0.24, 0.32.
        (true, _) => towards(BLUE, 1.0).min(towards(CYAN, 1.0)),
        (false, true) => towards(BLUE, BLUER_IF_WHITE),
        (false, false) => towards(BLUE, BLUER_IF_COLOURED),
    };
    tinted.min(from_line(WARMER))
}

#[cfg(test)]
mod tests {
    use super::*;

    const YELLOW_GREEN: [f64; 2] = [0.39, 0.52];

    #[test]
    fn the_tint_of_working_displays_is_explained_and_another_led_is_not() {
        for seen in [[0.22, 0.20], [0.24, 0.25], [0.24, 0.32], [0.32, 0.35]] {
            assert!(unexplained(seen, WHITE, true) < 0.04, "{seen:?}");
        }
        for seen in [[0.34, 0.48], [0.29, 0.46], [0.33, 0.56], [0.27, 0.48]] {
            assert!(unexplained(seen, YELLOW_GREEN, false) < 0.1, "{seen:?}");
        }
        for (seen, wanted, is_blue) in [
            ([0.44, 0.25], WHITE, true),
            ([0.36, 0.49], WHITE, true),
            (BLUE, WHITE, false),
            (WHITE, YELLOW_GREEN, false),
        ] {
            assert!(unexplained(seen, wanted, is_blue) > 0.12, "{seen:?}");
        }
    }
}
