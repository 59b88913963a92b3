//! Single characters. Each one gives a place, a scale and an angle to start a lattice from.

use std::f32::consts::PI;
use std::ops::Range;

use nalgebra::Matrix2;

use super::blobs::blobs;
use super::patch::{Likeness, Patch, Pose};
use super::pyramid::Plane;
use crate::grid::{CELL, Layout, Point};

/// Blur joins neighbouring characters under a low cut, and a high one breaks a sharp diagonal.
/// Each character shows in two levels of the pyramid, so these take turns.
const CUTS: [f32; 2] = [0.55, 0.36];
/// A patch's width is measured in this many directions.
const DIRECTIONS: usize = 48;
/// The boxes that glyphs fill, in dots: capitals, small letters, the full block, and 1, I and l.
const BOXES: [[Range<f32>; 2]; 4] =
    [[0.0..5.0, 0.0..7.0], [0.0..5.0, 2.0..7.0], [0.0..5.0, 0.0..8.0], [1.0..4.0, 0.0..7.0]];
/// Another level of the pyramid serves any other scale.
const PIXELS_A_DOT: Range<f32> = 1.7..3.5;
/// Down over across: square or tall dots, seen from up to about 50° aside.
const DOT_ASPECT: Range<f32> = 0.62..1.9;
const LEAST_CORRELATION: f32 = 0.7;

#[derive(Clone, Copy)]
pub(super) struct Seed<'a> {
    pub pose: Pose<'a>,
    pub likeness: Likeness,
}

/// The most promising first.
pub(super) fn seeds(planes: &[Plane]) -> Vec<Seed<'_>> {
    let normals: [Point; DIRECTIONS] = std::array::from_fn(|index| {
        let (sine, cosine) = (PI * index as f32 / DIRECTIONS as f32).sin_cos();
        Point::new(cosine, sine)
    });
    let mut seeds = Vec::new();
    let levels = planes.iter().zip(CUTS.into_iter().cycle());
    for ((plane, cut), polarity) in levels.flat_map(|level| [(level, 1.0), (level, -1.0)]) {
        for outline in blobs(plane, polarity > 0.0, cut) {
            let poses = frames(&outline, &normals).flat_map(|(centre, sides)| poses(centre, sides));
            let tried = poses.map(|(centre, axes)| {
                let pose = Pose { plane, polarity, centre, axes };
                Seed { pose, likeness: Patch::new(&pose, Layout::TYPICAL_GAP).character(false) }
            });
            seeds.extend(tried.filter(|seed| seed.likeness.correlation >= LEAST_CORRELATION));
        }
    }
    seeds.sort_by(|a, b| b.likeness.promise().total_cmp(&a.likeness.promise()));
    seeds
}

/// The centre and sides of the tightest parallelogram around some pixels. That lies askew around
/// a 7 or a T, so the upright rectangle follows.
fn frames(
    outline: &[Point],
    normals: &[Point; DIRECTIONS],
) -> impl Iterator<Item = (Point, Matrix2<f32>)> {
    let (mut lows, mut highs) = ([f32::MAX; DIRECTIONS], [f32::MIN; DIRECTIONS]);
    for point in outline {
        for ((low, high), normal) in lows.iter_mut().zip(&mut highs).zip(normals) {
            let along = normal.dot(point);
            (*low, *high) = (low.min(along), high.max(along));
        }
    }
    let width = move |index: usize| highs[index] - lows[index] + 0.8;
    // The sine counts twice, which favours right angles.
    let cost = |&(a, b): &(usize, usize)| width(a) * width(b) / normals[b - a].y.powi(2);
    let pairs = (0..DIRECTIONS).flat_map(|a| {
        (a + DIRECTIONS / 3..DIRECTIONS.min(a + 2 * DIRECTIONS / 3)).map(move |b| (a, b))
    });
    let upright = (0, DIRECTIONS / 2);
    let costs = pairs.map(|pair| (cost(&pair), pair));
    let tightest = costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(upright, |(_, pair)| pair);
    let chosen = [Some(tightest), (tightest != upright).then_some(upright)];
    chosen.into_iter().flatten().filter_map(move |(a, b)| {
        let from_widths =
            Matrix2::from_columns(&[normals[a], normals[b]]).transpose().try_inverse()?;
        let middle = Point::new(lows[a] + highs[a], lows[b] + highs[b]) / 2.0;
        let sides = from_widths * Matrix2::from_diagonal(&Point::new(width(a), width(b)));
        Some((from_widths * middle, sides))
    })
}

/// The centre and axes of each cell in which a glyph could fill this parallelogram.
fn poses(centre: Point, sides: Matrix2<f32>) -> impl Iterator<Item = (Point, Matrix2<f32>)> {
    let turned = sides * Matrix2::new(0.0, -1.0, 1.0, 0.0);
    [sides, turned, -sides, -turned].into_iter().flat_map(move |sides| {
        BOXES.iter().filter_map(move |filled| {
            let dots = Point::from_fn(|axis, _| filled[axis].end - filled[axis].start);
            let axes = sides * Matrix2::from_diagonal(&dots.map(f32::recip));
            let [across, down] = [0, 1].map(|axis| axes.column(axis).norm());
            let middle = Point::from_fn(|axis, _| filled[axis].start) + dots / 2.0;
            (PIXELS_A_DOT.contains(&across) && DOT_ASPECT.contains(&(down / across)))
                .then(|| (centre + axes * (CELL / 2.0 - middle), axes))
        })
    })
}
