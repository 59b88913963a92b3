//! A display on its way from one picture to the next. It needs no reference, so it can time those.

use std::time::Duration;

use super::Waveform;
use crate::Lumas;
use crate::field::{mean, median, quantile};

/// What changes is taken to fill this share of the picture, or more.
const LEAST_CHANGING: f32 = 0.002;
/// Tiles that change by this share of the most are followed.
const CHANGING: f32 = 0.6;
/// Darker tiles are too noisy to show the exposure.
const LEAST_LIGHT: f32 = 0.01;

/// The frames of one change of picture.
#[derive(Clone, Debug, Default)]
pub struct Settling {
    frames: Vec<(Duration, Vec<f32>)>,
}

impl Settling {
    /// The first is the picture before the change, with the time of the change.
    /// A frame of another size is left out.
    pub fn add(&mut self, time: Duration, lumas: Lumas) {
        let tiles = lumas.tiles();
        if self.frames.first().is_none_or(|first| first.1.len() == tiles.len()) {
            self.frames.push((time, tiles));
        }
    }

    /// The light of whatever has changed most so far, at a steady exposure.
    pub fn waveform(&self) -> Waveform {
        let mut waveform = Waveform::default();
        let [(_, first), .., (_, last)] = &self.frames[..] else { return waveform };
        let lit = || (0..first.len()).filter(|&tile| first[tile] >= LEAST_LIGHT);
        let drift = median(lit().map(|tile| last[tile] / first[tile]));
        let changes: Vec<f32> = first.iter().zip(last).map(|(a, b)| b - a * drift).collect();
        let [down, up] = [LEAST_CHANGING, 1.0 - LEAST_CHANGING]
            .map(|share| quantile(changes.iter().copied(), share));
        let most = if up > -down { up } else { down };
        let changing =
            Vec::from_iter((0..first.len()).filter(|&it| changes[it] / most >= CHANGING));
        let steady = Vec::from_iter(lit().filter(|&it| changes[it].abs() < 0.05 * most.abs()));
        for (time, tiles) in &self.frames {
            let light = |chosen: &[usize]| mean(chosen.iter().map(|&tile| tiles[tile]));
            let exposure = if steady.is_empty() { 1.0 } else { light(&steady).max(f32::EPSILON) };
            waveform.add(*time, (light(&changing) / exposure).into());
        }
        waveform
    }
}
