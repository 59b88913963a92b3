//! The most recent frames of a shared camera, kept for the readers that have yet to ask for them.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::watcher::FrameRequest;
use crate::Shot;
use crate::shot::DecodeCache;

/// The most frames that the history keeps. They last about eight seconds at 30 frames a second.
pub(super) const MAX_FRAMES: usize = 256;
/// The most bytes that the history's frames may take. That is about 250 frames of 1920x1080 in
/// MJPEG, or 21 in RGB.
pub(super) const MAX_BYTES: usize = 128 << 20;
/// Only this many of the newest frames keep their decoded pixels, which take up to 8 MB a frame at
/// 1920x1080. A reader that is further behind decodes for itself.
const MAX_DECODED_FRAMES: usize = 8;

/// A frame in the history.
pub(super) struct Entry {
    /// The frame's position in the order in which the camera delivered them.
    pub sequence: u64,
    pub shot: Shot,
    request: FrameRequest,
}

#[derive(Default)]
pub(super) struct History {
    /// The oldest entry is at the front.
    entries: VecDeque<Entry>,
    bytes: usize,
    next_sequence: u64,
    /// Shots refer to their caches weakly, so removing a cache from here frees its pixels.
    decode_caches: VecDeque<Arc<DecodeCache>>,
}

impl History {
    /// Adds a frame, evicts the oldest frames that no longer fit, and returns the new entry.
    pub(super) fn push(&mut self, request: FrameRequest, shot: &Shot) -> &Entry {
        self.bytes += shot.size_in_bytes();
        while (self.entries.len() >= MAX_FRAMES || self.bytes > MAX_BYTES)
            && let Some(oldest) = self.entries.pop_front()
        {
            self.bytes -= oldest.shot.size_in_bytes();
        }
        if self.decode_caches.len() >= MAX_DECODED_FRAMES {
            self.decode_caches.pop_front();
        }
        let cache = Arc::default();
        let shot = shot.with_decode_cache(&cache);
        self.decode_caches.push_back(cache);
        self.entries.push_back(Entry { sequence: self.next_sequence, shot, request });
        self.next_sequence += 1;
        &self.entries[self.entries.len() - 1]
    }

    pub(super) fn clear(&mut self) {
        *self = Self { next_sequence: self.next_sequence, ..Self::default() };
    }

    /// The first captured picture that was exposed at or after `not_before`, and that is newer than
    /// the entry whose sequence number is `newer_than`.
    pub(super) fn captured(&self, not_before: Duration, newer_than: Option<u64>) -> Option<&Entry> {
        self.entries.iter().find(|entry| {
            matches!(entry.request, FrameRequest::Capture(time) if time >= not_before)
                && newer_than.is_none_or(|sequence| entry.sequence > sequence)
        })
    }

    /// The earliest filmed frame whose time is past `after`.
    pub(super) fn first_filmed(&self, after: Duration) -> Option<&Shot> {
        self.filmed(after).map(|(_, shot)| shot).min_by_key(|shot| shot.time)
    }

    /// Whether the camera has already been asked to film across the time `after`. If not, the
    /// camera may hold an earlier frame than the history does, as a buffered stream can.
    pub(super) fn covers(&self, after: Duration) -> bool {
        self.filmed(after).any(|(asked_after, _)| asked_after <= after)
    }

    /// The filmed frames whose times are past `after`, each with the time that was asked for.
    fn filmed(&self, after: Duration) -> impl Iterator<Item = (Duration, &Shot)> {
        self.entries.iter().filter_map(move |entry| match entry.request {
            FrameRequest::Film(asked) => (entry.shot.time > after).then_some((asked, &entry.shot)),
            FrameRequest::Capture(_) => None,
        })
    }
}
