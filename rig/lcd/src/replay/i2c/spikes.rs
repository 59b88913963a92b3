//! Removes the spikes from a capture of SDA and SCL.
//!
//! A pulse is a spike if it is far shorter than the clock pulses around it. One fixed limit would
//! not do, because a bus can carry transfers at several clock rates.

use std::time::Duration;

/// The I2C specification has a Fast-mode input suppress pulses up to this long.
const ALWAYS_A_SPIKE: Duration = Duration::from_nanos(50);
/// A pulse is a spike if the usual clock pulse is at least this many times as long.
const RATIO: u32 = 4;
/// A clock pulse is compared with this many others of its level on each side. The shortest transfer
/// has nine, so at its ends its own pulses are still the majority.
const NEIGHBOURS: usize = 8;

/// The times at which a line changes. It starts high, so the edges at even indices fall.
pub(super) type Edges = Vec<Duration>;

/// Returns the edges of SDA and of SCL, in that order, without their spikes.
pub(super) fn remove(sda: Edges, scl: Edges) -> (Edges, Edges) {
    let mut scl = without_pulses(&scl, |_| ALWAYS_A_SPIKE);
    // Removing a spike joins two pulses, which in a burst can make another spike.
    for _ in 0..2 {
        scl = without_pulses(&scl, |index| usual_width(&scl, index) / RATIO);
    }
    let sda = without_pulses(&sda, |index| {
        let clock = scl.partition_point(|&edge| edge < sda[index]);
        // The pulse between a stop and a start is as short as the faster of the two transfers has it.
        let around = [clock.saturating_sub(4), clock.saturating_sub(3), clock + 3, clock + 4];
        let shortest = around.map(|index| usual_width(&scl, index)).into_iter().min();
        ALWAYS_A_SPIKE.max(shortest.unwrap_or_default() / RATIO)
    });
    (sda, scl)
}

/// The width of the pulse that begins at an edge, if it ends.
fn width(edges: &[Duration], index: usize) -> Option<Duration> {
    Some(*edges.get(index + 1)? - edges[index])
}

/// The median width of the pulses that are near an edge, and have the level that it begins.
fn usual_width(edges: &[Duration], index: usize) -> Duration {
    let first = index - 2 * NEIGHBOURS.min(index / 2);
    let near = (first..=index + 2 * NEIGHBOURS).step_by(2);
    let mut widths = Vec::from_iter(near.filter_map(|index| width(edges, index)));
    widths.sort_unstable();
    widths.get(widths.len().saturating_sub(1) / 2).copied().unwrap_or_default()
}

/// Drops each pulse that is no longer than the `limit` for its first edge.
fn without_pulses(edges: &[Duration], limit: impl Fn(usize) -> Duration) -> Edges {
    let (mut kept, mut index) = (Vec::with_capacity(edges.len()), 0);
    while let Some(&edge) = edges.get(index) {
        // A spike just after a real edge cuts a short piece off the real pulse. Of two short pulses
        // in a row, the shorter is therefore the spike.
        let is_spike = width(edges, index).is_some_and(|this| {
            width(edges, index + 1).is_none_or(|next| this <= next) && this <= limit(index)
        });
        if is_spike {
            index += 2;
        } else {
            kept.push(edge);
            index += 1;
        }
    }
    kept
}
