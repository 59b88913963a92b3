//! A file or a folder for each real driver. `docs/drivers.md` says what each has been run against.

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
pub(crate) mod scpi;
pub(crate) mod uart;
pub(crate) mod video;
#[cfg_attr(not(all(feature = "webcam", target_os = "linux")), path = "no_webcam.rs")]
pub(crate) mod webcam;

use crate::BenchError;

/// What went wrong, and how to mend it.
pub(crate) type Problem = String;

/// An open part of a bench, and a line on it for the record.
pub(crate) type Opened<T> = Result<(T, String), BenchError>;

fn blame<T>(
    part: &'static str,
    work: impl FnOnce() -> Result<T, Problem>,
) -> Result<T, BenchError> {
    work().map_err(|problem| BenchError::new(part, problem))
}
