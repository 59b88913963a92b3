//! Chooses the limits of a `measure` step from the sources that may each give one.
//!
//! The usual limit is the datasheet's, or else the rig's default. The step's own `min` or `max`
//! replaces that. A limits file then has these effects:
//!
//! | The limit in the file is | It replaces |
//! |---|---|
//! | Written by hand | The usual limit. It replaces the step's own only if it is not looser |
//! | Learnt by `lcdrig baseline` | Only a rig default, and only if the step has no limits |

use lcdrig_input::InputError;
use lcdrig_reports::record::{Limit, Origin};

use crate::file::MinMax;
use crate::file::step::Measure;

/// Returns the limits that the step is judged by.
///
/// Fails if the limits file puts the minimum above the maximum. If one of those two is the step's
/// own, the file's limits are ignored for this step instead.
pub(crate) fn limits_in_force(
    step: &Measure,
    usual: MinMax<Limit>,
) -> Result<MinMax<Limit>, InputError> {
    let own = step.limits.map(|value| Limit::new(value, Origin::Suite));
    let without_file = MinMax::from_fn(|side| own.get(side).or(usual.get(side)));
    let chosen = MinMax::from_fn(|side| {
        let is_datasheet = usual.get(side).is_some_and(Limit::stands_for_datasheet);
        let from_file = step.file_limits.get(side).filter(|limit| match limit.origin {
            // Only a person may override a datasheet. A step with limits of its own measures
            // something special, such as the contrast at a setting that should hide the dots, so
            // what was learnt from ordinary steps does not apply to it.
            Origin::Baseline => !is_datasheet && own.is_empty(),
            _ => own.get(side).is_none_or(|own| !side.is_beyond(limit.value, own.value)),
        });
        from_file.map(|limit| limit.replacing(usual.get(side))).or(without_file.get(side))
    });
    match chosen.map(Limit::rounded) {
        MinMax { min: Some(min), max: Some(max) }
            if min.value > max.value && chosen != without_file =>
        {
            if [min.origin, max.origin].contains(&Origin::Suite) {
                return Ok(without_file);
            }
            let problem = format!(
                "with the limits file, the minimum of {} for {} ({}) is above its maximum of \
                 {} ({})",
                min.value, step.name, min.origin, max.value, max.origin
            );
            let hint = "check the unit in the limits file, or give both `min` and `max` there";
            Err(InputError::new(problem).with_help(hint))
        }
        _ => Ok(chosen),
    }
}
