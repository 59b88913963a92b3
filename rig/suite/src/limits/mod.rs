//! Reads limits files, and decides which limit applies to each measurement.
//! `docs/reference/measurements.md` describes the files.
//!
//! A limit can come from the datasheet, from a default of the rig, from a suite's step, or from a
//! limits file. The first two are called the *usual* limits. A limits file is written by hand, or
//! learnt from good units by `lcdrig baseline`. A learnt one is called a baseline, and also says
//! what the good units' glass looked like.
//!
//! Take the line `supply-current = { max = "8 mA" }`:
//!
//! 1. `parse.rs` reads it into [`Limits`], as a maximum of 8 in milliamps. Its origin is `baseline`
//!    if `[baseline.learnt]` has the same value, and otherwise `limits file`.
//! 2. A plan asks `content.rs` for the file's limits for each of its `measure` steps.
//! 3. `in_force.rs` chooses between that limit, the step's own and the usual one.
//! 4. `summary.rs` warns if the limit was not used, or if it loosens the datasheet's.
//!
//! | File | Job |
//! |---|---|
//! | `parse.rs` | Reads a limits file |
//! | `content.rs` | Holds what the file says |
//! | `in_force.rs` | Chooses the limits of one step |
//! | `summary.rs` | Says what the file does to a plan, for records and warnings |
//! | `glass_baseline.rs` | A baseline's contrast map and marks |
//! | `bench_identity.rs` | Tells whether a baseline was learnt on this bench |
//! | `definitions.rs` | Numbers each measurement's definition, to detect outdated limits |
//! | `digest.rs` | The short hash that is stored in place of a map or a file |

mod bench_identity;
mod content;
pub(crate) mod definitions;
pub(crate) mod digest;
pub(crate) mod glass_baseline;
mod in_force;
mod parse;
mod summary;

pub(crate) use self::bench_identity::BenchIdentity;
pub use self::content::Limits;
pub(crate) use self::in_force::limits_in_force;
pub(crate) use self::parse::FORMAT;
pub(crate) use self::summary::MeasurementInPlan;
