//! From pictures to dots. `docs/vision.md` explains the method.
//!
//! On a bench, a [`Reference`] is learnt from one picture with every dot off and one with every dot
//! on, and then reads any picture of that unit. [`read_photo`] needs only one picture and its corners,
//! and [`find_and_read`] only the picture.

mod align;
mod blur;
mod crosstalk;
mod display;
mod error;
mod field;
mod find;
mod grid;
mod load;
mod lumas;
pub mod optics;
mod overlay;
mod photo;
mod reference;
mod sample;
mod straightened;
mod top_view;
mod video;

pub use display::Display;
pub use error::VisionError;
pub use grid::Corners;
pub use load::load_picture;
pub use lumas::Lumas;
pub use photo::{PhotoReading, find_and_read, read_photo};
pub use reference::{Advice, Reading, Reference, Survey};
pub use video::{Screen, ScreenReader};
