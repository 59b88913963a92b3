//! The faults that a module can have, but for which the rig may not or cannot reject it.

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Property;

use super::places::FittedBackpack;

/// A fault that can be simulated, but is not among those that `incoming` must reject.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// The fault's name.
    pub name: &'static str,
    /// Why a unit with this fault need not be rejected.
    pub reason: String,
}

/// The faults that only a figure of the profile can judge, with that figure and its name.
const JUDGED_BY: [(&str, Property, &str); 3] = [
    ("no-start", Property::Supply, "the supply range is"),
    ("slow-oscillator", Property::Controller, "the controller is"),
    ("slow-oscillator", Property::ExecutionTimes, "the execution times are"),
];

/// Returns why a unit with the fault of this name need not be rejected, if there is a reason.
pub(super) fn reason(
    name: &str,
    profile: &Profile,
    backpack: Option<FittedBackpack>,
) -> Option<String> {
    let mut figures = JUDGED_BY.iter().filter(|(fault, ..)| *fault == name);
    if let Some((.., figure)) = figures.find(|(_, property, _)| profile.is_assumed(*property)) {
        return Some(format!("{figure} assumed"));
    }
    let reason = match (name, backpack?.reads) {
        ("low-contrast" | "ghosting", _) if !profile.is_oled() => {
            "the backpack's potentiometer sets the contrast"
        }
        ("busy-stuck-high" | "busy-stuck-low" | "slow-oscillator", false) => {
            "this backpack cannot read the busy flag"
        }
        ("slow-oscillator", true) => "a backpack is too slow to time an instruction",
        _ => return None,
    };
    Some(reason.to_owned())
}
