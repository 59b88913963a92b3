//! Plays recorded bus traffic into an emulator.

mod capture;
mod channel;
mod dialect;
mod trace;

pub use capture::replay_capture;
pub use trace::{Transfer, replay_trace};
