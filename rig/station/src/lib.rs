//! Inspects one LCD module, or a whole lot, for any user interface.
//!
//! The station takes commands and emits events. It never reads or writes the terminal, catches a
//! signal or ends the process. The `lcdrig` program is one user interface built on it.
//!
//! 1. A [`Setup`] names the type of module and the bench, real or simulated.
//! 2. A [`Station`] plans the suites for that setup. Give it a listener for its [`Event`]s, and an
//!    [`Operator`] if a person switches the bench's supply. Its [`StopHandle`] stops a run from
//!    another thread, and each run offers a [`CameraFeed`] for a live view.
//! 3. [`Station::inspect_unit`] tests one [`Unit`] and stores its record and reports.
//! 4. A [`LotInspection`] begins or resumes a lot. [`LotInspection::advance`] runs any listed units
//!    and returns the next [`Question`] for the inspector. [`LotInspection::execute`] carries out a
//!    [`Command`], such as a scanned serial number, and [`LotInspection::finish`] closes the lot.
//!
//! Calls block while a unit is tested, so an interactive program gives the station its own thread.
//!
//! ```
//! use std::sync::mpsc;
//!
//! use lcdrig_reports::lot::Decision;
//! use lcdrig_station::{
//!     Command, Event, LotInspection, LotOptions, Setup, Station, Unit, UnitVerdict,
//! };
//!
//! # let temporary = tempfile::tempdir()?;
//! # let folder = temporary.path().join("lot");
//! let mut station = Station::new(Setup::load("WH0802A-YGK-CT", "sim")?, &["cgram"])?;
//! let (sender, events) = mpsc::channel();
//! station.set_listener(move |event| _ = sender.send(event));
//!
//! let mut options = LotOptions::new("2651", 2);
//! options.folder = Some(folder);
//! let mut lot = LotInspection::open(station, &options)?;
//! lot.execute(Command::Scan(Unit::new("A1")?))?;
//! lot.execute(Command::Scan(Unit::new("A2")?.with_fault("dead-dot")))?;
//! assert_eq!(lot.finish()?.record.verdict, Decision::Reject);
//!
//! let verdicts = events.try_iter().filter_map(|event| match event {
//!     Event::Verdict { verdict, .. } => Some(verdict),
//!     _ => None,
//! });
//! assert_eq!(Vec::from_iter(verdicts), [UnitVerdict::Pass, UnitVerdict::Fail]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod command;
mod error;
mod event;
#[doc(hidden)]
pub mod identify;
mod lot;
mod question;
mod setup;
mod station;
mod stop;
mod unit;
mod unit_run;

pub use command::Command;
pub use error::StationError;
pub use event::{CameraFeed, Event, Inspected, Progress, UnitVerdict, Warning};
pub use lcdrig_bench::{Operator, SupplyRequest};
pub use lot::{LotInspection, LotOptions, LotResult};
pub use question::{Power, Question};
pub use setup::Setup;
#[doc(hidden)]
pub use setup::{DEFAULT_SEED, DEFAULT_SUITE, module_source};
pub use station::Station;
pub use stop::StopHandle;
pub use unit::Unit;
#[doc(hidden)]
pub use unit_run::UnitRun;
