//! One picture of a known unit, measured.

use std::sync::Arc;

use lcdrig_lcd::{Frame, Size};

use super::states::States;
use crate::field::frame_of;
use crate::sample::light;
use crate::{VisionError, crosstalk};

/// Levels that are neither off nor on, and the share of the dots that may have them.
const UNCLEAR: std::ops::Range<f32> = 0.35..0.65;
const MOST_UNCLEAR: f32 = 0.05;

/// One picture, measured.
#[derive(Clone, Debug)]
pub struct Reading {
    frame: Result<Frame, VisionError>,
    /// Each dot's luma, as a multiple of what it gave in the all-off reference.
    pub(crate) against_off: Vec<f32>,
    /// Whether each dot responded in the references.
    pub(crate) sound: Arc<[bool]>,
    gain: f32,
}

impl Reading {
    pub(super) fn new(size: Size, states: &States, mut lumas: Vec<f32>, gain: f32) -> Self {
        let States { off, on, sound, .. } = states;
        let dots = lumas.iter().zip(off).zip(on);
        let levels: Vec<f32> = dots.map(|((luma, off), on)| (luma - off) / (on - off)).collect();
        let levels = crosstalk::removed(size, &levels);
        let unclear = levels.iter().filter(|level| UNCLEAR.contains(level)).count();
        let is_clear = unclear as f32 <= MOST_UNCLEAR * levels.len() as f32;
        lumas.iter_mut().zip(off).for_each(|(luma, off)| *luma /= off.max(1.0));
        let frame = is_clear.then(|| frame_of(size, &levels)).ok_or(VisionError::Unclear);
        Self { frame, against_off: lumas, sound: Arc::clone(sound), gain }
    }

    pub(super) fn explained(self, explain: impl FnOnce(VisionError) -> VisionError) -> Self {
        Self { frame: self.frame.map_err(explain), ..self }
    }

    /// The light of the bare glass, as a multiple of what it gave in the all-off reference.
    pub fn exposure(&self) -> f64 {
        light(self.gain.recip()).into()
    }

    /// The dots that show as driven, unless too many are neither off nor on.
    pub fn frame(&self) -> Result<&Frame, VisionError> {
        self.frame.as_ref().map_err(Clone::clone)
    }
}
