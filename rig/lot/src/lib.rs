//! Accepts or rejects a lot, which is one delivery of one part, from a sample of its units.
//!
//! Sampling follows ANSI/ASQ Z1.4. A [`SamplingPlan`] says how many units to test and how many of
//! them may be bad, given the lot's size, the inspection [`Level`] and the acceptance quality limit
//! ([`Aql`]). Major and minor defects each have their own plan.
//!
//! A [`Lot`] is an inspection that is stored in a folder. Open it with its [`Terms`], and give it
//! each run's record and each of the inspector's answers. After every change it computes its
//! decision again from all of them. It never drives a bench; `lcdrig-station` does that.
//! `docs/reference/lots.md` gives the rules.
//!
//! # Example
//!
//! A lot of 200 needs a sample of 20 for major defects, and one bad unit rejects it.
//!
//! ```
//! use lcdrig_lcd::Profile;
//! use lcdrig_lot::{Level, Lot, SamplingPlan, Terms};
//! use lcdrig_reports::lot::{Decision, Severity};
//! use lcdrig_reports::record::{Check, CheckName, Defect, DefectKind, InLot, Test};
//! use lcdrig_reports::{Outcome, Record};
//!
//! let plan = SamplingPlan::new(200, Level::II, "0.65".parse()?, Severity::Normal);
//! assert_eq!((plan.sample_size, plan.accept), (20, 0));
//!
//! let mut terms = Terms::default();
//! terms.name = "PO-1042".to_owned();
//! terms.size = 200;
//! let source = Profile::built_in_source("WH0802A-YGK-CT").ok_or("no such module")?;
//! let folder = tempfile::tempdir()?;
//! let mut lot = Lot::open(folder.path(), &source, &terms)?;
//! assert_eq!(lot.record().verdict, Decision::Open);
//!
//! // A record normally comes from running a suite on a bench.
//! let mut record = Record::new(&Profile::parse(&source)?, "A17");
//! record.lot = Some(InLot::new("PO-1042", false));
//! let check = Check::new(CheckName::Camera, Outcome::Fail, "one dot is wrong");
//! record.tests.push(Test::new("cgram::all-on", vec![check]));
//! record.defects.push(Defect::major(DefectKind::DeadDot, "one dot never turns on"));
//! record.conclude();
//!
//! let run_folder = lot.make_run_folder(&record.unit)?;
//! run_folder.write(&record)?;
//! lot.enter(&run_folder, &record)?;
//! assert_eq!(lot.record().verdict, Decision::Reject);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answers;
mod changes;
mod decision;
mod error;
mod lot;
mod plan;
mod serial;
mod set_aside;
mod switching;
mod terms;
mod units;

pub use error::LotError;
pub use lot::Lot;
pub use plan::{Aql, Level, SamplingPlan};
pub use serial::{same_serial, serial_number};
pub use terms::Terms;
