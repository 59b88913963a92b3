//! Finds spots, lines and bubbles on the glass, and measures them in millimetres.
//!
//! 1. `residuals.rs` rectifies both reference pictures, and subtracts what a clean display would
//!    show. With the dots off, that is the background and the faint idle dots, which `idle_dots.rs`
//!    estimates. With the dots on, it is the neighbouring cells.
//! 2. What is left is thresholded into blobs. `blob.rs` classifies each by its shape, and works out
//!    its size without the camera's blur.
//! 3. This file drops the blobs that are no blemish: faulty dots, reflections, and the slivers that
//!    a slightly misplaced grid leaves.

mod blemish;
mod blob;
mod idle_dots;
mod residuals;

use image::RgbImage;
use lcdrig_lcd::Dot;
use lcdrig_lcd::display_map::CELL_DOTS;
use lcdrig_lcd::profile::Geometry;

pub use self::blemish::{Blemish, Shape};
use self::blob::Blob;
use self::residuals::{Residuals, Views};
use super::strengths::Strengths;
use crate::grid::Point;
use crate::{Reference, VisionError};

/// A dot whose strength is under this percentage of its neighbours' is faulty, or lies under a
/// blemish.
const FAULTY_STRENGTH: f64 = 85.0;
/// A blob can be a faulty dot only if it has at least this fraction of a dot's area, because a
/// fault changes the whole dot.
const MIN_FAULTY_DOT_AREA: f32 = 0.7;
/// A light mark must add at least this fraction of the light that a driven dot adds. Negative glass
/// is so dark that a fainter speck could double its light, and yet not be noticed.
const MIN_LIGHT_MARK_DEPTH: f32 = 0.1;
/// A dark blob that takes at least this fraction of the light is a blemish, however soft its edges
/// are.
const DEEP_STAIN_DEPTH: f32 = 0.55;
/// A blob that takes more than this fraction of the light is a mark, even over faulty dots, unless
/// it is exactly one dot. On glass of high contrast, a stuck dot can be as black.
const BLACK_DEPTH: f32 = 0.88;
/// A blob that is exactly one dot has its middle within this many dot pitches of the dot's.
const MAX_DOT_OFFSET: f32 = 0.3;
/// A small blob whose middle is further than this many dot pitches from every dot's lies between
/// dots. It weakens each of them a little, but a fault of the dots would be centred on one.
const BETWEEN_DOTS: f32 = 0.45;
/// Blur gives the blob of one dot up to this many times the dot's area.
const MAX_DOT_AREA: f32 = 1.8;
/// The width of the rim along the edges of a cell, in dot pitches. Where the grid is a little off,
/// one cell differs from the next there.
const RIM_WIDTH: f64 = 0.35;
/// A blob with at least this fraction of its area on such rims comes from the grid, and is no
/// blemish.
const MAX_FRACTION_ON_RIM: f32 = 0.8;

/// The blemishes in the reference pictures, and the smallest ones that the camera could have seen.
#[doc(hidden)]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Blemishes {
    /// The blemishes, from the top down. Those that show with the dots off come first.
    pub found: Vec<Blemish>,
    /// The middles of reflections, in millimetres: light blobs among the dots that are out of
    /// focus, and so not on the glass.
    pub reflections: Vec<[f64; 2]>,
    /// The dots that the blemishes touch.
    pub touched: Vec<Dot>,
    /// The diameter of the smallest black spot that would show for certain, in millimetres.
    pub smallest_spot: f64,
    /// The diameter of the smallest spot that would show for certain with the dots on, in
    /// millimetres.
    pub smallest_display_spot: f64,
    /// The width of the thinnest black line that would show for certain, in millimetres.
    pub thinnest_line: f64,
}

impl Blemishes {
    /// Searches the viewing area in the all-off and the all-on picture that `reference` was
    /// calibrated on.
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
        let is_faulty_dot = |blob: &Blob| {
            let is_under = |&(dot, centre): &(Dot, _)| {
                strengths.of(dot).value < FAULTY_STRENGTH && blob.distance_to(centre) < views.blur
            };
            blob.area() >= MIN_FAULTY_DOT_AREA * dot_area && dots.iter().any(is_under)
        };

        let pitch = geometry.dot_pitch[0] as f32;
        let touching_distance = pitch / 2.0 + views.blur;
        let [dark, light] = views.with_dots_off();
        let with_dots_on = views.with_dots_on(geometry, &strengths);
        let is_one_dot = |blob: &Blob| {
            let is_centred =
                |&(_, centre): &(Dot, _)| blob.offset_from(centre) < MAX_DOT_OFFSET * pitch;
            blob.area() <= MAX_DOT_AREA * dot_area && dots.iter().any(is_centred)
        };
        let is_black = |blob: &Blob| blob.is_dark && blob.peak > BLACK_DEPTH && !is_one_dot(blob);
        let is_mark = |blob: &Blob| !is_faulty_dot(blob) || is_black(blob);
        let (mut blobs, soft): (Vec<Blob>, Vec<Blob>) = [&dark, &light]
            .into_iter()
            .flat_map(Residuals::blobs)
            .partition(|it| it.is_in_focus || it.is_dark && it.peak >= DEEP_STAIN_DEPTH);
        let faintest_light = MIN_LIGHT_MARK_DEPTH * views.swing();
        blobs.retain(|blob| is_mark(blob) && (blob.is_dark || blob.peak >= faintest_light));
        let among_dots = |at: &[f64; 2]| views.is_among_dots(at.map(|mm| mm as f32).into());
        let reflections = soft.iter().filter(|blob| !blob.is_dark);
        let reflections = reflections.map(|it| it.blemish(views.blur).at).filter(among_dots);
        let mut found: Vec<Blemish> = blobs.iter().map(|blob| blob.blemish(views.blur)).collect();
        for blob in with_dots_on.blobs() {
            let blemish = blob.blemish(views.blur);
            let is_known = blobs.iter().any(|known| known.is_near(&blob, 2.0 * views.blur));
            let is_grid_error = blob.fraction_where(|at| is_on_rim(at, geometry))
                >= MAX_FRACTION_ON_RIM
                || blemish.shape == Shape::Line && runs_along_dots(&blob, geometry);
            let covers_part_of_dot = |&(_, centre): &(Dot, _)| {
                blob.distance_to(centre) < touching_distance
                    && with_dots_on.is_uneven_within(centre, geometry)
            };
            let is_far = |&(_, centre): &(Dot, _)| blob.offset_from(centre) > BETWEEN_DOTS * pitch;
            let is_between_dots = blob.area() <= MAX_DOT_AREA * dot_area && dots.iter().all(is_far);
            if !is_known
                && !is_grid_error
                && (!is_faulty_dot(&blob) || is_between_dots || dots.iter().any(covers_part_of_dot))
            {
                let shape =
                    if blemish.shape == Shape::Line { Shape::Line } else { Shape::DisplaySpot };
                found.push(Blemish { shape, ..blemish });
                blobs.push(blob);
            }
        }

        let is_touched =
            |centre| blobs.iter().any(|blob| blob.distance_to(centre) < touching_distance);
        // A spot of under two pixels can fall between the sensor's pixels of one colour.
        let spot = |residuals: &Residuals| {
            blob::diameter_for(residuals.certain_depth(), views.blur).max(2.0 * views.step)
        };
        Ok(Self {
            found,
            reflections: reflections.collect(),
            touched: dots.iter().filter(|dot| is_touched(dot.1)).map(|dot| dot.0).collect(),
            smallest_spot: spot(&dark).into(),
            smallest_display_spot: spot(&with_dots_on).into(),
            thinnest_line: blob::width_for(dark.certain_depth(), views.blur).into(),
        })
    }
}

/// Whether a thin blob follows the edge of a row or a column of dots, as one that comes from a
/// misplaced grid does.
fn runs_along_dots(blob: &Blob, geometry: &Geometry) -> bool {
    [0, 1].into_iter().any(|axis| {
        let ([from, to], pitch) = (blob.bounds(axis).map(f64::from), geometry.dot_pitch[axis]);
        let in_cell = geometry.dot_layout().offset_in_cell(axis, (from + to) / 2.0);
        let from_centre = in_cell.rem_euclid(pitch) - geometry.dot_size[axis] / 2.0;
        to - from < pitch / 2.0 && from_centre.abs() > (0.5 - RIM_WIDTH) * pitch
    })
}

/// Whether a point, in millimetres, is at the edge of a cell or between cells.
fn is_on_rim(at: Point, geometry: &Geometry) -> bool {
    CELL_DOTS.into_iter().enumerate().any(|(axis, dots)| {
        let within = geometry.dot_layout().offset_in_cell(axis, at[axis].into());
        !(RIM_WIDTH..dots as f64 - RIM_WIDTH).contains(&(within / geometry.dot_pitch[axis]))
    })
}
