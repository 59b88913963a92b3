//! The forty rows of the feedback sheet, and which of them each defect belongs to.

use lcdrig_lcd::Profile;

use super::nominal::{self, stated};
use super::row::CheckMatch::{self, InTests, Named};
use super::row::Coverage::{Direct, Partial, Whole};
use super::row::DefectMatch::{self, Cause, Kind, Measurement};
use super::row::Section::{self, Backlight, Electronic, Holes, Mechanical, Panel};
use super::row::{Checks, RigMethod, Row};
use super::test_names::{CHECKERBOARD, COLD_START, RATED_SUPPLY};
use crate::record::{CauseKind, CheckName, Defect, DefectKind};

#[rustfmt::skip]
pub(crate) const ROWS: [Row; 40] = [
    row(Panel, "panel-type", "Panel Type", nominal::panel).by_rig(RigMethod {
        coverage: Partial,
        checks: checks(Named(CheckName::Camera), &[]),
        fallback: None,
        defects: &[Kind(DefectKind::WrongPolarity)],
        remark: "Polarity is right; the camera cannot identify the LCD mode",
    }),
    row(Panel, "view-direction", "View Direction",
        |it| Some(format!("{} o'clock", it.optical.view_direction))),
    row(Panel, "numbers-of-dots", "Numbers of Dots", nominal::dots).by_rig(RigMethod {
        coverage: Whole,
        checks: checks(InTests(CHECKERBOARD), &[Named(CheckName::Camera)]),
        fallback: None,
        defects: &[
            Kind(DefectKind::DeadDot), Kind(DefectKind::StuckDot), Kind(DefectKind::OpenSegment),
            Kind(DefectKind::OpenCommon), Cause(CauseKind::ShortedSegments),
            Cause(CauseKind::ShortedCommons), Kind(DefectKind::WrongGeometry),
        ],
        remark: "Every dot turns on and off",
    }),
    row(Panel, "view-area", "View Area", |it| nominal::millimetres(&it.geometry.view_area)),
    row(Panel, "active-area", "Active Area", |it| nominal::millimetres(&it.geometry.active_area)),
    row(Panel, "operating-temperature", "Operating Temperature",
        |it| it.ratings.operating_celsius.map(nominal::celsius)),
    row(Panel, "storage-temperature", "Storage Temperature",
        |it| it.ratings.storage_celsius.map(nominal::celsius)),
    row(Panel, "panel-others", "Others", nominal::response).by_rig(RigMethod {
        coverage: Whole,
        checks: checks(Named(CheckName::TurnOnTime), &[
            Named(CheckName::TurnOffTime), Named(CheckName::RiseTime), Named(CheckName::FallTime),
        ]),
        fallback: None,
        defects: &[
            Cause(CauseKind::SlowGlass), Kind(DefectKind::Spot), Kind(DefectKind::UnclearSpot),
            Kind(DefectKind::DisplaySpot), Kind(DefectKind::Line), Kind(DefectKind::Bubble),
        ],
        remark: "Turns on in {}",
    }),

    row(Mechanical, "pcb-size", "PCB Size", |it| nominal::millimetres(&it.geometry.outline[..2])),
    row(Mechanical, "frame-size", "Frame Size", |it| stated(it).frame_size.clone()),
    row(Mechanical, "material-of-frame", "Material of Frame",
        |it| stated(it).material_of_frame.clone()),
    row(Mechanical, "connector-position", "Connector Position",
        |it| stated(it).connector_position.clone()),
    row(Mechanical, "fix-hole-position", "Fix Hole Position",
        |it| stated(it).fix_hole_position.clone()),
    row(Mechanical, "backlight-position", "Backlight Position",
        |it| stated(it).backlight_position.clone()),
    row(Mechanical, "thickness-of-pcb", "Thickness of PCB",
        |it| stated(it).thickness_of_pcb.clone()),
    row(Mechanical, "height-of-frame-to-pcb", "Height of Frame to PCB",
        |it| stated(it).height_of_frame_to_pcb.clone()),
    row(Mechanical, "height-of-module", "Height of Module",
        |it| nominal::millimetres(&it.geometry.outline[2..])),
    row(Mechanical, "mechanical-others", "Others", nominal::blank),

    row(Holes, "pitch-of-connector", "Pitch of Connector",
        |it| stated(it).pitch_of_connector.clone()),
    row(Holes, "hole-size-of-connector", "Hole Size of Connector",
        |it| stated(it).hole_size_of_connector.clone()),
    row(Holes, "mounting-hole-size", "Mounting Hole Size",
        |it| stated(it).mounting_hole_size.clone()),
    row(Holes, "mounting-hole-type", "Mounting Hole Type",
        |it| stated(it).mounting_hole_type.clone()),
    row(Holes, "hole-others", "Others", nominal::blank),

    row(Backlight, "backlight-type", "B/L Type", nominal::backlight_type),
    row(Backlight, "backlight-color", "B/L Color", nominal::backlight_colour).by_rig(RigMethod {
        coverage: Whole,
        checks: checks(Named(CheckName::BacklightColour), &[]),
        fallback: None,
        defects: &[Cause(CauseKind::WrongBacklight)],
        remark: "As specified, by the camera",
    }),
    row(Backlight, "backlight-driving-voltage", "B/L Driving Voltage",
        |it| nominal::figure(it.backlight.as_ref()?.voltage?, "")),
    row(Backlight, "backlight-driving-current", "B/L Driving Current",
        |it| nominal::figure(it.backlight.as_ref()?.current?, "")).by_rig(RigMethod {
        coverage: Direct,
        checks: checks(Named(CheckName::BacklightCurrent), &[]),
        fallback: None,
        defects: &[Measurement(CheckName::BacklightCurrent)],
        remark: "{}",
    }),
    row(Backlight, "brightness-of-backlight", "Brightness of B/L",
        |it| nominal::figure(it.backlight.as_ref()?.luminance?, " cd/m²")).by_rig(RigMethod {
        coverage: Partial,
        checks: checks(Named(CheckName::BacklightLight), &[Named(CheckName::WeakestColour)]),
        fallback: None,
        defects: &[
            Cause(CauseKind::DeadBacklight), Cause(CauseKind::DeadColour),
            Cause(CauseKind::SilentRgbDriver),
        ],
        remark: "It lights; the camera cannot measure cd/m²",
    }),
    row(Backlight, "backlight-solder-method", "B/L Solder Method", |_| None),
    row(Backlight, "backlight-others", "Others",
        |_| Some("No flicker".to_owned())).by_rig(RigMethod {
        coverage: Whole,
        checks: checks(Named(CheckName::BacklightFlicker), &[Named(CheckName::BacklightLevels)]),
        fallback: None,
        defects: &[Cause(CauseKind::FlickeringBacklight), Cause(CauseKind::SwappedLevels)],
        remark: "Steady light",
    }),

    row(Electronic, "input-voltage", "Input Voltage", nominal::supply).by_rig(RigMethod {
        coverage: Whole,
        checks: checks(InTests(COLD_START), &[InTests(RATED_SUPPLY)]),
        fallback: None,
        defects: &[Cause(CauseKind::NoStart)],
        remark: "Starts and works at {}",
    }),
    row(Electronic, "supply-current", "Supply Current",
        |it| nominal::figure(it.ratings.supply_current, "")).by_rig(RigMethod {
        coverage: Direct,
        checks: checks(Named(CheckName::SupplyCurrent), &[]),
        fallback: None,
        defects: &[Cause(CauseKind::ExcessCurrent)],
        remark: "{}",
    }),
    row(Electronic, "driving-voltage-for-lcd", "Driving Voltage for LCD",
        nominal::drive).by_rig(RigMethod {
        coverage: Whole,
        checks: checks(Named(CheckName::BestContrastSetting), &[]),
        fallback: None,
        defects: &[
            Cause(CauseKind::WrongDrive), Cause(CauseKind::DeadBooster),
            Cause(CauseKind::DeadConverter),
        ],
        remark: "Best contrast setting: {}",
    }),
    row(Electronic, "contrast-for-lcd", "Contrast for LCD",
        |it| Some(format!("Ratio {}", it.optical.contrast_ratio.typ))).by_rig(RigMethod {
        coverage: Whole,
        checks: checks(Named(CheckName::BestContrastRatio), &[
            Named(CheckName::ContrastRatio), Named(CheckName::UsableWindow),
            Named(CheckName::LeastGhosting), Named(CheckName::Ghosting),
        ]),
        fallback: None,
        defects: &[
            Cause(CauseKind::LowContrast), Cause(CauseKind::Ghosting),
            Measurement(CheckName::Ghosting), Measurement(CheckName::ContrastRatio),
        ],
        remark: "Ratio {}, by the camera",
    }),
    row(Electronic, "backlight-driving-method", "B/L Driving Method", nominal::backlight_drive),
    row(Electronic, "negative-voltage-output", "Negative Voltage Output", |_| None),
    row(Electronic, "interface-function", "Interface Function",
        nominal::interface).by_rig(RigMethod {
        coverage: Whole,
        checks: checks(Named(CheckName::Readback), &[
            Named(CheckName::March), Named(CheckName::Busy),
        ]),
        // A module that cannot be read shows on its glass that its interface works.
        fallback: Some(checks(Named(CheckName::Camera), &[])),
        defects: &[
            Kind(DefectKind::Readback), Kind(DefectKind::BusyFlag), Kind(DefectKind::NoResponse),
            Kind(DefectKind::IgnoredInstruction), Kind(DefectKind::WrongPicture),
        ],
        remark: "Accepts instructions and data",
    }),
    row(Electronic, "lcd-uniformity", "LCD Uniformity",
        |_| Some("Even contrast".to_owned())).by_rig(RigMethod {
        coverage: Whole,
        checks: checks(Named(CheckName::Uniformity), &[
            Named(CheckName::WeakestDot), Named(CheckName::DotSpread), Named(CheckName::BurnIn),
        ]),
        fallback: None,
        defects: &[
            Cause(CauseKind::UnevenGlass), Kind(DefectKind::WeakDot), Kind(DefectKind::WeakSegment),
            Kind(DefectKind::WeakCommon), Cause(CauseKind::UnevenDots), Cause(CauseKind::BurnIn),
        ],
        remark: "Weakest character at {} of the strongest",
    }),
    row(Electronic, "esd-test", "ESD Test", |it| stated(it).esd_test.clone()),
    row(Electronic, "electronic-others", "Others",
        |it| Some(format!("ROM {}", it.rom.name()))).by_rig(RigMethod {
        coverage: Whole,
        checks: checks(Named(CheckName::Rom), &[
            Named(CheckName::Oscillator), Named(CheckName::ClearTime),
        ]),
        fallback: None,
        defects: &[],
        remark: "The character set is as ordered",
    }),
];

/// The index in [`ROWS`] of the row that a defect makes NG.
///
/// The cause decides first, then the measurement, then the kind. A defect that no row lists goes
/// to the last row, which is "Others".
pub(crate) fn row_of(defect: &Defect) -> usize {
    let row_listing = |wanted: DefectMatch| {
        ROWS.iter().position(|row| row.rig.as_ref().is_some_and(|it| it.defects.contains(&wanted)))
    };
    let matches = [
        defect.cause_kind().map(Cause),
        defect.known_measurement().map(Measurement),
        defect.known_kind().map(Kind),
    ];
    matches.into_iter().flatten().find_map(row_listing).unwrap_or(ROWS.len() - 1)
}

const fn row(
    section: Section,
    key: &'static str,
    title: &'static str,
    nominal: fn(&Profile) -> Option<String>,
) -> Row {
    Row { section, key, title, nominal, rig: None }
}

const fn checks(main: CheckMatch, others: &'static [CheckMatch]) -> Checks {
    Checks { main, others }
}

impl Row {
    const fn by_rig(self, method: RigMethod) -> Self {
        Self { rig: Some(method), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_defect_finds_its_row_by_cause_then_by_measurement_then_by_kind() {
        let wrong_picture = || Defect::major(DefectKind::WrongPicture, "");
        let silent = || Defect::major(DefectKind::NoResponse, "");
        let ratio = || Defect::out_of_limits(CheckName::ContrastRatio, "");
        let mut newer_cause = wrong_picture();
        newer_cause.cause = Some("cracked-glass:3".to_owned());
        for (defect, key) in [
            (wrong_picture(), "interface-function"),
            (wrong_picture().caused_by(CauseKind::ShortedCommons), "numbers-of-dots"),
            (wrong_picture().caused_by(CauseKind::StuckDdram), "interface-function"),
            (wrong_picture().caused_by(CauseKind::DeadConverter), "driving-voltage-for-lcd"),
            (silent().caused_by(CauseKind::DeadController), "interface-function"),
            (silent().caused_by(CauseKind::SilentRgbDriver), "brightness-of-backlight"),
            (newer_cause, "interface-function"),
            (ratio(), "contrast-for-lcd"),
            (ratio().caused_by(CauseKind::WrongDrive), "driving-voltage-for-lcd"),
            (Defect::out_of_limits(CheckName::ShortestPulse, ""), "electronic-others"),
            (Defect::major("a-newer-kind", ""), "electronic-others"),
        ] {
            assert_eq!(ROWS[row_of(&defect)].key, key, "{defect:?}");
        }
    }
}
