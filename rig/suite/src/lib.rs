//! Suite files, and the runner. `docs/suites.md` describes the files.
//!
//! A [`Suite`] is read without knowing the module. A [`Plan`] turns its steps into bus operations
//! for one module and one bench, and works out what must then be read back and seen; every mistake
//! shows there, before any power is applied. A [`Run`] carries the plan out.
//!
//! A plan may also take [`Limits`] from a file, which a [`Baseline`] learns from good units.
//! `docs/limits.md` describes both.

mod baseline;
mod diagnosis;
mod driver;
mod file;
mod limits;
mod plan;
mod run;

pub use baseline::Baseline;
pub use file::Suite;
pub use limits::Limits;
pub use plan::Plan;
pub use run::Run;
