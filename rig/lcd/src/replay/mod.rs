//! Plays recorded bus traffic into an emulator.
//!
//! A `trace` lists bytes. A `capture` holds levels over time: `value_change_dump` reads them, and
//! they go to the module's `pins`, or are decoded as `i2c`.

mod capture;
mod channel;
mod dialect;
mod i2c;
mod pins;
mod trace;
mod value_change_dump;

pub use capture::{Replay, replay_capture, replay_capture_with_assumptions};
pub use trace::{Transfer, replay_trace};
