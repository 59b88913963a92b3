//! The faults that a module can have, but for which the rig may not or cannot reject it.

use lcdrig_lcd::profile::{Polarity, Property};
use lcdrig_lcd::{ControllerFault, Memory, Profile, Transport};

use super::ElectricalFault;
use super::places::FittedBackpack;

/// A fault that can be simulated, but is not among those that `incoming` must reject.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// The fault's name, with its places if only some are left out.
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
    if let Some(reason) = optical_reason(name, profile) {
        return Some(reason.to_owned());
    }
    // A controller with its own I2C port shows its start by an acknowledge, and an OLED by its dots.
    let shows_start = profile.transport() == Transport::NativeI2c || profile.is_oled();
    if name == "no-start" && !shows_start && !can_read(profile, backpack) {
        let reason = "the module cannot be read, and no datasheet says that its glass is legible at \
                      the lowest supply";
        return Some(reason.to_owned());
    }
    let backpack = backpack?;
    let is_always_lit = profile.backlight_has_pins() && !backpack.switches_backlight;
    let reason = match (name, backpack.reads) {
        ("dead-backlight" | "flickering-backlight" | "wrong-backlight" | "excess-current", _)
            if is_always_lit =>
        {
            "this backpack cannot switch the backlight off"
        }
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

/// Whether a fault can show only in a character beyond ASCII, on a module that cannot be read and
/// whose ROM is not known. No picture of such a character can be judged.
pub(super) fn needs_unknown_glyphs(
    fault: &ElectricalFault,
    profile: &Profile,
    backpack: Option<FittedBackpack>,
) -> bool {
    let (ElectricalFault::Damaged { damage, .. } | ElectricalFault::SecondDamaged { damage, .. }) =
        *fault
    else {
        return false;
    };
    matches!(damage, ControllerFault::StuckBit { memory: Memory::Ddram, bit: 7, high: false, .. })
        && profile.rom.is_ascii_only()
        && !can_read(profile, backpack)
}

fn can_read(profile: &Profile, backpack: Option<FittedBackpack>) -> bool {
    profile.can_read_ddram() && backpack.is_none_or(|backpack| backpack.reads)
}

/// The reason for a fault of the glass, the backlight or the type of module.
fn optical_reason(name: &str, profile: &Profile) -> Option<&'static str> {
    let is_assumed = |property| profile.is_assumed(property);
    let is_blemish = ["spot", "display-spot", "line", "bubble"].contains(&name);
    let is_surely_positive =
        profile.optical.polarity == Polarity::Positive && !is_assumed(Property::Polarity);
    Some(match name {
        _ if is_blemish && profile.inspection.blemishes.is_empty() => {
            "the profile has no table of blemishes"
        }
        _ if is_blemish && is_assumed(Property::Inspection) => {
            "the tables of blemishes are assumed"
        }
        _ if is_blemish && is_assumed(Property::Dimensions) => "the dimensions are assumed",
        "slow-glass" if is_assumed(Property::ResponseTimes) => "the response times are assumed",
        "wrong-polarity" if is_assumed(Property::Polarity) => "the polarity is assumed",
        "wrong-rom" if is_assumed(Property::Rom) || profile.rom.is_ascii_only() => {
            "the ROM is not known"
        }
        "wrong-backlight" if is_assumed(Property::BacklightColour) => {
            "the backlight's colour is assumed"
        }
        "dead-backlight" | "dead-backlight-transistor"
            if is_assumed(Property::Backlight)
                && is_surely_positive
                && profile.rgb_driver().is_none() =>
        {
            "the backlight is assumed, and positive glass needs none"
        }
        _ => return None,
    })
}
