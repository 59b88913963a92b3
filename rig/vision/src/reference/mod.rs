//! One unit under a fixed camera.

mod locate;
mod surroundings;
mod survey;

use image::RgbImage;
use lcdrig_lcd::profile::{Geometry, Polarity};
use lcdrig_lcd::{Dot, Frame, Size};

use self::surroundings::Surroundings;
pub use self::survey::{Advice, Survey};
use crate::field::{frame_of, local_mean, mean, median, quantile, selected};
use crate::grid::Grid;
use crate::overlay::overlay;
use crate::sample::{lumas_around, top_view};
use crate::{Display, VisionError, crosstalk};

/// Webcams encode light with about this power.
const GAMMA: f32 = 2.2;
const SATURATED_LUMA: f32 = 250.0;
/// Levels that are neither off nor on, and the share of the dots that may have them.
const UNCLEAR: std::ops::Range<f32> = 0.35..0.65;
const MOST_UNCLEAR: f32 = 0.05;

/// Where a unit's dots are, and how each looks when off and when on.
#[derive(Clone, Debug)]
pub struct Reference {
    grid: Grid,
    dimensions: (u32, u32),
    surroundings: Surroundings,
    off: Vec<f32>,
    on: Vec<f32>,
}

/// One picture, measured.
#[derive(Clone, Debug)]
pub struct Reading {
    frame: Frame,
    unclear: bool,
    /// Each dot's linear light, as a multiple of what it gave in the all-off reference.
    light: Vec<f32>,
}

impl Reference {
    /// Learns from a picture with every dot off and one with every dot on. Both may show defects.
    pub fn learn(blank: &RgbImage, lit: &RgbImage, display: Display) -> Result<Self, VisionError> {
        if blank.dimensions() != lit.dimensions() {
            return Err(VisionError::Changed);
        }
        let grid = locate::locate(blank, lit, display)?;
        let surroundings = Surroundings::learn(blank, lit, grid)?;
        let mut reference = Self {
            grid,
            dimensions: blank.dimensions(),
            off: dot_lumas(blank, &grid, 1.0),
            on: dot_lumas(lit, &grid, surroundings.gain(lit)?),
            surroundings,
        };
        reference.stand_in_for_faulty_dots()?;
        Ok(reference)
    }

    /// Measures a picture of the same unit in the same place.
    pub fn read(&self, picture: &RgbImage) -> Result<Reading, VisionError> {
        let size = self.grid.layout.size;
        if picture.dimensions() != self.dimensions {
            return Err(VisionError::Changed);
        }
        let gain = self.surroundings.gain(picture)?;
        self.surroundings.check(picture, gain, median(self.swings()).abs())?;
        let lumas = dot_lumas(picture, &self.grid, gain);
        let dots = || lumas.iter().zip(&self.off).zip(&self.on);
        let levels: Vec<f32> = dots().map(|((luma, off), on)| (luma - off) / (on - off)).collect();
        let levels = crosstalk::removed(size, &levels);
        let unclear = mean(levels.iter().map(|level| f32::from(UNCLEAR.contains(level))));
        Ok(Reading {
            unclear: unclear > MOST_UNCLEAR,
            frame: frame_of(size, &levels),
            light: dots().map(|((luma, off), _)| (luma / off.max(1.0)).powf(GAMMA)).collect(),
        })
    }

    /// Whether driven dots came out darker or lighter.
    pub fn polarity(&self) -> Polarity {
        if median(self.swings()) < 0.0 { Polarity::Positive } else { Polarity::Negative }
    }

    /// The active area as seen from straight above, with a margin in millimetres around it.
    pub fn straighten(
        &self,
        picture: &RgbImage,
        geometry: &Geometry,
        margin: f64,
        pixels_a_millimetre: f64,
    ) -> RgbImage {
        top_view(picture, &self.grid, geometry, margin, pixels_a_millimetre)
    }

    /// The picture with each cell outlined, and the dots that were `seen` on marked.
    pub fn overlay(&self, picture: &RgbImage, seen: &Frame) -> RgbImage {
        overlay(picture, &self.grid, seen)
    }

    fn swings(&self) -> impl Iterator<Item = f32> {
        self.on.iter().zip(&self.off).map(|(on, off)| on - off)
    }

    /// A dead or stuck dot looks the same in both references. It is judged by its neighbours' levels.
    fn stand_in_for_faulty_dots(&mut self) -> Result<(), VisionError> {
        let size = self.grid.layout.size;
        let sign = median(self.swings()).signum();
        let swings: Vec<f32> = self.swings().map(|swing| swing * sign).collect();
        let floor = (0.3 * quantile(swings.iter().copied(), 0.75)).max(2.0);
        let sound: Vec<bool> = (size.dots().zip(&swings))
            .map(|(dot, &swing)| swing > 0.6 * median_around(size, dot, &swings).max(floor))
            .collect();
        if !sound.contains(&true) {
            return Err(VisionError::NothingChanges);
        }
        let [off, on] = [&self.off, &self.on].map(|lumas| local_mean(size, lumas, &sound, 1.5));
        for index in (0..sound.len()).filter(|&index| !sound[index]) {
            // Burnt out in both states: the dot may well be good.
            if self.off[index].min(self.on[index]) > SATURATED_LUMA - floor
                && off[index].min(on[index]) > SATURATED_LUMA - 3.0 * floor
            {
                return Err(VisionError::Saturated);
            }
            (self.off[index], self.on[index]) = (off[index], on[index]);
        }
        Ok(())
    }
}

impl Reading {
    /// The dots that show as driven, unless too many are neither off nor on.
    pub fn frame(&self) -> Result<&Frame, VisionError> {
        if self.unclear { Err(VisionError::Unclear) } else { Ok(&self.frame) }
    }

    /// The lighter state's light over the darker one's, where `shown` says which dots were driven.
    /// It is relative: blur and the camera's tone curve both lower it. `None` without both states.
    pub fn contrast_ratio(&self, shown: &Frame) -> Option<f64> {
        let states = shown.states();
        let [off, on] = [false, true].map(|state| median(selected(&self.light, states, state)));
        (states.contains(&true) && states.contains(&false))
            .then(|| f64::from(off.max(on).max(1e-3) / off.min(on).max(1e-3)))
    }
}

fn dot_lumas(picture: &RgbImage, grid: &Grid, gain: f32) -> Vec<f32> {
    lumas_around(picture, grid, grid.layout.centres(), gain)
}

/// Over a window in which a dead row and a dead column together are still a minority.
fn median_around(size: Size, dot: Dot, values: &[f32]) -> f32 {
    let near = |at: usize| at.saturating_sub(3)..=at + 3;
    let dots = near(dot.row).flat_map(|row| near(dot.col).map(move |col| Dot { row, col }));
    median(dots.filter_map(|dot| size.index(dot)).map(|index| values[index]))
}
