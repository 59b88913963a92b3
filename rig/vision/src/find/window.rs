//! Finds the edges of the bezel's window around a lattice.
//!
//! The dots lie in the middle of the window, so it locates a few characters on a display that is
//! otherwise blank. Its long edges also give the perspective.

use image::RgbImage;

use super::edge_scan::{Edge, EdgeScanner};
use super::growth::{Growth, cells};
use super::lattice::{Cell, Lattice};
use crate::grid::{CELL, Point};
use crate::statistics::median;

/// The distance between the scans to the top and to the bottom edge, in dot pitches.
const SCAN_SPACING: f32 = 6.0;
/// Points within this many dot pitches of a line belong to the same edge.
const LINE_TOLERANCE: f32 = 0.8;
/// The greatest slope of the window's top or bottom edge against the lattice's rows.
const MAX_SLOPE: f32 = 0.2;

/// The candidates for the four edges of the window.
#[derive(Clone, Debug)]
pub(super) struct Window {
    /// The candidates for the left and the right edge, and then for the top and the bottom edge.
    pub edges: [[Vec<Edge>; 2]; 2],
    /// Whether the glass is nearly as black as a bezel, as an OLED's is.
    pub is_dark: bool,
}

impl Window {
    /// Finds the window. It also refits the lattice to the window's long edges, and grows the
    /// lattice over all of the glass.
    pub(super) fn find(picture: &RgbImage, growth: &mut Growth) -> Self {
        for _ in 0..2 {
            let (window, level_lines) = Self::trace(picture, growth);
            growth.lattice.hold_level(&level_lines);
            growth.regrow(&window.cells(&growth.lattice));
        }
        Self::trace(picture, growth).0
    }

    /// The cells of the lattice that lie within the likeliest edges.
    fn cells(&self, lattice: &Lattice) -> Vec<Cell> {
        let pitch = CELL + lattice.gap();
        let end =
            |side: usize| Point::from_fn(|axis, _| Edge::likeliest(&self.edges[axis][side]).at);
        let first = (end(0) + CELL / 2.0).component_div(&pitch).map(|at| at.ceil() as i32);
        let last = (end(1) - CELL / 2.0).component_div(&pitch).map(|at| at.floor() as i32);
        cells(first, last).collect()
    }

    /// Scans for the window once. Also returns the points along its top and its bottom edge, where
    /// those are straight.
    fn trace(picture: &RgbImage, growth: &Growth) -> (Self, Vec<Vec<Point>>) {
        let scanner = EdgeScanner::new(picture, growth);
        let sides = [-1.0, 1.0].map(|direction| scanner.along_rows(direction));
        let mut columns = Vec::new();
        for (direction, scan) in [-1.0, 1.0].into_iter().zip(&sides) {
            let count =
                (Edge::likeliest(&scan.edges).at.abs() / SCAN_SPACING - 0.5).max(1.0) as usize;
            let distances = (0..count).map(|index| (index as f32 + 0.5) * SCAN_SPACING);
            columns.extend(distances.map(|distance| {
                (direction * distance, scanner.glass_at(scan, direction * distance))
            }));
        }
        let mut level_lines = Vec::new();
        let ends = [-1.0, 1.0].map(|direction| {
            let scan_column = |&(x, glass): &(f32, _)| {
                let band = x - SCAN_SPACING / 2.0..x + SCAN_SPACING / 2.0;
                (x, scanner.scan(1, direction, band, glass).edges)
            };
            let met: Vec<(f32, Vec<Edge>)> = columns.iter().map(scan_column).collect();
            let edges: Vec<(f32, Edge)> =
                met.iter().map(|(x, edges)| (*x, Edge::likeliest(edges))).collect();
            let likeliest = Edge::typical(&Vec::from_iter(edges.iter().map(|(_, edge)| *edge)));
            let seen = edges.iter().filter(|(_, edge)| edge.is_seen());
            let line = straightest(&Vec::from_iter(seen.map(|&(x, edge)| Point::new(x, edge.at))));
            let mut ends = if scanner.is_dark { level_edges(&met) } else { Vec::new() };
            if line.len() >= 3 && 2 * line.len() >= edges.len() {
                let at = median(line.iter().map(|position| position.y));
                if !ends.iter().any(|edge| (edge.at - at).abs() < LINE_TOLERANCE) {
                    ends.push(Edge { at, faintness: 0.0, crossed: 0.0, ..likeliest });
                }
                level_lines.push(line);
            } else if ends.is_empty() {
                ends.push(Edge::unseen(likeliest.at));
            }
            ends
        });
        let edges = [sides.map(|scan| scan.edges), ends];
        (Self { edges, is_dark: scanner.is_dark }, level_lines)
    }
}

/// The edges that most of these vertical scans meet at the same height.
fn level_edges(scans: &[(f32, Vec<Edge>)]) -> Vec<Edge> {
    let seen = scans.iter().flat_map(|(_, edges)| edges).filter(|edge| edge.is_seen());
    let mut level = Vec::<Edge>::new();
    for edge in seen {
        let is_near =
            |other: &&Edge| other.is_seen() && (other.at - edge.at).abs() < LINE_TOLERANCE;
        let met: Vec<Edge> =
            scans.iter().filter_map(|(_, edges)| edges.iter().find(is_near).copied()).collect();
        if 2 * met.len() > scans.len() && !level.iter().any(|other| is_near(&other)) {
            level.push(Edge::typical(&met));
        }
    }
    level
}

/// The largest set of the positions that lie along one nearly horizontal line.
fn straightest(positions: &[Point]) -> Vec<Point> {
    let pairs =
        positions.iter().enumerate().flat_map(|(i, a)| positions[..i].iter().map(move |b| (a, b)));
    let lines = pairs.map(|(a, b)| (*a, (b.y - a.y) / (b.x - a.x)));
    let along = |(through, slope): (Point, f32)| {
        let off = move |at: &Point| (at.y - through.y - slope * (at.x - through.x)).abs();
        positions.iter().copied().filter(move |at| off(at) < LINE_TOLERANCE)
    };
    let best =
        lines.filter(|line| line.1.abs() < MAX_SLOPE).max_by_key(|&line| along(line).count());
    best.map_or(Vec::new(), |line| along(line).collect())
}
