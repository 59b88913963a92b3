//! The rows of Winstar's LCM Sample Estimate Feedback Sheet, and what the rig knows of each.

mod nominal;
pub(crate) mod proofs;

use lcdrig_lcd::Profile;

use self::Weight::{Direct, Partial, Whole};
use self::nominal::given;
use crate::record::Defect;

pub(crate) struct Row {
    pub section: usize,
    pub title: &'static str,
    pub nominal: fn(&Profile) -> Option<String>,
    pub rig: Option<Method>,
}

/// How the rig fills a row in.
pub(crate) struct Method {
    /// The names of the checks that bear on it, or the start of their tests' names.
    /// A run that lacks the first says nothing of the row.
    pub checks: &'static [&'static str],
    /// The causes, measurements and kinds of the defects that make it NG.
    pub defects: &'static [&'static str],
    /// What is said when the checks pass. `{}` takes the value of the first in the list.
    pub says: &'static str,
    pub weight: Weight,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weight {
    /// The checks cover only a part of the row, so they can make it NG and never Pass.
    Partial,
    /// They pass it. A failure may come of another defect, so only the diagnosis makes it NG.
    Whole,
    /// A meter reads just what the row asks.
    Direct,
}

pub(crate) const SECTIONS: [&str; 5] = [
    "Panel Specification",
    "Mechanical Specification",
    "Relative Hole Size",
    "Backlight Specification",
    "Electronic Characteristics of Module",
];
/// What a key calls each section's last row by.
const SHORT_SECTIONS: [&str; 5] = ["panel", "mechanical", "hole", "backlight", "electronic"];
pub(crate) const BACKLIGHT: usize = 4;

const fn row(section: usize, title: &'static str, nominal: fn(&Profile) -> Option<String>) -> Row {
    Row { section, title, nominal, rig: None }
}

impl Row {
    const fn by_rig(
        self,
        weight: Weight,
        checks: &'static [&'static str],
        defects: &'static [&'static str],
        says: &'static str,
    ) -> Self {
        Self { rig: Some(Method { checks, defects, says, weight }), ..self }
    }

    /// As an answer names it, such as `pcb-size`.
    pub(crate) fn key(&self) -> String {
        match self.title {
            "Others" => format!("{}-others", SHORT_SECTIONS[self.section - 1]),
            title => title.to_lowercase().replace("b/l", "backlight").replace(' ', "-"),
        }
    }
}

#[rustfmt::skip]
pub(crate) const ROWS: [Row; 40] = [
    row(1, "Panel Type", nominal::panel).by_rig(Partial, &["camera"], &["wrong-polarity"],
        "Polarity is right; the camera cannot tell the mode"),
    row(1, "View Direction", |it| Some(format!("{} o'clock", it.optical.view_direction))),
    row(1, "Numbers of Dots", nominal::dots).by_rig(Whole, &["cgram::checkerboard", "camera"],
        &["dead-dot", "stuck-dot", "open-segment", "open-common", "shorted-segments", "shorted-commons", "wrong-geometry"],
        "Every dot turns on and off"),
    row(1, "View Area", |it| nominal::millimetres(&it.geometry.view_area)),
    row(1, "Active Area", |it| nominal::millimetres(&it.geometry.active_area)),
    row(1, "Operating Temperature", |it| it.ratings.operating_celsius.map(nominal::celsius)),
    row(1, "Storage Temperature", |it| it.ratings.storage_celsius.map(nominal::celsius)),
    row(1, "Others", nominal::response).by_rig(Whole, &["turn-on-time", "turn-off-time", "rise-time", "fall-time"],
        &["slow-glass", "spot", "unclear-spot", "display-spot", "line", "bubble"], "Turns on in {}"),

    row(2, "PCB Size", |it| nominal::millimetres(&it.geometry.outline[..2])),
    row(2, "Frame Size", |it| given(it).frame_size.clone()),
    row(2, "Material of Frame", |it| given(it).material_of_frame.clone()),
    row(2, "Connector Position", |it| given(it).connector_position.clone()),
    row(2, "Fix Hole Position", |it| given(it).fix_hole_position.clone()),
    row(2, "Backlight Position", |it| given(it).backlight_position.clone()),
    row(2, "Thickness of PCB", |it| given(it).thickness_of_pcb.clone()),
    row(2, "Height of Frame to PCB", |it| given(it).height_of_frame_to_pcb.clone()),
    row(2, "Height of Module", |it| nominal::millimetres(&it.geometry.outline[2..])),
    row(2, "Others", nominal::nothing),

    row(3, "Pitch of Connector", |it| given(it).pitch_of_connector.clone()),
    row(3, "Hole Size of Connector", |it| given(it).hole_size_of_connector.clone()),
    row(3, "Mounting Hole Size", |it| given(it).mounting_hole_size.clone()),
    row(3, "Mounting Hole Type", |it| given(it).mounting_hole_type.clone()),
    row(3, "Others", nominal::nothing),

    row(4, "B/L Type", nominal::backlight_type),
    row(4, "B/L Color", nominal::backlight_colour).by_rig(Whole, &["backlight-colour"],
        &["wrong-backlight"], "As specified, by the camera"),
    row(4, "B/L Driving Voltage", |it| nominal::figure(it.backlight.as_ref()?.voltage?, "")),
    row(4, "B/L Driving Current", |it| nominal::figure(it.backlight.as_ref()?.current?, ""))
        .by_rig(Direct, &["backlight-current"], &["backlight-current"], "{}"),
    row(4, "Brightness of B/L", |it| nominal::figure(it.backlight.as_ref()?.luminance?, " cd/m²"))
        .by_rig(Partial, &["backlight-light"], &["dead-backlight"], "It lights; the camera cannot measure cd/m²"),
    row(4, "B/L Solder Method", |_| None),
    row(4, "Others", |_| Some("No flicker".to_owned())).by_rig(Whole,
        &["backlight-flicker", "backlight-levels"], &["flickering-backlight", "swapped-levels"], "Steady light"),

    row(5, "Input Voltage", nominal::supply).by_rig(Whole, &["init::cold-start::", "init::rated-supply::"],
        &["no-start"], "Starts and works at {}"),
    row(5, "Supply Current", |it| nominal::figure(it.ratings.supply_current, ""))
        .by_rig(Direct, &["supply-current"], &["excess-current"], "{}"),
    row(5, "Driving Voltage for LCD", nominal::drive).by_rig(Whole, &["best-contrast-setting"],
        &["wrong-drive", "dead-booster"], "Best contrast setting: {}"),
    row(5, "Contrast for LCD", |it| Some(format!("Ratio {}", it.optical.contrast_ratio.typ))).by_rig(Whole,
        &["best-contrast-ratio", "contrast-ratio", "usable-window", "least-ghosting", "ghosting"],
        &["low-contrast", "ghosting", "contrast-ratio"], "Ratio {}, by the camera"),
    row(5, "B/L Driving Method", nominal::backlight_drive),
    row(5, "Negative Voltage Output", |_| None),
    row(5, "Interface Function", nominal::interface).by_rig(Whole, &["readback", "march", "busy"],
        &["readback", "busy-flag", "no-response", "ignored-instruction", "wrong-picture"],
        "Takes instructions and data"),
    row(5, "LCD Uniformity", |_| Some("Even contrast".to_owned())).by_rig(Whole, &["uniformity", "weakest-dot"],
        &["uneven-glass", "weak-dot", "weak-segment", "weak-common"], "Weakest character at {} of the strongest"),
    row(5, "ESD Test", |it| given(it).esd_test.clone()),
    row(5, "Others", |it| Some(format!("ROM {}", it.rom.name()))).by_rig(Whole,
        &["rom", "oscillator", "clear-time"], &[], "The character set is as ordered"),
];

/// The index of the row that a defect makes NG. What no row claims goes to the last.
pub(crate) fn row_of(defect: &Defect) -> usize {
    let measurement = defect.detail.split(' ').next().filter(|_| defect.kind == "out-of-limits");
    let claims = |name: &str| {
        ROWS.iter().position(|row| row.rig.as_ref().is_some_and(|it| it.defects.contains(&name)))
    };
    let names = [Some(defect.cause_name()), measurement, Some(&defect.kind)];
    names.into_iter().flatten().find_map(claims).unwrap_or(ROWS.len() - 1)
}
