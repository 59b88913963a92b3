//! Sampling plans, switching rules and lot decisions. `docs/lots.md` gives the rules.
//!
//! A [`Lot`] is told of each run and each answer, and works its decision out afresh from all of
//! them. It never touches a bench.

mod answers;
mod changes;
mod decision;
mod error;
mod lot;
mod plan;
mod rulings;
mod serial;
mod standing;
mod switching;
mod terms;

pub use error::LotError;
pub use lot::Lot;
pub use plan::{Aql, Level, SamplingPlan};
pub use serial::{same_serial, serial_number};
pub use terms::Terms;
