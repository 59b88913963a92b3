//! How each dot looks when off and when on.

use std::sync::Arc;

use image::RgbImage;

use super::SATURATED_LUMA;
use super::cover::require_no_cover;
use super::surroundings::Surroundings;
use crate::field::{local_mean, mean, median, median_around, quantile, selected};
use crate::grid::Grid;
use crate::lumas::Plan;
use crate::sample::{Colour, colours_around};
use crate::{Lumas, VisionError};

/// A dot is sound if it swings by this share of what those around it do.
const SOUND: f32 = 0.6;

/// Lumas at the exposure of the all-off reference.
#[derive(Clone, Debug)]
pub(crate) struct States {
    /// As in the references, faults and all.
    pub seen: [Vec<f32>; 2],
    /// What each dot is judged by. A faulty one has its neighbours' levels.
    pub off: Vec<f32>,
    pub on: Vec<f32>,
    /// Whether each dot responded.
    pub sound: Arc<[bool]>,
    /// Each dot's colour with every dot off, and with every dot on, as the camera gave it.
    pub colours: [Vec<Colour>; 2],
    /// What brings the all-on reference to the exposure of the all-off one.
    pub lit_gain: f32,
    /// From off to on, for the typical dot.
    pub swing: f32,
    pub colour_swing: Colour,
}

impl States {
    pub(super) fn learn(
        [blank, lit]: [&RgbImage; 2],
        grid: &Grid,
        dots: &Plan,
        surroundings: &Surroundings,
    ) -> Result<Self, VisionError> {
        let (size, gain) = (grid.layout.size, surroundings.exposure.gain(lit, grid)?);
        let seen = dots.read(Lumas::rgb(blank), 1.0).zip(dots.read(Lumas::rgb(lit), gain));
        let (mut off, mut on) = seen.ok_or(VisionError::Changed)?;
        let seen = [off.clone(), on.clone()];
        // Most of the dots may be dead, so nothing is taken from the median of them all.
        let sign = mean(on.iter().zip(&off).map(|(on, off)| on - off)).signum();
        let swings: Vec<f32> = on.iter().zip(&off).map(|(on, off)| (on - off) * sign).collect();
        let floor = (0.3 * quantile(swings.iter().copied(), 0.9)).max(2.0);
        let sound: Vec<bool> = (size.dots().zip(&swings))
            .map(|(dot, &swing)| swing > SOUND * median_around(size, dot, &swings).max(floor))
            .collect();
        if !sound.contains(&true) {
            return Err(VisionError::NothingChanges);
        }
        let swing = sign * median(selected(&swings, &sound, true));
        // A dead or stuck dot looks the same in both references.
        let [usual_off, usual_on] = [&off, &on].map(|lumas| local_mean(size, lumas, &sound, 1.5));
        for index in (0..sound.len()).filter(|&index| !sound[index]) {
            // Burnt out in both states. It may well be good, unless it looks just like the lighter
            // state of neighbours that can still be read.
            let (own, lighter) = (off[index].min(on[index]), usual_off[index].max(usual_on[index]));
            let is_washed_out = (usual_on[index] - usual_off[index]).abs() < swing.abs() / 2.0;
            if own > SATURATED_LUMA - floor && (is_washed_out || own > lighter + floor) {
                return Err(VisionError::Saturated);
            }
            (off[index], on[index]) = (usual_off[index], usual_on[index]);
        }
        let [idle, driven] = [blank, lit].map(|it| colours_around(it, grid, grid.layout.centres()));
        let changes: Vec<Colour> =
            driven.iter().zip(&idle).map(|(driven, idle)| driven * gain - idle).collect();
        let changes = || selected(&changes, &sound, true);
        let colour_swing = Colour::from_fn(|channel, _| median(changes().map(|it| it[channel])));
        require_no_cover(grid, surroundings, &sound, colour_swing)?;
        let (sound, colours) = (sound.into(), [idle, driven]);
        Ok(Self { seen, off, on, sound, colours, lit_gain: gain, swing, colour_swing })
    }
}
