//! Reads suite files. `docs/reference/suites.md` describes them.
//!
//! The result is a [`Suite`]: a list of tests, each with a flat list of typed steps. Includes have
//! been followed and sweeps expanded. Nothing here knows which module or bench the suite will run
//! on, so whether a step suits them is checked later, in `plan`.
//!
//! # How one step is read
//!
//! `suites/init.toml` has this test:
//!
//! ```toml
//! [[test]]
//! name = "cold-start"
//! sweep = "supply"
//! over = ["3 V", "5 V"]
//! steps = [
//!   { power = "{supply}" },
//!   { init = true },
//!   { write = "On {supply}", at = [0, 0] },
//!   { expect = ["busy", "readback", "camera"], cells = "written" },
//! ]
//! ```
//!
//! 1. `locate.rs` finds the text of the suite `init`, and `suite.rs` passes each of its `[[test]]`
//!    tables to `test.rs`.
//! 2. `test.rs` makes one [`TestSpec`] for each value of the sweep. The first is named
//!    `init::cold-start::3V`.
//! 3. In the third step, `sweep.rs` replaces `{supply}`, which gives `write = "On 3 V"`.
//! 4. `step/parse.rs` looks up the key `write` in its table of verbs, and builds a
//!    [`Step::Write`](step::Step::Write) with six characters and the cell in row 0, column 0.
//! 5. `test.rs` wraps that in a [`StepSpec`], which keeps the step's position in the file. Errors
//!    and failed checks use the position to name the line.
//!
//! `plan/mod.rs` follows the same step from there to the bus.
//!
//! # Files
//!
//! | File | Job |
//! |---|---|
//! | `suite.rs` | Reads the top level of a file, and follows its includes |
//! | `locate.rs` | Finds a suite by its built-in name or its path |
//! | `test.rs` | Reads one `[[test]]` table |
//! | `only.rs` | Reads which modules a test applies to |
//! | `sweep.rs` | Reads sweeps, and substitutes their values |
//! | `step/` | Defines the steps, and reads each from its table |
//! | `canonical.rs` | Writes a step in the standard form that lots store |
//! | `limit_unit.rs`, `min_max.rs` | Read and hold `min` and `max`, for limits files too |

mod canonical;
mod limit_unit;
mod locate;
mod min_max;
mod only;
pub(crate) mod step;
mod suite;
mod sweep;
mod test;

pub(crate) use self::limit_unit::LimitUnit;
pub(crate) use self::locate::SuiteId;
pub(crate) use self::min_max::{MinMax, Side};
pub(crate) use self::only::{Feature, Requirements};
pub use self::suite::Suite;
pub(crate) use self::test::{StepSpec, TestSpec};
