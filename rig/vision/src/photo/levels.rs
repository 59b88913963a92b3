//! Tells driven dots from idle ones, under unknown polarity, colour and light.

use image::RgbImage;
use lcdrig_lcd::{CELL_WIDTH, Size};
use nalgebra::Matrix3;

use crate::crosstalk;
use crate::field::{local_mean, mean, median, quantile, selected};
use crate::grid::{Grid, Point};
use crate::sample::{Colour, LUMA, colour_at, colours_around, lumas};

const ROUNDS: usize = 4;
/// In dots. The ground changes faster across the glass than the contrast does.
const GROUND_REACH: f32 = 3.0;
const CONTRAST_REACH: f32 = 5.0;
/// A full stop, the smallest glyph, has this many dots.
const FEWEST_DRIVEN: usize = 4;
/// The most that levels may scatter around 0 and 1. Pure noise, cut in two, scatters by 0.38.
const MOST_SCATTER: f32 = 0.25;
/// Where all dots look alike, they are driven if they differ from the gaps by this share.
const DRIVEN_AGAINST_GAP: f32 = 0.2;

/// One way of dividing the dots into driven and idle.
pub(super) struct Levels {
    /// For each dot, where 0 is off and 1 is on.
    pub levels: Vec<f32>,
    /// The mix of red, green and blue in which the levels were measured.
    pub mix: Colour,
    /// How far the levels lie from 0 and 1.
    pub scatter: f32,
    /// The share of the contrast that is lost from a driven dot to the gap beside its cell.
    /// `None` where too few such dots are driven.
    pub gap_depth: Option<f32>,
}

/// The luma of each dot against that of the gap around its cell, with driven dots positive.
pub(super) struct Ink {
    size: Size,
    colours: Vec<Colour>,
    against_gap: Vec<f32>,
    /// For each dot in a cell's first or last column, its index and its fall to the gap beside it.
    falls: Vec<(usize, f32)>,
    typical_gap: f32,
    polarity: f32,
}

impl Ink {
    /// One for each polarity that the picture could have. `gaps` has the luma around each cell.
    pub(super) fn measure(picture: &RgbImage, grid: &Grid, gaps: &[f32]) -> Vec<Self> {
        let (size, colours) =
            (grid.layout.size, colours_around(picture, grid, grid.layout.centres()));
        let dots = size.dots().zip(lumas(&colours));
        let lighter: Vec<f32> = dots.map(|(dot, luma)| luma - gaps[size.cell_index(dot)]).collect();
        // Idle dots may lie on either side of the gaps, but driven ones lie furthest from them.
        // The sum is misled by a short text among strong off-dots, and the extremes by glare.
        let extremes = [0.005, 0.995].map(|share| quantile(lighter.iter().copied(), share));
        let votes = [lighter.iter().map(|ink| ink.powi(3)).sum(), extremes[0] + extremes[1]];
        let mut polarities = votes.map(f32::signum).to_vec();
        polarities.dedup();
        let with_polarity = |polarity: f32| Self {
            size,
            colours: colours.clone(),
            against_gap: lighter.iter().map(|ink| ink * polarity).collect(),
            falls: falls_to_gaps(picture, grid, &colours)
                .map(|(dot, fall)| (dot, fall * polarity))
                .collect(),
            typical_gap: median(gaps.iter().copied()),
            polarity,
        };
        polarities.into_iter().map(with_polarity).collect()
    }

    /// The divisions into two clear states that can be found: none, one or two.
    pub(super) fn divisions(&self) -> impl Iterator<Item = Levels> {
        // The first guess copes with cells that are lit all over, the second with strong off-dots.
        let guesses = [self.against_gap.clone(), self.against_own_cell()];
        guesses.into_iter().filter_map(|ink| self.divide(&ink))
    }

    /// A display that is blank, or lit all over, shows as cells that stand out evenly from their gaps.
    pub(super) fn all_alike(&self) -> Option<Vec<f32>> {
        let ink = || self.against_gap.iter().copied();
        let typical = median(ink());
        let driven = DRIVEN_AGAINST_GAP * self.typical_gap;
        let level = |ink: f32| {
            if typical > driven { ink / typical } else { (ink - typical) / (4.0 * driven) }
        };
        let even = quantile(ink(), 0.1) >= typical / 4.0
            && strongest(&self.against_gap) <= typical + driven.max(typical);
        // Any stripe stands out from what is above and below it, but only cells from their sides too.
        let has_cells = mean(self.falls.iter().map(|(_, fall)| *fall)) >= typical / 8.0;
        (typical >= 1.0 && even && has_cells).then(|| ink().map(level).collect())
    }

    fn against_own_cell(&self) -> Vec<f32> {
        let dots = || self.size.dots().map(|dot| self.size.cell_index(dot)).zip(&self.against_gap);
        let mut cells = vec![Vec::new(); self.size.columns() * self.size.rows()];
        dots().for_each(|(cell, &ink)| cells[cell].push(ink));
        let grounds: Vec<f32> = cells.into_iter().map(|cell| quantile(cell, 0.25)).collect();
        dots().map(|(cell, ink)| ink - grounds[cell]).collect()
    }

    fn divide(&self, ink: &[f32]) -> Option<Levels> {
        let (size, colours) = (self.size, &self.colours);
        let threshold = first_threshold(ink);
        let mut driven: Vec<bool> = ink.iter().map(|&ink| ink > threshold).collect();
        let (mut mix, mut levels) = (LUMA * self.polarity, Vec::new());
        for _ in 0..ROUNDS {
            let idle: Vec<bool> = driven.iter().map(|driven| !driven).collect();
            mix = best_direction(size, colours, &idle).unwrap_or(mix);
            let shades: Vec<f32> = colours.iter().map(|colour| colour.dot(&mix)).collect();
            levels = crosstalk::removed(size, &scaled(size, &shades, &idle, &driven));
            driven = levels.iter().map(|&level| level > 0.5).collect();
        }
        let variance = |state: bool| {
            mean(selected(&levels, &driven, state).map(|level| (level - f32::from(state)).powi(2)))
        };
        let scatter = mean([false, true].map(variance)).sqrt();
        let count = driven.iter().filter(|&&driven| driven).count();
        let [off, on] =
            [false, true].map(|state| mean(selected(&self.against_gap, &driven, state)));
        let falls = self.falls.iter().filter(|(dot, _)| driven[*dot]).map(|(_, fall)| *fall);
        let gap_depth = (falls.clone().count() >= FEWEST_DRIVEN)
            .then(|| quantile(falls, 0.3) / (on - off).max(1.0));
        ((FEWEST_DRIVEN..driven.len()).contains(&count) && on > off && scatter <= MOST_SCATTER)
            .then_some(Levels { levels, mix, scatter, gap_depth })
    }
}

fn falls_to_gaps(
    picture: &RgbImage,
    grid: &Grid,
    colours: &[Colour],
) -> impl Iterator<Item = (usize, f32)> {
    let layout = grid.layout;
    let outer = layout.size.dots().enumerate().filter_map(move |(index, dot)| {
        let side = [-1.0, 0.0, 0.0, 0.0, 1.0][dot.col % CELL_WIDTH];
        let gap = layout.centre(dot) + Point::x() * side * (0.5 + layout.gap.x.min(1.0) / 2.0);
        (side != 0.0).then_some((index, gap))
    });
    outer.map(move |(index, gap)| {
        (index, (colours[index] - colour_at(picture, grid.pixel(gap))).dot(&LUMA))
    })
}

/// Brings the idle dots nearby to 0 and the driven ones to 1.
fn scaled(size: Size, shades: &[f32], idle: &[bool], driven: &[bool]) -> Vec<f32> {
    let ground = local_mean(size, shades, idle, GROUND_REACH);
    let above: Vec<f32> = shades.iter().zip(ground).map(|(shade, off)| shade - off).collect();
    let contrast = local_mean(size, &above, driven, CONTRAST_REACH);
    // Without a floor, a speck in an empty corner would set its own standard.
    let floor = (0.4 * mean(selected(&above, driven, true))).max(1.0);
    above.iter().zip(contrast).map(|(above, full)| above / full.max(floor)).collect()
}

/// Leaves out a few dots, which may be specks.
fn strongest(ink: &[f32]) -> f32 {
    quantile(ink.iter().copied(), 1.0 - FEWEST_DRIVEN as f32 / ink.len() as f32)
}

/// Two-means, started from the gaps and from the most distinct dots.
fn first_threshold(ink: &[f32]) -> f32 {
    (0..8).fold(strongest(ink) / 2.0, |threshold, _| {
        let side = |above: bool| mean(ink.iter().copied().filter(|&i| (i > threshold) == above));
        (side(false) + side(true)) / 2.0
    })
}

/// The mix of red, green and blue in which the two states differ most against their own scatter.
fn best_direction(size: Size, colours: &[Colour], idle: &[bool]) -> Option<Colour> {
    let grounds = [0, 1, 2].map(|channel| {
        let values: Vec<f32> = colours.iter().map(|colour| colour[channel]).collect();
        local_mean(size, &values, idle, GROUND_REACH)
    });
    let above: Vec<Colour> = (colours.iter().enumerate())
        .map(|(dot, colour)| colour - Colour::from_fn(|channel, _| grounds[channel][dot]))
        .collect();
    let [(off, off_scatter), (on, on_scatter)] = [true, false].map(|state| {
        let count = selected(&above, idle, state).count().max(1) as f32;
        let centre = selected(&above, idle, state).sum::<Colour>() / count;
        let squares =
            selected(&above, idle, state).map(|c| (c - centre) * (c - centre).transpose());
        (centre, squares.sum::<Matrix3<f32>>() / count)
    });
    // A saturated channel has no scatter, which must not make it infinitely convincing.
    let scatter = off_scatter + on_scatter;
    let scatter = scatter + Matrix3::identity() * (1.0 + 0.02 * scatter.trace());
    scatter.cholesky()?.solve(&(on - off)).try_normalize(1e-6)
}
