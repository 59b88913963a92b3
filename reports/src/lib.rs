//! The records of lcdrig's runs and lots, and the reports that are drawn from them.
//!
//! A run tests one unit and produces a [`Record`]: a [`Verdict`], each test with its checks and
//! measurements, and each defect that was found. The record is stored as `record.json`, and every
//! report can be drawn again from that file alone. `docs/reference/records.md` describes the files.
//!
//! | To | Use |
//! |---|---|
//! | Read one run | [`Record::read`], and the types in [`record`] |
//! | Read every run below some folders | [`StoredRuns`] |
//! | Read the inspection of a delivery | [`lot::LotRecord::read`] |
//! | Store a run with its HTML page, JUnit file and supplier's feedback sheet | [`RunFolder`] |
//! | Merge many runs and lots into one report, with trends | [`Collection`] |
//!
//! Check names, defect kinds and causes are stored as strings, so that a record from a newer lcdrig
//! can still be read. Compare them through [`record::CheckName`], [`record::DefectKind`] and
//! [`record::CauseKind`]. Fields such as `detail` are for people, and their wording may change.
//!
//! # Example
//!
//! This stores a failed run with its reports, and reads it back.
//!
//! ```
//! use lcdrig_lcd::Profile;
//! use lcdrig_reports::record::{Check, CheckName, Defect, Limit, Measurement, Origin, Test};
//! use lcdrig_reports::{Record, RunFolder, Verdict};
//!
//! let max = Limit::new(1.5, Origin::Datasheet);
//! let current = Measurement::new(4.2, "mA", None, Some(max));
//! let mut check = Check::new(CheckName::SupplyCurrent, current.outcome(), current.to_string());
//! check.measurement = Some(current);
//!
//! let profile = Profile::built_in("WH0802A-YGK-CT").ok_or("no such module")?;
//! let mut record = Record::new(&profile, "A17");
//! record.tests.push(Test::new("init::current", vec![check]));
//! record.defects.push(Defect::out_of_limits(CheckName::SupplyCurrent, "it draws 4.2 mA"));
//! record.conclude();
//!
//! let results = tempfile::tempdir()?;
//! let folder = RunFolder::create(results.path(), &record.module, &record.unit)?;
//! assert!(folder.write(&record)?.ends_with("report.html"));
//!
//! let stored = Record::read(&folder.path().join("record.json"))?;
//! assert_eq!(stored.verdict, Verdict::Fail);
//! assert_eq!(stored.defects[0].known_measurement(), Some(CheckName::SupplyCurrent));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod digest;
mod error;
mod figure;
mod files;
mod html;
mod junit;
pub mod lot;
mod measurements;
mod merge;
mod plot;
pub mod record;
mod rows;
mod run_page;
mod search;
mod sheet;
mod spreadsheet;
mod store;
mod summary;

pub use cells::draw_wrong_cells;
pub use error::ReportError;
pub use files::name_part;
pub use merge::{Collection, Overview, Trouble};
pub use record::{Outcome, Record, Verdict};
pub use run_page::IndexEntry;
pub use search::StoredRuns;
pub use sheet::Question;
pub use store::{RunFolder, write_index};
