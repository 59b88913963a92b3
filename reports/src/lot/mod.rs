//! What `lot.json` holds, the folder that it lies in, and the pages that are drawn from it.

mod defect_map;
mod folder;
mod page;

pub use self::folder::LotFolder;
pub(crate) use self::page::draw_pages;
pub use crate::record::lot::{
    Answer, Decision, Gap, LotRecord, LotRun, Overrule, Sampling, Severity, Standing, Unit,
    Withdrawal,
};
