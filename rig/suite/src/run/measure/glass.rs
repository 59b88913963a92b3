//! Measures weak dots and uneven contrast in the reference pictures.

use std::collections::BTreeMap;

use lcdrig_lcd::{Dot, Profile};
use lcdrig_vision::optics::{Estimate, Strengths};

use super::value::MeasuredValue;
use crate::Plan;
use crate::diagnosis::Finding;
use crate::limits::glass_baseline::largest_shortfall;
use crate::run::camera::Calibration;
use crate::run::result::EarlyEnd;

/// Contrast maps are stored in whole percent, so comparing two has this uncertainty.
const MAP_UNCERTAINTY_PERCENT: f64 = 1.0;
/// A dot counts as faint below this share of the way from the weakest-dot limit up to 100%.
const FAINT_SHARE: f64 = 0.4;

/// A dot, and its contrast in percent of that of a typical dot.
type DotStrength = (Dot, f64);

/// The electrodes of the glass. Each dot lies where one segment line crosses one common line.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Electrode {
    Segment(usize),
    Common(usize),
}

/// The contrast of the weakest dot, in percent of that of a typical dot. Dots under a blemish are
/// left out, because the datasheet's blemish tables judge those.
pub(super) fn weakest_dot(
    plan: &Plan,
    calibration: &Calibration,
    lower_limit: Option<f64>,
) -> Result<MeasuredValue, EarlyEnd> {
    let strengths = Strengths::new(&calibration.reference);
    let under_blemish = match plan.profile.is_oled() {
        true => &[][..],
        false => &calibration.blemishes(plan)?.touched,
    };
    let clear_dots = plan.profile.size().dots().filter(|dot| !under_blemish.contains(dot));
    let dots: Vec<DotStrength> = clear_dots.map(|dot| (dot, strengths.of(dot).value)).collect();
    let weakest = dots.iter().min_by(|a, b| a.1.total_cmp(&b.1));
    let &(dot, _) = weakest.ok_or_else(|| EarlyEnd::skip("blemishes hide every dot"))?;
    let weak = lower_limit.map(|limit| weak_dots(&plan.profile, &dots, limit)).unwrap_or_default();
    let value = MeasuredValue::relative(strengths.of(dot))
        .with_remark(format!("row {}, column {}", dot.row, dot.col));
    Ok(MeasuredValue { finding: Some(Finding::WeakDots(weak)), ..value })
}

pub(super) fn uniformity(calibration: &Calibration) -> MeasuredValue {
    let strengths = Strengths::new(&calibration.reference);
    MeasuredValue {
        map: rounded_map(&strengths),
        ..MeasuredValue::relative(strengths.uniformity())
    }
}

/// How much contrast the worst character lacks, compared with the same character in the baseline.
pub(super) fn map_deviation(
    plan: &Plan,
    calibration: &Calibration,
) -> Result<MeasuredValue, EarlyEnd> {
    let map = rounded_map(&Strengths::new(&calibration.reference));
    let shortfall = (plan.baseline.contrast_map.as_ref())
        .and_then(|typical| largest_shortfall(&map, typical))
        .ok_or_else(|| EarlyEnd::skip("most of the display has no contrast"))?;
    let value = MeasuredValue::relative(Estimate::new(shortfall.percent, MAP_UNCERTAINTY_PERCENT));
    Ok(value.with_remark(format!("character {},{}", shortfall.row, shortfall.column)))
}

fn rounded_map(strengths: &Strengths) -> Vec<Vec<f64>> {
    strengths.map().into_iter().map(|row| row.into_iter().map(f64::round).collect()).collect()
}

/// The dots below the `limit`, together with every dot of a weak electrode.
///
/// The dots of a weak electrode scatter on both sides of the limit. So an electrode counts as weak
/// if one of its dots is below the limit and at least two thirds of them are faint.
fn weak_dots(profile: &Profile, dots: &[DotStrength], limit: f64) -> Vec<DotStrength> {
    let geometry = &profile.geometry;
    let mut electrodes = BTreeMap::<Electrode, Vec<DotStrength>>::new();
    for &(dot, strength) in dots {
        let segment = Electrode::Segment(geometry.segment_line(dot));
        for electrode in [segment, Electrode::Common(geometry.common_line(dot))] {
            electrodes.entry(electrode).or_default().push((dot, strength));
        }
    }
    let faint_below = limit + FAINT_SHARE * (100.0 - limit);
    let weak_dots_of = |mut dots: Vec<DotStrength>| {
        let count_below = |level| dots.iter().filter(|&&(_, strength)| strength < level).count();
        let is_weak = 3 * count_below(faint_below) >= 2 * dots.len() && count_below(limit) > 0;
        dots.retain(|&(_, strength)| is_weak || strength < limit);
        dots
    };
    let weak: BTreeMap<Dot, f64> = electrodes.into_values().flat_map(weak_dots_of).collect();
    weak.into_iter().collect()
}
