//! A test bench with no hardware: a simulated LCD module, its glass, a camera and instruments.
//!
//! Use it to try a suite before any module is wired up, or to check that a test finds a fault.
//!
//! - A [`Simulator`] is one unit of a module. Everything that varies from unit to unit, such as its
//!   oscillator, its contrast and the camera's pose, is drawn from a seed, so every run repeats.
//! - A [`Fault`] is something that is physically wrong with the unit. [`Fault::names`] lists the
//!   faults that a module can have, and [`Fault::parse`] reads one as `--fault` takes it.
//! - [`Simulator::bench`] puts the unit on a [`Bench`](lcdrig_bench::Bench), which is used exactly
//!   like a real one. Its time is simulated, so a wait costs nothing.
//! - [`Truth`] holds the unit's exact figures, to compare measurements with.
//! - On Unix, `ServedModule` puts an emulated serial module behind a serial port, in real time.
//!
//! This measures the supply current of a good unit and of a faulty one:
//!
//! ```
//! use lcdrig_bench::BenchFile;
//! use lcdrig_lcd::{Profile, Volts};
//! use lcdrig_sim::{Fault, Simulator};
//!
//! let profile = Profile::built_in("WH0802A-YGK-CT").expect("a built-in module");
//! let source = BenchFile::built_in_source("sim").expect("a built-in bench file");
//! let file = BenchFile::parse(&source, &profile)?;
//! let seed = 1;
//!
//! let supply_current = |faults: &[Fault]| {
//!     let bench = Simulator::new(&profile, seed, faults).bench(&file);
//!     bench.supply.expect("the file lists a supply").switch_on(Volts(5.0))?;
//!     bench.meter.expect("the file lists a meter").supply_current()
//! };
//! let fault = Fault::parse("excess-current:200", &profile, seed)?;
//! assert!(supply_current(&[fault])?.0 > 1.5 * supply_current(&[])?.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod as_built;
mod backpack;
mod bench;
mod blemish;
mod board;
mod camera;
mod colours;
mod conditions;
mod fault;
mod frame_queue;
mod glass;
mod lens;
mod light;
mod random;
mod scene;
mod sensor;
#[cfg(unix)]
mod served;
mod simulator;
mod supply_current;
mod transition;
mod truth;
mod unit;
mod wires;

pub use conditions::Conditions;
#[doc(hidden)]
pub use fault::LeftOut;
pub use fault::{ElectricalFault, Fault, Mark, OpticalFault};
// These are the names under which the two types were released.
#[doc(hidden)]
pub use fault::{ElectricalFault as Malfunction, OpticalFault as Flaw};
#[cfg(unix)]
pub use served::ServedModule;
pub use simulator::Simulator;
pub use truth::Truth;
