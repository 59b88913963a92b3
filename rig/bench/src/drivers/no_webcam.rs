//! Replaces the webcam driver in a build that does not include it.

use std::time::Instant;

use super::Opened;
use crate::file::camera::Webcam;
use crate::{BenchError, Camera};

pub(crate) fn open(_: &Webcam, _: Instant, _: &mut Vec<String>) -> Opened<Box<dyn Camera>> {
    Err(BenchError::new("camera", crate::host::devices::NO_WEBCAM_DRIVER))
}
