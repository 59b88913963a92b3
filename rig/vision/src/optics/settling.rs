//! Follows a display's light while it changes from one picture to the next. This needs no grid, so
//! it can time the reference pictures themselves.

use std::time::Duration;

use super::waveform::Waveform;
use crate::Lumas;
use crate::statistics::{mean, median, quantile};

/// The changing dots are assumed to fill at least this fraction of the picture.
const MIN_CHANGING_FRACTION: f32 = 0.002;
/// A tile is followed if it changes by at least this fraction of the greatest change.
const MIN_RELATIVE_CHANGE: f32 = 0.6;
/// The least light of a tile that is used to follow the exposure, where 1 is white. Darker tiles
/// are too noisy.
const MIN_LIGHT: f32 = 0.01;

/// The frames of one change of picture.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Settling {
    /// Each frame's time, and the light of each of its tiles.
    frames: Vec<(Duration, Vec<f32>)>,
}

impl Settling {
    /// Adds a frame. The first must be the picture before the change, with the time of the change.
    /// A frame of another size is ignored.
    pub fn add(&mut self, time: Duration, lumas: Lumas) {
        let tiles = lumas.tiles();
        if self.frames.first().is_none_or(|first| first.1.len() == tiles.len()) {
            self.frames.push((time, tiles));
        }
    }

    /// The light over time of the tiles that have changed most so far, corrected for changes of
    /// exposure.
    pub fn waveform(&self) -> Waveform {
        let mut waveform = Waveform::default();
        let [(_, first), .., (_, last)] = &self.frames[..] else { return waveform };
        let bright = || (0..first.len()).filter(|&tile| first[tile] >= MIN_LIGHT);
        let drift = median(bright().map(|tile| last[tile] / first[tile]));
        let changes: Vec<f32> = first.iter().zip(last).map(|(a, b)| b - a * drift).collect();
        let [down, up] = [MIN_CHANGING_FRACTION, 1.0 - MIN_CHANGING_FRACTION]
            .map(|fraction| quantile(changes.iter().copied(), fraction));
        let greatest = if up > -down { up } else { down };
        let changing = Vec::from_iter(
            (0..first.len()).filter(|&it| changes[it] / greatest >= MIN_RELATIVE_CHANGE),
        );
        let steady =
            Vec::from_iter(bright().filter(|&it| changes[it].abs() < 0.05 * greatest.abs()));
        for (time, tiles) in &self.frames {
            let light = |chosen: &[usize]| mean(chosen.iter().map(|&tile| tiles[tile]));
            let exposure = if steady.is_empty() { 1.0 } else { light(&steady).max(f32::EPSILON) };
            waveform.add(*time, (light(&changing) / exposure).into());
        }
        waveform
    }
}
