//! Limits files, written by hand or by `lcdrig baseline`. `docs/limits.md` describes them.

mod bench_identity;
mod content;
pub(crate) mod definitions;
pub(crate) mod digest;
mod file;
pub(crate) mod glass_baseline;
mod in_force;
mod side;

pub(crate) use self::bench_identity::BenchIdentity;
pub use self::content::Limits;
pub(crate) use self::content::Planned;
pub(crate) use self::file::FORMAT;
pub(crate) use self::in_force::limits_in_force;
pub(crate) use self::side::Side;
