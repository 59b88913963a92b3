//! Corrects for changes of the camera's exposure, which it measures on the bare glass just outside
//! the dots.

use std::ops::Range;

use image::RgbImage;

use super::thresholds::SATURATED_LUMA;
use crate::grid::{Grid, Point};
use crate::lumas::LumaSampler;
use crate::sample::{Colour, colours_around};
use crate::statistics::{mean, median, quantile};
use crate::{Lumas, VisionError};

/// The range of gains that are corrected. An automatic exposure uses much of this range.
const GAIN_RANGE: Range<f32> = 0.5..2.0;
/// Bare glass with a gain in this range looks as it did in the reference pictures.
const UNCHANGED_GAIN: Range<f32> = 0.9..1.1;
/// If the gain is out of range although this fraction of the bare glass is unchanged, the rest is
/// covered.
const MIN_UNCHANGED_FRACTION: f32 = 0.1;
/// This many levels are added to both sides of the ratio that gives the gain. On nearly black glass
/// the ratio would be noise, and the offset keeps it near 1.
const DARK_OFFSET: f32 = 4.0;
/// The least level, out of 255, of a channel that is preferred for measuring the gain. Light from
/// the driven dots scatters in the lens, and swamps a darker channel.
const MIN_CHANNEL_LEVEL: f32 = 60.0;
/// The most that the bare glass of two units from one delivery may differ, as a fraction of its
/// colour.
const MAX_UNIT_DIFFERENCE: f32 = 0.2;

/// The bare glass around the dots, as it was in the reference pictures.
#[derive(Clone, Debug)]
pub(super) struct Exposure {
    positions: Vec<Point>,
    /// The colour at each position in the all-off picture.
    colours: Vec<Colour>,
    sampler: LumaSampler,
    /// The lowest and the highest luma that each position can have at this exposure. On dark glass
    /// they differ, because driven dots scatter light.
    lumas: Vec<[f32; 2]>,
    /// Whether the glass is an OLED's. That is black, and shows mostly the light that lit dots
    /// scatter in the lens, so it says nothing about the exposure.
    pub is_black: bool,
}

impl Exposure {
    pub(super) fn learn(
        [all_off, all_on]: [&RgbImage; 2],
        grid: &Grid,
        positions: Vec<Point>,
        is_black: bool,
    ) -> Result<Self, VisionError> {
        let colours = colours_around(all_off, grid, positions.iter().copied());
        let sampler = LumaSampler::new(grid, all_off.dimensions(), positions.iter().copied());
        let mut exposure = Self { positions, colours, sampler, lumas: Vec::new(), is_black };
        let gain = exposure.gain(all_on, grid)?;
        let read = |picture, gain| exposure.sampler.read(Lumas::rgb(picture), gain);
        let (off, on) = read(all_off, 1.0).zip(read(all_on, gain)).ok_or(VisionError::Changed)?;
        let scatter = median(on.iter().zip(&off).map(|(on, off)| on - off));
        let range = |luma: f32| [luma + scatter.min(0.0), luma + scatter.max(0.0)];
        exposure.lumas = off.into_iter().map(range).collect();
        Ok(exposure)
    }

    /// The colours of the bare glass in the all-off picture.
    pub(super) fn colours(&self) -> &[Colour] {
        &self.colours
    }

    /// The factor that brings a picture to the exposure of the all-off picture. It is measured in
    /// the strongest channel that is not clipped.
    pub(super) fn gain(&self, picture: &RgbImage, grid: &Grid) -> Result<f32, VisionError> {
        if self.is_black {
            return Ok(1.0);
        }
        let current = colours_around(picture, grid, self.positions.iter().copied());
        let level = |colours: &[Colour], channel: usize, fraction: f32| {
            quantile(colours.iter().map(|colour| colour[channel]), fraction)
        };
        let merit = |channel: usize| {
            let typical = level(&self.colours, channel, 0.5);
            let highest = level(&self.colours, channel, 0.7).max(level(&current, channel, 0.7));
            (typical >= MIN_CHANNEL_LEVEL && highest < SATURATED_LUMA, typical as u8)
        };
        let channel = (0..3).max_by_key(|&channel| merit(channel)).unwrap_or(1);
        median_gain(
            self.colours
                .iter()
                .zip(current)
                .map(|(reference, current)| ratio(reference[channel], current[channel])),
        )
    }

    /// Whether a picture of another unit has glass of this colour all around the same grid.
    pub(super) fn is_same_glass(&self, picture: &RgbImage, grid: &Grid) -> bool {
        let current = colours_around(picture, grid, self.positions.iter().copied());
        let change = |(reference, current): (&Colour, Colour)| {
            (current - reference).norm() / reference.norm().max(1.0)
        };
        quantile(self.colours.iter().zip(current).map(change), 0.9) <= MAX_UNIT_DIFFERENCE
    }

    /// As [`gain`](Self::gain), but from luma alone. Luma cannot tell a small change of exposure
    /// from scattered light, so such a change is not corrected.
    pub(super) fn gain_by_luma(&self, lumas: Lumas) -> Result<f32, VisionError> {
        let current = self.sampler.read(lumas, 1.0).ok_or(VisionError::Changed)?;
        if self.is_black {
            return Ok(1.0);
        }
        let nearest =
            |(&[low, high], current): (&[f32; 2], f32)| ratio(current.clamp(low, high), current);
        median_gain(self.lumas.iter().zip(current).map(nearest))
    }
}

fn ratio(reference: f32, current: f32) -> f32 {
    (reference + DARK_OFFSET) / (current + DARK_OFFSET)
}

/// The median of the gains, if it is within the range that is corrected.
fn median_gain(gains: impl Iterator<Item = f32>) -> Result<f32, VisionError> {
    let gains: Vec<f32> = gains.collect();
    let unchanged = || mean(gains.iter().map(|gain| f32::from(UNCHANGED_GAIN.contains(gain))));
    match median(gains.iter().copied()) {
        gain if GAIN_RANGE.contains(&gain) => Ok(gain),
        // A change of light or exposure would have affected all of the bare glass.
        _ if unchanged() >= MIN_UNCHANGED_FRACTION => Err(VisionError::Covered),
        _ => Err(VisionError::Changed),
    }
}
