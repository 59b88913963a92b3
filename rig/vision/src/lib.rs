//! Reads the dots and the text of a character LCD from pictures and videos.
//!
//! | You have | Start with | It gives |
//! |---|---|---|
//! | One photograph | [`find_and_read`] | A [`PhotoReading`]: the dots and the text |
//! | The same, and the display's [`Corners`] | [`read_photo`] | The same, without a search |
//! | A unit under a fixed camera | [`Reference::learn`] | A [`Reading`] of each picture |
//! | A video | [`ScreenReader`] | Each [`Screen`] that has settled |
//!
//! Use a [`Reference`] to test a display. It is calibrated on two reference pictures of the unit,
//! all-off and all-on, and refuses a later picture that is blurred, saturated or covered. A single
//! photograph needs no set-up, but glare in it reads as wrong dots.
//!
//! [`load_picture`] reads a picture file, and a [`Display`] says what is known about the module. A
//! [`VisionError`] always means that the picture cannot be judged, and says why. The methods are
//! explained in `docs/reference/vision.md`.
//!
//! # Example
//!
//! This draws a picture of an 8x2 display, and then finds the display in it and reads it.
//!
//! ```
//! use image::{Rgb, RgbImage};
//! use lcdrig_lcd::{Dot, Frame, Rom, Size};
//! use lcdrig_vision::find_and_read;
//!
//! let (size, rom) = (Size::new(8, 2).unwrap(), Rom::generic());
//! let codes: Vec<_> = "Ready 42Set 18.5".chars().map(|letter| rom.encode(letter)).collect();
//! let shown = Frame::of_codes(size, rom, &codes);
//!
//! // A dot is 5 pixels wide, and one dot is left between the 5x8 cells.
//! let picture = RgbImage::from_fn(355, 175, |x, y| {
//!     let (across, down) = (x as usize / 5, y as usize / 5);
//!     let is_glass = (6..65).contains(&across) && (6..29).contains(&down);
//!     let is_on = (12..59).contains(&across) && (9..26).contains(&down) && {
//!         let (across, down) = (across - 12, down - 9);
//!         let dot = Dot { row: down - down / 9, col: across - across / 6 };
//!         across % 6 < 5 && down % 9 < 8 && shown.get(dot)
//!     };
//!     if is_glass && !is_on { Rgb([150, 200, 40]) } else { Rgb([25, 35, 25]) }
//! });
//!
//! let reading = find_and_read(&picture, None)?;
//! assert_eq!(reading.text, ["Ready 42", "Set 18.5"]);
//! assert_eq!(reading.dots, shown);
//! # Ok::<(), lcdrig_vision::VisionError>(())
//! ```
//!
//! # Terms
//!
//! - A *cell* is the 5x8 dots of one character, and a *gap* is the bare glass between two cells.
//! - A *driven* dot is on, and an *idle* dot is off. Idle dots often show faintly.
//! - The *window* is the opening in the module's metal frame, the *bezel*.
//! - A *dot pitch* is the distance from one dot to the next. Most lengths are in dot pitches.
//! - *Luma* is a pixel's brightness as the camera encodes it, from 0 to 255. *Light* is the same
//!   brightness on a linear scale, with the camera's gamma undone.
//! - A dot's *swing* is its change of luma from off to on.

mod align;
mod blur;
mod crosstalk;
mod display;
mod error;
mod find;
mod grid;
mod load;
mod lumas;
#[doc(hidden)]
pub mod optics;
mod overlay;
mod photo;
mod rectified;
mod reference;
mod sample;
mod statistics;
mod top_view;
mod video;

pub use display::Display;
pub use error::VisionError;
pub use grid::Corners;
pub use load::load_picture;
pub use lumas::Lumas;
pub use photo::{PhotoReading, characters_in, find_and_read, read_photo};
pub use reference::{Advice, Reading, Reference, Survey};
pub use video::{Screen, ScreenReader};
