//! The module that was delivered, which may differ from the one that was ordered.

use lcdrig_lcd::profile::Polarity;
use lcdrig_lcd::{Profile, Rom};

use crate::fault::OpticalFault;

/// Returns the profile of the module that was delivered, given any wrong ROM or polarity.
pub(crate) fn as_built(ordered: &Profile, optical_faults: &[OpticalFault], _seed: u64) -> Profile {
    let mut built = ordered.clone();
    if optical_faults.contains(&OpticalFault::WrongRom) {
        let other = if ordered.rom.name() == "ST7066U-0T" { "ST7066U-0A" } else { "ST7066U-0T" };
        built.rom = Rom::named(other).unwrap_or(ordered.rom);
    }
    if optical_faults.contains(&OpticalFault::WrongPolarity) {
        built.optical.polarity = match ordered.optical.polarity {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
        };
    }
    built
}
