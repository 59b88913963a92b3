//! The usual cause of each measurement that is too high or too low.

use lcdrig_reports::record::{CauseKind, CheckName, Defect};

use super::candidate::Candidate;
use super::category::Category;

/// Returns the candidate defect for a failed measurement. `detail` is the check's message, which
/// gives the value and the limit.
pub(super) fn candidate(measurement: CheckName, is_high: bool, detail: &str) -> Candidate {
    use CheckName::*;
    const HIGH: bool = true;
    const LOW: bool = false;

    let defect = Defect::out_of_limits(measurement, format!("{measurement} is {detail}"));
    let (category, cause, summary) = match (measurement, is_high) {
        (SupplyCurrent, HIGH) => {
            (Category::SupplyCurrent, CauseKind::ExcessCurrent, "excess supply current")
        }
        (Oscillator, LOW) | (ClearTime | HomeTime | InstructionTime | DataTime, HIGH) => {
            (Category::Oscillator, CauseKind::SlowOscillator, "oscillator too slow")
        }
        // Unlike a slow oscillator, a fast one makes no other check fail.
        (Oscillator, HIGH) | (ClearTime, LOW) => {
            (Category::Other, CauseKind::FastOscillator, "oscillator too fast")
        }
        (BacklightLight | BacklightCurrent, LOW) => {
            (Category::BacklightOutput, CauseKind::DeadBacklight, "backlight dead or dim")
        }
        (BacklightColour, HIGH) => {
            (Category::BacklightColour, CauseKind::WrongBacklight, "backlight of the wrong colour")
        }
        (BacklightFlicker, HIGH) => {
            (Category::BacklightFlicker, CauseKind::FlickeringBacklight, "backlight flickers")
        }
        (BacklightLevels, LOW) => {
            (Category::BacklightLevels, CauseKind::SwappedLevels, "backlight levels out of order")
        }
        (Ghosting | LeastGhosting, HIGH) => (Category::Ghosting, CauseKind::Ghosting, "ghosting"),
        (ContrastRatio | BestContrastRatio | UsableWindow, LOW) => {
            (Category::Contrast, CauseKind::LowContrast, "low contrast")
        }
        (BestContrastSetting, _) => {
            (Category::Contrast, CauseKind::WrongDrive, "glass made for another voltage")
        }
        (Uniformity, LOW) | (MapDeviation, HIGH) => {
            (Category::Uniformity, CauseKind::UnevenGlass, "uneven contrast")
        }
        (RiseTime | FallTime | TurnOnTime | TurnOffTime, HIGH) => {
            (Category::GlassResponse, CauseKind::SlowGlass, "slow response")
        }
        // The remaining failures have no usual cause.
        (ContrastRatio, HIGH) => {
            return Candidate::new(Category::Contrast, defect, "contrast too high");
        }
        _ => {
            return Candidate::new(Category::Other, defect, format!("{measurement} out of limits"));
        }
    };
    Candidate::new(category, defect, summary).caused_by(cause)
}
