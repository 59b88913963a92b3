//! Which limit holds, where the datasheet, the rig, a suite and a limits file each may give one.

use lcdrig_input::InputError;
use lcdrig_reports::record::{Limit, Origin};

use super::side::Side;
use crate::file::step::Measure;

/// The lower and the upper limit of a step. `usual` are the datasheet's or the rig's defaults.
/// It fails if the limits file leaves no value that could pass.
pub(crate) fn limits_in_force(
    measure: &Measure,
    usual: [Option<Limit>; 2],
) -> Result<[Option<Limit>; 2], InputError> {
    let own = [measure.min, measure.max].map(|own| own.map(|it| Limit::new(it, Origin::Suite)));
    let without_file = Side::BOTH.map(|side| side.of(own).or(side.of(usual)));
    let chosen = Side::BOTH.map(|side| {
        let from_file = side.of(measure.from_file).filter(|&limit| {
            let is_datasheet = side.of(usual).is_some_and(Limit::stands_for_datasheet);
            match limit.origin {
                // Only a person may overrule a datasheet. A step with limits of its own measures
                // something special, such as the contrast at a setting that should hide the dots.
                Origin::Baseline => !is_datasheet && own == [None; 2],
                _ => side.of(own).is_none_or(|own| !side.is_looser(limit.value, own.value)),
            }
        });
        from_file.map(|limit| limit.replacing(side.of(usual))).or(side.of(without_file))
    });
    match chosen.map(|limit| limit.map(Limit::rounded)) {
        [Some(min), Some(max)] if min.value > max.value && chosen != without_file => {
            if [min.origin, max.origin].contains(&Origin::Suite) {
                return Ok(without_file);
            }
            let problem = format!(
                "with the limits file, the minimum of {} for {} ({}) is above its maximum of {} ({})",
                min.value, measure.name, min.origin, max.value, max.origin
            );
            let mend = "check the unit in the limits file, or give both `min` and `max` there";
            Err(InputError::new(problem).with_help(mend))
        }
        _ => Ok(chosen),
    }
}
