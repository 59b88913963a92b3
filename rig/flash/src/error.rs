//! The reasons why flashing can fail.

use std::error::Error;
use std::iter::successors;

/// A problem with the debug probe, its wiring or the MCU. It says nothing about the LCD module.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FlashError {
    /// No debug probe is plugged in.
    #[error(
        "no debug probe is plugged in; plug one in, and see that `lcdrig doctor` lists it. An FTDI probe must be named by its serial number"
    )]
    NoProbe,
    /// No probe has the serial number that was asked for.
    #[error("no debug probe has the serial number `{wanted}`; plugged in: {}", listed(.found))]
    NoSuchProbe {
        /// The serial number that was asked for.
        wanted: String,
        /// The probes that are plugged in.
        found: Vec<String>,
    },
    /// Several probes match. The field lists them.
    #[error("there are several debug probes: {}; choose one by its serial number", listed(.0))]
    SeveralProbes(Vec<String>),
    /// The probe cannot be opened. The field is probe-rs's reason.
    #[error(
        "the probe will not open: {0}; close any debugger, update its firmware if that is old, and see `lcdrig doctor`"
    )]
    Unopened(String),
    /// The probe is connected to a different chip, or to none.
    #[error(
        "no {chip} answers the probe: {cause}; check the chip's name, power, wires and read-out protection"
    )]
    NoChip {
        /// The chip that was expected.
        chip: String,
        /// The reason that probe-rs gave.
        cause: String,
    },
    /// The chip's read-out protection is on.
    #[error(
        "the chip is locked; unlock it with `probe-rs erase --allow-erase-all`, which wipes it"
    )]
    Locked,
    /// Erasing, writing or the reset failed.
    #[error(
        "flashing failed: {0}; the chip may hold part of the image; check its name, power and read-out protection, and shorten the wires"
    )]
    Failed(String),
    /// The chip does not hold what was written.
    #[error("the flash does not verify; check the chip's power, and replace it if this persists")]
    Unverified,
    /// The probe has reported no progress for this many seconds.
    #[error(
        "flashing has made no progress for {0} s; unplug the probe and the chip, and try again"
    )]
    Stalled(u64),
}

fn listed(probes: &[String]) -> String {
    if probes.is_empty() { "none".to_owned() } else { probes.join(", ") }
}

/// Joins an error and its causes into one line.
pub(crate) fn error_chain(error: &(dyn Error + 'static)) -> String {
    let first_line = |error: &dyn Error| {
        error.to_string().lines().next().unwrap_or_default().trim_end_matches('.').to_owned()
    };
    let mut lines: Vec<String> =
        successors(Some(error), |&it| it.source()).map(first_line).collect();
    lines.dedup();
    lines.join(": ")
}
