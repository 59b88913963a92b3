//! Searches whole frames for the display, while it has not been found or cannot be read.
//!
//! A search that finds nothing takes about a second, so only some frames are searched. The others
//! are kept for a while, to be read once the display's place is known.

use std::time::Duration;

use image::RgbImage;

use super::frame::VideoFrame;
use crate::sample::{Colour, LUMA};
use crate::{Display, PhotoReading, VisionError, find_and_read};

/// Twenty frames of 1920x1080.
const KEPT_BYTES: usize = 120 << 20;
const KEPT_FRAMES: usize = 150;
/// The time between searches grows by a step with each that fails in a row.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(500);
const INTERVAL_STEP: Duration = Duration::from_millis(50);
/// A scene that seems not to have changed is searched this often too.
const LONGEST_INTERVAL: Duration = Duration::from_secs(3);
/// A scene is summed up by the mean luma in squares of this many pixels a side.
const SQUARE: u32 = 16;
const CHANGED_LUMA: f32 = 10.0;

#[derive(Default)]
pub(super) struct Search {
    /// Frames that have not been read, the oldest first.
    frames: Vec<VideoFrame>,
    /// The time up to which the display has been read or searched for. `None` at the start.
    done_until: Option<Duration>,
    failures: u32,
    /// The scene in which the last search failed.
    fruitless: Vec<f32>,
    /// A display that was found and refused, which says more than that none was found.
    refusal: Option<VisionError>,
}

impl Search {
    /// When there is no more room, the older frames are thinned out more than the newer ones.
    pub(super) fn keep(&mut self, frame: VideoFrame) {
        let (now, room) = (frame.until, KEPT_BYTES / frame.picture.len().max(1));
        self.frames.push(frame);
        if self.frames.len() > room.clamp(2, KEPT_FRAMES) {
            let gap_for_its_age = |index: usize| {
                let [before, after] = [index - 1, index + 1].map(|at| self.frames[at].from);
                (after.saturating_sub(before)).div_duration_f32(now.saturating_sub(before))
            };
            let least_missed = (1..self.frames.len() - 1)
                .min_by(|&a, &b| gap_for_its_age(a).total_cmp(&gap_for_its_age(b)));
            self.frames.remove(least_missed.unwrap_or(0));
        }
    }

    /// The display has been read up to this time.
    pub(super) fn forget_before(&mut self, time: Duration) {
        self.frames.retain(|frame| frame.until > time);
        if self.done_until < Some(time) {
            (self.done_until, self.failures) = (Some(time), 0);
            self.fruitless.clear();
        }
    }

    pub(super) fn take_frames(&mut self) -> Vec<VideoFrame> {
        std::mem::take(&mut self.frames)
    }

    pub(super) fn is_due(&self) -> bool {
        let Some(newest) = self.frames.last() else { return false };
        let Some(waited) = self.done_until.map(|done| newest.until.saturating_sub(done)) else {
            return true;
        };
        let has_changed = || {
            let mut squares = scene(&newest.picture).into_iter().zip(&self.fruitless);
            self.fruitless.is_empty()
                || squares.any(|(now, then)| (now - then).abs() > CHANGED_LUMA)
        };
        waited >= LONGEST_INTERVAL
            || waited >= SHORTEST_INTERVAL + INTERVAL_STEP * self.failures && has_changed()
    }

    /// Searches the newest frame, unless that has been done.
    pub(super) fn find(&mut self, display: Option<Display>) -> Option<PhotoReading> {
        let newest = self.frames.last().filter(|frame| Some(frame.until) > self.done_until)?;
        self.done_until = Some(newest.until);
        let error = match find_and_read(&newest.picture, display) {
            Ok(reading) => return Some(reading),
            Err(error) => error,
        };
        (self.failures, self.fruitless) = (self.failures + 1, scene(&newest.picture));
        if error != VisionError::NoDisplay {
            self.refusal = Some(error);
        }
        None
    }

    pub(super) fn problem(&self) -> VisionError {
        self.refusal.clone().unwrap_or(VisionError::NoDisplay)
    }
}

fn scene(picture: &RgbImage) -> Vec<f32> {
    let across = picture.width().div_ceil(SQUARE);
    let mut means = vec![0.0; (across * picture.height().div_ceil(SQUARE)) as usize];
    // Every other pixel of every other row is enough.
    for y in (0..picture.height()).step_by(2) {
        for x in (0..picture.width()).step_by(2) {
            let luma = LUMA.dot(&Colour::from(picture.get_pixel(x, y).0.map(f32::from)));
            means[(y / SQUARE * across + x / SQUARE) as usize] += luma / (SQUARE / 2).pow(2) as f32;
        }
    }
    means
}
