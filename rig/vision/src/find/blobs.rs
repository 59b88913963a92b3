//! Patches of about a character's size that are lighter, or darker, than what is around them.

use std::ops::RangeInclusive;

use super::pyramid::Plane;
use crate::grid::Point;

/// A pixel is held against the extremes of its own tile and the eight around it.
const TILE: usize = 4;
/// In lumas. Less than this is noise.
const LEAST_RANGE: u8 = 8;
/// In pixels: a character with two or three to a dot, at any angle.
const LONGER_SIDE: RangeInclusive<u32> = 10..=36;
const SHORTEST_SIDE: u32 = 5;
const FEWEST_PIXELS: u32 = 30;

/// Inked pixels side by side, and the earlier run that they are joined to.
#[derive(Clone, Copy)]
struct Run {
    y: u32,
    first: u32,
    last: u32,
    parent: usize,
}

/// For each patch, the pixels at both ends of each of its runs. Ink begins `cut` of the way from
/// the ground to the extreme.
pub(super) fn blobs(plane: &Plane, light: bool, cut: f32) -> Vec<Vec<Point>> {
    let mut runs = joined_runs(plane, if light { 0 } else { 0xFF }, cut);
    // A parent comes before its children, so one pass leads each run to its root.
    for index in 0..runs.len() {
        runs[index].parent = runs[runs[index].parent].parent;
    }
    let mut bounds: Vec<[u32; 4]> =
        runs.iter().map(|run| [run.first, run.last, run.y, 0]).collect();
    for run in &runs {
        let [left, right, _, pixels] = bounds[run.parent];
        bounds[run.parent] =
            [left.min(run.first), right.max(run.last), run.y, pixels + run.last - run.first + 1];
    }
    let is_character = |root: usize| {
        let [left, right, bottom, pixels] = bounds[root];
        let (width, height) = (right - left + 1, bottom - runs[root].y + 1);
        LONGER_SIDE.contains(&width.max(height))
            && width.min(height) >= SHORTEST_SIDE
            && pixels >= FEWEST_PIXELS
    };
    let mut kept: Vec<&Run> = runs.iter().filter(|run| is_character(run.parent)).collect();
    kept.sort_by_key(|run| run.parent);
    let ends = |run: &&Run| [run.first, run.last].map(|x| Point::new(x as f32, run.y as f32));
    let patches = kept.chunk_by(|a, b| a.parent == b.parent);
    patches.map(|runs| runs.iter().flat_map(ends).collect()).collect()
}

/// `flip` is XORed into every luma, so that ink is light.
fn joined_runs(plane: &Plane, flip: u8, cut: f32) -> Vec<Run> {
    let (cuts, tiles_across) = (cuts(plane, flip, cut), plane.width.div_ceil(TILE));
    let (mut runs, mut above) = (Vec::<Run>::new(), 0..0);
    for y in 0..plane.height {
        let row_start = runs.len();
        let tiles = plane.row(y).chunks(TILE).zip(&cuts[y / TILE * tiles_across..]).enumerate();
        for (tile, (lumas, &cut)) in tiles.filter(|(_, (_, cut))| **cut < u8::MAX) {
            for (offset, _) in lumas.iter().enumerate().filter(|(_, luma)| **luma ^ flip > cut) {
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

/// For each tile, the luma above which a pixel is ink.
fn cuts(plane: &Plane, flip: u8, cut: f32) -> Vec<u8> {
    let across = plane.width.div_ceil(TILE);
    let mut cuts = Vec::with_capacity(across * plane.height.div_ceil(TILE));
    for top in (0..plane.height).step_by(TILE) {
        let (mut lows, mut highs) = (vec![u8::MAX; plane.width], vec![0; plane.width]);
        for y in top.saturating_sub(TILE)..plane.height.min(top + 2 * TILE) {
            for ((low, high), luma) in lows.iter_mut().zip(&mut highs).zip(plane.row(y)) {
                (*low, *high) = ((*low).min(luma ^ flip), (*high).max(luma ^ flip));
            }
        }
        cuts.extend((0..plane.width).step_by(TILE).map(|left| {
            let near = left.saturating_sub(TILE)..plane.width.min(left + 2 * TILE);
            let low = lows[near.clone()].iter().fold(u8::MAX, |a, &b| a.min(b));
            let range = highs[near].iter().fold(0, |a, &b| b.max(a)) - low;
            if range < LEAST_RANGE { u8::MAX } else { low + (f32::from(range) * cut) as u8 }
        }));
    }
    cuts
}
