//! Follows the glass outwards from the text, until its colour changes.

use std::ops::Range;

use image::RgbImage;

use super::growth::{Growth, Mark};
use super::lattice::Lattice;
use crate::field::median;
use crate::grid::{CELL, Point};
use crate::sample::{Colour, LUMA, colour_at};

/// In dots. Each step is held against the glass a few steps back, which follows uneven light.
const STEP: f32 = 0.5;
const LAG_STEPS: usize = 6;
const MOST_SAMPLES: usize = 36;
/// Changes of colour, as shares of the glass's brightness: the least that may be an edge, what a
/// bezel usually makes, and what no glare makes.
const FAINT: f32 = 0.07;
const USUAL: f32 = 0.3;
const HARD: f32 = 0.55;
/// In dots. Bright dots light dark glass this far around them.
const BLOOM: f32 = 6.0;
/// The colours beyond the two sides of one bezel differ by about this share of the step to them.
const SIDES_DIFFER: f32 = 0.35;
/// The doubt for each such share that an edge lacks, or that a ray has crossed before it.
const DOUBT: f32 = 20.0;
/// In dots beyond the text: past the far end of the widest and of the tallest display.
const LONGEST: Point = Point::new(260.0, 70.0);

/// A place where the glass may end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// On the axis across the edge.
    pub at: f32,
    /// The change of colour. It is 0 where the picture ends first.
    pub strength: f32,
    /// As squared numbers of deviations: that it is an edge at all, and that it is the first.
    pub faintness: f32,
    pub crossed: f32,
    /// The colours on its near and its far side.
    pub colours: [Colour; 2],
}

impl Edge {
    pub(super) fn unseen(at: f32) -> Self {
        Self { at, strength: 0.0, faintness: 0.0, crossed: 0.0, colours: [Colour::zeros(); 2] }
    }

    /// One edge that several rays have met.
    pub(super) fn typical(edges: &[Self]) -> Self {
        let of = |value: &dyn Fn(&Self) -> f32| median(edges.iter().map(value));
        Self {
            at: of(&|edge| edge.at),
            strength: of(&|edge| edge.strength),
            faintness: of(&|edge| edge.faintness),
            crossed: of(&|edge| edge.crossed),
            colours: [0, 1]
                .map(|side| Colour::from_fn(|channel, _| of(&|edge| edge.colours[side][channel]))),
        }
    }

    /// In deviations, how far the two are from being opposite sides of the same thing.
    pub(super) fn unlikeness(&self, other: &Self) -> f32 {
        if !self.is_seen() || !other.is_seen() {
            return 0.0;
        }
        let step = |edge: &Self| (edge.colours[1] - edge.colours[0]).norm();
        (self.colours[1] - other.colours[1]).norm() / (SIDES_DIFFER * step(self).max(step(other)))
    }

    pub(super) fn likeliest(edges: &[Self]) -> Self {
        edges
            .iter()
            .copied()
            .min_by(|a, b| (a.faintness + a.crossed).total_cmp(&(b.faintness + b.crossed)))
            .unwrap_or(Self::unseen(0.0))
    }

    pub(super) fn is_seen(&self) -> bool {
        self.strength > 0.0
    }

    pub(super) fn is_hard(&self) -> bool {
        self.strength >= HARD
    }
}

pub(super) struct Ray {
    /// Nearest first, and never none.
    pub edges: Vec<Edge>,
    /// In dots from the seed: where the text ends, and the first step is taken.
    start: f32,
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
struct Step {
    /// What it is held against, and its own colour.
    colours: [Colour; 2],
    change: f32,
}

pub(super) struct Rays<'a> {
    picture: &'a RgbImage,
    lattice: &'a Lattice<'a>,
    /// The top left and the bottom right of the text, within which the glass cannot end.
    text: [Point; 2],
    /// Changes count as shares of at least this brightness, since black glass has none.
    least_brightness: f32,
    /// Whether the dots give the only light, as on an OLED.
    pub is_dark: bool,
}

impl<'a> Rays<'a> {
    pub(super) fn new(picture: &'a RgbImage, growth: &'a Growth) -> Self {
        let (lattice, [first, last]) = (&growth.lattice, growth.text_bounds());
        let text = [lattice.origin(first), lattice.origin(last) + CELL];
        let beside = |mark: &Mark| {
            let corner =
                lattice.origin(mark.cell) + CELL + lattice.gap().inf(&Point::repeat(1.0)) / 2.0;
            let glass = colour_at(picture, lattice.pixel(corner));
            // Glass with a light behind it is bright, or else strongly coloured.
            glass.max() + (glass.max() - glass.min())
        };
        let is_dark =
            lattice.seed.polarity > 0.0 && median(growth.driven().map(beside)) < growth.contrast();
        let least_brightness = growth.contrast() * if is_dark { 0.5 } else { 1.0 };
        Self { picture, lattice, text, least_brightness, is_dark }
    }

    /// To the left, or with a positive `way` to the right.
    pub(super) fn along_rows(&self, way: f32) -> Ray {
        let last_column = self.text[usize::from(way > 0.0)].x - way * CELL.x / 2.0;
        let band = self.text[0].y - 1.0..self.text[1].y + 1.0;
        self.cast(0, way, band, self.glass_in_text(last_column))
    }

    /// The colour of the glass at `x`, which lies in the text or on this ray along the rows.
    pub(super) fn glass_at(&self, ray: &Ray, x: f32) -> Colour {
        let passed = ((x.abs() - ray.start) / STEP).ceil() as usize;
        let last = ray.steps.iter().take(passed).next_back();
        last.map_or_else(|| self.glass_in_text(x), |step| step.colours[0])
    }

    /// The colour of the gaps on both sides of the column of text at `x`. Glare can make the glass
    /// in one place as light as the dots in another, so its colour alone does not tell it there.
    fn glass_in_text(&self, x: f32) -> Colour {
        let pitch = CELL.x + self.lattice.gap().x;
        let middle = (x / pitch).round() * pitch;
        let rows = (0..(self.text[1].y - self.text[0].y) as usize)
            .map(|row| self.text[0].y + 0.5 + row as f32);
        let places =
            rows.flat_map(|y| [-0.5, 0.5].map(|side| Point::new(middle + side * pitch, y)));
        let mut gaps: Vec<Colour> = places.map(|place| self.colour(place)).collect();
        let ink = |colour: &Colour| colour.dot(&LUMA) * self.lattice.seed.polarity;
        gaps.sort_by(|a, b| ink(a).total_cmp(&ink(b)));
        gaps.get(gaps.len() / 4).copied().unwrap_or_default()
    }

    /// Follows a band of glass along an axis, from the end of the text. `inside` is roughly the
    /// colour of the glass there.
    pub(super) fn cast(&self, axis: usize, way: f32, band: Range<f32>, inside: Colour) -> Ray {
        let start = way * self.text[usize::from(way > 0.0)][axis] + STEP;
        let change =
            |from: Colour, to: Colour| (to - from).norm() / from.norm().max(self.least_brightness);
        // The window of a black bezel is followed by its outside, which may be plainer.
        let last_change = if self.is_dark { 2.0 * HARD } else { HARD };
        let (mut glass, mut steps, mut hard_steps) = (Vec::new(), Vec::new(), 0);
        for beyond in (0..).map(|step| step as f32 * STEP) {
            let place = |across: f32| {
                Point::ith(axis, way * (start + beyond)) + Point::ith(1 - axis, across)
            };
            let is_in_view = self.lattice.in_view(place((band.start + band.end) / 2.0));
            if !is_in_view || beyond > LONGEST[axis] || hard_steps == LAG_STEPS / 2 {
                break;
            }
            if glass.is_empty() {
                // Blur tints the gaps within the text, so the glass beside it is the better sample,
                // unless the bezel begins right there.
                let beside = self.glass_in(&band, inside, place);
                let is_glass = !self.is_dark && change(inside, beside) < HARD;
                glass = vec![if is_glass { beside } else { inside }; LAG_STEPS];
            }
            let recent = &glass[glass.len() - LAG_STEPS..];
            let (mut behind, colour) = (recent[0], self.glass_in(&band, recent[0], place));
            if self.is_dark && beyond < BLOOM {
                // Bloom only fades outwards, so only what is lighter than before can be an edge.
                let darker =
                    |a: Colour, b: &Colour| if a.dot(&LUMA) < b.dot(&LUMA) { a } else { *b };
                behind = recent.iter().fold(colour, darker);
            }
            glass.push(colour);
            steps.push(Step { colours: [behind, colour], change: change(behind, colour) });
            hard_steps += usize::from(change(behind, colour) >= last_change);
        }
        let at = |step: f32| way * (start + step * STEP);
        Ray { edges: edges(&steps, at, self.is_dark), start, steps }
    }

    /// Dots and specks cover only part of a band, so the glass goes on while some of it does.
    fn glass_in(&self, band: &Range<f32>, before: Colour, place: impl Fn(f32) -> Point) -> Colour {
        let width = band.end - band.start;
        let count = ((width / STEP) as usize).clamp(1, MOST_SAMPLES);
        let colours =
            (0..=count).map(|i| self.colour(place(band.start + width * i as f32 / count as f32)));
        // Reflections only add light, so dark glass is among the darkest of its band.
        let (wanted, rank) =
            if self.is_dark { (Colour::zeros(), count / 4) } else { (before, count / 12) };
        let mut colours: Vec<(f32, Colour)> =
            colours.map(|it| ((it - wanted).norm_squared(), it)).collect();
        colours.select_nth_unstable_by(rank, |a, b| a.0.total_cmp(&b.0)).1.1
    }

    fn colour(&self, place: Point) -> Colour {
        colour_at(self.picture, self.lattice.pixel(place))
    }
}

/// An edge halfway up each run of changes, and one where the ray ends. `at` places a step.
fn edges(steps: &[Step], at: impl Fn(f32) -> f32, is_dark: bool) -> Vec<Edge> {
    // On dark glass, even a plain edge may be a reflection.
    let most_crossed = if is_dark { 3.0 * FAINT } else { f32::MAX };
    let (mut edges, mut start, mut crossed) = (Vec::<Edge>::new(), 0, 0.0);
    for run in steps.chunk_by(|a, b| (a.change >= FAINT) == (b.change >= FAINT)) {
        let Step { colours, change: strength } =
            run.iter().fold(run[0], |a, b| if b.change > a.change { *b } else { a });
        if strength >= FAINT {
            // A lit window ends where its light begins to fall.
            let half = if is_dark { strength } else { strength.min(USUAL) } / 2.0;
            let halfway = start + run.iter().take_while(|it| it.change < half).count();
            let faintness = DOUBT * (USUAL - strength).max(0.0);
            edges.push(Edge {
                at: at(halfway as f32 - 0.5),
                strength,
                faintness,
                crossed,
                colours,
            });
            // Noise and glare make many faint changes.
            crossed += DOUBT * (strength - 2.0 * FAINT).clamp(0.0, most_crossed);
        }
        start += run.len();
    }
    if !edges.last().is_some_and(Edge::is_hard) {
        let faintness = DOUBT * (USUAL - FAINT);
        edges.push(Edge { faintness, crossed, ..Edge::unseen(at(start as f32)) });
    }
    edges
}
