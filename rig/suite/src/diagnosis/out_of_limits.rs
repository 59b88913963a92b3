//! The usual cause of each measurement that is too high or too low.

use lcdrig_reports::record::{CauseKind, CheckName, Defect};

use super::candidate::Candidate;
use super::category::Category;
use crate::file::Side;

/// Returns the candidate defect for a measurement that is beyond its limit on this `side`. `detail`
/// is the check's message, which gives the value and the limit.
pub(super) fn candidate(measurement: CheckName, side: Side, detail: &str) -> Candidate {
    use CheckName::*;
    use Side::{Max, Min};

    let defect = Defect::out_of_limits(measurement, format!("{measurement} is {detail}"));
    let (category, cause, summary) = match (measurement, side) {
        (SupplyCurrent, Max) => {
            (Category::SupplyCurrent, CauseKind::ExcessCurrent, "excess supply current")
        }
        (Oscillator, Min) | (ClearTime | HomeTime | InstructionTime | DataTime, Max) => {
            (Category::Oscillator, CauseKind::SlowOscillator, "oscillator too slow")
        }
        // Unlike a slow oscillator, a fast one makes no other check fail.
        (Oscillator, Max) | (ClearTime, Min) => {
            (Category::Other, CauseKind::FastOscillator, "oscillator too fast")
        }
        (BacklightLight | BacklightCurrent, Min) => {
            (Category::BacklightOutput, CauseKind::DeadBacklight, "backlight dead or dim")
        }
        (BacklightColour, Max) => {
            (Category::BacklightColour, CauseKind::WrongBacklight, "backlight of the wrong colour")
        }
        (WeakestColour, Min) => {
            (Category::BacklightColour, CauseKind::DeadColour, "one colour of the backlight dead")
        }
        (DotSpread, Max) => (Category::LitDots, CauseKind::UnevenDots, "uneven dots"),
        (BurnIn, Max) => (Category::LitDots, CauseKind::BurnIn, "burnt-in dots"),
        (BacklightFlicker, Max) => {
            (Category::BacklightFlicker, CauseKind::FlickeringBacklight, "backlight flickers")
        }
        (BacklightLevels, Min) => {
            (Category::BacklightLevels, CauseKind::SwappedLevels, "backlight levels out of order")
        }
        (Ghosting | LeastGhosting, Max) => (Category::Ghosting, CauseKind::Ghosting, "ghosting"),
        (ContrastRatio | BestContrastRatio | UsableWindow, Min) => {
            (Category::Contrast, CauseKind::LowContrast, "low contrast")
        }
        (BestContrastSetting, _) => {
            (Category::Contrast, CauseKind::WrongDrive, "glass made for another voltage")
        }
        (Uniformity, Min) | (MapDeviation, Max) => {
            (Category::Uniformity, CauseKind::UnevenGlass, "uneven contrast")
        }
        (RiseTime | FallTime | TurnOnTime | TurnOffTime, Max) => {
            (Category::GlassResponse, CauseKind::SlowGlass, "slow response")
        }
        // The remaining failures have no usual cause.
        (ContrastRatio, Max) => {
            return Candidate::new(Category::Contrast, defect, "contrast too high");
        }
        _ => {
            return Candidate::new(Category::Other, defect, format!("{measurement} out of limits"));
        }
    };
    Candidate::new(category, defect, summary).caused_by(cause)
}
