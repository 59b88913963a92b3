//! Takes the measurements that a suite's `measure` steps ask for.
//!
//! `current` and `timing` need only the bench, and `optical` needs the camera. Each measurement
//! returns a [`MeasuredValue`]. [`MeasuredValue::judge`] compares that with the [`PassCriteria`],
//! and makes the check for the record.

pub(super) mod backlight;
mod colour;
mod contrast;
pub(super) mod current;
mod earlier;
mod glass;
mod oled;
pub(super) mod optical;
mod response;
pub(super) mod search;
pub(super) mod timing;
mod value;

pub(super) use self::earlier::EarlierResults;
pub(super) use self::value::{MeasuredValue, PassCriteria};
