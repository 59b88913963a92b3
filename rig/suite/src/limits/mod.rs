//! Limits files, written by hand or by `lcdrig baseline`. `docs/limits.md` describes them.

mod bench_identity;
mod content;
mod file;
mod in_force;
mod side;

pub(crate) use self::bench_identity::BenchIdentity;
pub use self::content::Limits;
pub(crate) use self::content::Planned;
pub(crate) use self::file::FORMAT;
pub(crate) use self::in_force::limits_in_force;
pub(crate) use self::side::Side;
