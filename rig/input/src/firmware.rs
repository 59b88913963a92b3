//! Identifies the firmware that ran on an MCU.
//!
//! Benches produce this information and records store it. The type is defined here, below both, so
//! that reading a record does not need the flashing library.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

/// A firmware file that is known to be on an MCU.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Firmware {
    /// The path of the firmware file.
    pub file: String,
    /// The SHA-256 hash of the file, in hex.
    pub sha256: String,
    /// The name of the MCU, as probe-rs spells it.
    pub chip: String,
    /// Whether lcdrig flashed the file. False if the MCU was already running this build.
    pub flashed: bool,
}

impl Firmware {
    /// Describes firmware by its file's path, that file's hash and the MCU's name.
    pub fn new(file: &str, sha256: &str, chip: &str, flashed: bool) -> Self {
        Self { file: file.into(), sha256: sha256.into(), chip: chip.into(), flashed }
    }

    /// Describes an `lcdrig_flash::Image` that was flashed, or was found to be on the MCU already.
    #[doc(hidden)]
    pub fn of(image: &impl FirmwareFile, flashed: bool) -> Self {
        image.describe(flashed)
    }
}

/// A loaded firmware file. This lets [`Firmware::of`] take a type from a crate above this one.
#[doc(hidden)]
pub trait FirmwareFile {
    /// The file's path, hash and MCU.
    fn describe(&self, flashed: bool) -> Firmware;
}

/// A generic argument gets no deref coercion, so references and smart pointers need this impl.
impl<P: Deref<Target: FirmwareFile>> FirmwareFile for P {
    fn describe(&self, flashed: bool) -> Firmware {
        (**self).describe(flashed)
    }
}
