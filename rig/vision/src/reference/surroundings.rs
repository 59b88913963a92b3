//! What lies between and around the dots. No picture on the display changes it, so it shows
//! whether the light, the focus or the unit's place has changed since the references.

use image::RgbImage;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot};

use super::exposure::Exposure;
use crate::grid::{CELL, Grid, Layout, Point};
use crate::lumas::Plan;
use crate::sample::{Colour, colours_around};
use crate::{Lumas, VisionError};

/// Exposure is followed on the bare glass this far outside the dots, in dot pitches.
pub(crate) const MARGIN_DOTS: f32 = 1.2;
/// These reach the bezel on most modules.
const BORDER_DOTS: [f32; 5] = [2.0, 3.0, 4.0, 5.0, 6.0];
/// How far a place may stray, as a share of a dot's swing. A dot flips at 0.5.
const TOLERANCE: f32 = 0.35;
/// The same for its colour, which JPEG and YUYV keep less well.
const COLOUR_TOLERANCE: f32 = 0.45;
/// The angle between two colours that are not of one thing, in radians.
const FOREIGN_HUE: f32 = 0.2;
/// How many places may stray further: noise in the gaps, and a trembling edge in the border.
const STRAY_IN_GAPS: usize = 2;
const STRAY_SHARE_OF_BORDER: f32 = 0.1;
/// A unit that has moved leaves the gaps on two sides of each cell alone.
const COVERED_SHARE_OF_RING: f32 = 0.8;
const RING: usize = 2 * (CELL_WIDTH + CELL_HEIGHT);

/// Some places, and the lowest and the highest luma that each has in the references. Blur carries
/// some of a dot into its gaps, so anything between the two is right.
#[derive(Clone, Debug)]
struct Watched {
    plan: Plan,
    known: Vec<[f32; 2]>,
}

#[derive(Clone, Debug)]
pub(super) struct Surroundings {
    pub exposure: Exposure,
    gaps: Watched,
    border: Watched,
    /// The gaps' places, and their colours in the two references.
    gap_colours: Vec<(Point, [Colour; 2])>,
}

impl Watched {
    fn strays(&self, lumas: Lumas, gain: f32, swing: f32) -> Result<Vec<bool>, VisionError> {
        let lumas = self.plan.read(lumas, gain).ok_or(VisionError::Changed)?;
        let strays = |(luma, [low, high]): (f32, &[f32; 2])| {
            (luma < low - TOLERANCE * swing) | (luma > high + TOLERANCE * swing)
        };
        Ok(lumas.into_iter().zip(&self.known).map(strays).collect())
    }
}

impl Surroundings {
    pub(super) fn learn(
        blank: &RgbImage,
        lit: &RgbImage,
        grid: &Grid,
    ) -> Result<Self, VisionError> {
        let watch = |places: &[Point], other: &RgbImage, gain: f32| {
            let plan = Plan::new(grid, blank.dimensions(), places.iter().copied());
            let lumas = plan.read(Lumas::rgb(blank), 1.0).zip(plan.read(Lumas::rgb(other), gain));
            let (first, second) = lumas.ok_or(VisionError::Changed)?;
            let known = first.iter().zip(second).map(|(a, b)| [a.min(b), a.max(b)]).collect();
            Ok(Watched { plan, known })
        };
        let layout = grid.layout;
        let around = |away: f32| ring(Point::zeros(), layout.span(), Point::repeat(away));
        let exposure = Exposure::learn([blank, lit], grid, around(MARGIN_DOTS).collect())?;
        let gain = exposure.gain(lit, grid)?;
        let half_gap = layout.gap.map(|gap| gap.min(1.0) / 2.0);
        let gaps: Vec<Point> = layout.cells().flat_map(|cell| ring(cell, CELL, half_gap)).collect();
        let [off, on] = [blank, lit].map(|it| colours_around(it, grid, gaps.iter().copied()));
        let colours = off.into_iter().zip(on).map(|(off, on)| [off, on * gain]);
        Ok(Self {
            border: watch(&Vec::from_iter(BORDER_DOTS.into_iter().flat_map(around)), lit, gain)?,
            gaps: watch(&gaps, lit, gain)?,
            gap_colours: gaps.iter().copied().zip(colours).collect(),
            exposure,
        })
    }

    pub(super) fn rows_needed(&self) -> u32 {
        self.border.plan.rows_needed()
    }

    /// `swing` is the luma between a typical dot's two states.
    pub(super) fn check(&self, lumas: Lumas, gain: f32, swing: f32) -> Result<(), VisionError> {
        let in_gaps = self.gaps.strays(lumas, gain, swing)?;
        let in_border = share(&self.border.strays(lumas, gain, swing)?);
        let is_cell_covered =
            || in_gaps.chunks(RING).any(|ring| share(ring) >= COVERED_SHARE_OF_RING);
        match in_gaps.iter().filter(|&&stray| stray).count() {
            0..=STRAY_IN_GAPS if in_border <= STRAY_SHARE_OF_BORDER => Ok(()),
            _ if in_border == 0.0 || is_cell_covered() => Err(VisionError::Covered),
            _ => Err(VisionError::Changed),
        }
    }

    /// A cover can be as bright as the glass. `swing` leads from an idle dot's colour to a driven one's.
    pub(super) fn check_colours(
        &self,
        picture: &RgbImage,
        grid: &Grid,
        gain: f32,
        swing: Colour,
    ) -> Result<(), VisionError> {
        let colours = colours_around(picture, grid, self.gap_colours.iter().map(|gap| gap.0));
        let strays = colours.iter().zip(&self.gap_colours).filter(|(colour, (_, [off, on]))| {
            let (change, range) = (*colour * gain - off, on - off);
            let along = (change.dot(&range) / range.norm_squared().max(1.0)).clamp(0.0, 1.0);
            (change - range * along).norm() > COLOUR_TOLERANCE * swing.norm()
        });
        if strays.count() > 2 * STRAY_IN_GAPS { Err(VisionError::Covered) } else { Ok(()) }
    }

    /// Whether many gaps have a colour that neither a move nor a change of exposure explains.
    pub(super) fn has_foreign_colour(
        &self,
        picture: &RgbImage,
        grid: &Grid,
        swing: Colour,
    ) -> bool {
        let colours = colours_around(picture, grid, self.gap_colours.iter().map(|gap| gap.0));
        let foreign = colours.iter().zip(&self.gap_colours).filter(|(colour, (_, [glass, _]))| {
            let off_hue = |share: f32| colour.angle(&(glass + swing * share));
            [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().all(|share| off_hue(share) > FOREIGN_HUE)
        });
        foreign.count() > RING
    }

    /// For each place in the gaps, the dot beside it, and its colour with every dot off.
    pub(super) fn bare_gaps(&self, layout: Layout) -> impl Iterator<Item = (Dot, Colour)> {
        let columns = layout.size.columns();
        let rings = layout.cells().zip(self.gap_colours.chunks(RING)).enumerate();
        rings.flat_map(move |(index, (cell, ring))| {
            ring.iter().map(move |&(place, [off, _])| {
                let col = ((place.x - cell.x) as usize).min(CELL_WIDTH - 1);
                let row = ((place.y - cell.y) as usize).min(CELL_HEIGHT - 1);
                let (row, col) =
                    (index / columns * CELL_HEIGHT + row, index % columns * CELL_WIDTH + col);
                (Dot { row, col }, off)
            })
        })
    }
}

fn share(marks: &[bool]) -> f32 {
    marks.iter().filter(|&&mark| mark).count() as f32 / marks.len() as f32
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
