//! Follows the glass outwards from the text, until its colour changes.

use std::ops::Range;

use image::RgbImage;

use super::growth::Growth;
use super::lattice::Lattice;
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
    /// As a squared number of deviations.
    pub doubt: f32,
}

impl Edge {
    pub(super) fn unseen(at: f32) -> Self {
        Self { at, strength: 0.0, doubt: 0.0 }
    }

    pub(super) fn likeliest(edges: &[Self]) -> Self {
        edges
            .iter()
            .copied()
            .min_by(|a, b| a.doubt.total_cmp(&b.doubt))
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
    glass: Vec<Colour>,
}

impl Ray {
    pub(super) fn glass_at(&self, distance: f32) -> Colour {
        self.glass[((distance / STEP) as usize).min(self.glass.len() - 1)]
    }
}

pub(super) struct Rays<'a> {
    picture: &'a RgbImage,
    lattice: &'a Lattice<'a>,
    /// The top left and the bottom right of the text, within which the glass cannot end.
    text: [Point; 2],
    contrast: f32,
}

impl<'a> Rays<'a> {
    pub(super) fn new(picture: &'a RgbImage, growth: &'a Growth) -> Self {
        let (lattice, [first, last]) = (&growth.lattice, growth.text_bounds());
        let text = [lattice.origin(first), lattice.origin(last) + CELL];
        Self { picture, lattice, text, contrast: growth.contrast() }
    }

    /// To the left, or with a positive `way` to the right.
    pub(super) fn along_rows(&self, way: f32) -> Ray {
        let beside_seed = (-4..4).flat_map(|y| [-3.0, 3.0].map(|x| Point::new(x, y as f32 + 0.5)));
        let mut gaps: Vec<Colour> = beside_seed.map(|place| self.colour(place)).collect();
        let ink = |colour: &Colour| colour.dot(&LUMA) * self.lattice.seed.polarity;
        gaps.sort_by(|a, b| ink(a).total_cmp(&ink(b)));
        self.cast(0, way, self.text[0].y - 1.0..self.text[1].y + 1.0, gaps[gaps.len() / 4])
    }

    /// Follows a band of glass from the seed along an axis.
    pub(super) fn cast(&self, axis: usize, way: f32, band: Range<f32>, start: Colour) -> Ray {
        let text_end = way * self.text[usize::from(way > 0.0)][axis];
        let (mut glass, mut changes) = (vec![start; LAG_STEPS], Vec::new());
        let mut hard_steps = 0;
        for distance in (0..).map(|step| step as f32 * STEP) {
            let place =
                |across: f32| Point::ith(axis, way * distance) + Point::ith(1 - axis, across);
            let is_in_view = self.lattice.in_view(place((band.start + band.end) / 2.0));
            if !is_in_view || distance > text_end + LONGEST[axis] || hard_steps == LAG_STEPS / 2 {
                break;
            }
            let behind = glass[glass.len() - LAG_STEPS];
            let colour = self.most_like(behind, &band, place);
            let change = (colour - behind).norm() / behind.norm().max(self.contrast);
            let is_past_text = distance >= text_end;
            glass.push(if is_past_text || change < USUAL { colour } else { behind });
            changes.push(if is_past_text { change } else { 0.0 });
            hard_steps += usize::from(is_past_text && change >= HARD);
        }
        Ray { edges: edges(&changes, way), glass }
    }

    /// Dots and specks cover only part of a band, so the glass goes on while some of it does.
    fn most_like(&self, glass: Colour, band: &Range<f32>, place: impl Fn(f32) -> Point) -> Colour {
        let width = band.end - band.start;
        let count = ((width / STEP) as usize).clamp(1, MOST_SAMPLES);
        let colours =
            (0..=count).map(|i| self.colour(place(band.start + width * i as f32 / count as f32)));
        let mut colours: Vec<(f32, Colour)> =
            colours.map(|it| ((it - glass).norm_squared(), it)).collect();
        colours.select_nth_unstable_by(count / 12, |a, b| a.0.total_cmp(&b.0)).1.1
    }

    fn colour(&self, place: Point) -> Colour {
        colour_at(self.picture, self.lattice.pixel(place))
    }
}

/// An edge halfway up each run of changes, and one where the ray ends.
fn edges(changes: &[f32], way: f32) -> Vec<Edge> {
    let (mut edges, mut start, mut crossed) = (Vec::<Edge>::new(), 0, 0.0);
    for run in changes.chunk_by(|a, b| (*a >= FAINT) == (*b >= FAINT)) {
        let strength = run.iter().copied().fold(0.0, f32::max);
        if strength >= FAINT {
            let halfway =
                start + run.iter().take_while(|&&it| it < strength.min(USUAL) / 2.0).count();
            let doubt = DOUBT * (crossed + (USUAL - strength).max(0.0));
            edges.push(Edge { at: way * (halfway as f32 - 0.5) * STEP, strength, doubt });
            // Noise and glare make many faint changes.
            crossed += (strength - 2.0 * FAINT).max(0.0);
        }
        start += run.len();
    }
    if !edges.last().is_some_and(Edge::is_hard) {
        let doubt = DOUBT * (crossed + USUAL - FAINT);
        edges.push(Edge { doubt, ..Edge::unseen(way * start as f32 * STEP) });
    }
    edges
}
