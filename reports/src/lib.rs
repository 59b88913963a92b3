//! The record of a run, and everything that is drawn from it. `docs/records.md` describes the format.

mod cells;
mod chart;
mod error;
mod figure;
mod html;
mod junit;
pub mod record;
mod store;
mod summary;

pub use cells::draw_wrong_cells;
pub use error::ReportError;
pub use html::IndexEntry;
pub use record::{Outcome, Record, Verdict};
pub use store::{RunFolder, write_index};
