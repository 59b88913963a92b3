//! Divides a photograph's dots into driven and idle, when the polarity, the colours and the
//! lighting are all unknown.
//!
//! 1. Each dot's *signal* is its luma minus that of the gap around its cell, signed so that driven
//!    dots are positive.
//! 2. A threshold on the signal gives a first division.
//! 3. The mix of red, green and blue that best separates the two groups is found (Fisher's linear
//!    discriminant).
//! 4. In that mix, each dot is scaled between the idle and the driven dots nearby, and crosstalk is
//!    removed. That gives a better division, from which steps 3 and 4 are repeated.

use image::RgbImage;
use lcdrig_lcd::Size;
use nalgebra::Matrix3;

use crate::crosstalk;
use crate::grid::{Grid, Point};
use crate::sample::{Colour, LUMA, colour_at, colours_around, lumas};
use crate::statistics::{local_mean, mean, median, quantile, selected};

/// How many times the division into idle and driven dots is refined.
const ROUNDS: usize = 4;
/// The radius over which the idle dots' level is averaged, in dots. It is smaller than
/// [`CONTRAST_RADIUS`], because that level changes faster across the glass than the contrast does.
const BACKGROUND_RADIUS: f32 = 3.0;
/// The radius over which the contrast is averaged, in dots.
const CONTRAST_RADIUS: f32 = 5.0;
/// The fewest driven dots that count as a pattern. A full stop, the smallest glyph, has this many.
const MIN_DRIVEN_DOTS: usize = 4;
/// The greatest [`Segmentation::scatter`] of a display. Pure noise, divided in two, scatters by
/// 0.38.
const MAX_SCATTER: f32 = 0.25;
/// If all dots look alike, they count as driven when they differ from the gaps by this fraction of
/// the gaps' luma.
const MIN_ALL_ON_CONTRAST: f32 = 0.2;

/// One division of the dots into driven and idle.
pub(super) struct Segmentation {
    /// Each dot's level, where 0 is off and 1 is on.
    pub levels: Vec<f32>,
    /// The mix of red, green and blue in which the levels were measured.
    pub mix: Colour,
    /// The root-mean-square distance of the levels from 0 or 1, whichever is nearer.
    pub scatter: f32,
    /// The fraction of the contrast that is lost from a driven dot at a cell's side to the gap
    /// beside it. `None` if too few such dots are driven.
    pub gap_depth: Option<f32>,
}

/// The dots' colours and signals on one grid, for one assumed polarity.
pub(super) struct DotSignals {
    size: Size,
    colours: Vec<Colour>,
    /// Each dot's signal.
    against_gap: Vec<f32>,
    /// For each dot in a cell's first or last column: its index, and the drop in signal from it to
    /// the gap beside it.
    drops: Vec<(usize, f32)>,
    /// The median luma of the gaps.
    typical_gap: f32,
    /// 1 if driven dots are taken to be lighter than the gaps, and -1 if darker.
    polarity: f32,
}

impl DotSignals {
    /// Measures the dots once for each polarity that the picture could have. `gaps` has the luma of
    /// the gap around each cell.
    pub(super) fn measure(picture: &RgbImage, grid: &Grid, gaps: &[f32]) -> Vec<Self> {
        let (size, colours) =
            (grid.layout.size, colours_around(picture, grid, grid.layout.centres()));
        let dots = size.dots().zip(lumas(&colours));
        let lighter: Vec<f32> = dots.map(|(dot, luma)| luma - gaps[size.cell_index(dot)]).collect();
        // Idle dots may be lighter or darker than the gaps, but driven dots differ from them most.
        // Two tests vote, because the sum of cubes is misled by a short text among strong idle
        // dots, and the extremes by glare.
        let extremes = [0.005, 0.995].map(|fraction| quantile(lighter.iter().copied(), fraction));
        let votes = [lighter.iter().map(|signal| signal.powi(3)).sum(), extremes[0] + extremes[1]];
        let mut polarities = votes.map(f32::signum).to_vec();
        polarities.dedup();
        let with_polarity = |polarity: f32| Self {
            size,
            colours: colours.clone(),
            against_gap: lighter.iter().map(|signal| signal * polarity).collect(),
            drops: drops_to_gaps(picture, grid, &colours)
                .map(|(dot, drop)| (dot, drop * polarity))
                .collect(),
            typical_gap: median(gaps.iter().copied()),
            polarity,
        };
        polarities.into_iter().map(with_polarity).collect()
    }

    /// The divisions into two clear states that can be found: none, one or two.
    pub(super) fn segmentations(&self) -> impl Iterator<Item = Segmentation> {
        // The first guess copes with cells that are on all over, and the second with strong idle
        // dots.
        let guesses = [self.against_gap.clone(), self.against_own_cell()];
        guesses.into_iter().filter_map(|signal| self.segment(&signal))
    }

    /// The levels of a display that is all off or all on, which has no two states to divide.
    /// Returns `None` unless the cells stand out evenly from their gaps.
    pub(super) fn uniform_levels(&self) -> Option<Vec<f32>> {
        let signal = || self.against_gap.iter().copied();
        let typical = median(signal());
        let driven = MIN_ALL_ON_CONTRAST * self.typical_gap;
        let level = |signal: f32| {
            if typical > driven { signal / typical } else { (signal - typical) / (4.0 * driven) }
        };
        let even = quantile(signal(), 0.1) >= typical / 4.0
            && strongest(&self.against_gap) <= typical + driven.max(typical);
        // Any stripe differs from what is above and below it, but only cells also differ from what
        // is beside them.
        let has_cells = mean(self.drops.iter().map(|(_, drop)| *drop)) >= typical / 8.0;
        (typical >= 1.0 && even && has_cells).then(|| signal().map(level).collect())
    }

    /// Each dot's signal, minus the lower quartile of the signals in its cell.
    fn against_own_cell(&self) -> Vec<f32> {
        let dots = || self.size.dots().map(|dot| self.size.cell_index(dot)).zip(&self.against_gap);
        let mut cells = vec![Vec::new(); self.size.columns() * self.size.rows()];
        dots().for_each(|(cell, &signal)| cells[cell].push(signal));
        let backgrounds: Vec<f32> = cells.into_iter().map(|cell| quantile(cell, 0.25)).collect();
        dots().map(|(cell, signal)| signal - backgrounds[cell]).collect()
    }

    /// Thresholds `signal` and refines the result. Returns `None` unless two clear states emerge.
    fn segment(&self, signal: &[f32]) -> Option<Segmentation> {
        let (size, colours) = (self.size, &self.colours);
        let threshold = first_threshold(signal);
        let mut driven: Vec<bool> = signal.iter().map(|&signal| signal > threshold).collect();
        let (mut mix, mut levels) = (LUMA * self.polarity, Vec::new());
        for _ in 0..ROUNDS {
            let idle: Vec<bool> = driven.iter().map(|driven| !driven).collect();
            mix = discriminant(size, colours, &idle).unwrap_or(mix);
            let values: Vec<f32> = colours.iter().map(|colour| colour.dot(&mix)).collect();
            levels = crosstalk::removed(size, &scaled(size, &values, &idle, &driven));
            driven = levels.iter().map(|&level| level > 0.5).collect();
        }
        let variance = |state: bool| {
            mean(selected(&levels, &driven, state).map(|level| (level - f32::from(state)).powi(2)))
        };
        let scatter = mean([false, true].map(variance)).sqrt();
        let count = driven.iter().filter(|&&driven| driven).count();
        let [off, on] =
            [false, true].map(|state| mean(selected(&self.against_gap, &driven, state)));
        let drops = self.drops.iter().filter(|(dot, _)| driven[*dot]).map(|(_, drop)| *drop);
        let gap_depth = (drops.clone().count() >= MIN_DRIVEN_DOTS)
            .then(|| quantile(drops, 0.3) / (on - off).max(1.0));
        ((MIN_DRIVEN_DOTS..driven.len()).contains(&count) && on > off && scatter <= MAX_SCATTER)
            .then_some(Segmentation { levels, mix, scatter, gap_depth })
    }
}

/// For each dot in a cell's first or last column: its index, and its luma minus that of the gap
/// beside it.
fn drops_to_gaps(
    picture: &RgbImage,
    grid: &Grid,
    colours: &[Colour],
) -> impl Iterator<Item = (usize, f32)> {
    let layout = grid.layout;
    let outer = layout.size.dots().enumerate().filter_map(move |(index, dot)| {
        let side = [-1.0, 0.0, 0.0, 0.0, 1.0][dot.in_cell().col];
        let gap = layout.centre(dot) + Point::x() * side * (0.5 + layout.gap.x.min(1.0) / 2.0);
        (side != 0.0).then_some((index, gap))
    });
    outer.map(move |(index, gap)| {
        (index, (colours[index] - colour_at(picture, grid.pixel(gap))).dot(&LUMA))
    })
}

/// Scales each dot's value so that the idle dots nearby are at 0, and the driven dots nearby at 1.
fn scaled(size: Size, values: &[f32], idle: &[bool], driven: &[bool]) -> Vec<f32> {
    let background = local_mean(size, values, idle, BACKGROUND_RADIUS);
    let above: Vec<f32> = values.iter().zip(background).map(|(value, off)| value - off).collect();
    let contrast = local_mean(size, &above, driven, CONTRAST_RADIUS);
    // Without a minimum, a lone speck in an empty corner would set the contrast there, and so read
    // as a driven dot.
    let min_contrast = (0.4 * mean(selected(&above, driven, true))).max(1.0);
    above.iter().zip(contrast).map(|(above, full)| above / full.max(min_contrast)).collect()
}

/// The greatest signal, leaving out the top few dots, which may be specks.
fn strongest(signal: &[f32]) -> f32 {
    quantile(signal.iter().copied(), 1.0 - MIN_DRIVEN_DOTS as f32 / signal.len() as f32)
}

/// The threshold between two clusters (k-means), started halfway between the gaps and the strongest
/// dots.
fn first_threshold(signal: &[f32]) -> f32 {
    (0..8).fold(strongest(signal) / 2.0, |threshold, _| {
        let side = |above: bool| {
            mean(signal.iter().copied().filter(|&value| (value > threshold) == above))
        };
        (side(false) + side(true)) / 2.0
    })
}

/// The mix of red, green and blue in which the two states differ most, relative to their scatter.
fn discriminant(size: Size, colours: &[Colour], idle: &[bool]) -> Option<Colour> {
    let backgrounds = [0, 1, 2].map(|channel| {
        let values: Vec<f32> = colours.iter().map(|colour| colour[channel]).collect();
        local_mean(size, &values, idle, BACKGROUND_RADIUS)
    });
    let above: Vec<Colour> = (colours.iter().enumerate())
        .map(|(dot, colour)| colour - Colour::from_fn(|channel, _| backgrounds[channel][dot]))
        .collect();
    let [(off, off_scatter), (on, on_scatter)] = [true, false].map(|state| {
        let count = selected(&above, idle, state).count().max(1) as f32;
        let centre = selected(&above, idle, state).sum::<Colour>() / count;
        let squares =
            selected(&above, idle, state).map(|c| (c - centre) * (c - centre).transpose());
        (centre, squares.sum::<Matrix3<f32>>() / count)
    });
    // A saturated channel has no scatter, so some is added to keep that channel's weight finite.
    let scatter = off_scatter + on_scatter;
    let scatter = scatter + Matrix3::identity() * (1.0 + 0.02 * scatter.trace());
    scatter.cholesky()?.solve(&(on - off)).try_normalize(1e-6)
}
