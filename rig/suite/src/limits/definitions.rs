//! Which definition of each measurement this version of lcdrig uses.

use lcdrig_reports::record::{CheckName, Measurement};

/// The number of the definition that the runner records with a measurement.
///
/// Raise a number whenever a change makes the same unit give another value. Trends then show old
/// and new values apart, and limits that were learnt from old values are not applied.
///
/// The definition of `uniformity` also covers the contrast map that is recorded with it.
pub(crate) fn definition(name: CheckName) -> u32 {
    match name {
        CheckName::BacklightColour
        | CheckName::BestContrastRatio
        | CheckName::Blemishes
        | CheckName::ContrastRatio
        | CheckName::Ghosting
        | CheckName::LeastGhosting
        | CheckName::SmallestSpot
        | CheckName::TurnOffTime
        | CheckName::TurnOnTime
        | CheckName::Uniformity
        | CheckName::UsableWindow
        | CheckName::WeakestDot => 2,
        _ => Measurement::FIRST_DEFINITION,
    }
}
