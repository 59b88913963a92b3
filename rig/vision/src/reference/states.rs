//! How each dot looks when off and when on.

use image::RgbImage;

use super::SATURATED_LUMA;
use super::surroundings::Surroundings;
use crate::field::{local_mean, median, median_around, quantile};
use crate::grid::{Grid, Point};
use crate::lumas::Plan;
use crate::sample::{Colour, colours_around};
use crate::{Lumas, VisionError};

/// A dot is sound if it swings by this share of what those around it do.
const SOUND: f32 = 0.6;
/// How far a gap beside a faulty dot may lie from the glass around, as a share of the swing, and
/// how many may lie further.
const BARE: f32 = 0.55;
const MOST_NOT_BARE: usize = 3;

/// Lumas at the exposure of the all-off reference.
#[derive(Clone, Debug)]
pub(crate) struct States {
    /// As in the references, faults and all.
    pub seen: [Vec<f32>; 2],
    /// What each dot is judged by. A faulty one has its neighbours' levels.
    pub off: Vec<f32>,
    pub on: Vec<f32>,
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
        let (size, gain) = (grid.layout.size, surroundings.gain(Lumas::rgb(lit))?);
        let seen = dots.read(Lumas::rgb(blank), 1.0).zip(dots.read(Lumas::rgb(lit), gain));
        let (mut off, mut on) = seen.ok_or(VisionError::Changed)?;
        let seen = [off.clone(), on.clone()];
        let swing = median(on.iter().zip(&off).map(|(on, off)| on - off));
        let swings: Vec<f32> =
            on.iter().zip(&off).map(|(on, off)| (on - off) * swing.signum()).collect();
        let floor = (0.3 * quantile(swings.iter().copied(), 0.75)).max(2.0);
        let sound: Vec<bool> = (size.dots().zip(&swings))
            .map(|(dot, &swing)| swing > SOUND * median_around(size, dot, &swings).max(floor))
            .collect();
        if !sound.contains(&true) {
            return Err(VisionError::NothingChanges);
        }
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
        let changes = || driven.iter().zip(&idle).map(|(driven, idle)| driven * gain - idle);
        let colour_swing = Colour::from_fn(|channel, _| median(changes().map(|it| it[channel])));
        require_bare_gaps(grid, surroundings, &sound, &idle, colour_swing)?;
        Ok(Self { seen, off, on, swing, colour_swing })
    }
}

/// Dots under a cover do not respond either. But beside a faulty dot, the gap is still bare glass.
fn require_bare_gaps(
    grid: &Grid,
    surroundings: &Surroundings,
    sound: &[bool],
    idle: &[Colour],
    swing: Colour,
) -> Result<(), VisionError> {
    let faulty = grid.layout.centres().enumerate().filter(|&(index, _)| !sound[index]);
    let faulty: Vec<(usize, Point)> = faulty.collect();
    let glass = [0, 1, 2].map(|channel| {
        let levels: Vec<f32> = idle.iter().map(|colour| colour[channel]).collect();
        local_mean(grid.layout.size, &levels, sound, 2.0)
    });
    let covered = surroundings.bare_gaps().filter_map(|(place, colour)| {
        let (index, _) = faulty.iter().find(|(_, centre)| (centre - place).norm() < 1.05)?;
        let change = colour - Colour::from_fn(|channel, _| glass[channel][*index]);
        (change.norm() > BARE * swing.norm()).then_some(colour)
    });
    let covered: Vec<Colour> = covered.collect();
    match covered.len() {
        0..=MOST_NOT_BARE => Ok(()),
        _ if median(covered.iter().map(Colour::min)) >= SATURATED_LUMA => {
            Err(VisionError::Saturated)
        }
        _ => Err(VisionError::Covered),
    }
}
