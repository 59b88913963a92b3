//! Finds blobs of about a character's size that are lighter, or darker, than their surroundings.
//!
//! An adaptive threshold picks the foreground pixels. Their horizontal runs are then joined into
//! connected components by union-find.

use std::ops::RangeInclusive;

use super::pyramid::Level;
use crate::grid::Point;

/// The side of a tile, in pixels. A pixel's threshold comes from the extremes of its own tile and
/// the eight around it.
const TILE: usize = 4;
/// Tiles whose luma ranges over fewer levels than this hold only noise, and have no foreground.
const MIN_RANGE: u8 = 8;
/// The length of a blob's bounding box, in pixels. It suits a character with two or three pixels to
/// a dot, at any angle.
const LONGER_SIDE: RangeInclusive<u32> = 10..=36;
/// The least breadth of a blob's bounding box, in pixels.
const MIN_SHORTER_SIDE: u32 = 5;
/// The least area of a blob, in pixels.
const MIN_AREA: u32 = 30;

/// A horizontal run of foreground pixels.
#[derive(Clone, Copy)]
struct Run {
    y: u32,
    first: u32,
    last: u32,
    /// The index of an earlier run of the same blob, or this run's own index if it is the root.
    parent: usize,
}

/// The bounding box and the area of a blob. Its top is the row of its root run.
#[derive(Clone, Copy)]
struct Bounds {
    left: u32,
    right: u32,
    bottom: u32,
    pixels: u32,
}

/// The outline of each blob, as the pixels at both ends of each of its runs. `is_light` selects
/// light or dark blobs. `threshold` is a fraction of the way from the local background to the local
/// extreme.
pub(super) fn blobs(level: &Level, is_light: bool, threshold: f32) -> Vec<Vec<Point>> {
    let mut runs = joined_runs(level, if is_light { 0 } else { 0xFF }, threshold);
    // A parent comes before its children, so one pass links each run directly to its root.
    for index in 0..runs.len() {
        runs[index].parent = runs[runs[index].parent].parent;
    }
    let mut bounds: Vec<Bounds> = runs
        .iter()
        .map(|run| Bounds { left: run.first, right: run.last, bottom: run.y, pixels: 0 })
        .collect();
    for run in &runs {
        let Bounds { left, right, pixels, .. } = bounds[run.parent];
        bounds[run.parent] = Bounds {
            left: left.min(run.first),
            right: right.max(run.last),
            bottom: run.y,
            pixels: pixels + run.last - run.first + 1,
        };
    }
    let is_character = |root: usize| {
        let Bounds { left, right, bottom, pixels } = bounds[root];
        let (width, height) = (right - left + 1, bottom - runs[root].y + 1);
        LONGER_SIDE.contains(&width.max(height))
            && width.min(height) >= MIN_SHORTER_SIDE
            && pixels >= MIN_AREA
    };
    let mut kept: Vec<&Run> = runs.iter().filter(|run| is_character(run.parent)).collect();
    kept.sort_by_key(|run| run.parent);
    let ends = |run: &&Run| [run.first, run.last].map(|x| Point::new(x as f32, run.y as f32));
    let blobs = kept.chunk_by(|a, b| a.parent == b.parent);
    blobs.map(|runs| runs.iter().flat_map(ends).collect()).collect()
}

/// Every run of foreground pixels, linked to the runs that it touches in the row above. `invert` is
/// XORed into every luma, so that the foreground is always light.
fn joined_runs(level: &Level, invert: u8, threshold: f32) -> Vec<Run> {
    let (thresholds, tiles_across) =
        (thresholds(level, invert, threshold), level.width.div_ceil(TILE));
    let (mut runs, mut above) = (Vec::<Run>::new(), 0..0);
    for y in 0..level.height {
        let row_start = runs.len();
        let tiles =
            level.row(y).chunks(TILE).zip(&thresholds[y / TILE * tiles_across..]).enumerate();
        for (tile, (lumas, &threshold)) in tiles.filter(|(_, (_, threshold))| **threshold < u8::MAX)
        {
            for (offset, _) in
                lumas.iter().enumerate().filter(|(_, luma)| **luma ^ invert > threshold)
            {
                let (x, parent) = ((tile * TILE + offset) as u32, runs.len());
                match runs[row_start..].last_mut() {
                    Some(run) if run.last + 1 == x => run.last = x,
                    _ => runs.push(Run { y: y as u32, first: x, last: x, parent }),
                }
            }
        }
        for index in row_start..runs.len() {
            let Run { first, last, .. } = runs[index];
            while !above.is_empty() && runs[above.start].last + 1 < first {
                above.start += 1;
            }
            for other in above.clone() {
                if runs[other].first > last + 1 {
                    break;
                }
                let roots = [index, other].map(|run| root(&mut runs, run));
                runs[roots[0].max(roots[1])].parent = roots[0].min(roots[1]);
            }
        }
        above = row_start..runs.len();
    }
    runs
}

fn root(runs: &mut [Run], mut index: usize) -> usize {
    while runs[index].parent != index {
        runs[index].parent = runs[runs[index].parent].parent;
        index = runs[index].parent;
    }
    index
}

/// For each tile, the luma above which a pixel is foreground.
fn thresholds(level: &Level, invert: u8, threshold: f32) -> Vec<u8> {
    let across = level.width.div_ceil(TILE);
    let mut thresholds = Vec::with_capacity(across * level.height.div_ceil(TILE));
    for top in (0..level.height).step_by(TILE) {
        let (mut lows, mut highs) = (vec![u8::MAX; level.width], vec![0; level.width]);
        for y in top.saturating_sub(TILE)..level.height.min(top + 2 * TILE) {
            for ((low, high), luma) in lows.iter_mut().zip(&mut highs).zip(level.row(y)) {
                (*low, *high) = ((*low).min(luma ^ invert), (*high).max(luma ^ invert));
            }
        }
        thresholds.extend((0..level.width).step_by(TILE).map(|left| {
            let near = left.saturating_sub(TILE)..level.width.min(left + 2 * TILE);
            let low = lows[near.clone()].iter().fold(u8::MAX, |a, &b| a.min(b));
            let range = highs[near].iter().fold(0, |a, &b| b.max(a)) - low;
            if range < MIN_RANGE { u8::MAX } else { low + (f32::from(range) * threshold) as u8 }
        }));
    }
    thresholds
}
