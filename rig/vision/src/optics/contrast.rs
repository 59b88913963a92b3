//! The light of idle and driven dots in one picture.

use image::RgbImage;
use lcdrig_lcd::Frame;

use super::Estimate;
use crate::field::{mean, median, selected};
use crate::grid::Point;
use crate::reference::MARGIN_DOTS;
use crate::sample::{Colour, colours_around, light};
use crate::{Reading, Reference};

/// Only rows this near the bare glass are held against it, since the light is uneven.
const EDGE_ROWS: usize = 3;
/// What a level of luma, and the tone curve, leave open.
const GHOSTING_DOUBT: f32 = 0.03;
/// Idle dots that are darker or of another hue hide the text less than ones that look half driven.
/// Working blue displays have up to a quarter of such a tint.
const TINT_WEIGHT: f32 = 0.5;

impl Reading {
    /// The lighter state's light over the darker one's, where `shown` says which dots were driven.
    /// It is relative: blur and the camera's tone curve both lower it. `None` without both states.
    pub fn contrast_ratio(&self, shown: &Frame) -> Option<f64> {
        let light_in = |state: bool| {
            let dots = self.against_off.iter().zip(shown.states()).zip(self.sound.iter());
            let dots = dots.filter(|&((_, &driven), &sound)| driven == state && sound);
            let levels: Vec<f32> = dots.map(|((&level, _), _)| level).collect();
            (!levels.is_empty()).then(|| light(median(levels)))
        };
        let (off, on) = (light_in(false)?, light_in(true)?);
        Some(f64::from(off.max(on).max(1e-3) / off.min(on).max(1e-3)))
    }

    /// The mean light of the dots that are on in `dots`, as a multiple of what they give when off.
    pub fn light_of(&self, dots: &Frame) -> f64 {
        mean(selected(&self.against_off, dots.states(), true).map(light)).into()
    }
}

impl Reference {
    /// How far idle dots differ from the bare glass, in percent of how far driven ones do.
    /// `None` unless `shown` has both along the top or the bottom edge.
    ///
    /// Both are distances in red, green and blue light. A ghost on blue glass is at first darker than
    /// the bare glass, and then purple and just as bright, so its luma alone would miss it.
    pub fn ghosting(&self, picture: &RgbImage, shown: &Frame) -> Option<Estimate> {
        if picture.is_empty() {
            return None;
        }
        let (layout, height) = (self.grid.layout, self.grid.layout.size.height());
        let edges = [
            (0..EDGE_ROWS, -MARGIN_DOTS),
            (height - EDGE_ROWS..height, layout.span().y + MARGIN_DOTS),
        ];
        let shares = edges.into_iter().filter_map(|(rows, bare)| {
            let change = |driven: bool| {
                let dots = layout.size.dots().zip(self.states.sound.iter());
                let dots = dots.filter(|&(dot, &sound)| {
                    sound && rows.contains(&dot.row) && shown.get(dot) == driven
                });
                let places = dots.map(|(dot, _)| layout.centre(dot));
                let places = places.flat_map(|centre| [centre, Point::new(centre.x, bare)]);
                change_from_bare(&colours_around(picture, &self.grid, places))
            };
            Some(ghost_share(change(false)?, change(true)?)).filter(|share| share.is_finite())
        });
        let shares: Vec<f32> = shares.collect();
        let (top, bottom) = (shares.first()?, shares.last()?);
        let doubt = GHOSTING_DOUBT + (top - bottom).abs() / 2.0;
        Some(Estimate::percent((top + bottom) / 2.0, doubt))
    }
}

/// From how idle and driven dots each differ from the bare glass.
fn ghost_share(idle: Colour, driven: Colour) -> f32 {
    let turned = (idle.dot(&driven) / driven.norm_squared()).max(0.0);
    let tint = (idle - driven * turned).norm() / driven.norm();
    turned.hypot(TINT_WEIGHT * tint)
}

/// `pairs` has each dot's colour, followed by that of the bare glass nearest to it.
fn change_from_bare(pairs: &[Colour]) -> Option<Colour> {
    let difference = |[dot, bare]: &[Colour; 2]| dot.map(light) - bare.map(light);
    let differences: Vec<Colour> = pairs.as_chunks().0.iter().map(difference).collect();
    let typical = Colour::from_fn(|channel, _| median(differences.iter().map(|it| it[channel])));
    (!differences.is_empty()).then_some(typical)
}
