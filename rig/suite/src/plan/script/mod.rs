//! Turns the steps of one test into a [`Script`]: the list of [`Action`]s that the runner carries
//! out on one type of module and one bench. `plan/mod.rs` follows an example through it.
//!
//! [`plan_test`] hands the steps, one at a time, to a `Planner`. The planner calls the driver,
//! which produces bus operations and applies them to an emulated module. So at every step the
//! planner knows what a good module would hold and show, and that is what it puts into the checks.
//!
//! A step that cannot be carried out ends in one of four ways:
//!
//! | Cause | Result | Through |
//! |---|---|---|
//! | The step is wrong for the module, or could harm it | Planning fails at that line | `refuse` |
//! | The module has nothing to check, such as no busy flag | The check is left out | |
//! | The bench cannot make a check | That check is skipped | `Planner::skip` |
//! | The bench cannot do a step | The test ends there | `Planner::skip_rest_of_test` |
//!
//! # Files
//!
//! | File | Job |
//! |---|---|
//! | `action.rs`, `check.rs` | The types that a script consists of |
//! | `dispatch.rs` | Goes through a test, and passes each step to its method |
//! | `planner.rs` | The planner's state, and the ways to add to the script |
//! | `safety.rs` | Refuses a step that could harm the module |
//! | `feature.rs` | Refuses a step that needs something that the module lacks |
//! | `error.rs` | The error that a refused step gives |
//! | `setup.rs` | What the planning of any measurement results in |
//! | `references.rs` | The scripts for the reference pictures, which precede all camera checks |
//!
//! The other files each add the planner's methods for a group of steps:
//!
//! | File | Steps |
//! |---|---|
//! | `voltages.rs` | `power`, `contrast` |
//! | `controller.rs` | `init`, `command`, `data`, `nibble`, `reset`, `wait`, `random`, `replay` |
//! | `text.rs` | `write`, `fill` |
//! | `serial.rs` | `send`, `baud` |
//! | `expect.rs` | `expect`, with `memory.rs` for readbacks and `camera.rs` for pictures |
//! | `measure.rs` | `measure`, with `current.rs`, `timing.rs`, `bus_margins.rs` and `optics.rs` |
//! | `backlight.rs` | `backlight`, and the measurements of its light |
//! | `search.rs` | `contrast = "search"` |
//! | `product.rs` | `flash`, `expect = "screen"`, and every step on a product's bench |

mod action;
mod applies;
mod backlight;
mod bus_margins;
mod camera;
mod check;
mod controller;
mod current;
mod dispatch;
mod error;
mod expect;
mod feature;
mod measure;
mod memory;
mod optics;
mod planner;
mod product;
mod references;
mod safety;
mod search;
mod serial;
mod setup;
mod supply;
mod text;
mod timing;
mod voltages;

pub(crate) use self::action::{Action, ContrastSearch, Script};
pub(crate) use self::applies::test_applies;
pub(crate) use self::backlight::{MIN_BACKLIGHT_RATIO, may_lack_backlight};
pub(crate) use self::check::{
    ClearTimings, OpticalMeasurement, PlannedCheck, PlannedMeasurement, StoredByte, TimingTrial,
};
pub(crate) use self::dispatch::plan_test;
pub(crate) use self::optics::USABLE_CONTRAST;
pub(crate) use self::references::{Drives, ReferenceScripts};
pub(crate) use self::timing::POLLING_MILLISECONDS;
