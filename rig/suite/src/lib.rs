//! Loads test suites, and runs them on a bench.
//!
//! 1. [`Suite::load`] reads a suite file, or a built-in suite by its name. A suite does not depend
//!    on the module. `docs/reference/suites.md` describes the files.
//! 2. [`Plan::new`] turns suites into bus operations for one module on one bench, and uses the
//!    emulator to work out what must then be read back and seen. A step that is wrong for the
//!    module, or could damage it, is refused here, before any power is applied.
//! 3. A [`Run`] carries the plan out on one unit, diagnoses what failed, and returns the record.
//!
//! A plan can also take [`Limits`] from a file, which [`Baseline`] derives from good units. To
//! store records and reports as the `lcdrig` command does, or to inspect a lot, use
//! `lcdrig-station`.
//!
//! ```
//! use lcdrig_bench::BenchFile;
//! use lcdrig_lcd::Profile;
//! use lcdrig_reports::Verdict;
//! use lcdrig_sim::Simulator;
//! use lcdrig_suite::{Plan, Run, Suite};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let profile = Profile::built_in("WH0802A-YGK-CT").ok_or("no such module")?;
//! let source = BenchFile::built_in_source("sim").ok_or("no such bench")?;
//! let bench_file = BenchFile::parse(&source, &profile)?;
//! let plan = Plan::new(&profile, &bench_file, &[Suite::load("ddram".as_ref())?])?;
//!
//! // On real hardware, `BenchFile::open` takes the simulator's place.
//! let unit = Simulator::new(&profile, 1, &[]);
//! let record = Run::new(plan, "SN-001", move || Ok(unit.bench(&bench_file))).all();
//! assert_eq!(record.verdict, Verdict::Pass);
//! # Ok(())
//! # }
//! ```

// Imports run from the top of this list to the bottom.
//
// | Folder | Its job |
// |---|---|
// | `run` | Carries a plan out on a bench |
// | `diagnosis` | Turns what the checks saw into one defect for each fault |
// | `baseline` | Derives limits from the records of good units |
// | `plan` | Turns steps into actions for one module and one bench |
// | `driver` | Turns a request such as "write this text" into a controller's bus operations |
// | `limits` | Reads limits files |
// | `file` | Reads suite files into steps |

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
#[doc(hidden)]
pub use run::survey::{ControllerSurvey, GlassSurvey, I2cSurvey, RomMatch, RowWiring};
