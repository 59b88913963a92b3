//! The rows of the feedback sheet, and what the rig can say about each.
//!
//! The sheet is Winstar's "LCM Sample Estimate Feedback Sheet". Each row is ticked Pass or NG (no
//! good). `table` lists the rows, `nominal` gives the value that each should have, and `results`
//! collects what one run found. `test_names` has the built-in tests that some rows depend on.

mod nominal;
pub(crate) mod results;
mod row;
mod table;
mod test_names;

pub(crate) use self::row::{Coverage, RigMethod, Row, Section};
pub(crate) use self::table::{ROWS, row_of};
pub(crate) use self::test_names::describe_setting;
