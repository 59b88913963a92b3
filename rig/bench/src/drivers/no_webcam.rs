//! Stands where the webcam's driver would be, in a build without it.

use std::time::Instant;

use super::Opened;
use crate::file::camera::Webcam;
use crate::{BenchError, Camera};

pub(crate) fn open(_: &Webcam, _: Instant, _: &mut Vec<String>) -> Opened<Box<dyn Camera>> {
    Err(BenchError::new("camera", crate::host::NO_WEBCAM_DRIVER))
}
