//! Grows a lattice from one character: always on to the cells whose place is surest.

use std::collections::BTreeSet;

use super::lattice::{Anchor, Cell, Lattice};
use super::patch::{Likeness, Patch, Pose};
use super::seeds::Seed;
use crate::field::median;
use crate::grid::{CELL, Point};

/// Evidence, as [`Growth::evidence`] counts it: what is enough by itself, and what is enough with a
/// bezel or idle dots all around.
pub(super) const CONVINCING: f32 = 4.0;
pub(super) const ENOUGH: f32 = 0.8;
/// The correlations that a character and a cell of idle dots need.
const DRIVEN: f32 = 0.75;
const IDLE: f32 = 0.6;
/// A driven cell's contrast, over that of the nearest one that is known.
const CONTRAST: std::ops::Range<f32> = 0.4..2.5;
/// In lumas.
const FAINTEST_IDLE: f32 = 1.0;
/// A cell is sought within this many deviations, in steps of half a dot, up to half a cell.
const DEVIATIONS: f32 = 2.5;
const MOST_STEPS: Point = Point::new(6.0, 4.0);
/// In dots. Further off than this, a cell could be taken for its neighbour.
const MOST_DOUBT: f32 = 2.0;
/// Columns and rows that growth jumps at once. Words are seldom further apart.
const JUMP: Cell = Cell::new(3, 1);
/// Growth ends with this many poor likenesses for each fair one.
const HOPELESS: usize = 5;
/// How much taller the dots may really be, and how many dots lower the cell then lies.
const MISTAKES: [(f32, f32); 6] =
    [(0.87, -0.5), (0.87, 0.4), (1.15, 0.6), (1.15, -0.4), (1.0, -1.0), (1.0, 1.0)];
/// In dots. Fluorescent displays leave more than this between characters, and then up to most of
/// a cell's height between rows. The gaps between rows are tried in halves of a dot.
const WIDE_GAP: f32 = 1.25;
const WIDE_ROW_GAPS: std::ops::RangeInclusive<u8> = 4..=15;
/// No display has more.
const LARGEST: Cell = Cell::new(40, 4);

/// A cell that has been seen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub cell: Cell,
    pub is_driven: bool,
    pub likeness: Likeness,
    offset: Point,
}

#[derive(Clone)]
pub(super) struct Growth<'a> {
    pub lattice: Lattice<'a>,
    pub marks: Vec<Mark>,
}

impl<'a> Growth<'a> {
    /// The seed alone, fitted. `None` if it then looks like no character.
    pub(super) fn new(seed: Seed<'a>) -> Option<Self> {
        let (cell, offset, likeness) = (Cell::zeros(), Point::zeros(), seed.likeness);
        let marks = vec![Mark { cell, is_driven: true, likeness, offset }];
        let mut growth = Self { lattice: Lattice::new(seed.pose), marks };
        growth.settle();
        let is_driven = growth.driven().next().is_some();
        is_driven.then_some(growth)
    }

    /// Of the seed.
    pub(super) fn promise(&self) -> f32 {
        self.marks.first().map_or(0.0, |mark| mark.likeness.promise())
    }

    /// A seed's seven rows of dots may have been taken for six or eight, or a row aside. Tries each.
    pub(super) fn corrected(self) -> Self {
        if median(self.driven().map(|mark| mark.likeness.closeness())) >= 1.0 {
            return self;
        }
        let cells: Vec<Cell> = self.marks.iter().map(|mark| mark.cell).collect();
        let others = MISTAKES.map(|(stretch, shift)| {
            let lattice = self.lattice.with_other_dots(stretch, shift);
            let mut other = Self { lattice, marks: self.marks.clone() };
            other.reconsider(&cells);
            other
        });
        let is_better = |other: &Self| other.evidence() > 1.3 * self.evidence();
        let better = others.into_iter().filter(is_better);
        better.max_by(|a, b| a.evidence().total_cmp(&b.evidence())).unwrap_or(self)
    }

    /// Drops the cells that may have been taken a dot aside, and tries them again with these `others`.
    pub(super) fn reconsider(&mut self, others: &[Cell]) {
        let is_sure = |mark: &Mark| !mark.likeness.is_custom && mark.likeness.is_plain();
        if self.driven().any(is_sure) {
            self.marks.retain(is_sure);
        }
        self.settle();
        self.spread(others);
    }

    /// Tries the cells near those that are known, and these `others`.
    pub(super) fn spread(&mut self, others: &[Cell]) {
        let mut tried = BTreeSet::<[i32; 2]>::new();
        while !self.is_hopeless() {
            tried.extend(self.marks.iter().map(|mark| <[i32; 2]>::from(mark.cell)));
            let near = self.marks.iter().flat_map(|mark| cells(mark.cell - JUMP, mark.cell + JUMP));
            let mut open: BTreeSet<[i32; 2]> =
                near.chain(others.iter().copied()).map(Into::into).collect();
            // One row and one column too many tell a graphic display from a character display.
            open.retain(|cell| !tried.contains(cell) && Cell::from(*cell).abs() <= LARGEST);
            let mut doubts: Vec<(Cell, Point)> = open
                .into_iter()
                .map(|cell| (cell.into(), self.lattice.doubt(cell.into())))
                .collect();
            doubts.retain(|(cell, doubt)| doubt.max() <= MOST_DOUBT || others.contains(cell));
            let least = doubts.iter().map(|(_, doubt)| doubt.max()).fold(f32::MAX, f32::min);
            if doubts.is_empty() {
                return;
            }
            doubts.retain(|(_, doubt)| doubt.max() <= (1.3 * least).max(0.3));
            doubts.sort_by_key(|(cell, _)| cell.y);
            tried.extend(doubts.iter().map(|&(cell, _)| <[i32; 2]>::from(cell)));
            let rows = doubts.chunk_by(|a, b| a.0.y == b.0.y);
            let found: Vec<Mark> = rows.flat_map(|row| self.seek_in_row(row)).collect();
            if !found.is_empty() {
                self.marks.extend(found);
                self.settle();
            }
        }
    }

    /// Looks for a second row of text that is too far from the first for growth to have found it.
    pub(super) fn seek_distant_row(&mut self) {
        let mut own_row = self.clone();
        own_row.marks.retain(|mark| mark.cell.y == 0);
        if self.lattice.gap().x < WIDE_GAP || own_row.evidence() < CONVINCING {
            return;
        }
        let [first, last] = own_row.text_bounds();
        let with_gap = |halves: u8| {
            let mut other = own_row.clone();
            other.lattice.expect_row_gap(f32::from(halves) / 2.0);
            let beside = cells(first - Cell::y(), last + Cell::y()).filter(|cell| cell.y != 0);
            let found = beside.filter_map(|cell| other.seek(cell, 0.0, Point::x() * 0.2));
            let plain: Vec<Mark> = found.filter(|mark| mark.likeness.is_plain()).collect();
            other.marks.extend(plain);
            other
        };
        let best = WIDE_ROW_GAPS.map(with_gap).max_by(|a, b| a.evidence().total_cmp(&b.evidence()));
        if let Some(mut best) = best.filter(|it| it.evidence() > own_row.evidence() + 1.5) {
            best.settle();
            best.spread(&[]);
            if best.evidence() > self.evidence() {
                *self = best;
            }
        }
    }

    /// About one for each different character that only a display would draw so well.
    pub(super) fn evidence(&self) -> f32 {
        let mut seen = BTreeSet::new();
        let worth = |mark: &Mark| match mark.likeness.is_telling() {
            true if seen.insert(mark.likeness.shape.rows) => mark.likeness.closeness(),
            true => 0.2 * mark.likeness.closeness(),
            false => 0.05 * mark.likeness.closeness(),
        };
        self.marks.iter().map(worth).sum()
    }

    /// Only blocks can fill a display with no character among them.
    fn is_hopeless(&self) -> bool {
        let others = self.driven().filter(|mark| !mark.likeness.shape.is_block());
        let fair = others.clone().filter(|mark| mark.likeness.is_fair()).count();
        self.marks.is_empty() || others.count() >= HOPELESS * (fair + 1)
    }

    /// Whether this seed would grow into the same lattice again.
    pub(super) fn explains(&self, seed: &Pose) -> bool {
        let centre = seed.plane.in_picture(seed.centre);
        let across = seed.plane.in_picture(seed.centre + seed.axes.column(0)) - centre;
        let is_same = |mark: &Mark| {
            let middle = self.lattice.origin(mark.cell) + CELL / 2.0;
            let own_centre = self.lattice.pixel(middle);
            let own_across = self.lattice.pixel(middle + Point::x()) - own_centre;
            (own_centre - centre).norm() < 0.7 * across.norm()
                && (own_across - across).norm() < 0.3 * across.norm()
        };
        seed.polarity == self.lattice.seed.polarity && self.marks.iter().any(is_same)
    }

    /// The first and the last cell, on each axis, of those that plainly have driven dots.
    pub(super) fn text_bounds(&self) -> [Cell; 2] {
        let cells = || self.driven().filter(|mark| mark.likeness.is_fair()).map(|mark| mark.cell);
        [cells().reduce(|a, b| a.inf(&b)), cells().reduce(|a, b| a.sup(&b))]
            .map(Option::unwrap_or_default)
    }

    pub(super) fn driven(&self) -> impl Iterator<Item = &Mark> + Clone {
        self.marks.iter().filter(|mark| mark.is_driven)
    }

    pub(super) fn contrast(&self) -> f32 {
        median(self.driven().map(|mark| mark.likeness.contrast))
    }

    /// Fits the lattice to the marks, and drops those that it does not suit.
    fn settle(&mut self) {
        for _ in 0..3 {
            self.lattice.fit(self.marks.iter().map(
                |&Mark { cell, offset, likeness, is_driven }| {
                    // Idle dots are faint, and their edges noisy.
                    let trust = if is_driven { 1.0 } else { 2.0 };
                    Anchor { cell, offset, contrast: trust * likeness.contrast.abs() }
                },
            ));
            self.marks.iter_mut().for_each(|mark| mark.offset = Point::zeros());
        }
        let again = |mark: &Mark| {
            let patch = self.lattice.patch(mark.cell, mark.offset);
            let (is_driven, likeness) = recognise(&patch, self.nearest(mark.cell)?, true)?;
            Some(Mark { is_driven, likeness, ..*mark })
        };
        self.marks = self.marks.iter().filter_map(again).collect();
    }

    /// Where a row has no mark yet, its cells first agree on its height: one alone may fit as well
    /// a dot higher or lower.
    fn seek_in_row(&self, row: &[(Cell, Point)]) -> Vec<Mark> {
        let (first, doubt) = row[0];
        if first.y == 0 || self.marks.iter().any(|mark| mark.cell.y == first.y) {
            return row.iter().filter_map(|&(cell, doubt)| self.seek(cell, 0.0, doubt)).collect();
        }
        let at_height = |step: i32| {
            let height = step as f32 / 2.0;
            let seek =
                |&(cell, doubt): &(Cell, Point)| self.seek(cell, height, Point::x() * doubt.x);
            let marks: Vec<Mark> = row.iter().filter_map(seek).collect();
            let fits = marks.iter().map(|mark| 0.3 + mark.likeness.closeness());
            (fits.sum::<f32>() * (1.0 - 0.04 * (height / doubt.y).powi(2)), marks)
        };
        // Rows do not overlap.
        let gap_at = |step: i32| self.lattice.gap().y + step as f32 / 2.0 / first.y as f32;
        let heights = (-steps(doubt).y..=steps(doubt).y).filter(|&step| gap_at(step) > -0.25);
        let heights = heights.map(at_height);
        heights.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vec::new(), |(_, marks)| marks)
    }

    /// `height` is in dots below where the lattice has the cell.
    fn seek(&self, cell: Cell, height: f32, doubt: Point) -> Option<Mark> {
        let origin = self.lattice.origin(cell);
        if !self.lattice.in_view(origin) || !self.lattice.in_view(origin + CELL) {
            return None;
        }
        let (steps, neighbour) = (steps(doubt), self.nearest(cell)?);
        let marks = cells(-steps, steps).filter_map(|step| {
            let offset = step.cast() / 2.0 + Point::y() * height;
            let patch = self.lattice.patch(cell, offset);
            let (is_driven, likeness) = recognise(&patch, neighbour, steps.max() <= 1)?;
            let mark = Mark { cell, is_driven, likeness, offset };
            let surprise = (step.cast() / 2.0).component_div(&doubt.add_scalar(0.1)).norm_squared();
            Some((likeness.correlation.abs() - 0.01 * surprise, mark))
        });
        let best = marks.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, mark)| mark);
        // A wide search finds some likeness in anything.
        best.filter(|mark| doubt.max() <= MOST_DOUBT || mark.likeness.is_fair())
    }

    fn nearest(&self, cell: Cell) -> Option<&Likeness> {
        self.driven().min_by_key(|mark| (mark.cell - cell).abs().sum()).map(|mark| &mark.likeness)
    }
}

/// How many half dots to search each way.
fn steps(doubt: Point) -> Cell {
    (doubt * 2.0 * DEVIATIONS).inf(&MOST_STEPS).map(|steps| steps.round() as i32)
}

/// Whether a patch has driven dots, and what it is like, if it is a cell on the same glass as its `neighbour`.
fn recognise(patch: &Patch, neighbour: &Likeness, is_in_place: bool) -> Option<(bool, Likeness)> {
    let is_on_glass =
        |likeness: &Likeness| (likeness.ground - neighbour.ground).abs() < neighbour.contrast;
    // A full stop has four of a patch's 70 samples.
    if patch.deviation() > 0.2 * CONTRAST.start * neighbour.contrast {
        let likeness = patch.character(is_in_place);
        let share = likeness.contrast / neighbour.contrast;
        if likeness.correlation >= DRIVEN && CONTRAST.contains(&share) && is_on_glass(&likeness) {
            return Some((true, likeness));
        }
    }
    let block = patch.block();
    (block.correlation.abs() >= IDLE
        && (FAINTEST_IDLE..neighbour.contrast).contains(&block.contrast.abs())
        && is_on_glass(&block))
    .then_some((false, block))
}

/// Every cell from the first to the last, on both axes.
pub(super) fn cells(first: Cell, last: Cell) -> impl Iterator<Item = Cell> {
    (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| Cell::new(x, y)))
}
