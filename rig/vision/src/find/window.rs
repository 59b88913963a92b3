//! The window in the bezel. The dots lie in its middle, so it places a few characters on a display
//! that is otherwise blank, and its long edges give the perspective.

use image::RgbImage;

use super::growth::{Growth, cells};
use super::lattice::{Cell, Lattice};
use super::rays::{Edge, Rays};
use crate::field::median;
use crate::grid::{CELL, Point};

/// In dots: how far apart the rays to the top and the bottom are, and how straight their ends lie.
const RAY_SPACING: f32 = 6.0;
const STRAIGHTNESS: f32 = 0.8;
const STEEPEST: f32 = 0.2;

#[derive(Clone, Debug)]
pub(super) struct Window {
    /// For each axis, where the glass may end before the dots and after them.
    pub edges: [[Vec<Edge>; 2]; 2],
    /// Whether the glass is nearly as black as a bezel, as an OLED's is.
    pub is_dark: bool,
}

impl Window {
    /// Also straightens the lattice by it, and grows that over all the glass.
    pub(super) fn find(picture: &RgbImage, growth: &mut Growth) -> Self {
        for _ in 0..2 {
            let (window, level_lines) = Self::trace(picture, growth);
            growth.lattice.hold_level(&level_lines);
            growth.reconsider(&window.cells(&growth.lattice));
        }
        Self::trace(picture, growth).0
    }

    fn cells(&self, lattice: &Lattice) -> Vec<Cell> {
        let pitch = CELL + lattice.gap();
        let end =
            |side: usize| Point::from_fn(|axis, _| Edge::likeliest(&self.edges[axis][side]).at);
        let first = (end(0) + CELL / 2.0).component_div(&pitch).map(|at| at.ceil() as i32);
        let last = (end(1) - CELL / 2.0).component_div(&pitch).map(|at| at.floor() as i32);
        cells(first, last).collect()
    }

    /// With the places along its top and its bottom, where these are straight.
    fn trace(picture: &RgbImage, growth: &Growth) -> (Self, Vec<Vec<Point>>) {
        let rays = Rays::new(picture, growth);
        let sides = [-1.0, 1.0].map(|way| rays.along_rows(way));
        let mut columns = Vec::new();
        for (way, ray) in [-1.0, 1.0].into_iter().zip(&sides) {
            let count =
                (Edge::likeliest(&ray.edges).at.abs() / RAY_SPACING - 0.5).max(1.0) as usize;
            let distances = (0..count).map(|index| (index as f32 + 0.5) * RAY_SPACING);
            columns.extend(
                distances.map(|distance| (way * distance, rays.glass_at(ray, way * distance))),
            );
        }
        let mut level_lines = Vec::new();
        let ends = [-1.0, 1.0].map(|way| {
            let cast = |&(x, glass): &(f32, _)| {
                let band = x - RAY_SPACING / 2.0..x + RAY_SPACING / 2.0;
                (x, rays.cast(1, way, band, glass).edges)
            };
            let met: Vec<(f32, Vec<Edge>)> = columns.iter().map(cast).collect();
            let edges: Vec<(f32, Edge)> =
                met.iter().map(|(x, edges)| (*x, Edge::likeliest(edges))).collect();
            let likeliest = Edge::typical(&Vec::from_iter(edges.iter().map(|(_, edge)| *edge)));
            let seen = edges.iter().filter(|(_, edge)| edge.is_seen());
            let line = straightest(&Vec::from_iter(seen.map(|&(x, edge)| Point::new(x, edge.at))));
            let mut ends = if rays.is_dark { level_edges(&met) } else { Vec::new() };
            if line.len() >= 3 && 2 * line.len() >= edges.len() {
                let at = median(line.iter().map(|place| place.y));
                if !ends.iter().any(|edge| (edge.at - at).abs() < STRAIGHTNESS) {
                    ends.push(Edge { at, faintness: 0.0, crossed: 0.0, ..likeliest });
                }
                level_lines.push(line);
            } else if ends.is_empty() {
                ends.push(Edge::unseen(likeliest.at));
            }
            ends
        });
        let edges = [sides.map(|ray| ray.edges), ends];
        (Self { edges, is_dark: rays.is_dark }, level_lines)
    }
}

/// Each edge that most of these rays meet at the same height.
fn level_edges(rays: &[(f32, Vec<Edge>)]) -> Vec<Edge> {
    let seen = rays.iter().flat_map(|(_, edges)| edges).filter(|edge| edge.is_seen());
    let mut level = Vec::<Edge>::new();
    for edge in seen {
        let is_near = |other: &&Edge| other.is_seen() && (other.at - edge.at).abs() < STRAIGHTNESS;
        let met: Vec<Edge> =
            rays.iter().filter_map(|(_, edges)| edges.iter().find(is_near).copied()).collect();
        if 2 * met.len() > rays.len() && !level.iter().any(|other| is_near(&other)) {
            level.push(Edge::typical(&met));
        }
    }
    level
}

/// The most places that lie along one nearly level line.
fn straightest(places: &[Point]) -> Vec<Point> {
    let pairs =
        places.iter().enumerate().flat_map(|(i, a)| places[..i].iter().map(move |b| (a, b)));
    let lines = pairs.map(|(a, b)| (*a, (b.y - a.y) / (b.x - a.x)));
    let along = |(through, slope): (Point, f32)| {
        let off = move |at: &Point| (at.y - through.y - slope * (at.x - through.x)).abs();
        places.iter().copied().filter(move |at| off(at) < STRAIGHTNESS)
    };
    let best = lines.filter(|line| line.1.abs() < STEEPEST).max_by_key(|&line| along(line).count());
    best.map_or(Vec::new(), |line| along(line).collect())
}
