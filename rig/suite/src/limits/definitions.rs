//! Which revision of each measurement this version of lcdrig makes.

use lcdrig_reports::record::Measurement;

/// The measurements whose definition has changed, each with its present revision. Raise a revision
/// whenever the same unit would give another value. Trends then show old and new values apart, and
/// limits that were learnt from the old ones are no longer applied.
///
/// The revision of `uniformity` also stands for its map of contrast.
const REVISED: &[(&str, u32)] = &[
    ("backlight-colour", 2),
    ("best-contrast-ratio", 2),
    ("blemishes", 2),
    ("contrast-ratio", 2),
    ("ghosting", 2),
    ("least-ghosting", 2),
    ("smallest-spot", 2),
    ("turn-off-time", 2),
    ("turn-on-time", 2),
    ("uniformity", 2),
    ("usable-window", 2),
    ("weakest-dot", 2),
];

/// The revision that the runner records for the measurement of this name.
pub(crate) fn definition_of(name: &str) -> u32 {
    let revised = REVISED.iter().find(|(revised, _)| *revised == name);
    revised.map_or(Measurement::FIRST_DEFINITION, |&(_, revision)| revision)
}
