//! The rows of the feedback sheet, and what the rig can say about each.
//!
//! The rows are those of Winstar's "LCM Sample Estimate Feedback Sheet", and serve other makers'
//! parts too. Each is ticked Pass or NG (no good). `table` lists the rows, `nominal` gives the value
//! that each should have, `basis` says whether that is assumed, and `results` collects what one run
//! found. `test_names` has the built-in tests that some rows depend on.

mod basis;
mod nominal;
pub(crate) mod results;
mod row;
mod table;
mod test_names;

pub(crate) use self::row::{Coverage, RigMethod, Row, Section};
pub(crate) use self::table::{ROWS, row_of};
pub(crate) use self::test_names::describe_setting;
