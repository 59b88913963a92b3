//! How bytes reach the module, and how long to wait after each. Each transport has a file here.

pub(super) mod front_end;
pub(super) mod native_i2c;
pub(super) mod parallel;
