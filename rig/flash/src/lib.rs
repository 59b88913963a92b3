//! Loads firmware files and flashes them onto an MCU. No other lcdrig crate uses probe-rs directly.
//!
//! 1. [`Chip::named`] looks up the MCU and its memory map.
//! 2. [`Image::load`] reads an ELF, Intel HEX or BIN file, and checks that it fits that chip. No
//!    hardware has been touched at this point.
//! 3. [`Probe::choose`] finds the debug probe, and [`Probe::flash`] writes the image, verifies it
//!    and resets the chip. Both fail with a [`FlashError`].
//!
//! ```
//! use lcdrig_flash::{Chip, Image};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("app.bin");
//! std::fs::write(&path, [1, 2, 3, 4])?;
//!
//! let chip = Chip::named("rp2040")?;
//! let image = Image::load(&path, &chip, None)?;
//! assert_eq!(image.chip().name(), "RP2040");
//! assert_eq!(image.program(), [1, 2, 3, 4]);
//! // With a probe plugged in, `lcdrig_flash::Probe::choose(None)?.flash(&image)?` would flash it.
//!
//! // The RP2040 has no memory at this address, so the file is refused.
//! assert!(Image::load(&path, &chip, Some(0x0800_0000)).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chip;
mod download;
mod error;
mod image;
mod probe;

pub use chip::Chip;
pub use error::FlashError;
pub use image::Image;
pub use probe::Probe;
