//! The light of idle and driven dots in one picture.

use image::RgbImage;
use lcdrig_lcd::Frame;

use super::Estimate;
use crate::field::{mean, median, selected};
use crate::grid::Point;
use crate::reference::MARGIN_DOTS;
use crate::sample::{colours_around, light, lumas};
use crate::{Reading, Reference};

/// Only rows this near the bare glass are held against it, since the light is uneven.
const EDGE_ROWS: usize = 3;
/// What a level of luma, and the tone curve, leave open.
const GHOSTING_DOUBT: f32 = 0.03;

impl Reading {
    /// The lighter state's light over the darker one's, where `shown` says which dots were driven.
    /// It is relative: blur and the camera's tone curve both lower it. `None` without both states.
    pub fn contrast_ratio(&self, shown: &Frame) -> Option<f64> {
        let states = shown.states();
        let [off, on] =
            [false, true].map(|state| light(median(selected(&self.against_off, states, state))));
        (states.contains(&true) && states.contains(&false))
            .then(|| f64::from(off.max(on).max(1e-3) / off.min(on).max(1e-3)))
    }

    /// The mean light of the dots that are on in `dots`, as a multiple of what they give when off.
    pub fn light_of(&self, dots: &Frame) -> f64 {
        mean(selected(&self.against_off, dots.states(), true).map(light)).into()
    }
}

impl Reference {
    /// How far idle dots differ from the bare glass, in percent of how far driven ones do.
    /// `None` unless `shown` has both along the top or the bottom edge.
    pub fn ghosting(&self, picture: &RgbImage, shown: &Frame) -> Option<Estimate> {
        let (layout, height) = (self.grid.layout, self.grid.layout.size.height());
        let edges = [
            (0..EDGE_ROWS, -MARGIN_DOTS),
            (height - EDGE_ROWS..height, layout.span().y + MARGIN_DOTS),
        ];
        let shares =
            edges.into_iter().filter(|_| !picture.is_empty()).filter_map(|(rows, bare)| {
                let change = |driven: bool| {
                    let dots = layout.size.dots();
                    let dots =
                        dots.filter(|&dot| rows.contains(&dot.row) && shown.get(dot) == driven);
                    let places = dots.map(|dot| layout.centre(dot));
                    let places = places.flat_map(|centre| [centre, Point::new(centre.x, bare)]);
                    let lumas = lumas(&colours_around(picture, &self.grid, places));
                    let ratios = lumas.chunks(2).map(|pair| light(pair[0] / pair[1].max(1.0)));
                    (!lumas.is_empty()).then(|| median(ratios) - 1.0)
                };
                Some(change(false)? / change(true)?).filter(|share| share.is_finite())
            });
        let shares: Vec<f32> = shares.collect();
        let (top, bottom) = (shares.first()?, shares.last()?);
        let doubt = GHOSTING_DOUBT + (top - bottom).abs() / 2.0;
        Some(Estimate::percent(((top + bottom) / 2.0).max(0.0), doubt))
    }
}
