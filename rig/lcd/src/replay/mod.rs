//! Plays recorded bus traffic into an emulator.

mod capture;
mod trace;

pub use capture::replay_capture;
pub use trace::{Transfer, parse_hex, replay_trace};
