//! The dots of one picture, measured against the unit's reference pictures.

use std::sync::Arc;

use lcdrig_lcd::{Frame, Size};

use super::dot_levels::DotLevels;
use crate::sample::light;
use crate::statistics::frame_of;
use crate::{VisionError, crosstalk};

/// A dot is ambiguous if its level, from 0 for off to 1 for on, lies in this range.
const AMBIGUOUS_LEVELS: std::ops::Range<f32> = 0.35..0.65;
/// A picture is not judged if more than this fraction of its dots are ambiguous.
const MAX_AMBIGUOUS_FRACTION: f32 = 0.05;

/// The dots of one picture, as measured by [`Reference::read`](crate::Reference::read).
#[derive(Clone, Debug)]
pub struct Reading {
    frame: Result<Frame, VisionError>,
    /// Each dot's luma, as a multiple of its luma in the all-off picture.
    pub(crate) relative_lumas: Vec<f32>,
    /// Whether each dot changed between the reference pictures.
    pub(crate) responds: Arc<[bool]>,
    /// The factor that brought the picture to the exposure of the all-off picture.
    gain: f32,
}

impl Reading {
    pub(super) fn new(size: Size, levels: &DotLevels, mut lumas: Vec<f32>, gain: f32) -> Self {
        let DotLevels { off, on, responds, .. } = levels;
        let dots = lumas.iter().zip(off).zip(on);
        let levels: Vec<f32> = dots.map(|((luma, off), on)| (luma - off) / (on - off)).collect();
        let levels = crosstalk::removed(size, &levels);
        let ambiguous = levels.iter().filter(|level| AMBIGUOUS_LEVELS.contains(level)).count();
        let is_clear = ambiguous as f32 <= MAX_AMBIGUOUS_FRACTION * levels.len() as f32;
        lumas.iter_mut().zip(off).for_each(|(luma, off)| *luma /= off.max(1.0));
        let frame = is_clear.then(|| frame_of(size, &levels)).ok_or(VisionError::Unclear);
        Self { frame, relative_lumas: lumas, responds: Arc::clone(responds), gain }
    }

    /// Replaces the reading's error, if it has one, with the cause that `explain` finds.
    pub(super) fn explained(self, explain: impl FnOnce(VisionError) -> VisionError) -> Self {
        Self { frame: self.frame.map_err(explain), ..self }
    }

    /// The light of the bare glass, as a multiple of that in the all-off picture.
    #[doc(hidden)]
    pub fn exposure(&self) -> f64 {
        light(self.gain.recip()).into()
    }

    /// The dots that are seen to be on. It is an error if over 5% of the dots are neither off nor
    /// on.
    pub fn frame(&self) -> Result<&Frame, VisionError> {
        self.frame.as_ref().map_err(Clone::clone)
    }
}
