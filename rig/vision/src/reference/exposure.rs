//! Follows a camera's exposure on the bare glass just outside the dots.

use std::ops::Range;

use image::RgbImage;

use super::SATURATED_LUMA;
use crate::field::{mean, median, quantile};
use crate::grid::{Grid, Point};
use crate::lumas::Plan;
use crate::sample::{Colour, colours_around};
use crate::{Lumas, VisionError};

/// The changes of level that are corrected. An automatic exposure uses much of this range.
const FOLLOWED: Range<f32> = 0.5..2.0;
/// Bare glass that looks as it did, and the share of it that shows the rest to be covered.
const UNCHANGED: Range<f32> = 0.9..1.1;
const UNCOVERED_SHARE: f32 = 0.1;
/// On nearly black glass a ratio of levels is noise, and adding this to both keeps it near 1.
const DARK_OFFSET: f32 = 4.0;
/// Light from the driven dots scatters in the lens, and swamps a channel that is darker than this.
const LEAST_LEVEL: f32 = 60.0;
/// Of its colour: how much the bare glass of two units from one delivery may differ.
const OTHER_UNIT: f32 = 0.2;

/// The bare glass around the dots, as it was in the references.
#[derive(Clone, Debug)]
pub(super) struct Exposure {
    places: Vec<Point>,
    /// With every dot off.
    colours: Vec<Colour>,
    plan: Plan,
    /// The lowest and the highest luma. Scattered light makes them differ on dark glass.
    lumas: Vec<[f32; 2]>,
}

impl Exposure {
    pub(super) fn learn(
        [blank, lit]: [&RgbImage; 2],
        grid: &Grid,
        places: Vec<Point>,
    ) -> Result<Self, VisionError> {
        let colours = colours_around(blank, grid, places.iter().copied());
        let plan = Plan::new(grid, blank.dimensions(), places.iter().copied());
        let mut exposure = Self { places, colours, plan, lumas: Vec::new() };
        let gain = exposure.gain(lit, grid)?;
        let read = |picture, gain| exposure.plan.read(Lumas::rgb(picture), gain);
        let (off, on) = read(blank, 1.0).zip(read(lit, gain)).ok_or(VisionError::Changed)?;
        let scatter = median(on.iter().zip(&off).map(|(on, off)| on - off));
        let range = |luma: f32| [luma + scatter.min(0.0), luma + scatter.max(0.0)];
        exposure.lumas = off.into_iter().map(range).collect();
        Ok(exposure)
    }

    /// With every dot off.
    pub(super) fn colours(&self) -> &[Colour] {
        &self.colours
    }

    /// What brings a picture to the exposure of the all-off reference, from its strongest channel
    /// that is not clipped.
    pub(super) fn gain(&self, picture: &RgbImage, grid: &Grid) -> Result<f32, VisionError> {
        let now = colours_around(picture, grid, self.places.iter().copied());
        let level = |colours: &[Colour], channel: usize, share: f32| {
            quantile(colours.iter().map(|colour| colour[channel]), share)
        };
        let merit = |channel: usize| {
            let typical = level(&self.colours, channel, 0.5);
            let highest = level(&self.colours, channel, 0.7).max(level(&now, channel, 0.7));
            (typical >= LEAST_LEVEL && highest < SATURATED_LUMA, typical as u8)
        };
        let channel = (0..3).max_by_key(|&channel| merit(channel)).unwrap_or(1);
        followed(self.colours.iter().zip(now).map(|(then, now)| ratio(then[channel], now[channel])))
    }

    /// Whether a picture of another unit has glass of this colour all around the same grid.
    pub(super) fn is_same_glass(&self, picture: &RgbImage, grid: &Grid) -> bool {
        let now = colours_around(picture, grid, self.places.iter().copied());
        let change = |(then, now): (&Colour, Colour)| (now - then).norm() / then.norm().max(1.0);
        quantile(self.colours.iter().zip(now).map(change), 0.9) <= OTHER_UNIT
    }

    /// As [`gain`](Self::gain), from luma alone, which cannot tell a small change of exposure from scattered light.
    pub(super) fn gain_by_luma(&self, lumas: Lumas) -> Result<f32, VisionError> {
        let now = self.plan.read(lumas, 1.0).ok_or(VisionError::Changed)?;
        let nearest = |(&[low, high], now): (&[f32; 2], f32)| ratio(now.clamp(low, high), now);
        followed(self.lumas.iter().zip(now).map(nearest))
    }
}

fn ratio(then: f32, now: f32) -> f32 {
    (then + DARK_OFFSET) / (now + DARK_OFFSET)
}

/// The gain that most places agree on.
fn followed(gains: impl Iterator<Item = f32>) -> Result<f32, VisionError> {
    let gains: Vec<f32> = gains.collect();
    let unchanged = || mean(gains.iter().map(|gain| f32::from(UNCHANGED.contains(gain))));
    match median(gains.iter().copied()) {
        gain if FOLLOWED.contains(&gain) => Ok(gain),
        // A change of light would have reached all of it.
        _ if unchanged() >= UNCOVERED_SHARE => Err(VisionError::Covered),
        _ => Err(VisionError::Changed),
    }
}
