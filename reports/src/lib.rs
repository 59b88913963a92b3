//! The records of runs and lots, their store, and everything that is drawn from them.
//! `docs/records.md` describes the formats.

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
