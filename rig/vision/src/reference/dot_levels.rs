//! Each dot's luma and colour when off and when on, from the reference pictures.

use std::sync::Arc;

use image::RgbImage;

use super::occlusion::require_no_cover;
use super::surroundings::Surroundings;
use super::thresholds::SATURATED_LUMA;
use crate::grid::Grid;
use crate::lumas::LumaSampler;
use crate::sample::{Colour, colours_around};
use crate::statistics::{local_mean, mean, median, median_around, quantile, selected};
use crate::{Lumas, VisionError};

/// A dot responds if its swing exceeds this fraction of the median swing of the dots around it.
const MIN_RELATIVE_SWING: f32 = 0.6;
/// The dots around a dot are taken to have at least this fraction of a strong dot's swing.
const MIN_USUAL_SWING: f32 = 0.3;
/// The same on an OLED, where bloom gives a dead dot nearly half of its neighbours' swing of luma.
const MIN_USUAL_OLED_SWING: f32 = 0.8;

/// The levels of every dot, in reading order. Lumas are scaled to the exposure of the all-off
/// picture.
#[derive(Clone, Debug)]
pub(crate) struct DotLevels {
    /// Each dot's luma in the all-off and in the all-on picture, as measured, even if the dot is
    /// faulty.
    pub seen: [Vec<f32>; 2],
    /// The luma that counts as off for each dot. A faulty dot takes its neighbours' luma.
    pub off: Vec<f32>,
    /// The luma that counts as on for each dot. A faulty dot takes its neighbours' luma.
    pub on: Vec<f32>,
    /// Whether each dot changed between the reference pictures.
    pub responds: Arc<[bool]>,
    /// Each dot's colour in the all-off and in the all-on picture, with no correction of exposure.
    pub colours: [Vec<Colour>; 2],
    /// The factor that brings the all-on picture to the exposure of the all-off one.
    pub all_on_gain: f32,
    /// The median change of luma from off to on. It is negative on positive glass.
    pub swing: f32,
    /// The median change of colour from off to on.
    pub colour_swing: Colour,
}

impl DotLevels {
    pub(super) fn learn(
        [all_off, all_on]: [&RgbImage; 2],
        grid: &Grid,
        dots: &LumaSampler,
        surroundings: &Surroundings,
    ) -> Result<Self, VisionError> {
        let (size, gain) = (grid.layout.size, surroundings.exposure.gain(all_on, grid)?);
        let seen = dots.read(Lumas::rgb(all_off), 1.0).zip(dots.read(Lumas::rgb(all_on), gain));
        let (mut off, mut on) = seen.ok_or(VisionError::Changed)?;
        let seen = [off.clone(), on.clone()];
        // Most of the dots may be dead, so the median of all dots would say nothing.
        let sign = mean(on.iter().zip(&off).map(|(on, off)| on - off)).signum();
        let swings: Vec<f32> = on.iter().zip(&off).map(|(on, off)| (on - off) * sign).collect();
        let strong = quantile(swings.iter().copied(), 0.9);
        let min_swing = (MIN_USUAL_SWING * strong).max(2.0);
        let least_usual = match surroundings.exposure.is_black {
            true => min_swing.max(MIN_USUAL_OLED_SWING * strong),
            false => min_swing,
        };
        let responds: Vec<bool> = (size.dots().zip(&swings))
            .map(|(dot, &swing)| {
                swing > MIN_RELATIVE_SWING * median_around(size, dot, &swings).max(least_usual)
            })
            .collect();
        if !responds.contains(&true) {
            return Err(VisionError::NothingChanges);
        }
        let swing = sign * median(selected(&swings, &responds, true));
        // A dead or stuck dot looks the same in both pictures, so it takes the levels of its
        // working neighbours.
        let [usual_off, usual_on] =
            [&off, &on].map(|lumas| local_mean(size, lumas, &responds, 1.5));
        for index in (0..responds.len()).filter(|&index| !responds[index]) {
            // A dot that is saturated in both pictures may well be good, so it cannot be judged. It
            // is stuck only if it matches the lighter state of readable neighbours.
            let (own, lighter) = (off[index].min(on[index]), usual_off[index].max(usual_on[index]));
            let is_washed_out = (usual_on[index] - usual_off[index]).abs() < swing.abs() / 2.0;
            if own > SATURATED_LUMA - min_swing && (is_washed_out || own > lighter + min_swing) {
                return Err(VisionError::Saturated);
            }
            (off[index], on[index]) = (usual_off[index], usual_on[index]);
        }
        let [idle, driven] =
            [all_off, all_on].map(|it| colours_around(it, grid, grid.layout.centres()));
        let changes: Vec<Colour> =
            driven.iter().zip(&idle).map(|(driven, idle)| driven * gain - idle).collect();
        let changes = || selected(&changes, &responds, true);
        let colour_swing = Colour::from_fn(|channel, _| median(changes().map(|it| it[channel])));
        require_no_cover(grid, surroundings, &responds, colour_swing)?;
        let (responds, colours) = (responds.into(), [idle, driven]);
        Ok(Self { seen, off, on, responds, colours, all_on_gain: gain, swing, colour_swing })
    }
}
