//! Puts a program on an MCU, with probe-rs. No other crate uses probe-rs.
//!
//! An [`Image`] is read and held against its [`Chip`] before any [`Probe`] is touched.

mod chip;
mod download;
mod error;
mod image;
mod probe;

pub use chip::Chip;
pub use error::FlashError;
pub use image::Image;
pub use probe::Probe;
