//! Reads one unit under a fixed camera, by comparing each picture with two reference pictures of
//! that unit: all-off and all-on.
//!
//! Calibration, in [`Reference::learn`]:
//!
//! 1. `locate.rs` fits the grid to what changes between the two pictures. It starts from the
//!    corners that `outline.rs` finds in a downscaled copy (`downscale.rs`). If much of the display
//!    is dead, `partly_dead.rs` starts instead from the bezel's window, which `window.rs` finds.
//!    Where the window's size is not known, `dead_rows.rs` extends the rows that work.
//! 2. `surroundings.rs` records the gaps and the border, which no pattern of dots changes.
//!    `exposure.rs` records the bare glass.
//! 3. `dot_levels.rs` records each dot's luma when off and when on. Where dots do not respond,
//!    `occlusion.rs` checks that nothing hides them.
//! 4. `quality.rs` refuses reference pictures that are blurred or saturated.
//!
//! Each later picture, in [`Reference::read`]:
//!
//! 1. `exposure.rs` corrects its exposure from the bare glass.
//! 2. `surroundings.rs` refuses it if the gaps or the border have changed, and `quality.rs` names
//!    the cause.
//! 3. `reading.rs` scales each dot between its two levels, removes crosstalk and thresholds it.
//!
//! `camera_setup.rs` uses the same calibration to advise on focus, exposure and glare.

mod camera_setup;
mod dead_rows;
mod dot_levels;
mod downscale;
mod exposure;
mod locate;
mod occlusion;
mod outline;
mod partly_dead;
mod quality;
mod reading;
mod surroundings;
mod thresholds;
mod window;

use image::RgbImage;
use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::{Geometry, Polarity};

pub use self::camera_setup::{Advice, Survey};
use self::dot_levels::DotLevels;
use self::quality::Quality;
pub use self::reading::Reading;
pub(crate) use self::surroundings::BARE_GLASS_MARGIN;
use self::surroundings::Surroundings;
use crate::grid::{CELL, Grid};
use crate::lumas::LumaSampler;
use crate::overlay::overlay;
use crate::sample::{Colour, light};
use crate::statistics::quantile;
use crate::top_view::top_view;
use crate::{Corners, Display, Lumas, VisionError};

/// A colour channel from this level up counts as clipped. Noise and JPEG keep the mean of a clipped
/// channel a few levels below 255.
pub(crate) const CLIPPED_LEVEL: f32 = 248.0;
/// A colour channel from this level up has too little headroom: the camera's sharpening, or a
/// slightly brighter unit, would clip it.
const NEARLY_CLIPPED: f32 = 244.0;
/// The fraction of the dots that may be nearly clipped, as under the LED's hot spot, without a
/// warning.
const MAX_CLIPPED_FRACTION: f32 = 0.2;

/// The calibration of one unit under a fixed camera: where its dots are, and how each looks when
/// off and when on.
#[derive(Clone, Debug)]
pub struct Reference {
    pub(crate) grid: Grid,
    dot_sampler: LumaSampler,
    surroundings: Surroundings,
    pub(crate) levels: DotLevels,
    /// The quality of the all-off and of the all-on picture.
    quality: [Quality; 2],
}

impl Reference {
    /// Calibrates on a picture with every dot off and one with every dot on. The unit may have
    /// defects, such as dead dots, in both.
    pub fn learn(
        all_off: &RgbImage,
        all_on: &RgbImage,
        display: Display,
    ) -> Result<Self, VisionError> {
        Self::learn_unchecked(all_off, all_on, display, None)?.with_quality_checked()
    }

    /// As [`learn`](Self::learn), for the next unit in the same socket. If too few of its dots work
    /// to locate them, and its window cannot be found either, they are assumed to lie where this
    /// unit's dots did.
    #[doc(hidden)]
    pub fn learn_next(
        &self,
        all_off: &RgbImage,
        all_on: &RgbImage,
        display: Display,
    ) -> Result<Self, VisionError> {
        // The warp is dropped, because the alignment starts from a grid with straight sides.
        let earlier =
            Corners::new(self.grid.corners()).and_then(|it| Grid::new(self.grid.layout, it));
        let has_glass_there = !all_off.is_empty()
            && self.surroundings.exposure.is_same_glass(all_off, &self.grid)
            && !Quality::of(all_off, &self.grid).is_flat();
        Self::learn_unchecked(all_off, all_on, display, earlier.filter(|_| has_glass_there))?
            .with_quality_checked()
    }

    /// Calibrates without refusing blurred or saturated pictures.
    fn learn_unchecked(
        all_off: &RgbImage,
        all_on: &RgbImage,
        display: Display,
        earlier: Option<Grid>,
    ) -> Result<Self, VisionError> {
        if all_off.dimensions() != all_on.dimensions() {
            return Err(VisionError::Changed);
        }
        let grid = locate::locate(all_off, all_on, display, earlier)?;
        Self::on_grid(all_off, all_on, grid, display.is_oled())
    }

    fn with_quality_checked(self) -> Result<Self, VisionError> {
        Quality::together(self.quality).check().map(|()| self)
    }

    /// The calibration for a unit that lies upside down, from the same two reference pictures.
    pub fn turned(&self, all_off: &RgbImage, all_on: &RgbImage) -> Result<Self, VisionError> {
        let (grid, span) = (self.grid, self.grid.layout.span());
        let turned = Grid::following(grid.layout, |position| grid.pixel(span - position));
        let turned = turned.ok_or(VisionError::NoGrid(grid.layout.size))?;
        Self::on_grid(all_off, all_on, turned, self.surroundings.exposure.is_black)
    }

    fn on_grid(
        all_off: &RgbImage,
        all_on: &RgbImage,
        grid: Grid,
        is_oled: bool,
    ) -> Result<Self, VisionError> {
        let quality = [all_off, all_on].map(|picture| Quality::of(picture, &grid));
        let explain = |error| Quality::together(quality).explain(error);
        let dot_sampler = LumaSampler::new(&grid, all_off.dimensions(), grid.layout.centres());
        let surroundings = Surroundings::learn(all_off, all_on, &grid, is_oled).map_err(explain)?;
        let levels = DotLevels::learn([all_off, all_on], &grid, &dot_sampler, &surroundings)
            .map_err(explain)?;
        Ok(Self { grid, dot_sampler, surroundings, levels, quality })
    }

    /// Measures a picture of the same unit in the same position. The error says why a picture
    /// cannot be judged.
    pub fn read(&self, picture: &RgbImage) -> Result<Reading, VisionError> {
        if picture.is_empty() {
            return Err(VisionError::Changed);
        }
        let (lumas, quality) = (Lumas::rgb(picture), Quality::of(picture, &self.grid));
        let read = || {
            quality.check_against(&self.quality)?;
            let gain = self.gain(picture)?;
            let reading = self.read_with_gain(lumas, gain)?;
            self.surroundings.check_colours(picture, &self.grid, gain, self.levels.colour_swing)?;
            Ok(reading)
        };
        let is_covered =
            || self.surroundings.has_foreign_colour(picture, &self.grid, self.levels.colour_swing);
        let explain = |error| match quality.explain_against(&self.quality, error) {
            VisionError::Changed if is_covered() => VisionError::Covered,
            error => error,
        };
        read().map(|reading| reading.explained(explain)).map_err(explain)
    }

    /// As [`read`](Self::read), but faster, because it touches only the pixels that it needs. It
    /// sees no colour, and does not tell blur or saturation from any other change.
    pub fn read_lumas(&self, lumas: Lumas) -> Result<Reading, VisionError> {
        self.read_with_gain(lumas, self.surroundings.exposure.gain_by_luma(lumas)?)
    }

    fn read_with_gain(&self, lumas: Lumas, gain: f32) -> Result<Reading, VisionError> {
        self.surroundings.check(lumas, gain, self.levels.swing.abs())?;
        let dot_lumas = self.dot_sampler.read(lumas, gain).ok_or(VisionError::Changed)?;
        Ok(Reading::new(self.grid.layout.size, &self.levels, dot_lumas, gain))
    }

    /// How many rows of pixels, from the top, [`read_lumas`](Self::read_lumas) looks at.
    pub fn rows_needed(&self) -> u32 {
        self.surroundings.rows_needed().max(self.dot_sampler.rows_needed())
    }

    /// The polarity of the glass: positive if driven dots are darker than idle ones.
    pub fn polarity(&self) -> Polarity {
        if self.levels.swing < 0.0 { Polarity::Positive } else { Polarity::Negative }
    }

    /// The active area as seen from straight above, with a `margin` in millimetres around it.
    #[doc(hidden)]
    pub fn straighten(
        &self,
        picture: &RgbImage,
        geometry: &Geometry,
        margin: f64,
        pixels_per_millimetre: f64,
    ) -> RgbImage {
        top_view(picture, &self.grid, geometry, margin, pixels_per_millimetre)
    }

    /// The `assumed` dimensions, with the gaps between the cells as they were measured. The viewing
    /// area reaches only `border` millimetres beyond the dots, since the bezel's place is unknown.
    #[doc(hidden)]
    pub fn measured_geometry(&self, assumed: &Geometry, border: f64) -> Geometry {
        let (mut geometry, layout) = (assumed.clone(), self.grid.layout);
        for axis in 0..2 {
            let pitch = assumed.dot_pitch[axis];
            geometry.character_pitch[axis] = pitch * f64::from(CELL[axis] + layout.gap[axis]);
            geometry.active_area[axis] =
                pitch * f64::from(layout.span()[axis] - 1.0) + assumed.dot_size[axis];
            geometry.view_area[axis] = geometry.active_area[axis] + 2.0 * border;
        }
        geometry
    }

    /// The factor that brings a picture's levels to the exposure of the all-off picture.
    pub(crate) fn gain(&self, picture: &RgbImage) -> Result<f32, VisionError> {
        self.surroundings.exposure.gain(picture, &self.grid)
    }

    /// The colours of the bare glass around the dots, in the all-off picture.
    pub(crate) fn bare_glass(&self) -> &[Colour] {
        self.surroundings.exposure.colours()
    }

    /// The light of the bare glass in the all-on picture, as a multiple of that in the all-off
    /// picture. It is close to 1 unless the camera sets its own exposure.
    #[doc(hidden)]
    pub fn exposure_when_lit(&self) -> f64 {
        light(self.levels.all_on_gain.recip()).into()
    }

    /// The name of a colour channel that is clipped, or nearly so, over much of the display.
    #[doc(hidden)]
    pub fn clipped_channel(&self) -> Option<&'static str> {
        let is_clipped = |&channel: &usize| {
            self.levels.colours.iter().any(|colours| {
                quantile(colours.iter().map(|it| it[channel]), 1.0 - MAX_CLIPPED_FRACTION)
                    >= NEARLY_CLIPPED
            })
        };
        [1, 0, 2].into_iter().find(is_clipped).map(|channel| ["red", "green", "blue"][channel])
    }

    /// A copy of the picture, with each cell outlined and a mark on each dot that is on in `seen`.
    pub fn overlay(&self, picture: &RgbImage, seen: &Frame) -> RgbImage {
        overlay(picture, &self.grid, seen)
    }
}
