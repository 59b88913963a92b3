//! The inspection of a lot: which unit comes next, what is asked, and when to stop.

mod inspection;
mod options;
mod requests;
mod state;
mod verdict;

pub use inspection::{LotInspection, LotResult};
pub use options::LotOptions;
