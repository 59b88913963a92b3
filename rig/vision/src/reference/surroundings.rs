//! What lies between and around the dots. No picture on the display changes it, so it shows
//! whether the light, the focus or the unit's place has changed since the references.

use image::RgbImage;

use crate::VisionError;
use crate::field::median;
use crate::grid::{CELL, Grid, Point};
use crate::sample::lumas_around;

/// Exposure is followed on the bare glass this far outside the dots, in dot pitches.
const MARGIN_DOTS: f32 = 1.2;
/// These reach the bezel on most modules.
const BORDER_DOTS: [f32; 5] = [2.0, 3.0, 4.0, 5.0, 6.0];
/// How far a place may stray, as a share of a dot's swing. A dot flips at 0.5.
const TOLERANCE: f32 = 0.35;
/// How many places may stray further: noise in the gaps, and a trembling edge in the border.
const STRAY_IN_GAPS: usize = 2;
const STRAY_SHARE_OF_BORDER: f32 = 0.1;

/// Some places, and their lumas in the two references.
#[derive(Clone, Debug)]
struct Watched {
    places: Vec<Point>,
    known: [Vec<f32>; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Surroundings {
    grid: Grid,
    margin: Vec<f32>,
    gaps: Watched,
    border: Watched,
}

impl Surroundings {
    pub(super) fn learn(blank: &RgbImage, lit: &RgbImage, grid: Grid) -> Result<Self, VisionError> {
        let margin = margin_lumas(blank, &grid);
        let lit_gain = gain(&margin, lit, &grid)?;
        let watch = |places: Vec<Point>| Watched {
            known: [(blank, 1.0), (lit, lit_gain)]
                .map(|(picture, gain)| lumas_around(picture, &grid, places.iter().copied(), gain)),
            places,
        };
        let (layout, half_gap) = (grid.layout, grid.layout.gap.map(|gap| gap.min(1.0) / 2.0));
        let gaps = layout.cells().flat_map(|cell| ring(cell, CELL, half_gap));
        let border = BORDER_DOTS
            .iter()
            .flat_map(|&away| ring(Point::zeros(), layout.span(), Point::repeat(away)));
        Ok(Self { grid, margin, gaps: watch(gaps.collect()), border: watch(border.collect()) })
    }

    /// What brings a picture to the exposure of the all-off reference.
    pub(super) fn gain(&self, picture: &RgbImage) -> Result<f32, VisionError> {
        gain(&self.margin, picture, &self.grid)
    }

    /// `swing` is the luma between a typical dot's two states.
    pub(super) fn check(
        &self,
        picture: &RgbImage,
        gain: f32,
        swing: f32,
    ) -> Result<(), VisionError> {
        let strays = |Watched { places, known: [blank, lit] }: &Watched| {
            let lumas = lumas_around(picture, &self.grid, places.iter().copied(), gain);
            // Blur carries some of a dot into its gaps, so anything between the references is right.
            let stray = |&(luma, (&off, &on)): &(f32, (&f32, &f32))| {
                (off.min(on) - luma).max(luma - off.max(on)) > TOLERANCE * swing
            };
            lumas.into_iter().zip(blank.iter().zip(lit)).filter(stray).count()
        };
        let in_border = strays(&self.border) as f32 / self.border.places.len() as f32;
        if strays(&self.gaps) > STRAY_IN_GAPS || in_border > STRAY_SHARE_OF_BORDER {
            return Err(VisionError::Changed);
        }
        Ok(())
    }
}

fn gain(margin: &[f32], picture: &RgbImage, grid: &Grid) -> Result<f32, VisionError> {
    let margins = margin.iter().zip(margin_lumas(picture, grid));
    // On nearly black glass the ratio is noise, and the offset keeps it near 1.
    let gain = median(margins.map(|(then, now)| (then + 4.0) / (now + 4.0)));
    Some(gain).filter(|gain| (0.67..1.5).contains(gain)).ok_or(VisionError::Changed)
}

fn margin_lumas(picture: &RgbImage, grid: &Grid) -> Vec<f32> {
    let places = ring(Point::zeros(), grid.layout.span(), Point::repeat(MARGIN_DOTS));
    lumas_around(picture, grid, places, 1.0)
}

/// A place beside each dot along the four sides of a box.
fn ring(origin: Point, size: Point, away: Point) -> impl Iterator<Item = Point> {
    let along = |length: f32| (0..length as usize).map(|index| index as f32 + 0.5);
    let level =
        along(size.x).flat_map(move |x| [-away.y, size.y + away.y].map(|y| Point::new(x, y)));
    let upright =
        along(size.y).flat_map(move |y| [-away.x, size.x + away.x].map(|x| Point::new(x, y)));
    level.chain(upright).map(move |place| origin + place)
}
