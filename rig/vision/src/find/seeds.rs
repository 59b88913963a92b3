//! Finds single characters. Each is a seed: a position, a scale and an angle from which to grow a
//! lattice.
//!
//! A blob is boxed in a parallelogram. Each way in which a glyph could fill that box gives a pose
//! of a cell, which is kept if the picture there correlates with a glyph.

use std::f32::consts::PI;
use std::ops::Range;

use nalgebra::Matrix2;

use super::blobs::blobs;
use super::pyramid::Level;
use super::template::{Patch, Pose, TemplateMatch};
use crate::grid::{CELL, Layout, Point};

/// The blob thresholds, as fractions of the local range. Under a low one blur joins neighbouring
/// characters, and a high one breaks a thin diagonal. Each character shows in two levels of the
/// pyramid, so the levels use these in turn.
const THRESHOLDS: [f32; 2] = [0.55, 0.36];
/// A blob's width is measured in this many directions, spread over 180°.
const DIRECTIONS: usize = 48;
/// The columns and rows of a cell that glyphs fill: capitals, small letters, the full block, and
/// the narrow 1, I and l.
const GLYPH_BOXES: [[Range<f32>; 2]; 4] =
    [[0.0..5.0, 0.0..7.0], [0.0..5.0, 2.0..7.0], [0.0..5.0, 0.0..8.0], [1.0..4.0, 0.0..7.0]];
/// The dot pitches that are tried in one level of the pyramid, in its pixels. Other levels cover
/// other sizes.
const PIXELS_PER_DOT: Range<f32> = 1.7..3.5;
/// The accepted range of the vertical dot pitch over the horizontal one. It covers square or tall
/// dots, seen from up to about 50° aside.
const DOT_ASPECT: Range<f32> = 0.62..1.9;
/// The least correlation of a seed with a glyph.
const MIN_CORRELATION: f32 = 0.7;

#[derive(Clone, Copy)]
pub(super) struct Seed<'a> {
    pub pose: Pose<'a>,
    pub matched: TemplateMatch,
}

/// Every seed in the pyramid, the highest score first.
pub(super) fn seeds(pyramid: &[Level]) -> Vec<Seed<'_>> {
    let normals: [Point; DIRECTIONS] = std::array::from_fn(|index| {
        let (sine, cosine) = (PI * index as f32 / DIRECTIONS as f32).sin_cos();
        Point::new(cosine, sine)
    });
    let mut seeds = Vec::new();
    let levels = pyramid.iter().zip(THRESHOLDS.into_iter().cycle());
    for ((level, threshold), polarity) in levels.flat_map(|level| [(level, 1.0), (level, -1.0)]) {
        for outline in blobs(level, polarity > 0.0, threshold) {
            let poses =
                bounding_boxes(&outline, &normals).flat_map(|(centre, sides)| poses(centre, sides));
            let tried = poses.map(|(centre, axes)| {
                let pose = Pose { level, polarity, centre, axes };
                Seed { pose, matched: Patch::new(&pose, Layout::TYPICAL_GAP).best_match(false) }
            });
            seeds.extend(tried.filter(|seed| seed.matched.correlation >= MIN_CORRELATION));
        }
    }
    seeds.sort_by(|a, b| b.matched.seed_score().total_cmp(&a.matched.seed_score()));
    seeds
}

/// The centre and the sides of the tightest parallelogram around a blob, and then of the upright
/// rectangle. Both are tried, because the tightest one lies askew around a 7 or a T.
fn bounding_boxes(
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
    // The area would be divided by the sine of the angle once. Dividing twice favours right angles.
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
        GLYPH_BOXES.iter().filter_map(move |filled| {
            let dots = Point::from_fn(|axis, _| filled[axis].end - filled[axis].start);
            let axes = sides * Matrix2::from_diagonal(&dots.map(f32::recip));
            let [across, down] = [0, 1].map(|axis| axes.column(axis).norm());
            let middle = Point::from_fn(|axis, _| filled[axis].start) + dots / 2.0;
            (PIXELS_PER_DOT.contains(&across) && DOT_ASPECT.contains(&(down / across)))
                .then(|| (centre + axes * (CELL / 2.0 - middle), axes))
        })
    })
}
