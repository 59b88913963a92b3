//! Grows a lattice outwards from one character (region growing).
//!
//! Each step searches the cells whose position is most certain, and refits the lattice to the cells
//! that it detects. That makes the positions further out more certain in turn.

use std::collections::BTreeSet;

use super::lattice::{Anchor, Cell, Lattice};
use super::seeds::Seed;
use super::template::{Patch, Pose, TemplateMatch};
use crate::grid::{CELL, Point};
use crate::statistics::median;

/// This much [`Growth::evidence`] shows a display by itself.
pub(super) const CONVINCING_EVIDENCE: f32 = 4.0;
/// The least [`Growth::evidence`] that shows a display if a bezel or idle dots lie all around the
/// text.
pub(super) const MIN_EVIDENCE: f32 = 0.8;
/// The least correlation of a cell with a glyph, for the cell to count as a character.
const MIN_GLYPH_CORRELATION: f32 = 0.75;
/// The least correlation of a cell with a full block, for the cell to count as idle dots.
const MIN_IDLE_CORRELATION: f32 = 0.6;
/// The accepted range of a character's contrast, as a multiple of that of the nearest known
/// character.
const CONTRAST_RANGE: std::ops::Range<f32> = 0.4..2.5;
/// The least contrast of a cell of idle dots, in levels of luma.
const MIN_IDLE_CONTRAST: f32 = 1.0;
/// A cell is searched for within this many standard deviations of its predicted position.
const SEARCH_DEVIATIONS: f32 = 2.5;
/// The most steps of half a dot that the search for a cell takes each way, across and down. Across,
/// that is half a cell.
const MAX_STEPS: Point = Point::new(6.0, 4.0);
/// A cell is not searched for if its position has a greater standard deviation than this, in dot
/// pitches. It could be mistaken for its neighbour.
const MAX_UNCERTAINTY: f32 = 2.0;
/// How many columns and rows from a known cell are searched. Words are seldom further apart.
const NEIGHBOURHOOD: Cell = Cell::new(3, 1);
/// Growth is abandoned once there are this many characters for each one that is a fair match.
const MAX_CHARACTERS_PER_MATCH: usize = 5;
/// The ways in which a seed's rows of dots are commonly misjudged.
const CORRECTIONS: [Correction; 6] = [
    Correction { stretch: 0.87, shift: -0.5 },
    Correction { stretch: 0.87, shift: 0.4 },
    Correction { stretch: 1.15, shift: 0.6 },
    Correction { stretch: 1.15, shift: -0.4 },
    Correction { stretch: 1.0, shift: -1.0 },
    Correction { stretch: 1.0, shift: 1.0 },
];
/// A wider gap between characters than this, in dot pitches, suggests a fluorescent display. Those
/// leave up to most of a cell's height between rows.
const WIDE_GAP: f32 = 1.25;
/// The gaps between rows that are tried for a fluorescent display, in halves of a dot pitch.
const WIDE_ROW_GAPS: std::ops::RangeInclusive<u8> = 4..=15;
/// The columns and rows of the largest display that is made.
const LARGEST_DISPLAY: Cell = Cell::new(40, 4);

struct Correction {
    /// How many times taller the dots really are.
    stretch: f32,
    /// How many dot pitches lower the cell then lies.
    shift: f32,
}

/// A cell that has been detected in the picture.
#[derive(Clone, Copy, Debug)]
pub(super) struct Detection {
    pub cell: Cell,
    /// Whether the cell shows a character, and not only idle dots.
    pub is_driven: bool,
    pub matched: TemplateMatch,
    /// Where the cell was seen, in dot pitches from where the lattice has it. A refit takes this
    /// up.
    offset: Point,
}

/// A lattice, and the cells that have been detected on it so far.
#[derive(Clone)]
pub(super) struct Growth<'a> {
    pub lattice: Lattice<'a>,
    pub detections: Vec<Detection>,
}

impl<'a> Growth<'a> {
    /// Fits a lattice to the seed alone. Returns `None` if the seed then matches no character.
    pub(super) fn new(seed: Seed<'a>) -> Option<Self> {
        let (cell, offset, matched) = (Cell::zeros(), Point::zeros(), seed.matched);
        let detections = vec![Detection { cell, is_driven: true, matched, offset }];
        let mut growth = Self { lattice: Lattice::new(seed.pose), detections };
        growth.refit();
        let is_driven = growth.driven().next().is_some();
        is_driven.then_some(growth)
    }

    /// The score of the seed after it was fitted.
    pub(super) fn seed_score(&self) -> f32 {
        self.detections.first().map_or(0.0, |detection| detection.matched.seed_score())
    }

    /// Tries each of [`CORRECTIONS`], and keeps one that gives clearly more evidence. A seed's
    /// seven rows of dots may have been taken for six or eight, or placed one row off.
    pub(super) fn corrected(self) -> Self {
        if median(self.driven().map(|detection| detection.matched.quality())) >= 1.0 {
            return self;
        }
        let cells: Vec<Cell> = self.detections.iter().map(|detection| detection.cell).collect();
        let others = CORRECTIONS.map(|Correction { stretch, shift }| {
            let lattice = self.lattice.with_other_dots(stretch, shift);
            let mut other = Self { lattice, detections: self.detections.clone() };
            other.regrow(&cells);
            other
        });
        let is_better = |other: &Self| other.evidence() > 1.3 * self.evidence();
        let better = others.into_iter().filter(is_better);
        better.max_by(|a, b| a.evidence().total_cmp(&b.evidence())).unwrap_or(self)
    }

    /// Drops the cells that may have been detected one dot off, refits, and grows again. The cells
    /// in `others` are searched too.
    pub(super) fn regrow(&mut self, others: &[Cell]) {
        let is_sure =
            |detection: &Detection| !detection.matched.is_custom && detection.matched.is_good();
        if self.driven().any(is_sure) {
            self.detections.retain(is_sure);
        }
        self.refit();
        self.grow(others);
    }

    /// Searches the cells near the known ones, and also `others`, until none is left to try.
    pub(super) fn grow(&mut self, others: &[Cell]) {
        let mut tried = BTreeSet::<[i32; 2]>::new();
        while !self.is_hopeless() {
            tried.extend(self.detections.iter().map(|detection| <[i32; 2]>::from(detection.cell)));
            let near = self.detections.iter().flat_map(|detection| {
                cells(detection.cell - NEIGHBOURHOOD, detection.cell + NEIGHBOURHOOD)
            });
            let mut untried: BTreeSet<[i32; 2]> =
                near.chain(others.iter().copied()).map(Into::into).collect();
            // This reaches one row and one column beyond the largest display, which reveals a
            // graphic display.
            untried
                .retain(|cell| !tried.contains(cell) && Cell::from(*cell).abs() <= LARGEST_DISPLAY);
            let mut candidates: Vec<(Cell, Point)> = untried
                .into_iter()
                .map(|cell| (cell.into(), self.lattice.uncertainty(cell.into())))
                .collect();
            candidates.retain(|(cell, uncertainty)| {
                uncertainty.max() <= MAX_UNCERTAINTY || others.contains(cell)
            });
            let least = candidates
                .iter()
                .map(|(_, uncertainty)| uncertainty.max())
                .fold(f32::MAX, f32::min);
            if candidates.is_empty() {
                return;
            }
            candidates.retain(|(_, uncertainty)| uncertainty.max() <= (1.3 * least).max(0.3));
            candidates.sort_by_key(|(cell, _)| cell.y);
            tried.extend(candidates.iter().map(|&(cell, _)| <[i32; 2]>::from(cell)));
            let rows = candidates.chunk_by(|a, b| a.0.y == b.0.y);
            let found: Vec<Detection> = rows.flat_map(|row| self.search_row(row)).collect();
            if !found.is_empty() {
                self.detections.extend(found);
                self.refit();
            }
        }
    }

    /// Searches for a second row of text that is too far from the first for growth to reach it.
    pub(super) fn search_distant_row(&mut self) {
        let mut own_row = self.clone();
        own_row.detections.retain(|detection| detection.cell.y == 0);
        if self.lattice.gap().x < WIDE_GAP || own_row.evidence() < CONVINCING_EVIDENCE {
            return;
        }
        let [first, last] = own_row.text_bounds();
        let with_gap = |halves: u8| {
            let mut other = own_row.clone();
            other.lattice.expect_row_gap(f32::from(halves) / 2.0);
            let beside = cells(first - Cell::y(), last + Cell::y()).filter(|cell| cell.y != 0);
            let found = beside.filter_map(|cell| other.search_cell(cell, 0.0, Point::x() * 0.2));
            let good: Vec<Detection> =
                found.filter(|detection| detection.matched.is_good()).collect();
            other.detections.extend(good);
            other
        };
        let best = WIDE_ROW_GAPS.map(with_gap).max_by(|a, b| a.evidence().total_cmp(&b.evidence()));
        if let Some(mut best) = best.filter(|it| it.evidence() > own_row.evidence() + 1.5) {
            best.refit();
            best.grow(&[]);
            if best.evidence() > self.evidence() {
                *self = best;
            }
        }
    }

    /// How strongly the cells suggest a display: about 1 for each different, distinctive character
    /// that matches well. Repeats and simple shapes count for little.
    pub(super) fn evidence(&self) -> f32 {
        let mut seen = BTreeSet::new();
        let weight = |detection: &Detection| match detection.matched.is_distinctive() {
            true if seen.insert(detection.matched.template.rows) => detection.matched.quality(),
            true => 0.2 * detection.matched.quality(),
            false => 0.05 * detection.matched.quality(),
        };
        self.detections.iter().map(weight).sum()
    }

    /// Whether too few of the characters match well to go on. Full blocks are not counted, because
    /// a display may show nothing else.
    fn is_hopeless(&self) -> bool {
        let others = self.driven().filter(|detection| !detection.matched.template.is_block());
        let fair = others.clone().filter(|detection| detection.matched.is_fair()).count();
        self.detections.is_empty() || others.count() >= MAX_CHARACTERS_PER_MATCH * (fair + 1)
    }

    /// Whether `seed` is one of this lattice's cells, and so would grow into the same lattice
    /// again.
    pub(super) fn explains(&self, seed: &Pose) -> bool {
        let centre = seed.level.in_picture(seed.centre);
        let across = seed.level.in_picture(seed.centre + seed.axes.column(0)) - centre;
        let is_same = |detection: &Detection| {
            let middle = self.lattice.origin(detection.cell) + CELL / 2.0;
            let own_centre = self.lattice.pixel(middle);
            let own_across = self.lattice.pixel(middle + Point::x()) - own_centre;
            (own_centre - centre).norm() < 0.7 * across.norm()
                && (own_across - across).norm() < 0.3 * across.norm()
        };
        seed.polarity == self.lattice.seed.polarity && self.detections.iter().any(is_same)
    }

    /// The top left and the bottom right cell of the box around the characters that are a fair
    /// match.
    pub(super) fn text_bounds(&self) -> [Cell; 2] {
        let cells = || {
            self.driven()
                .filter(|detection| detection.matched.is_fair())
                .map(|detection| detection.cell)
        };
        [cells().reduce(|a, b| a.inf(&b)), cells().reduce(|a, b| a.sup(&b))]
            .map(Option::unwrap_or_default)
    }

    pub(super) fn driven(&self) -> impl Iterator<Item = &Detection> + Clone {
        self.detections.iter().filter(|detection| detection.is_driven)
    }

    /// The median contrast of the characters, in levels of luma.
    pub(super) fn contrast(&self) -> f32 {
        median(self.driven().map(|detection| detection.matched.contrast))
    }

    /// Fits the lattice to the detected cells, and drops those that then match nothing.
    fn refit(&mut self) {
        for _ in 0..3 {
            self.lattice.fit(self.detections.iter().map(
                |&Detection { cell, offset, matched, is_driven }| {
                    // Idle dots are faint and their edges noisy, so those edges get less weight.
                    let noise = if is_driven { 1.0 } else { 2.0 };
                    Anchor { cell, offset, contrast: noise * matched.contrast.abs() }
                },
            ));
            self.detections.iter_mut().for_each(|detection| detection.offset = Point::zeros());
        }
        let again = |detection: &Detection| {
            let patch = self.lattice.patch(detection.cell, detection.offset);
            let Content { is_driven, matched } =
                recognise(&patch, self.nearest(detection.cell)?, true)?;
            Some(Detection { is_driven, matched, ..*detection })
        };
        self.detections = self.detections.iter().filter_map(again).collect();
    }

    /// Searches some cells of one row, each of which comes with the uncertainty of its position. In
    /// a row with no detection yet, the cells must agree on one height, because a single cell may
    /// fit as well a dot higher or lower.
    fn search_row(&self, row: &[(Cell, Point)]) -> Vec<Detection> {
        let (first, uncertainty) = row[0];
        if first.y == 0 || self.detections.iter().any(|detection| detection.cell.y == first.y) {
            return row
                .iter()
                .filter_map(|&(cell, uncertainty)| self.search_cell(cell, 0.0, uncertainty))
                .collect();
        }
        let at_height = |step: i32| {
            let height = step as f32 / 2.0;
            let search_cell = |&(cell, uncertainty): &(Cell, Point)| {
                self.search_cell(cell, height, Point::x() * uncertainty.x)
            };
            let detections: Vec<Detection> = row.iter().filter_map(search_cell).collect();
            let fits = detections.iter().map(|detection| 0.3 + detection.matched.quality());
            (fits.sum::<f32>() * (1.0 - 0.04 * (height / uncertainty.y).powi(2)), detections)
        };
        // Heights at which this row would overlap its neighbour are not tried.
        let gap_at = |step: i32| self.lattice.gap().y + step as f32 / 2.0 / first.y as f32;
        let heights =
            (-steps(uncertainty).y..=steps(uncertainty).y).filter(|&step| gap_at(step) > -0.25);
        let heights = heights.map(at_height);
        heights.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vec::new(), |(_, detections)| detections)
    }

    /// Searches around one cell's predicted position, moved `height` dot pitches down.
    fn search_cell(&self, cell: Cell, height: f32, uncertainty: Point) -> Option<Detection> {
        let origin = self.lattice.origin(cell);
        if !self.lattice.in_view(origin) || !self.lattice.in_view(origin + CELL) {
            return None;
        }
        let (steps, neighbour) = (steps(uncertainty), self.nearest(cell)?);
        let detections = cells(-steps, steps).filter_map(|step| {
            let offset = step.cast() / 2.0 + Point::y() * height;
            let patch = self.lattice.patch(cell, offset);
            let Content { is_driven, matched } = recognise(&patch, neighbour, steps.max() <= 1)?;
            let detection = Detection { cell, is_driven, matched, offset };
            let squared_deviations =
                (step.cast() / 2.0).component_div(&uncertainty.add_scalar(0.1)).norm_squared();
            Some((matched.correlation.abs() - 0.01 * squared_deviations, detection))
        });
        let best = detections.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, detection)| detection);
        // A wide search finds a weak match in anything, so it needs a fair one.
        best.filter(|detection| uncertainty.max() <= MAX_UNCERTAINTY || detection.matched.is_fair())
    }

    /// The match of the nearest known character.
    fn nearest(&self, cell: Cell) -> Option<&TemplateMatch> {
        self.driven()
            .min_by_key(|detection| (detection.cell - cell).abs().sum())
            .map(|detection| &detection.matched)
    }
}

/// How many steps of half a dot to search each way.
fn steps(uncertainty: Point) -> Cell {
    (uncertainty * 2.0 * SEARCH_DEVIATIONS).inf(&MAX_STEPS).map(|steps| steps.round() as i32)
}

/// What a cell shows.
struct Content {
    is_driven: bool,
    matched: TemplateMatch,
}

/// Classifies a patch as a character or as idle dots. Returns `None` if it is neither, or is not on
/// the same glass as its `neighbour`.
fn recognise(patch: &Patch, neighbour: &TemplateMatch, is_located: bool) -> Option<Content> {
    let is_on_glass = |matched: &TemplateMatch| {
        (matched.background - neighbour.background).abs() < neighbour.contrast
    };
    // A flatter patch holds no character: even a full stop, with four of the 70 samples, varies
    // this much.
    if patch.deviation() > 0.2 * CONTRAST_RANGE.start * neighbour.contrast {
        let matched = patch.best_match(is_located);
        let fraction = matched.contrast / neighbour.contrast;
        if matched.correlation >= MIN_GLYPH_CORRELATION
            && CONTRAST_RANGE.contains(&fraction)
            && is_on_glass(&matched)
        {
            return Some(Content { is_driven: true, matched });
        }
    }
    let block = patch.block();
    (block.correlation.abs() >= MIN_IDLE_CORRELATION
        && (MIN_IDLE_CONTRAST..neighbour.contrast).contains(&block.contrast.abs())
        && is_on_glass(&block))
    .then_some(Content { is_driven: false, matched: block })
}

/// Every cell of the box from `first` to `last`, in reading order.
pub(super) fn cells(first: Cell, last: Cell) -> impl Iterator<Item = Cell> {
    (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| Cell::new(x, y)))
}
