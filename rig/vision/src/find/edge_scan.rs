//! Scans outwards from the text across the glass, and lists the edges at which its colour changes.
//!
//! A change of colour is measured as a fraction of the glass's brightness. Any edge may be the
//! bezel or only a reflection, so each has costs that `extent.rs` weighs. A cost is a squared
//! number of standard deviations.

use std::ops::Range;

use image::RgbImage;

use super::growth::{Detection, Growth};
use super::lattice::Lattice;
use crate::grid::{CELL, Point};
use crate::sample::{Colour, LUMA, colour_at};
use crate::statistics::median;

/// The length of one step of a scan, in dot pitches.
const STEP: f32 = 0.5;
/// Each step is compared with the glass this many steps back, so that gradual changes of light make
/// no edge.
const LAG_STEPS: usize = 6;
/// The band that is scanned is divided into at most this many intervals across its width, to bound
/// the time.
const MAX_INTERVALS: usize = 36;
/// The least change of colour that may be an edge.
const MIN_CHANGE: f32 = 0.07;
/// The change of colour that a bezel usually makes.
const BEZEL_CHANGE: f32 = 0.3;
/// A change of colour that no glare makes, so a scan ends there.
const HARD_CHANGE: f32 = 0.55;
/// Bright dots light up dark glass this many dot pitches around them.
const BLOOM_RADIUS: f32 = 6.0;
/// The colours beyond two opposite sides of one bezel differ by about this fraction of the step
/// from the glass to them.
const SIDE_COLOUR_DEVIATION: f32 = 0.35;
/// The cost for each unit of change that an edge lacks from [`BEZEL_CHANGE`], or that the scan
/// crossed before it.
const COST_OF_CHANGE: f32 = 20.0;
/// The longest scans across and down, in dot pitches beyond the text. They pass the far end of the
/// widest and of the tallest display.
const MAX_LENGTH: Point = Point::new(260.0, 70.0);

/// A position at which the glass may end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// The edge's coordinate along the scan, in dot pitches from the seed.
    pub at: f32,
    /// The change of colour at the edge. `None` if the scan ended here without meeting one.
    pub strength: Option<f32>,
    /// The cost of the edge being fainter than a bezel usually is.
    pub faintness: f32,
    /// The cost of the other edges that the scan crossed before this one.
    pub crossed: f32,
    /// The colours on the near and on the far side of the edge.
    pub colours: [Colour; 2],
}

impl Edge {
    /// The end of a scan that met no edge there, usually because the picture ends.
    pub(super) fn unseen(at: f32) -> Self {
        Self { at, strength: None, faintness: 0.0, crossed: 0.0, colours: [Colour::zeros(); 2] }
    }

    /// Combines the edges that several scans met, by taking the median of each value.
    pub(super) fn typical(edges: &[Self]) -> Self {
        let of = |value: &dyn Fn(&Self) -> f32| median(edges.iter().map(value));
        Self {
            at: of(&|edge| edge.at),
            // The edge counts as seen only if at least half of the scans saw it.
            strength: Some(of(&|edge| edge.strength.unwrap_or(0.0))).filter(|&it| it > 0.0),
            faintness: of(&|edge| edge.faintness),
            crossed: of(&|edge| edge.crossed),
            colours: [0, 1]
                .map(|side| Colour::from_fn(|channel, _| of(&|edge| edge.colours[side][channel]))),
        }
    }

    /// How unlikely two edges are to be opposite sides of one bezel, in standard deviations of the
    /// colour beyond them.
    pub(super) fn unlikeness(&self, other: &Self) -> f32 {
        if !self.is_seen() || !other.is_seen() {
            return 0.0;
        }
        let step = |edge: &Self| (edge.colours[1] - edge.colours[0]).norm();
        (self.colours[1] - other.colours[1]).norm()
            / (SIDE_COLOUR_DEVIATION * step(self).max(step(other)))
    }

    /// The edge with the lowest cost.
    pub(super) fn likeliest(edges: &[Self]) -> Self {
        edges
            .iter()
            .copied()
            .min_by(|a, b| (a.faintness + a.crossed).total_cmp(&(b.faintness + b.crossed)))
            .unwrap_or(Self::unseen(0.0))
    }

    pub(super) fn is_seen(&self) -> bool {
        self.strength.is_some()
    }

    pub(super) fn is_hard(&self) -> bool {
        self.strength.is_some_and(|strength| strength >= HARD_CHANGE)
    }
}

/// The result of one scan.
pub(super) struct Scan {
    /// The edges, the nearest first. There is always at least one.
    pub edges: Vec<Edge>,
    /// The distance from the seed to the first step, just beyond the text, in dot pitches.
    start: f32,
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
struct Step {
    /// The colour that this step is compared with, and the step's own colour.
    colours: [Colour; 2],
    change: f32,
}

/// Scans the glass around one lattice's text.
pub(super) struct EdgeScanner<'a> {
    picture: &'a RgbImage,
    lattice: &'a Lattice<'a>,
    /// The top left and the bottom right corner of the text, within which the glass cannot end.
    text: [Point; 2],
    /// A change is divided by at least this brightness, because black glass has none.
    min_brightness: f32,
    /// Whether the dots give the only light, as on an OLED.
    pub is_dark: bool,
}

impl<'a> EdgeScanner<'a> {
    pub(super) fn new(picture: &'a RgbImage, growth: &'a Growth) -> Self {
        let (lattice, [first, last]) = (&growth.lattice, growth.text_bounds());
        let text = [lattice.origin(first), lattice.origin(last) + CELL];
        let beside = |detection: &Detection| {
            let corner = lattice.origin(detection.cell)
                + CELL
                + lattice.gap().inf(&Point::repeat(1.0)) / 2.0;
            let glass = colour_at(picture, lattice.pixel(corner));
            // Backlit glass is bright, or else strongly coloured.
            glass.max() + (glass.max() - glass.min())
        };
        let is_dark =
            lattice.seed.polarity > 0.0 && median(growth.driven().map(beside)) < growth.contrast();
        let min_brightness = growth.contrast() * if is_dark { 0.5 } else { 1.0 };
        Self { picture, lattice, text, min_brightness, is_dark }
    }

    /// Scans to the left of the text if `direction` is -1, and to the right if it is 1.
    pub(super) fn along_rows(&self, direction: f32) -> Scan {
        let last_column = self.text[usize::from(direction > 0.0)].x - direction * CELL.x / 2.0;
        let band = self.text[0].y - 1.0..self.text[1].y + 1.0;
        self.scan(0, direction, band, self.glass_in_text(last_column))
    }

    /// The colour of the glass at `x`, which lies within the text or on this horizontal scan.
    pub(super) fn glass_at(&self, scan: &Scan, x: f32) -> Colour {
        let passed = ((x.abs() - scan.start) / STEP).ceil() as usize;
        let last = scan.steps.iter().take(passed).next_back();
        last.map_or_else(|| self.glass_in_text(x), |step| step.colours[0])
    }

    /// The colour of the gaps on both sides of the column of text at `x`. The glass is sampled
    /// locally, because glare can make it as light in one area as the dots are in another.
    fn glass_in_text(&self, x: f32) -> Colour {
        let pitch = CELL.x + self.lattice.gap().x;
        let middle = (x / pitch).round() * pitch;
        let rows = (0..(self.text[1].y - self.text[0].y) as usize)
            .map(|row| self.text[0].y + 0.5 + row as f32);
        let positions =
            rows.flat_map(|y| [-0.5, 0.5].map(|side| Point::new(middle + side * pitch, y)));
        let mut gaps: Vec<Colour> = positions.map(|position| self.colour(position)).collect();
        let signal = |colour: &Colour| colour.dot(&LUMA) * self.lattice.seed.polarity;
        gaps.sort_by(|a, b| signal(a).total_cmp(&signal(b)));
        gaps.get(gaps.len() / 4).copied().unwrap_or_default()
    }

    /// Scans a `band` of glass along an axis, outwards from the end of the text. `inside` is
    /// roughly the colour of the glass at the start.
    pub(super) fn scan(
        &self,
        axis: usize,
        direction: f32,
        band: Range<f32>,
        inside: Colour,
    ) -> Scan {
        let start = direction * self.text[usize::from(direction > 0.0)][axis] + STEP;
        let change =
            |from: Colour, to: Colour| (to - from).norm() / from.norm().max(self.min_brightness);
        // On dark glass the scan goes on past the window, because the outside of a black bezel may
        // be easier to see.
        let last_change = if self.is_dark { 2.0 * HARD_CHANGE } else { HARD_CHANGE };
        let (mut glass, mut steps, mut hard_steps) = (Vec::new(), Vec::new(), 0);
        for beyond in (0..).map(|step| step as f32 * STEP) {
            let position = |across: f32| {
                Point::ith(axis, direction * (start + beyond)) + Point::ith(1 - axis, across)
            };
            let is_in_view = self.lattice.in_view(position((band.start + band.end) / 2.0));
            if !is_in_view || beyond > MAX_LENGTH[axis] || hard_steps == LAG_STEPS / 2 {
                break;
            }
            if glass.is_empty() {
                // Blur tints the gaps within the text, so the glass beside it is the better sample,
                // unless the bezel begins right there.
                let beside = self.glass_in(&band, inside, position);
                let is_glass = !self.is_dark && change(inside, beside) < HARD_CHANGE;
                glass = vec![if is_glass { beside } else { inside }; LAG_STEPS];
            }
            let recent = &glass[glass.len() - LAG_STEPS..];
            let (mut behind, colour) = (recent[0], self.glass_in(&band, recent[0], position));
            if self.is_dark && beyond < BLOOM_RADIUS {
                // Bloom fades outwards, so only a step to a lighter colour can be an edge.
                let darker =
                    |a: Colour, b: &Colour| if a.dot(&LUMA) < b.dot(&LUMA) { a } else { *b };
                behind = recent.iter().fold(colour, darker);
            }
            glass.push(colour);
            steps.push(Step { colours: [behind, colour], change: change(behind, colour) });
            hard_steps += usize::from(change(behind, colour) >= last_change);
        }
        let at = |step: f32| direction * (start + step * STEP);
        Scan { edges: edges(&steps, at, self.is_dark), start, steps }
    }

    /// The colour of the glass across a band, taken from the samples that are most like the colour
    /// `before`. Dots and specks cover only part of a band, so the glass goes on as long as some of
    /// the band matches.
    fn glass_in(
        &self,
        band: &Range<f32>,
        before: Colour,
        position: impl Fn(f32) -> Point,
    ) -> Colour {
        let width = band.end - band.start;
        let count = ((width / STEP) as usize).clamp(1, MAX_INTERVALS);
        let colours = (0..=count)
            .map(|i| self.colour(position(band.start + width * i as f32 / count as f32)));
        // Reflections only add light, so dark glass is among the darkest of its band.
        let (wanted, rank) =
            if self.is_dark { (Colour::zeros(), count / 4) } else { (before, count / 12) };
        let mut colours: Vec<(f32, Colour)> =
            colours.map(|it| ((it - wanted).norm_squared(), it)).collect();
        colours.select_nth_unstable_by(rank, |a, b| a.0.total_cmp(&b.0)).1.1
    }

    fn colour(&self, position: Point) -> Colour {
        colour_at(self.picture, self.lattice.pixel(position))
    }
}

/// Turns a scan's steps into edges: one halfway up each run of changes, and one where the scan
/// ends. `at` gives a step's coordinate.
fn edges(steps: &[Step], at: impl Fn(f32) -> f32, is_dark: bool) -> Vec<Edge> {
    // On dark glass even a strong edge may be a reflection, so the cost of crossing it is capped.
    let max_crossed = if is_dark { 3.0 * MIN_CHANGE } else { f32::MAX };
    let (mut edges, mut start, mut crossed) = (Vec::<Edge>::new(), 0, 0.0);
    for run in steps.chunk_by(|a, b| (a.change >= MIN_CHANGE) == (b.change >= MIN_CHANGE)) {
        let Step { colours, change: strength } =
            run.iter().fold(run[0], |a, b| if b.change > a.change { *b } else { a });
        if strength >= MIN_CHANGE {
            // A backlit window ends where its light begins to fall, so a strong edge is placed
            // early in its run.
            let half = if is_dark { strength } else { strength.min(BEZEL_CHANGE) } / 2.0;
            let halfway = start + run.iter().take_while(|it| it.change < half).count();
            let faintness = COST_OF_CHANGE * (BEZEL_CHANGE - strength).max(0.0);
            edges.push(Edge {
                at: at(halfway as f32 - 0.5),
                strength: Some(strength),
                faintness,
                crossed,
                colours,
            });
            // Noise and glare make many faint changes, so crossing those costs nothing.
            crossed += COST_OF_CHANGE * (strength - 2.0 * MIN_CHANGE).clamp(0.0, max_crossed);
        }
        start += run.len();
    }
    if !edges.last().is_some_and(Edge::is_hard) {
        let faintness = COST_OF_CHANGE * (BEZEL_CHANGE - MIN_CHANGE);
        edges.push(Edge { faintness, crossed, ..Edge::unseen(at(start as f32)) });
    }
    edges
}
