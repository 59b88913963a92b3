//! Where everything is on a display: the one place that converts between dots, character cells,
//! DDRAM addresses, electrode lines and millimetres.
//!
//! | To convert | Use | Which comes from |
//! |---|---|---|
//! | Dots to and from cells | [`Dot::cell`] and [`Cell`] | |
//! | Cells to and from addresses; dots to lines | [`AddressMap`] | `Geometry::address_map` |
//! | Dots and cells to and from millimetres | [`DotLayout`] | `Geometry::dot_layout` |
//! | The active area to the viewing area | [`Areas`] | `Geometry::areas` |
//!
//! A pair of lengths has the horizontal one first. An `axis` is an index into such a pair: 0 is
//! across the display and 1 is down it.

mod addresses;
mod cells;
mod ddram;
mod millimetres;

pub(crate) use self::addresses::RowWiring;
pub use self::addresses::{AddressMap, CGRAM_BYTES, Location, Run, glyph_address};
pub use self::cells::{CELL_DOTS, CELL_HEIGHT, CELL_WIDTH, Cell, Dot, Size};
pub use self::ddram::DDRAM_BYTES;
pub(crate) use self::ddram::DdramLayout;
pub use self::millimetres::{Areas, DotLayout};
