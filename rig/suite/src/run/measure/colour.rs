//! Measures the backlight's colour, as seen through the glass and the camera's white balance.
//!
//! Colours are points in CIE x and y. Glass and white balance each shift a colour along a known
//! line, so only the distance from those lines counts against the backlight.

use lcdrig_lcd::Profile;
use lcdrig_vision::optics::{Estimate, Glow};

use super::backlight::skip_if_saturated;
use super::value::MeasuredValue;
use crate::run::result::EarlyEnd;

/// The uncertainty in CIE x and y that the camera's tone curve and JPEG compression cause.
const COLOUR_UNCERTAINTY: f64 = 0.02;
/// The colour of daylight.
const WHITE: [f64; 2] = [0.31, 0.33];
/// The blue primary of sRGB.
const BLUE: [f64; 2] = [0.15, 0.06];
/// The cyan of sRGB.
const CYAN: [f64; 2] = [0.225, 0.33];
/// A backlight within this distance of daylight counts as white.
const NEARLY_WHITE: f64 = 0.06;
/// A white balance for shade, about 8500 K, shifts a colour this far towards yellow.
const WARM_SHIFT: [f64; 2] = [0.03, 0.02];
/// A white balance of 4000 K shifts a coloured light this share of the way to blue.
const BLUE_SHIFT_IF_COLOURED: f64 = 0.15;
/// A white balance of 4000 K shifts a white light this share of the way to blue.
const BLUE_SHIFT_IF_WHITE: f64 = 0.3;

/// How far the light lies from every colour that the `specified` one could appear as.
pub(super) fn measure(
    profile: &Profile,
    light: &Glow,
    specified: [f64; 2],
) -> Result<MeasuredValue, EarlyEnd> {
    let seen @ [x, y] = light.chromaticity().map_err(skip_if_saturated)?;
    let is_behind_blue_glass = profile.optical.colour.eq_ignore_ascii_case("blue");
    let distance = unexplained_distance(seen, specified, is_behind_blue_glass);
    let remark = format!("CIE x, y is {x:.2}, {y:.2}, against {}, {}", specified[0], specified[1]);
    // Clipping makes any light paler, so it cannot be why a white one looks coloured.
    let bench_cause = (light.is_clipped() && !is_white(specified))
        .then_some("a clipped channel may be the cause; shorten the exposure");
    let value = MeasuredValue::relative(Estimate::new(distance, COLOUR_UNCERTAINTY));
    Ok(MeasuredValue { bench_cause, ..value.with_remark(remark) })
}

fn is_white([x, y]: [f64; 2]) -> bool {
    (x - WHITE[0]).hypot(y - WHITE[1]) <= NEARLY_WHITE
}

fn unexplained_distance(seen: [f64; 2], specified: [f64; 2], is_behind_blue_glass: bool) -> f64 {
    let [x, y] = [0, 1].map(|axis| seen[axis] - specified[axis]);
    let distance_from_shift = |[dx, dy]: [f64; 2]| {
        let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(f64::EPSILON)).clamp(0.0, 1.0);
        (x - along * dx).hypot(y - along * dy)
    };
    let shifted_towards = |end: [f64; 2], share: f64| {
        distance_from_shift([0, 1].map(|axis| share * (end[axis] - specified[axis])))
    };
    let if_bluer = match (is_behind_blue_glass, is_white(specified)) {
        // Blue glass may tint its dots by any amount, and they look cyan where blue is clipped.
        // Photographs of working displays reach x, y = 0.22, 0.20 and 0.24, 0.32.
        (true, _) => shifted_towards(BLUE, 1.0).min(shifted_towards(CYAN, 1.0)),
        (false, true) => shifted_towards(BLUE, BLUE_SHIFT_IF_WHITE),
        (false, false) => shifted_towards(BLUE, BLUE_SHIFT_IF_COLOURED),
    };
    if_bluer.min(distance_from_shift(WARM_SHIFT))
}

#[cfg(test)]
mod tests {
    use super::*;

    const YELLOW_GREEN: [f64; 2] = [0.39, 0.52];

    #[test]
    fn the_tint_of_working_displays_is_explained_and_another_led_is_not() {
        for seen in [[0.22, 0.20], [0.24, 0.25], [0.24, 0.32], [0.32, 0.35]] {
            assert!(unexplained_distance(seen, WHITE, true) < 0.04, "{seen:?}");
        }
        for seen in [[0.34, 0.48], [0.29, 0.46], [0.33, 0.56], [0.27, 0.48]] {
            assert!(unexplained_distance(seen, YELLOW_GREEN, false) < 0.1, "{seen:?}");
        }
        for (seen, wanted, is_blue) in [
            ([0.44, 0.25], WHITE, true),
            ([0.36, 0.49], WHITE, true),
            (BLUE, WHITE, false),
            (WHITE, YELLOW_GREEN, false),
        ] {
            assert!(unexplained_distance(seen, wanted, is_blue) > 0.12, "{seen:?}");
        }
    }
}
