//! The checks that compare the module with what was predicted or specified for it.
//!
//! Each asks the bench or the camera, and returns a `CheckResult`. Checks that yield a number with
//! limits are in `measure`.

mod blemish_tables;
pub(super) mod blemishes;
pub(super) mod busy;
pub(super) mod dots;
mod other_rom;
pub(super) mod readback;
pub(super) mod screen;
mod video;
