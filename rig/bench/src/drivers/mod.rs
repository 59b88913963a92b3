//! The drivers for real hardware, each in its own file or folder.
//!
//! `docs/reference/drivers.md` says what each driver has been tested against.

pub(crate) mod clock;
pub(crate) mod header;
pub(crate) mod host_link;
#[cfg(target_os = "linux")]
mod lock;
pub(crate) mod mcu;
pub(crate) mod mjpeg;
pub(crate) mod operator;
#[cfg_attr(not(target_os = "linux"), path = "no_pi.rs")]
pub(crate) mod pi;
mod port;
pub(crate) mod product;
pub(crate) mod reset_pin;
pub(crate) mod scpi;
pub(crate) mod uart;
pub(crate) mod video;
#[cfg_attr(not(all(feature = "webcam", target_os = "linux")), path = "no_webcam.rs")]
pub(crate) mod webcam;

use crate::BenchError;

/// A message that says what went wrong and how to fix it, before it is tied to a part of the bench.
pub(crate) type Problem = String;

/// The result of opening a part: the part, and one line that describes it for the run's record.
pub(crate) type Opened<T> = Result<(T, String), BenchError>;

/// Runs `work`, and reports any problem as an error of the bench part named `part`.
fn for_part<T>(
    part: &'static str,
    work: impl FnOnce() -> Result<T, Problem>,
) -> Result<T, BenchError> {
    work().map_err(|problem| BenchError::new(part, problem))
}
