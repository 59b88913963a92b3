//! Spots, lines and bubbles, in millimetres.

mod depths;
mod idle_dots;
mod patch;

use image::RgbImage;
use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot};

use self::depths::{Depths, Views};
use self::patch::Patch;
use super::{Estimate, Strengths};
use crate::grid::Point;
use crate::{Reference, VisionError};

/// In percent of their neighbours. Dots below this are faulty, or lie under a blemish.
const FAULTY: f64 = 85.0;
/// A faulty dot is changed all over: this share of its area, or more.
const WHOLE_DOT: f32 = 0.7;
/// Of the light that a driven dot adds. Negative glass is so dark that a fainter speck would double
/// its light, and yet not be noticed.
const FAINTEST_LIGHT_MARK: f32 = 0.1;
/// A patch that takes this much of the light is a blemish, however soft its edges are.
const DEEP_STAIN: f32 = 0.55;
/// A patch that blocks this much of the light is a mark, unless it is just one dot. A stuck dot can
/// be as black on glass of high contrast.
const BLACK: f32 = 0.88;
/// Such a dot's patch lies within this many dot pitches of its middle, and blur gives it up to this
/// many times its area.
const ON_A_DOT: f32 = 0.3;
const LARGEST_DOT: f32 = 1.8;
/// Where the grid is a little off, a cell differs from the next along its edges. This far from
/// them in dots, and with this share of a patch there, that is no blemish.
const RIM_DOTS: f64 = 0.35;
const MOSTLY: f32 = 0.8;

/// What a blemish looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Round, and seen with the dots off.
    Spot,
    /// The same, but it changes the light by less than half.
    FaintSpot,
    /// Round, and seen only with the dots on.
    DisplaySpot,
    /// A scratch or a fibre.
    Line,
    /// A ring.
    Bubble,
}

/// One blemish. Everything is in millimetres.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Blemish {
    /// What it looks like.
    pub shape: Shape,
    /// Its middle, from the top left of the active area.
    pub at: [f64; 2],
    /// Its diameter, or a line's width.
    pub size: Estimate,
    /// From end to end.
    pub length: f64,
}

/// What the references show of blemishes, and what they cannot show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Blemishes {
    /// From the top down; those seen with the dots off come first.
    pub found: Vec<Blemish>,
    /// The middles of light patches among the dots that are out of focus, and so not on the glass.
    pub reflections: Vec<[f64; 2]>,
    /// The dots that the blemishes touch.
    pub touched: Vec<Dot>,
    /// The diameter of the smallest black spot that would show for certain, in millimetres.
    pub smallest_spot: f64,
    /// The same for a spot that shows only with the dots on.
    pub smallest_display_spot: f64,
    /// The width of the thinnest black line.
    pub thinnest_line: f64,
}

impl Blemishes {
    /// Searches the viewing area of the two pictures that `reference` was learnt from.
    pub fn find(
        reference: &Reference,
        pictures: [&RgbImage; 2],
        geometry: &Geometry,
    ) -> Result<Self, VisionError> {
        let (views, strengths) =
            (Views::new(reference, pictures, geometry)?, Strengths::new(reference));
        let dots =
            geometry.size().dots().map(|dot| (dot, geometry.centre(dot).map(|mm| mm as f32)));
        let dots: Vec<(Dot, [f32; 2])> = dots.collect();
        let dot_area = (geometry.dot_size[0] * geometry.dot_size[1]) as f32;
        let is_faulty_dot = |patch: &Patch| {
            let is_under = |&(dot, centre): &(Dot, _)| {
                strengths.of(dot).value < FAULTY && patch.distance_to(centre) < views.blur
            };
            patch.area() >= WHOLE_DOT * dot_area && dots.iter().any(is_under)
        };

        let pitch = geometry.dot_pitch[0] as f32;
        let reach = pitch / 2.0 + views.blur;
        let [dark, light] = views.with_dots_off();
        let with_dots_on = views.with_dots_on(geometry, &strengths);
        let is_one_dot = |patch: &Patch| {
            let is_centred = |&(_, centre): &(Dot, _)| patch.offset_from(centre) < ON_A_DOT * pitch;
            patch.area() <= LARGEST_DOT * dot_area && dots.iter().any(is_centred)
        };
        let is_black = |patch: &Patch| patch.is_dark && patch.peak > BLACK && !is_one_dot(patch);
        let is_mark = |patch: &Patch| !is_faulty_dot(patch) || is_black(patch);
        let (mut patches, soft): (Vec<Patch>, Vec<Patch>) = [&dark, &light]
            .into_iter()
            .flat_map(Depths::patches)
            .partition(|it| it.is_in_focus || it.is_dark && it.peak >= DEEP_STAIN);
        let faintest_light = FAINTEST_LIGHT_MARK * views.swing();
        patches.retain(|patch| is_mark(patch) && (patch.is_dark || patch.peak >= faintest_light));
        let among_dots = |at: &[f64; 2]| views.is_among_dots(at.map(|mm| mm as f32).into());
        let reflections = soft.iter().filter(|patch| !patch.is_dark);
        let reflections = reflections.map(|it| it.blemish(views.blur).at).filter(among_dots);
        let mut found: Vec<Blemish> =
            patches.iter().map(|patch| patch.blemish(views.blur)).collect();
        for patch in with_dots_on.patches() {
            let blemish = patch.blemish(views.blur);
            let is_known = patches.iter().any(|known| known.is_near(&patch, 2.0 * views.blur));
            let is_misfit = patch.share_where(|at| is_on_rim(at, geometry)) >= MOSTLY
                || blemish.shape == Shape::Line && runs_along_dots(&patch, geometry);
            let cuts = |&(_, centre): &(Dot, _)| {
                patch.distance_to(centre) < reach && with_dots_on.is_uneven_within(centre, geometry)
            };
            if !is_known && !is_misfit && (!is_faulty_dot(&patch) || dots.iter().any(cuts)) {
                let shape =
                    if blemish.shape == Shape::Line { Shape::Line } else { Shape::DisplaySpot };
                found.push(Blemish { shape, ..blemish });
                patches.push(patch);
            }
        }

        let is_touched = |centre| patches.iter().any(|patch| patch.distance_to(centre) < reach);
        // Below two pixels, a blemish can fall between those of one colour.
        let spot = |depths: &Depths| {
            patch::diameter_for(depths.certain(), views.blur).max(2.0 * views.step)
        };
        Ok(Self {
            found,
            reflections: reflections.collect(),
            touched: dots.iter().filter(|dot| is_touched(dot.1)).map(|dot| dot.0).collect(),
            smallest_spot: spot(&dark).into(),
            smallest_display_spot: spot(&with_dots_on).into(),
            thinnest_line: patch::width_for(dark.certain(), views.blur).into(),
        })
    }
}

/// Whether a sliver follows the edge of a row or a column of dots, as a grid that is off leaves one.
fn runs_along_dots(patch: &Patch, geometry: &Geometry) -> bool {
    [0, 1].into_iter().any(|axis| {
        let ([from, to], pitch) = (patch.bounds(axis).map(f64::from), geometry.dot_pitch[axis]);
        let in_cell = ((from + to) / 2.0).rem_euclid(geometry.character_pitch[axis]);
        let from_centre = in_cell.rem_euclid(pitch) - geometry.dot_size[axis] / 2.0;
        to - from < pitch / 2.0 && from_centre.abs() > (0.5 - RIM_DOTS) * pitch
    })
}

/// Whether a point, in millimetres, is at the edge of a cell or between cells.
fn is_on_rim(at: Point, geometry: &Geometry) -> bool {
    [CELL_WIDTH, CELL_HEIGHT].into_iter().enumerate().any(|(axis, dots)| {
        let within = f64::from(at[axis]).rem_euclid(geometry.character_pitch[axis]);
        !(RIM_DOTS..dots as f64 - RIM_DOTS).contains(&(within / geometry.dot_pitch[axis]))
    })
}
