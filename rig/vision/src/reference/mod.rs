//! One unit under a fixed camera.

mod cover;
mod damaged;
mod exposure;
mod locate;
mod outline;
mod reading;
mod spoilage;
mod states;
mod surroundings;
mod survey;
mod window;

use image::RgbImage;
use lcdrig_lcd::Frame;
use lcdrig_lcd::profile::{Geometry, Polarity};

pub use self::reading::Reading;
use self::spoilage::Looks;
use self::states::States;
pub(crate) use self::surroundings::MARGIN_DOTS;
use self::surroundings::Surroundings;
pub use self::survey::{Advice, Survey};
use crate::field::quantile;
use crate::grid::Grid;
use crate::lumas::Plan;
use crate::overlay::overlay;
use crate::sample::{Colour, light};
use crate::top_view::top_view;
use crate::{Corners, Display, Lumas, VisionError};

const SATURATED_LUMA: f32 = 250.0;
/// Noise and JPEG keep the mean of a clipped channel a few levels below 255.
pub(crate) const CLIPPED_LEVEL: f32 = 248.0;
/// With less room than this leaves, sharpening and a slightly brighter unit clip.
const NEARLY_CLIPPED: f32 = 244.0;
/// A hot spot may clip fewer of the dots than this and do no harm.
const CLIPPED_SHARE: f32 = 0.2;

/// Where a unit's dots are, and how each looks when off and when on.
#[derive(Clone, Debug)]
pub struct Reference {
    pub(crate) grid: Grid,
    dots: Plan,
    surroundings: Surroundings,
    pub(crate) states: States,
    looks: [Looks; 2],
}

impl Reference {
    /// Learns from a picture with every dot off and one with every dot on. Both may show defects.
    pub fn learn(blank: &RgbImage, lit: &RgbImage, display: Display) -> Result<Self, VisionError> {
        Self::learn_however_spoilt(blank, lit, display, None)?.unless_spoilt()
    }

    /// The same for the next unit in this socket. If too little of it works to find its dots, and its
    /// window cannot be made out either, they are taken to lie where this unit's did.
    pub fn learn_next(
        &self,
        blank: &RgbImage,
        lit: &RgbImage,
        display: Display,
    ) -> Result<Self, VisionError> {
        // Without its warp, since the search for the dots starts from straight sides.
        let earlier =
            Corners::new(self.grid.corners()).and_then(|it| Grid::new(self.grid.layout, it));
        let has_glass_there = !blank.is_empty()
            && self.surroundings.exposure.is_same_glass(blank, &self.grid)
            && !Looks::of(blank, &self.grid).is_flat();
        Self::learn_however_spoilt(blank, lit, display, earlier.filter(|_| has_glass_there))?
            .unless_spoilt()
    }

    fn learn_however_spoilt(
        blank: &RgbImage,
        lit: &RgbImage,
        display: Display,
        earlier: Option<Grid>,
    ) -> Result<Self, VisionError> {
        if blank.dimensions() != lit.dimensions() {
            return Err(VisionError::Changed);
        }
        Self::on_grid(blank, lit, locate::locate(blank, lit, display, earlier)?)
    }

    fn unless_spoilt(self) -> Result<Self, VisionError> {
        Looks::together(self.looks).check().map(|()| self)
    }

    /// For a unit that lies upside down, from the same two pictures.
    pub fn turned(&self, blank: &RgbImage, lit: &RgbImage) -> Result<Self, VisionError> {
        let (grid, span) = (self.grid, self.grid.layout.span());
        let turned = Grid::following(grid.layout, |place| grid.pixel(span - place));
        Self::on_grid(blank, lit, turned.ok_or(VisionError::NoGrid(grid.layout.size))?)
    }

    fn on_grid(blank: &RgbImage, lit: &RgbImage, grid: Grid) -> Result<Self, VisionError> {
        let looks = [blank, lit].map(|picture| Looks::of(picture, &grid));
        let explain = |error| Looks::together(looks).explain(error);
        let dots = Plan::new(&grid, blank.dimensions(), grid.layout.centres());
        let surroundings = Surroundings::learn(blank, lit, &grid).map_err(explain)?;
        let states = States::learn([blank, lit], &grid, &dots, &surroundings).map_err(explain)?;
        Ok(Self { grid, dots, surroundings, states, looks })
    }

    /// Measures a picture of the same unit in the same place, or says what has spoilt it.
    pub fn read(&self, picture: &RgbImage) -> Result<Reading, VisionError> {
        if picture.is_empty() {
            return Err(VisionError::Changed);
        }
        let (lumas, looks) = (Lumas::rgb(picture), Looks::of(picture, &self.grid));
        let read = || {
            looks.check_against(&self.looks)?;
            let gain = self.gain(picture)?;
            let reading = self.read_with_gain(lumas, gain)?;
            self.surroundings.check_colours(picture, &self.grid, gain, self.states.colour_swing)?;
            Ok(reading)
        };
        let is_covered =
            || self.surroundings.has_foreign_colour(picture, &self.grid, self.states.colour_swing);
        let explain = |error| match looks.explain_beside(&self.looks, error) {
            VisionError::Changed if is_covered() => VisionError::Covered,
            error => error,
        };
        read().map(|reading| reading.explained(explain)).map_err(explain)
    }

    /// As [`read`](Self::read), but touches only the pixels that it needs. It sees no colour, and
    /// does not tell blur or saturation from any other change.
    pub fn read_lumas(&self, lumas: Lumas) -> Result<Reading, VisionError> {
        self.read_with_gain(lumas, self.surroundings.exposure.gain_by_luma(lumas)?)
    }

    fn read_with_gain(&self, lumas: Lumas, gain: f32) -> Result<Reading, VisionError> {
        self.surroundings.check(lumas, gain, self.states.swing.abs())?;
        let dots = self.dots.read(lumas, gain).ok_or(VisionError::Changed)?;
        Ok(Reading::new(self.grid.layout.size, &self.states, dots, gain))
    }

    /// How many rows of pixels, from the top, [`read_lumas`](Self::read_lumas) looks at.
    pub fn rows_needed(&self) -> u32 {
        self.surroundings.rows_needed().max(self.dots.rows_needed())
    }

    /// Whether driven dots came out darker or lighter.
    pub fn polarity(&self) -> Polarity {
        if self.states.swing < 0.0 { Polarity::Positive } else { Polarity::Negative }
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

    /// What brings a picture to the exposure of the all-off reference.
    pub(crate) fn gain(&self, picture: &RgbImage) -> Result<f32, VisionError> {
        self.surroundings.exposure.gain(picture, &self.grid)
    }

    /// The colours of the bare glass around the dots, in the all-off reference.
    pub(crate) fn bare_glass(&self) -> &[Colour] {
        self.surroundings.exposure.colours()
    }

    /// The light of the bare glass with every dot on, as a multiple of that with every dot off.
    /// It is close to 1 unless the camera sets its own exposure.
    pub fn exposure_when_lit(&self) -> f64 {
        light(self.states.lit_gain.recip()).into()
    }

    /// The name of a colour channel that is clipped, or nearly so, over much of the display, if one is.
    pub fn clipped_channel(&self) -> Option<&'static str> {
        let is_clipped = |&channel: &usize| {
            self.states.colours.iter().any(|colours| {
                quantile(colours.iter().map(|it| it[channel]), 1.0 - CLIPPED_SHARE)
                    >= NEARLY_CLIPPED
            })
        };
        [1, 0, 2].into_iter().find(is_clipped).map(|channel| ["red", "green", "blue"][channel])
    }

    /// The picture with each cell outlined, and the dots that were `seen` on marked.
    pub fn overlay(&self, picture: &RgbImage, seen: &Frame) -> RgbImage {
        overlay(picture, &self.grid, seen)
    }
}
