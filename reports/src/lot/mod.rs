//! The record of a lot, which is one delivery of one part. Start at [`LotRecord`].
//!
//! The `lcdrig-lot` crate inspects a lot and makes the decision that this record stores.

mod defect_map;
mod folder;
mod page;

pub use self::folder::LotFolder;
pub(crate) use self::page::draw_pages;
pub use crate::record::lot::{
    Answer, Decision, Gap, LotRecord, LotRun, Overrule, Sampling, Severity, Standing, Unit,
    Withdrawal,
};
