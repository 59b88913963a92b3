//! A photograph of the display, and the dimensions that are needed to draw its dots.

use base64::prelude::{BASE64_STANDARD, Engine};
use lcdrig_lcd::display_map::DotLayout;
use lcdrig_lcd::profile::Polarity;
use lcdrig_lcd::{Dot, Frame, Profile};
use serde::{Deserialize, Serialize};

/// A dot's place in a frame, from 0 at the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    /// The row of dots, counted from the top.
    pub row: usize,
    /// The column of dots, counted from the left.
    pub col: usize,
}

impl Position {
    pub(crate) fn dot(self) -> Dot {
        Dot { row: self.row, col: self.col }
    }
}

impl From<Dot> for Position {
    fn from(Dot { row, col }: Dot) -> Self {
        Self { row, col }
    }
}

/// A display's dimensions in millimetres, width first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Glass {
    /// The size of the rectangle that just holds all the dots.
    pub active_area: [f64; 2],
    /// The size of one dot.
    pub dot_size: [f64; 2],
    /// The distance from one dot to the next within a character cell.
    pub dot_pitch: [f64; 2],
    /// The distance from one character cell to the next.
    pub character_pitch: [f64; 2],
    /// Whether dots that are on are lighter than the background.
    pub negative: bool,
}

impl Glass {
    /// Converts dots to millimetres, by the dimensions that the record stored.
    pub(crate) fn dot_layout(&self) -> DotLayout {
        let Self { dot_size, dot_pitch, character_pitch, .. } = *self;
        DotLayout { dot_size, dot_pitch, character_pitch }
    }

    pub(super) fn of(profile: &Profile) -> Self {
        let geometry = &profile.geometry;
        Self {
            active_area: geometry.active_area,
            dot_size: geometry.dot_size,
            dot_pitch: geometry.dot_pitch,
            character_pitch: geometry.character_pitch,
            negative: profile.optical.polarity == Polarity::Negative,
        }
    }
}

/// A photograph of the display, with the frame that it should show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Picture {
    /// The predicted frame: a line of text for each row of dots, with `#` for a dot that is on.
    pub predicted: Vec<String>,
    /// The dots that differ from the prediction.
    pub wrong: Vec<Position>,
    /// How far the photograph reaches beyond the active area on each side, in millimetres.
    pub margin: f64,
    /// The photograph, straightened, as a JPEG file in Base64.
    pub jpeg: String,
    /// The centre of each blemish, in millimetres from the top left corner of the active area.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blemishes: Vec<[f64; 2]>,
}

impl Picture {
    /// A picture with no blemishes. `jpeg` holds the bytes of a JPEG file.
    #[doc(hidden)]
    pub fn new(predicted: &Frame, wrong: &[Dot], margin: f64, jpeg: &[u8]) -> Self {
        Self {
            predicted: predicted.lines(),
            wrong: wrong.iter().copied().map(Position::from).collect(),
            margin,
            jpeg: BASE64_STANDARD.encode(jpeg),
            blemishes: Vec::new(),
        }
    }
}
