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

/// For each axis, where the glass may end before the dots and after them, nearest first.
#[derive(Clone, Debug)]
pub(super) struct Window(pub [[Vec<Edge>; 2]; 2]);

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
        let end = |side: usize| Point::from_fn(|axis, _| Edge::likeliest(&self.0[axis][side]).at);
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
            columns.extend(distances.map(|distance| (way * distance, ray.glass_at(distance))));
        }
        let mut level_lines = Vec::new();
        let ends = [-1.0, 1.0].map(|way| {
            let cast = |&(x, glass): &(f32, _)| {
                let band = x - RAY_SPACING / 2.0..x + RAY_SPACING / 2.0;
                (x, Edge::likeliest(&rays.cast(1, way, band, glass).edges))
            };
            let edges: Vec<(f32, Edge)> = columns.iter().map(cast).collect();
            let seen = edges.iter().filter(|(_, edge)| edge.is_seen());
            let line = straightest(&Vec::from_iter(seen.map(|&(x, edge)| Point::new(x, edge.at))));
            if line.len() < 3 || 2 * line.len() < edges.len() {
                return vec![Edge::unseen(median(edges.iter().map(|(_, edge)| edge.at)))];
            }
            let at = median(line.iter().map(|place| place.y));
            level_lines.push(line);
            vec![Edge {
                at,
                strength: median(edges.iter().map(|(_, edge)| edge.strength)),
                doubt: 0.0,
            }]
        });
        (Self([sides.map(|ray| ray.edges), ends]), level_lines)
    }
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
