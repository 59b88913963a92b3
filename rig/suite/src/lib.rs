//! Suite files, and the runner. `docs/suites.md` describes the files.
//!
//! A [`Suite`] is read without knowing the module. A [`Plan`] turns its steps into bus operations
//! for one module and one bench, and works out what must then be read back and seen; every mistake
//! shows there, before any power is applied. A [`Run`] carries the plan out.

mod blemishes;
mod defects;
mod definitions;
mod driver;
mod file;
mod glass_baseline;
mod plan;
mod rom;
mod run;
mod screen;
mod script;
mod traffic;

pub use file::Suite;
pub use plan::Plan;
pub use run::Run;
