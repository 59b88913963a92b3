//! What an MCU of the bench runs.

use lcdrig_flash::Image;

/// A program that is known to be on a chip.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Firmware {
    /// The file that it came from.
    pub file: String,
    /// Of that file, in hex.
    pub sha256: String,
    /// As probe-rs names it.
    pub chip: String,
    /// False if the chip ran this build already.
    pub flashed: bool,
}

impl Firmware {
    /// An image that was flashed, or was found to be there.
    pub fn of(image: &Image, flashed: bool) -> Self {
        let [file, sha256, chip] =
            [image.name(), image.sha256(), image.chip().name()].map(str::to_owned);
        Self { file, sha256, chip, flashed }
    }
}
