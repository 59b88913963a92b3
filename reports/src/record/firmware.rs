//! A program that was part of a run.

use serde::{Deserialize, Serialize};

/// A program that ran on an MCU.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Firmware {
    /// The file's path.
    pub file: String,
    /// Of the file, in hex.
    pub sha256: String,
    /// The MCU.
    pub chip: String,
    /// False if the MCU ran this build already.
    pub flashed: bool,
}

impl Firmware {
    /// A file on a chip.
    pub fn new(file: &str, sha256: &str, chip: &str, flashed: bool) -> Self {
        Self { file: file.into(), sha256: sha256.into(), chip: chip.into(), flashed }
    }
}
