//! Candidate defects for the findings that can be understood without looking at any other.

use lcdrig_bench::Wiring;
use lcdrig_lcd::display_map::Size;
use lcdrig_lcd::{Profile, Transport};
use lcdrig_reports::record::{CauseKind, Defect, DefectKind, Place};

use super::bus_fault::BusFault;
use super::candidate::Candidate;
use super::category::Category;
use super::finding::Finding;
use super::out_of_limits;

/// Returns the candidate for one finding. `detail` is the message of the check that failed.
/// Pictures and weak dots give `None`, because they are diagnosed together over the whole run.
pub(super) fn candidate(
    profile: &Profile,
    wiring: Wiring,
    finding: &Finding,
    detail: &str,
) -> Option<Candidate> {
    let major = |category, kind: DefectKind, summary: &str| {
        Candidate::new(category, Defect::major(kind, detail), summary)
    };
    Some(match finding {
        Finding::Picture { .. } | Finding::WeakDots(_) => return None,
        Finding::Blemish(defect, _) => {
            let shape = defect.cause.as_ref().unwrap_or(&defect.kind).replace('-', " ");
            Candidate::new(Category::Blemishes, defect.clone(), format!("{shape} on the glass"))
        }
        Finding::Polarity => {
            major(Category::ModuleType, DefectKind::WrongPolarity, "glass of the other polarity")
                .caused_by(CauseKind::WrongPolarity)
        }
        // The camera alone cannot tell which half of the glass it sees.
        Finding::Geometry(found) if !wiring.reads && fits_one_controller(*found, profile) => major(
            Category::ModuleType,
            DefectKind::NoResponse,
            "one controller dead, or its enable open",
        )
        .caused_by(CauseKind::DeadController),
        Finding::Geometry(_) => {
            major(Category::ModuleType, DefectKind::WrongGeometry, "another size of display")
        }
        Finding::Rom(Some(fitted)) => {
            major(Category::Rom, DefectKind::WrongRom, &rom_summary(fitted, profile.rom.name()))
                .caused_by(CauseKind::WrongRom)
        }
        Finding::Rom(None) => major(Category::WrongContent, DefectKind::WrongRom, "an unknown ROM"),
        Finding::NoEffect => major(
            Category::GlassResponse,
            DefectKind::IgnoredInstruction,
            "an instruction has no effect",
        ),
        Finding::Blank { .. } if profile.is_oled() => major(
            Category::GlassDrive,
            DefectKind::BlankDisplay,
            "no dot lights: DC-DC converter dead",
        )
        .caused_by(CauseKind::DeadConverter),
        Finding::Blank { on_booster: true } => {
            major(Category::GlassDrive, DefectKind::WrongPicture, "booster dead")
                .caused_by(CauseKind::DeadBooster)
        }
        Finding::Blank { on_booster: false } if wiring.bus.is_backpack() => {
            let summary = "the display stays blank, or the backpack's potentiometer is set wrongly";
            major(Category::GlassDrive, DefectKind::BlankDisplay, summary)
                .caused_by(CauseKind::Blank)
        }
        Finding::Blank { on_booster: false } => {
            major(Category::GlassDrive, DefectKind::BlankDisplay, "the display stays blank")
                .caused_by(CauseKind::Blank)
        }
        Finding::WrongScreen => {
            major(Category::Other, DefectKind::WrongScreen, "the product shows another screen")
        }
        Finding::Readback(_) => major(
            Category::BadReplies,
            DefectKind::Readback,
            "memory does not hold what was written",
        ),
        Finding::Busy => major(Category::BadReplies, DefectKind::BusyFlag, "wrong status"),
        &Finding::NeverBusy { chip } => {
            let fault = BusFault::Flag { high: false }.of_controller(chip);
            Candidate {
                category: Category::BusyFlag,
                ..bus_candidate(fault, profile.transport(), detail)
            }
        }
        Finding::NoResponse => {
            major(Category::BadReplies, DefectKind::NoResponse, "the module does not answer")
        }
        Finding::Absent => {
            major(Category::NoModule, DefectKind::NoResponse, "no module, or its supply open")
                .caused_by(CauseKind::NoModule)
        }
        Finding::Bus(fault) => bus_candidate(*fault, profile.transport(), detail),
        Finding::OverCurrent => {
            major(Category::SupplyCurrent, DefectKind::OverCurrent, "short circuit")
                .caused_by(CauseKind::ExcessCurrent)
        }
        Finding::OutOfLimits(name, side) => {
            let mut candidate = out_of_limits::candidate(*name, *side, detail);
            if wiring.bus.is_backpack() && candidate.category == Category::BacklightOutput {
                candidate.summary += ", or the backpack's transistor or jumper open";
            }
            candidate
        }
    })
}

fn fits_one_controller(found: Size, profile: &Profile) -> bool {
    let size = profile.size();
    found.columns() == size.columns() && found.rows() * profile.geometry.controllers == size.rows()
}

fn bus_candidate(fault: BusFault, transport: Transport, detail: &str) -> Candidate {
    let major = |kind: DefectKind| {
        Candidate::new(Category::Bus, Defect::major(kind, detail), fault.to_string())
    };
    match fault {
        BusFault::Silent => match transport {
            Transport::NativeI2c => {
                let defect = Defect::major(DefectKind::NoResponse, detail);
                Candidate::new(Category::Bus, defect, "no I2C acknowledge")
                    .caused_by(CauseKind::NoAcknowledge)
            }
            Transport::Parallel | Transport::SerialFrontEnd => major(DefectKind::NoResponse),
        },
        BusFault::Flag { high: true } => {
            major(DefectKind::NoResponse).caused_by(CauseKind::BusyStuckHigh)
        }
        BusFault::Flag { high: false } => {
            major(DefectKind::BusyFlag).caused_by(CauseKind::BusyStuckLow)
        }
        BusFault::Stuck { line, high } => major(DefectKind::Readback)
            .caused_by(CauseKind::StuckDataLine.at(Place::DataLine { line, high })),
        BusFault::Shorted { lines, .. } => major(DefectKind::Readback)
            .caused_by(CauseKind::ShortedDataLines.at(Place::DataLines(lines))),
        BusFault::Swapped(lines) => major(DefectKind::Readback)
            .caused_by(CauseKind::SwappedDataLines.at(Place::DataLines(lines))),
        BusFault::SecondFlag { high: true } => major(DefectKind::NoResponse)
            .caused_by(CauseKind::BusyStuckHigh.at(Place::Controller(2))),
        BusFault::SecondFlag { high: false } => {
            major(DefectKind::BusyFlag).caused_by(CauseKind::BusyStuckLow.at(Place::Controller(2)))
        }
        BusFault::SilentController(chip) => major(DefectKind::NoResponse)
            .caused_by(CauseKind::DeadController.at(Place::Controller(chip + 1))),
        BusFault::ShortedEnables => {
            major(DefectKind::Readback).caused_by(CauseKind::ShortedEnables)
        }
        BusFault::SilentBackpack => {
            major(DefectKind::NoResponse).caused_by(CauseKind::NoAcknowledge)
        }
        BusFault::SilentBehindBackpack => major(DefectKind::NoResponse)
            .caused_by(CauseKind::DeadController.at(Place::Controller(1))),
        BusFault::StuckPin { pin, high } => major(DefectKind::Readback)
            .caused_by(CauseKind::StuckExpanderPin.at(Place::ExpanderPinLevel { pin, high })),
        BusFault::OpenPin(pin) => major(DefectKind::Readback)
            .caused_by(CauseKind::OpenExpanderPin.at(Place::ExpanderPin(pin))),
        BusFault::ShortedPins(pins) => major(DefectKind::Readback)
            .caused_by(CauseKind::ShortedExpanderPins.at(Place::ExpanderPins(pins))),
        BusFault::SilentRgbDriver => {
            major(DefectKind::NoResponse).caused_by(CauseKind::SilentRgbDriver)
        }
    }
}

/// Names the fitted ROM and the ordered one. If both belong to the same controller, it uses only
/// their suffixes, such as `0A` for `ST7066U-0A`.
fn rom_summary(fitted: &str, ordered: &str) -> String {
    let [fitted, ordered] = match [fitted, ordered].map(|name| name.split_once('-')) {
        [Some((chip, fitted)), Some((same, ordered))] if chip == same => [fitted, ordered],
        _ => [fitted, ordered],
    };
    format!("ROM {fitted} fitted, {ordered} ordered")
}
