//! How much one place of a picture looks like a character cell.

use std::sync::LazyLock;

use lcdrig_lcd::{CELL_HEIGHT, CELL_WIDTH, Rom};
use nalgebra::Matrix2;

use super::pyramid::Plane;
use crate::grid::{CELL, Point};

/// A cell's dots, and one more sample on each side, in the gap.
const ACROSS: usize = CELL_WIDTH + 2;
const DOWN: usize = CELL_HEIGHT + 2;
const COUNT: f32 = (ACROSS * DOWN) as f32;
/// A glyph with fewer corners or dots than this is also drawn by pins, slots and edges.
const FEWEST_CORNERS: u32 = 10;
const FEWEST_DOTS: f32 = 9.0;
/// Along its rows. Print of any typeface has two strokes a row, which make fewer.
const FEWEST_CUSTOM_EDGES: u32 = 28;
/// The correlations of print in another typeface, and of a display's own glyphs.
const PRINT: f32 = 0.78;
const TRUE_GLYPH: f32 = 0.9;

/// What a shape that anything could draw loses as a seed.
const PLAIN_SHAPE: f32 = 0.1;
/// What a correlation gains when a patch is only held against itself.
const FLATTERY: f32 = 0.08;

type Rows = [u8; CELL_HEIGHT];
const BLOCK: Rows = [0x1F; CELL_HEIGHT];

/// A pattern of dots, with bit 4 at the left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub rows: Rows,
    dots: f32,
    /// The root of the sum of its squared differences from its mean.
    spread: f32,
}

/// ASCII as any ROM draws it, and the full block.
static GLYPHS: LazyLock<Vec<Shape>> = LazyLock::new(|| {
    // The same glyphs one row lower would leave every row of text in doubt.
    let roms = Rom::all().iter().filter(|rom| !stands_low(rom));
    let glyphs = roms.flat_map(|rom| (0x21..0x7B).map(|code| rom.glyph(code).rows()));
    let mut glyphs: Vec<Rows> = glyphs.chain([BLOCK]).collect();
    glyphs.sort_unstable();
    glyphs.dedup();
    glyphs.into_iter().map(Shape::new).collect()
});

/// Whether its capitals stand on the cursor's row.
pub(super) fn stands_low(rom: &Rom) -> bool {
    rom.glyph(b'H').rows()[CELL_HEIGHT - 1] != 0
}

impl Shape {
    fn new(rows: Rows) -> Self {
        let dots = u64::from_le_bytes(rows).count_ones() as f32;
        Self { rows, dots, spread: (dots * (1.0 - dots / COUNT)).sqrt() }
    }

    pub(super) fn is_block(&self) -> bool {
        self.rows == BLOCK
    }

    /// One line may be a neighbour's edge. Only a shape that reaches all four sides of its cell
    /// says where that cell is.
    fn could_be_glyph(&self, is_in_place: bool) -> bool {
        let columns = self.rows.iter().fold(0, |columns, row| columns | row);
        let is_line =
            columns.count_ones() < 2 || self.rows.iter().filter(|&&row| row != 0).count() < 2;
        let fills_cell =
            columns & 0x11 == 0x11 && self.rows[0] != 0 && self.rows[CELL_HEIGHT - 1] != 0;
        fills_cell || is_in_place && !is_line
    }
}

/// A shape, held against a patch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Likeness {
    pub shape: Shape,
    pub is_custom: bool,
    /// From -1 to 1.
    pub correlation: f32,
    /// The mean ink under the shape, less the ground.
    pub contrast: f32,
    /// The mean ink beside it.
    pub ground: f32,
}

impl Likeness {
    /// Whether it is to a shape that little but a display would draw.
    pub(super) fn is_telling(&self) -> bool {
        let edges = self.shape.rows.map(|row| row ^ row << 1);
        let (above, below) = ([0].into_iter().chain(edges), edges.into_iter().chain([0]));
        if self.is_custom {
            return edges.iter().map(|row| row.count_ones()).sum::<u32>() >= FEWEST_CUSTOM_EDGES;
        }
        let corners: u32 = above.zip(below).map(|(a, b)| (a ^ b).count_ones()).sum();
        corners >= FEWEST_CORNERS && self.shape.dots >= FEWEST_DOTS
    }

    /// From 0, where anything might look so, to a little over 1.
    pub(super) fn closeness(&self) -> f32 {
        ((self.correlation.abs() - PRINT) / (TRUE_GLYPH - PRINT)).max(0.0)
    }

    /// As a seed.
    pub(super) fn promise(&self) -> f32 {
        self.correlation - if self.is_telling() { 0.0 } else { PLAIN_SHAPE }
    }

    pub(super) fn is_fair(&self) -> bool {
        self.closeness() >= 0.4
    }

    pub(super) fn is_plain(&self) -> bool {
        self.closeness() >= 0.75
    }
}

/// A cell, as it lies in one level of the pyramid.
#[derive(Clone, Copy)]
pub(super) struct Pose<'a> {
    pub plane: &'a Plane,
    /// 1 where ink is light, and -1 where it is dark.
    pub polarity: f32,
    pub centre: Point,
    /// Its columns are a dot's pitch across and down, in pixels.
    pub axes: Matrix2<f32>,
}

impl Pose<'_> {
    /// At a place from the cell's top left corner.
    #[inline]
    pub(super) fn ink(&self, place: Point) -> f32 {
        let (x, y, axes) = (place.x - CELL.x / 2.0, place.y - CELL.y / 2.0, &self.axes);
        let at = |axis: usize| self.centre[axis] + axes[(axis, 0)] * x + axes[(axis, 1)] * y;
        self.polarity * self.plane.at(at(0), at(1))
    }
}

pub(super) struct Patch {
    ink: [[f32; ACROSS]; DOWN],
    mean: f32,
    spread: f32,
}

impl Patch {
    pub(super) fn new(pose: &Pose, gap: Point) -> Self {
        let place = |axis: usize, index: usize| {
            let half_gap = gap[axis].clamp(0.5, 1.0) / 2.0;
            (index as f32 - 0.5).clamp(-half_gap, CELL[axis] + half_gap)
        };
        let columns: [f32; ACROSS] = std::array::from_fn(|x| place(0, x));
        let (mut ink, mut sum, mut squares) = ([[0.0; ACROSS]; DOWN], 0.0, 0.0);
        for (y, row) in ink.iter_mut().enumerate() {
            let y = place(1, y);
            for (ink, &x) in row.iter_mut().zip(&columns) {
                *ink = pose.ink(Point::new(x, y));
                (sum, squares) = (sum + *ink, squares + *ink * *ink);
            }
        }
        let mean = sum / COUNT;
        Self { ink, mean, spread: (squares - sum * mean).max(1.0).sqrt() }
    }

    pub(super) fn deviation(&self) -> f32 {
        self.spread / COUNT.sqrt()
    }

    fn likeliest_glyph(&self) -> Likeness {
        // Each row's sum under each of its 32 patterns, so that a glyph costs eight look-ups.
        let mut sums = [[0.0; 32]; CELL_HEIGHT];
        for (sums, ink) in sums.iter_mut().zip(&self.ink[1..]) {
            for bit in 0..CELL_WIDTH {
                let (without, with) = sums.split_at_mut(1 << bit);
                let dot = ink[CELL_WIDTH - bit] - self.mean;
                with.iter_mut().zip(without).for_each(|(with, without)| *with = *without + dot);
            }
        }
        let mut best = (f32::MIN, &GLYPHS[0]);
        for glyph in GLYPHS.iter() {
            let rows = sums.iter().zip(glyph.rows);
            let sum: f32 = rows.map(|(sums, row)| sums[usize::from(row & 0x1F)]).sum();
            if sum > best.0 * glyph.spread {
                best = (sum / glyph.spread, glyph);
            }
        }
        self.against(*best.1)
    }

    /// As a glyph, or else as a custom one that is plainly a better likeness. Unless the patch
    /// `is_in_place`, that must fill the cell.
    pub(super) fn character(&self, is_in_place: bool) -> Likeness {
        let (glyph, own) = (self.likeliest_glyph(), self.own_shape());
        let is_better =
            own.correlation > glyph.correlation && own.shape.could_be_glyph(is_in_place);
        if is_better { own } else { glyph }
    }

    /// Against its own dots, each rounded to on or off. This suits custom glyphs.
    fn own_shape(&self) -> Likeness {
        let all = self.ink.as_flattened().iter().copied();
        let halfway = (all.clone().fold(f32::MAX, f32::min) + all.fold(f32::MIN, f32::max)) / 2.0;
        let own = self.against(Shape::new(std::array::from_fn(|y| {
            let dots = self.ink[y + 1][1..=CELL_WIDTH].iter();
            dots.fold(0, |row, &ink| row << 1 | u8::from(ink > halfway))
        })));
        Likeness { correlation: own.correlation - FLATTERY, is_custom: true, ..own }
    }

    /// Idle dots show as a faint block, lighter or darker than the gaps.
    pub(super) fn block(&self) -> Likeness {
        self.against(Shape::new(BLOCK))
    }

    fn against(&self, shape: Shape) -> Likeness {
        let mut sum = 0.0;
        for (row, ink) in shape.rows.iter().zip(&self.ink[1..]) {
            let dots = (0..CELL_WIDTH).filter(|x| row & 0x10 >> x != 0);
            sum += dots.map(|x| ink[x + 1] - self.mean).sum::<f32>();
        }
        let spread = shape.spread.max(0.5);
        let contrast = sum / spread.powi(2);
        let ground = self.mean - contrast * shape.dots / COUNT;
        Likeness {
            shape,
            is_custom: false,
            correlation: sum / (spread * self.spread),
            contrast,
            ground,
        }
    }
}
