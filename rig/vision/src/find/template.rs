//! Template matching: how well a cell-sized patch of the picture correlates with a glyph.
//!
//! A patch has one sample for each dot, and a border of samples in the gaps. Its *signal* is luma,
//! negated for dark text so that driven dots are always high.

use std::sync::LazyLock;

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Rom};
use nalgebra::Matrix2;

use super::pyramid::Level;
use crate::grid::{CELL, Point};

/// The samples across a patch: a cell's dots, and one in the gap on each side.
const ACROSS: usize = CELL_WIDTH + 2;
/// The samples down a patch: a cell's dots, and one in the gap above and below.
const DOWN: usize = CELL_HEIGHT + 2;
/// The number of samples in a patch.
const SAMPLES: f32 = (ACROSS * DOWN) as f32;
/// A distinctive glyph has at least this many corners. Pins, slots and edges look like simpler
/// ones.
const MIN_CORNERS: u32 = 10;
/// A distinctive glyph has at least this many dots.
const MIN_DOTS: f32 = 9.0;
/// A distinctive custom glyph has at least this many on-off transitions along its rows. Print of
/// any typeface has two strokes to a row, which make fewer.
const MIN_CUSTOM_TRANSITIONS: u32 = 28;
/// The correlation that print in another typeface typically reaches.
const PRINT_CORRELATION: f32 = 0.78;
/// The correlation that a display's own glyphs typically reach.
const GLYPH_CORRELATION: f32 = 0.9;

/// This much is taken off the score of a seed whose shape is not distinctive.
const SIMPLE_SHAPE_PENALTY: f32 = 0.1;
/// This much is taken off a patch's correlation with its own thresholded dots, which is always
/// optimistic.
const SELF_MATCH_PENALTY: f32 = 0.08;

/// A cell's dots, one byte for each row, with bit 4 at the left.
type Rows = [u8; CELL_HEIGHT];
/// The pattern with every dot on.
const BLOCK: Rows = [0x1F; CELL_HEIGHT];

/// A template: a pattern of dots that patches are correlated with.
#[derive(Clone, Copy, Debug)]
pub(super) struct Template {
    pub rows: Rows,
    /// The number of dots that are on.
    dots: f32,
    /// The square root of the sum of its samples' squared differences from their mean.
    norm: f32,
}

/// The templates: ASCII as any ROM draws it, and the full block.
static GLYPHS: LazyLock<Vec<Template>> = LazyLock::new(|| {
    // With the same glyphs one row lower as well, every row of text would fit at two heights.
    let roms = Rom::all().iter().filter(|rom| !draws_capitals_low(rom));
    let glyphs = roms.flat_map(|rom| (0x21..0x7B).map(|code| rom.glyph(code).rows()));
    let mut glyphs: Vec<Rows> = glyphs.chain([BLOCK]).collect();
    glyphs.sort_unstable();
    glyphs.dedup();
    glyphs.into_iter().map(Template::new).collect()
});

/// Whether a ROM draws its capitals one row lower than usual, down into the cursor's row.
pub(super) fn draws_capitals_low(rom: &Rom) -> bool {
    rom.glyph(b'H').rows()[CELL_HEIGHT - 1] != 0
}

impl Template {
    fn new(rows: Rows) -> Self {
        let dots = u64::from_le_bytes(rows).count_ones() as f32;
        Self { rows, dots, norm: (dots * (1.0 - dots / SAMPLES)).sqrt() }
    }

    pub(super) fn is_block(&self) -> bool {
        self.rows == BLOCK
    }

    /// Whether this pattern is believable as a custom glyph. Only one that reaches all four sides
    /// of its cell shows where that cell is. If the cell `is_located` already, any pattern will do
    /// but a single line, which may be a neighbour's edge.
    fn could_be_glyph(&self, is_located: bool) -> bool {
        let columns = self.rows.iter().fold(0, |columns, row| columns | row);
        let is_line =
            columns.count_ones() < 2 || self.rows.iter().filter(|&&row| row != 0).count() < 2;
        let fills_cell =
            columns & 0x11 == 0x11 && self.rows[0] != 0 && self.rows[CELL_HEIGHT - 1] != 0;
        fills_cell || is_located && !is_line
    }
}

/// How well a patch matches one template.
#[derive(Clone, Copy, Debug)]
pub(super) struct TemplateMatch {
    pub template: Template,
    /// Whether the template is the patch's own thresholded dots, and not a ROM's glyph.
    pub is_custom: bool,
    /// The normalised cross-correlation, from -1 to 1.
    pub correlation: f32,
    /// The mean signal under the template's dots, minus the background.
    pub contrast: f32,
    /// The mean signal of the rest of the patch.
    pub background: f32,
}

impl TemplateMatch {
    /// Whether the template is so intricate that little but a display would match it.
    pub(super) fn is_distinctive(&self) -> bool {
        let edges = self.template.rows.map(|row| row ^ row << 1);
        let (above, below) = ([0].into_iter().chain(edges), edges.into_iter().chain([0]));
        if self.is_custom {
            return edges.iter().map(|row| row.count_ones()).sum::<u32>() >= MIN_CUSTOM_TRANSITIONS;
        }
        let corners: u32 = above.zip(below).map(|(a, b)| (a ^ b).count_ones()).sum();
        corners >= MIN_CORNERS && self.template.dots >= MIN_DOTS
    }

    /// The correlation, rescaled so that print is at 0 and a display's own glyphs are at 1. It can
    /// be a little over 1.
    pub(super) fn quality(&self) -> f32 {
        ((self.correlation.abs() - PRINT_CORRELATION) / (GLYPH_CORRELATION - PRINT_CORRELATION))
            .max(0.0)
    }

    /// The score by which seeds are ranked.
    pub(super) fn seed_score(&self) -> f32 {
        self.correlation - if self.is_distinctive() { 0.0 } else { SIMPLE_SHAPE_PENALTY }
    }

    /// Whether the match is clearly better than print would give.
    pub(super) fn is_fair(&self) -> bool {
        self.quality() >= 0.4
    }

    /// Whether the match is nearly as good as a display's own glyphs give.
    pub(super) fn is_good(&self) -> bool {
        self.quality() >= 0.75
    }
}

/// The position, scale and angle of a cell in one level of the pyramid.
#[derive(Clone, Copy)]
pub(super) struct Pose<'a> {
    pub level: &'a Level,
    /// 1 for light text, and -1 for dark text.
    pub polarity: f32,
    pub centre: Point,
    /// The matrix's columns are the steps to the next dot across and down, in the level's pixels.
    pub axes: Matrix2<f32>,
}

impl Pose<'_> {
    /// The signal at a position, given in dot pitches from the cell's top left corner.
    #[inline]
    pub(super) fn signal(&self, position: Point) -> f32 {
        let (x, y, axes) = (position.x - CELL.x / 2.0, position.y - CELL.y / 2.0, &self.axes);
        let at = |axis: usize| self.centre[axis] + axes[(axis, 0)] * x + axes[(axis, 1)] * y;
        self.polarity * self.level.at(at(0), at(1))
    }
}

/// The samples of one cell and the gaps around it.
pub(super) struct Patch {
    signal: [[f32; ACROSS]; DOWN],
    mean: f32,
    /// The square root of the sum of the samples' squared differences from their mean.
    norm: f32,
}

impl Patch {
    pub(super) fn new(pose: &Pose, gap: Point) -> Self {
        let position = |axis: usize, index: usize| {
            let half_gap = gap[axis].clamp(0.5, 1.0) / 2.0;
            (index as f32 - 0.5).clamp(-half_gap, CELL[axis] + half_gap)
        };
        let columns: [f32; ACROSS] = std::array::from_fn(|x| position(0, x));
        let (mut signal, mut sum, mut squares) = ([[0.0; ACROSS]; DOWN], 0.0, 0.0);
        for (y, row) in signal.iter_mut().enumerate() {
            let y = position(1, y);
            for (signal, &x) in row.iter_mut().zip(&columns) {
                *signal = pose.signal(Point::new(x, y));
                (sum, squares) = (sum + *signal, squares + *signal * *signal);
            }
        }
        let mean = sum / SAMPLES;
        Self { signal, mean, norm: (squares - sum * mean).max(1.0).sqrt() }
    }

    /// The standard deviation of the samples.
    pub(super) fn deviation(&self) -> f32 {
        self.norm / SAMPLES.sqrt()
    }

    fn best_glyph(&self) -> TemplateMatch {
        // Each row's sum is tabulated for its 32 patterns, so that a glyph takes only eight
        // look-ups.
        let mut sums = [[0.0; 32]; CELL_HEIGHT];
        for (sums, signal) in sums.iter_mut().zip(&self.signal[1..]) {
            for bit in 0..CELL_WIDTH {
                let (without, with) = sums.split_at_mut(1 << bit);
                let dot = signal[CELL_WIDTH - bit] - self.mean;
                with.iter_mut().zip(without).for_each(|(with, without)| *with = *without + dot);
            }
        }
        let mut best = (f32::MIN, &GLYPHS[0]);
        for glyph in GLYPHS.iter() {
            let rows = sums.iter().zip(glyph.rows);
            let sum: f32 = rows.map(|(sums, row)| sums[usize::from(row & 0x1F)]).sum();
            if sum > best.0 * glyph.norm {
                best = (sum / glyph.norm, glyph);
            }
        }
        self.correlate(*best.1)
    }

    /// The match with the best glyph, or with the patch's own dots as a custom glyph if that is
    /// better. Unless the cell `is_located` already, a custom glyph must fill the cell.
    pub(super) fn best_match(&self, is_located: bool) -> TemplateMatch {
        let (glyph, own) = (self.best_glyph(), self.self_match());
        let is_better =
            own.correlation > glyph.correlation && own.template.could_be_glyph(is_located);
        if is_better { own } else { glyph }
    }

    /// The match with the patch's own dots, each thresholded to on or off. This suits custom
    /// glyphs.
    fn self_match(&self) -> TemplateMatch {
        let all = self.signal.as_flattened().iter().copied();
        let halfway = (all.clone().fold(f32::MAX, f32::min) + all.fold(f32::MIN, f32::max)) / 2.0;
        let own = self.correlate(Template::new(std::array::from_fn(|y| {
            let dots = self.signal[y + 1][1..=CELL_WIDTH].iter();
            dots.fold(0, |row, &signal| row << 1 | u8::from(signal > halfway))
        })));
        TemplateMatch { correlation: own.correlation - SELF_MATCH_PENALTY, is_custom: true, ..own }
    }

    /// The match with a full block. A cell of idle dots shows as a faint block, lighter or darker
    /// than the gaps.
    pub(super) fn block(&self) -> TemplateMatch {
        self.correlate(Template::new(BLOCK))
    }

    fn correlate(&self, template: Template) -> TemplateMatch {
        let mut sum = 0.0;
        for (row, signal) in template.rows.iter().zip(&self.signal[1..]) {
            let dots = (0..CELL_WIDTH).filter(|x| row & 0x10 >> x != 0);
            sum += dots.map(|x| signal[x + 1] - self.mean).sum::<f32>();
        }
        let norm = template.norm.max(0.5);
        let contrast = sum / norm.powi(2);
        let background = self.mean - contrast * template.dots / SAMPLES;
        TemplateMatch {
            template,
            is_custom: false,
            correlation: sum / (norm * self.norm),
            contrast,
            background,
        }
    }
}
