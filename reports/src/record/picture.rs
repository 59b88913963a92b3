//! What the camera saw, and the dimensions to draw it with.

use base64::prelude::{BASE64_STANDARD, Engine};
use lcdrig_lcd::profile::Polarity;
use lcdrig_lcd::{Dot, Frame, Profile};
use serde::{Deserialize, Serialize};

/// A dot's place in a frame, from 0 at the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    /// Dots from the top.
    pub row: usize,
    /// Dots from the left.
    pub col: usize,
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
    /// From the first dot's outer edge to the last one's.
    pub active_area: [f64; 2],
    /// One dot.
    pub dot_size: [f64; 2],
    /// From one dot to the next in a cell.
    pub dot_pitch: [f64; 2],
    /// From one cell to the next.
    pub character_pitch: [f64; 2],
    /// Whether driven dots are lighter than the ground.
    pub negative: bool,
}

impl Glass {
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

/// A photograph beside its prediction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Picture {
    /// The predicted frame.
    pub predicted: Vec<String>,
    /// The dots that differ from it.
    pub wrong: Vec<Position>,
    /// The glass around the active area that the photograph takes in, in millimetres.
    pub margin: f64,
    /// The photograph, straightened, as a JPEG file in Base64.
    pub jpeg: String,
    /// The middle of each blemish, in millimetres from the top left of the active area.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blemishes: Vec<[f64; 2]>,
}

impl Picture {
    /// `jpeg` is the file's bytes.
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
