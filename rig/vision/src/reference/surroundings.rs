//! Checks the gaps between the cells and the border around them against the reference pictures.
//!
//! No pattern of dots changes these areas. So a difference there shows that the light, the focus or
//! the unit's position has changed, or that something covers the display.

use image::RgbImage;
use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Dot};

use super::exposure::Exposure;
use crate::grid::{CELL, Grid, Layout, Point};
use crate::lumas::LumaSampler;
use crate::sample::{Colour, colours_around};
use crate::{Lumas, VisionError};

/// Bare glass is sampled this many dot pitches outside the dots.
pub(crate) const BARE_GLASS_MARGIN: f32 = 1.2;
/// The border is sampled at these distances outside the dots, in dot pitches. They reach the bezel
/// on most modules.
const BORDER_DISTANCES: [f32; 5] = [2.0, 3.0, 4.0, 5.0, 6.0];
/// A sample is an outlier if its luma is off by more than this fraction of a dot's swing. A dot
/// would be misread at 0.5.
const LUMA_TOLERANCE: f32 = 0.35;
/// A sample is an outlier if its colour is off by more than this fraction of a dot's swing. It is
/// wider than for luma, because JPEG and YUYV keep colour less well.
const COLOUR_TOLERANCE: f32 = 0.45;
/// Two colours belong to different objects if the angle between them in RGB space exceeds this, in
/// radians.
const MAX_HUE_ANGLE: f32 = 0.2;
/// The number of outliers that are allowed in the gaps, for noise. Twice as many are allowed in
/// colour.
const MAX_GAP_OUTLIERS: usize = 2;
/// The fraction of the border that may be outliers, for the bezel's edge under a trembling camera.
const MAX_BORDER_OUTLIER_FRACTION: f32 = 0.1;
/// A cell is covered if this fraction of the samples around it are outliers. A unit that has only
/// moved leaves the gaps on two sides of each cell unchanged.
const COVERED_RING_FRACTION: f32 = 0.8;
/// The number of samples in the gap around one cell.
const RING_SAMPLES: usize = 2 * (CELL_WIDTH + CELL_HEIGHT);

/// A set of positions whose luma must stay as it was in the reference pictures.
#[derive(Clone, Debug)]
struct MonitoredArea {
    sampler: LumaSampler,
    /// The lower and the higher of each position's lumas in the two reference pictures. Blur
    /// carries some of a dot's light into its gaps, so any luma between the two is right.
    luma_ranges: Vec<[f32; 2]>,
}

/// The gaps, the border and the bare glass, as they were in the reference pictures.
#[derive(Clone, Debug)]
pub(super) struct Surroundings {
    pub exposure: Exposure,
    gaps: MonitoredArea,
    border: MonitoredArea,
    /// Each position in the gaps, with its colour in the all-off and in the all-on picture.
    gap_colours: Vec<(Point, [Colour; 2])>,
}

impl MonitoredArea {
    /// Whether the luma at each position is an outlier.
    fn outliers(&self, lumas: Lumas, gain: f32, swing: f32) -> Result<Vec<bool>, VisionError> {
        let lumas = self.sampler.read(lumas, gain).ok_or(VisionError::Changed)?;
        let outliers = |(luma, [low, high]): (f32, &[f32; 2])| {
            (luma < low - LUMA_TOLERANCE * swing) | (luma > high + LUMA_TOLERANCE * swing)
        };
        Ok(lumas.into_iter().zip(&self.luma_ranges).map(outliers).collect())
    }
}

impl Surroundings {
    pub(super) fn learn(
        all_off: &RgbImage,
        all_on: &RgbImage,
        grid: &Grid,
        is_oled: bool,
    ) -> Result<Self, VisionError> {
        let monitor = |positions: &[Point], other: &RgbImage, gain: f32| {
            let sampler = LumaSampler::new(grid, all_off.dimensions(), positions.iter().copied());
            let lumas =
                sampler.read(Lumas::rgb(all_off), 1.0).zip(sampler.read(Lumas::rgb(other), gain));
            let (first, second) = lumas.ok_or(VisionError::Changed)?;
            let luma_ranges = first.iter().zip(second).map(|(a, b)| [a.min(b), a.max(b)]).collect();
            Ok(MonitoredArea { sampler, luma_ranges })
        };
        let layout = grid.layout;
        let around = |distance: f32| ring(Point::zeros(), layout.span(), Point::repeat(distance));
        let bare_glass = around(BARE_GLASS_MARGIN).collect();
        let exposure = Exposure::learn([all_off, all_on], grid, bare_glass, is_oled)?;
        let gain = exposure.gain(all_on, grid)?;
        let half_gap = layout.gap.map(|gap| gap.min(1.0) / 2.0);
        let gaps: Vec<Point> = layout.cells().flat_map(|cell| ring(cell, CELL, half_gap)).collect();
        let [off, on] = [all_off, all_on].map(|it| colours_around(it, grid, gaps.iter().copied()));
        let colours = off.into_iter().zip(on).map(|(off, on)| [off, on * gain]);
        Ok(Self {
            border: monitor(
                &Vec::from_iter(BORDER_DISTANCES.into_iter().flat_map(around)),
                all_on,
                gain,
            )?,
            gaps: monitor(&gaps, all_on, gain)?,
            gap_colours: gaps.iter().copied().zip(colours).collect(),
            exposure,
        })
    }

    pub(super) fn rows_needed(&self) -> u32 {
        self.border.sampler.rows_needed()
    }

    /// Fails if the luma of the gaps or the border has changed. `swing` is a typical dot's change
    /// of luma from off to on.
    pub(super) fn check(&self, lumas: Lumas, gain: f32, swing: f32) -> Result<(), VisionError> {
        let in_gaps = self.gaps.outliers(lumas, gain, swing)?;
        let in_border = fraction_set(&self.border.outliers(lumas, gain, swing)?);
        let is_cell_covered =
            || in_gaps.chunks(RING_SAMPLES).any(|ring| fraction_set(ring) >= COVERED_RING_FRACTION);
        match in_gaps.iter().filter(|&&is_outlier| is_outlier).count() {
            0..=MAX_GAP_OUTLIERS if in_border <= MAX_BORDER_OUTLIER_FRACTION => Ok(()),
            _ if in_border == 0.0 || is_cell_covered() => Err(VisionError::Covered),
            _ => Err(VisionError::Changed),
        }
    }

    /// Fails if the colour of the gaps has changed, which reveals a cover that is as bright as the
    /// glass. `swing` is a driven dot's colour minus an idle one's.
    pub(super) fn check_colours(
        &self,
        picture: &RgbImage,
        grid: &Grid,
        gain: f32,
        swing: Colour,
    ) -> Result<(), VisionError> {
        let colours = colours_around(picture, grid, self.gap_colours.iter().map(|gap| gap.0));
        let outliers = colours.iter().zip(&self.gap_colours).filter(|(colour, (_, [off, on]))| {
            let (change, range) = (*colour * gain - off, on - off);
            let along = (change.dot(&range) / range.norm_squared().max(1.0)).clamp(0.0, 1.0);
            (change - range * along).norm() > COLOUR_TOLERANCE * swing.norm()
        });
        if outliers.count() > 2 * MAX_GAP_OUTLIERS { Err(VisionError::Covered) } else { Ok(()) }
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
            let off_hue = |fraction: f32| colour.angle(&(glass + swing * fraction));
            [0.0, 0.25, 0.5, 0.75, 1.0]
                .into_iter()
                .all(|fraction| off_hue(fraction) > MAX_HUE_ANGLE)
        });
        foreign.count() > RING_SAMPLES
    }

    /// For each position in the gaps: the dot beside it, and the gap's colour in the all-off
    /// picture.
    pub(super) fn bare_gaps(&self, layout: Layout) -> impl Iterator<Item = (Dot, Colour)> {
        let rings = layout.cells().zip(self.gap_colours.chunks(RING_SAMPLES)).enumerate();
        rings.flat_map(move |(index, (cell, ring))| {
            ring.iter().map(move |&(position, [off, _])| {
                let col = ((position.x - cell.x) as usize).min(CELL_WIDTH - 1);
                let row = ((position.y - cell.y) as usize).min(CELL_HEIGHT - 1);
                (layout.size.nth_cell(index).dot(Dot { row, col }), off)
            })
        })
    }
}

/// The fraction of the flags that are set.
fn fraction_set(flags: &[bool]) -> f32 {
    flags.iter().filter(|&&flag| flag).count() as f32 / flags.len() as f32
}

/// Positions around a box, one for each dot along its four sides, and `distance` outside it.
fn ring(origin: Point, size: Point, distance: Point) -> impl Iterator<Item = Point> {
    let along = |length: f32| (0..length as usize).map(|index| index as f32 + 0.5);
    let horizontal = along(size.x)
        .flat_map(move |x| [-distance.y, size.y + distance.y].map(|y| Point::new(x, y)));
    let vertical = along(size.y)
        .flat_map(move |y| [-distance.x, size.x + distance.x].map(|x| Point::new(x, y)));
    horizontal.chain(vertical).map(move |position| origin + position)
}
