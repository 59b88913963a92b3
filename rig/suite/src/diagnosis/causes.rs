//! The likely cause of each finding that needs no other to be understood.

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::serial::Settings;
use lcdrig_reports::record::{CheckName, Defect};

use super::suspect::Aspect::{self, *};
use super::suspect::Suspect;
use super::{BusFault, Conditions, Finding};

/// `detail` is what the check said. `None` for what only counts together with other findings.
pub(super) fn suspect(profile: &Profile, finding: &Finding, detail: &str) -> Option<Suspect> {
    let plain =
        |aspect, kind, words: &str| Suspect::new(aspect, Defect::major(kind, detail), words);
    Some(match finding {
        Finding::Picture { .. } | Finding::WeakDots(_) => return None,
        Finding::Blemish(defect, _) => {
            let shape = defect.cause.as_ref().unwrap_or(&defect.kind);
            Suspect::new(Marks, defect.clone(), format!("{} on the glass", shape.replace('-', " ")))
        }
        Finding::Polarity => {
            plain(Type, "wrong-polarity", "glass of the other polarity").caused_by("wrong-polarity")
        }
        Finding::Geometry => plain(Type, "wrong-geometry", "another size of display"),
        Finding::Rom(Some(fitted)) => {
            plain(Rom, "wrong-rom", &roms(fitted, profile.rom.name())).caused_by("wrong-rom")
        }
        Finding::Rom(None) => plain(Content, "wrong-rom", "an unknown ROM"),
        Finding::NoEffect => plain(Response, "ignored-instruction", "an instruction has no effect"),
        Finding::Blank { on_booster: true } => {
            plain(Drive, "wrong-picture", "booster dead").caused_by("dead-booster")
        }
        Finding::Blank { on_booster: false } => {
            plain(Drive, "blank-display", "the display stays blank").caused_by("blank")
        }
        Finding::WrongScreen => plain(Other, "wrong-screen", "the product shows another screen"),
        Finding::Readback(_) => plain(Answers, "readback", "memory does not hold what was written"),
        Finding::Busy => plain(Answers, "busy-flag", "wrong status"),
        Finding::NeverBusy => {
            plain(Flag, "busy-flag", "busy flag stuck low").caused_by("busy-stuck-low")
        }
        Finding::NoResponse => plain(Answers, "no-response", "the module does not answer"),
        Finding::Absent => {
            plain(Absence, "no-response", "no module, or its supply open").caused_by("no-module")
        }
        Finding::Bus(BusFault::Silent) if profile.interface == Interface::I2c => {
            plain(Bus, "no-response", "no I2C acknowledge").caused_by("no-acknowledge")
        }
        Finding::Bus(fault) => {
            let (kind, cause) = named(*fault);
            let mut suspect = plain(Bus, kind, &fault.to_string());
            suspect.defect.cause = cause;
            suspect
        }
        Finding::OverCurrent => {
            plain(Current, "over-current", "short circuit").caused_by("excess-current")
        }
        Finding::OutOfLimits(name, is_high) => {
            let defect = Defect::major("out-of-limits", format!("{name} is {detail}"));
            match usual_cause(*name, *is_high) {
                Some((aspect, cause, words)) => {
                    Suspect::new(aspect, defect, words).caused_by(cause)
                }
                None if *name == CheckName::ContrastRatio => {
                    Suspect::new(Contrast, defect, "contrast too high")
                }
                None => Suspect::new(Other, defect, format!("{name} out of limits")),
            }
        }
    })
}

/// For a module that gave no answer in these conditions, and in no others.
pub(super) fn of_silence(
    Conditions { low_supply, baud, restarted }: Conditions,
    detail: &str,
) -> Option<Suspect> {
    let (cause, words) = match (low_supply, baud) {
        (Some(volts), _) => ("no-start".to_owned(), format!("no start at {volts}")),
        _ if restarted => ("lost-settings".to_owned(), "settings lost at power-off".to_owned()),
        (_, Some(baud)) if baud != Settings::default().baud => {
            (format!("failing-baud:{baud}"), format!("{baud} baud fails"))
        }
        _ => return None,
    };
    Some(Suspect::new(Link, Defect::major("no-response", detail), words).caused_by(cause))
}

fn usual_cause(
    measurement: CheckName,
    is_high: bool,
) -> Option<(Aspect, &'static str, &'static str)> {
    Some(match (measurement, is_high) {
        (CheckName::SupplyCurrent, true) => (Current, "excess-current", "excess supply current"),
        (CheckName::Oscillator, false)
        | (
            CheckName::ClearTime
            | CheckName::HomeTime
            | CheckName::InstructionTime
            | CheckName::DataTime,
            true,
        ) => (Clock, "slow-oscillator", "oscillator too slow"),
        (CheckName::Oscillator, true) | (CheckName::ClearTime, false) => {
            (Other, "fast-oscillator", "oscillator too fast")
        }
        (CheckName::BacklightLight | CheckName::BacklightCurrent, false) => {
            (Light, "dead-backlight", "backlight dead or dim")
        }
        (CheckName::BacklightColour, true) => {
            (Colour, "wrong-backlight", "backlight of the wrong colour")
        }
        (CheckName::BacklightFlicker, true) => {
            (Flicker, "flickering-backlight", "backlight flickers")
        }
        (CheckName::BacklightLevels, false) => {
            (Levels, "swapped-levels", "backlight levels out of order")
        }
        (CheckName::Ghosting | CheckName::LeastGhosting, true) => {
            (Ghosting, "ghosting", "ghosting")
        }
        (
            CheckName::ContrastRatio | CheckName::BestContrastRatio | CheckName::UsableWindow,
            false,
        ) => (Contrast, "low-contrast", "low contrast"),
        (CheckName::BestContrastSetting, _) => {
            (Contrast, "wrong-drive", "glass made for another voltage")
        }
        (CheckName::Uniformity, false) | (CheckName::MapDeviation, true) => {
            (Evenness, "uneven-glass", "uneven contrast")
        }
        (
            CheckName::RiseTime
            | CheckName::FallTime
            | CheckName::TurnOnTime
            | CheckName::TurnOffTime,
            true,
        ) => (Response, "slow-glass", "slow response"),
        _ => return None,
    })
}

/// Its kind of defect, and its cause.
fn named(fault: BusFault) -> (&'static str, Option<String>) {
    match fault {
        BusFault::Silent => ("no-response", None),
        BusFault::Flag(true) => ("no-response", Some("busy-stuck-high".to_owned())),
        BusFault::Flag(false) => ("busy-flag", Some("busy-stuck-low".to_owned())),
        BusFault::Stuck(line, high) => {
            ("readback", Some(format!("stuck-data-line:{line},{}", u8::from(high))))
        }
        BusFault::Shorted([a, b], _) => ("readback", Some(format!("shorted-data-lines:{a},{b}"))),
        BusFault::Swapped([a, b]) => ("readback", Some(format!("swapped-data-lines:{a},{b}"))),
    }
}

/// Two ROMs of one controller go by their endings.
fn roms(fitted: &str, ordered: &str) -> String {
    let [fitted, ordered] = match [fitted, ordered].map(|name| name.split_once('-')) {
        [Some((chip, fitted)), Some((same, ordered))] if chip == same => [fitted, ordered],
        _ => [fitted, ordered],
    };
    format!("ROM {fitted} fitted, {ordered} ordered")
}
