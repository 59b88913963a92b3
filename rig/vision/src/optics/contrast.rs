//! The contrast ratio and the ghosting, from the idle and the driven dots of one picture.

use image::RgbImage;
use lcdrig_lcd::Frame;

use super::estimate::Estimate;
use crate::grid::Point;
use crate::reference::BARE_GLASS_MARGIN;
use crate::sample::{Colour, LUMA, colours_around, light};
use crate::statistics::{mean, median, selected};
use crate::{Reading, Reference};

/// Only this many rows of dots at the top and at the bottom are compared with the bare glass beside
/// them, because the lighting is uneven.
const EDGE_ROWS: usize = 3;
/// The least uncertainty of the ghosting, as a fraction. It comes from one level of luma, and from
/// the camera's unknown gamma.
const GHOSTING_UNCERTAINTY: f32 = 0.03;
/// The weight of a difference in idle dots that does not point towards the driven colour. Idle dots
/// that are darker or of another hue hide the text less than ones that look half driven. Working
/// blue displays have such a tint of up to a quarter.
const TINT_WEIGHT: f32 = 0.5;

impl Reading {
    /// The light of the lighter state divided by that of the darker one. `shown` says which dots
    /// were driven. Returns `None` unless the picture has dots in both levels.
    ///
    /// The ratio is only relative, because blur and the camera's tone curve both lower it.
    pub fn contrast_ratio(&self, shown: &Frame) -> Option<f64> {
        let light_in = |state: bool| {
            let dots = self.relative_lumas.iter().zip(shown.states()).zip(self.responds.iter());
            let dots = dots.filter(|&((_, &driven), &responds)| driven == state && responds);
            let levels: Vec<f32> = dots.map(|((&level, _), _)| level).collect();
            (!levels.is_empty()).then(|| light(median(levels)))
        };
        let (off, on) = (light_in(false)?, light_in(true)?);
        Some(f64::from(off.max(on).max(1e-3) / off.min(on).max(1e-3)))
    }

    /// The mean light of the dots that are on in `dots`, as a multiple of their light when off.
    #[doc(hidden)]
    pub fn light_of(&self, dots: &Frame) -> f64 {
        mean(selected(&self.relative_lumas, dots.states(), true).map(light)).into()
    }
}

impl Reference {
    /// The difference in light between the dots that are on and off in `shown`, where 1 is white.
    ///
    /// Unlike [`read`](Self::read), this takes a picture at any contrast, however unlike that of
    /// the reference pictures.
    #[doc(hidden)]
    pub fn on_off_difference(&self, picture: &RgbImage, shown: &Frame) -> f64 {
        if picture.is_empty() {
            return 0.0;
        }
        let gain = self.gain(picture).unwrap_or(1.0) / 255.0;
        let colours = colours_around(picture, &self.grid, self.grid.layout.centres());
        let brightness = |colour: Colour| (colour * gain).map(light).dot(&LUMA);
        let [off, on] = [false, true]
            .map(|state| mean(selected(&colours, shown.states(), state).map(brightness)));
        (on - off).abs().into()
    }

    /// How far idle dots differ from the bare glass, in percent of how far driven dots do. Returns
    /// `None` unless `shown` has both idle and driven dots along the top or the bottom edge.
    ///
    /// Both are distances in red, green and blue light. A ghost on blue glass is at first darker
    /// than the bare glass, and then purple and just as bright, so its luma alone would miss it.
    #[doc(hidden)]
    pub fn ghosting(&self, picture: &RgbImage, shown: &Frame) -> Option<Estimate> {
        if picture.is_empty() {
            return None;
        }
        let (layout, height) = (self.grid.layout, self.grid.layout.size.height());
        let edges = [
            (0..EDGE_ROWS, -BARE_GLASS_MARGIN),
            (height - EDGE_ROWS..height, layout.span().y + BARE_GLASS_MARGIN),
        ];
        let fractions = edges.into_iter().filter_map(|(rows, bare)| {
            let change = |driven: bool| {
                let dots = layout.size.dots().zip(self.levels.responds.iter());
                let dots = dots.filter(|&(dot, &responds)| {
                    responds && rows.contains(&dot.row) && shown.get(dot) == driven
                });
                let positions = dots.map(|(dot, _)| layout.centre(dot));
                let positions = positions.flat_map(|centre| [centre, Point::new(centre.x, bare)]);
                change_from_bare(&colours_around(picture, &self.grid, positions))
            };
            Some(ghost_fraction(change(false)?, change(true)?))
                .filter(|fraction| fraction.is_finite())
        });
        let fractions: Vec<f32> = fractions.collect();
        let (top, bottom) = (fractions.first()?, fractions.last()?);
        let uncertainty = GHOSTING_UNCERTAINTY + (top - bottom).abs() / 2.0;
        Some(Estimate::percent((top + bottom) / 2.0, uncertainty))
    }
}

/// The ghosting as a fraction, given the idle and the driven dots' differences from the bare glass.
fn ghost_fraction(idle: Colour, driven: Colour) -> f32 {
    let towards_driven = (idle.dot(&driven) / driven.norm_squared()).max(0.0);
    let tint = (idle - driven * towards_driven).norm() / driven.norm();
    towards_driven.hypot(TINT_WEIGHT * tint)
}

/// The median difference in light between dots and bare glass. `pairs` has each dot's colour,
/// followed by that of the bare glass nearest to it.
fn change_from_bare(pairs: &[Colour]) -> Option<Colour> {
    let difference = |[dot, bare]: &[Colour; 2]| dot.map(light) - bare.map(light);
    let differences: Vec<Colour> = pairs.as_chunks().0.iter().map(difference).collect();
    let typical = Colour::from_fn(|channel, _| median(differences.iter().map(|it| it[channel])));
    (!differences.is_empty()).then_some(typical)
}
