//! The runner's only way to the hardware.
//!
//! [`GuardedBench`] watches the meters while the module has power (`guard`), and switches the parts
//! on and off in a safe order (`power`). However a test ends, even in a panic, it puts the module's
//! stored settings back (`settings`) and cuts the power.

mod camera;
mod current_limits;
mod guard;
mod guarded_bench;
mod halt;
mod power;
mod settings;

pub(super) use self::guarded_bench::GuardedBench;
pub(super) use self::halt::Halt;
