//! Optical measurements of the glass and the backlight, for lcdrig's own runner.
//! `docs/reference/measurements.md` gives the definition and the limits of each.
//!
//! All of them work in linear light, with the camera's gamma undone, and most give an [`Estimate`].
//! A run uses them in this order:
//!
//! 1. `settling.rs` follows the light while the reference pictures settle, and `waveform.rs` takes
//!    response times, blink periods and flicker from such samples.
//! 2. `strengths.rs` finds weak dots and uneven cells in the reference pictures, and
//!    `lit_dots.rs` an OLED's uneven and burnt-in dots.
//! 3. `blemishes/` finds spots, lines and bubbles in the same pictures.
//! 4. `contrast.rs` measures the contrast ratio and ghosting in a later picture, and `sweep.rs`
//!    finds the best contrast setting from several such ratios.
//! 5. `backlight.rs` measures the light and colour that the backlight adds.

mod backlight;
mod blemishes;
mod contrast;
mod estimate;
mod lit_dots;
mod settling;
mod strengths;
mod sweep;
mod waveform;

pub use backlight::Glow;
pub use blemishes::{Blemish, Blemishes, Shape};
pub use estimate::Estimate;
pub use lit_dots::LitDots;
pub use settling::Settling;
pub use strengths::Strengths;
pub use sweep::{Sweep, Window};
pub use waveform::Waveform;
