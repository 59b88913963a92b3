//! Searches whole frames for the display, for as long as it has not been found or cannot be read.
//!
//! A search that finds nothing takes about a second, so only some frames are searched. The others
//! are kept for a while, to be read once the display has been found.

use std::time::Duration;

use image::RgbImage;

use super::frame::VideoFrame;
use crate::sample::{Colour, LUMA};
use crate::{Display, PhotoReading, VisionError, find_and_read};

/// The most memory for kept frames, in bytes. It holds twenty frames of 1920x1080.
const MAX_KEPT_BYTES: usize = 120 << 20;
/// The most frames that are kept, however small they are.
const MAX_KEPT_FRAMES: usize = 150;
/// The least time of video between two searches.
const MIN_INTERVAL: Duration = Duration::from_millis(500);
/// The time between two searches grows by this much for each search in a row that fails.
const INTERVAL_STEP: Duration = Duration::from_millis(50);
/// The greatest time between two searches, even if the scene seems not to have changed.
const MAX_INTERVAL: Duration = Duration::from_secs(3);
/// Scenes are compared by the mean luma in squares with a side of this many pixels.
const SQUARE_SIDE: u32 = 16;
/// A scene has changed if the mean luma of any square has changed by more than this many levels.
const MIN_LUMA_CHANGE: f32 = 10.0;

/// The frames that wait for the display to be found, and the schedule of the searches.
#[derive(Default)]
pub(super) struct Search {
    /// Frames that have not been read, the oldest first.
    frames: Vec<VideoFrame>,
    /// The time up to which the display has been read or searched for. `None` at the start.
    done_until: Option<Duration>,
    /// How many searches in a row have failed.
    failures: u32,
    /// The thumbnail of the frame in which the last search failed, unless the display has been read
    /// since.
    failed_thumbnail: Option<Vec<f32>>,
    /// Why a display that was found was then refused. That tells the user more than that none was
    /// found.
    refusal: Option<VisionError>,
}

impl Search {
    /// Keeps a frame. When there is no more room, one is dropped so that older frames lie further
    /// apart than newer ones.
    pub(super) fn keep(&mut self, frame: VideoFrame) {
        let (now, capacity) = (frame.until, MAX_KEPT_BYTES / frame.picture.len().max(1));
        self.frames.push(frame);
        if self.frames.len() > capacity.clamp(2, MAX_KEPT_FRAMES) {
            let gap_for_its_age = |index: usize| {
                let [before, after] = [index - 1, index + 1].map(|at| self.frames[at].from);
                (after.saturating_sub(before)).div_duration_f32(now.saturating_sub(before))
            };
            let least_missed = (1..self.frames.len() - 1)
                .min_by(|&a, &b| gap_for_its_age(a).total_cmp(&gap_for_its_age(b)));
            self.frames.remove(least_missed.unwrap_or(0));
        }
    }

    /// Drops the frames up to `time`, because the display has been read that far.
    pub(super) fn forget_before(&mut self, time: Duration) {
        self.frames.retain(|frame| frame.until > time);
        if self.done_until < Some(time) {
            (self.done_until, self.failures) = (Some(time), 0);
            self.failed_thumbnail = None;
        }
    }

    pub(super) fn take_frames(&mut self) -> Vec<VideoFrame> {
        std::mem::take(&mut self.frames)
    }

    /// Whether it is time to search the newest frame.
    pub(super) fn is_due(&self) -> bool {
        let Some(newest) = self.frames.last() else { return false };
        let Some(waited) = self.done_until.map(|done| newest.until.saturating_sub(done)) else {
            return true;
        };
        let has_changed = || {
            self.failed_thumbnail.as_ref().is_none_or(|failed| {
                let mut squares = thumbnail(&newest.picture).into_iter().zip(failed);
                squares.any(|(now, then)| (now - then).abs() > MIN_LUMA_CHANGE)
            })
        };
        waited >= MAX_INTERVAL
            || waited >= MIN_INTERVAL + INTERVAL_STEP * self.failures && has_changed()
    }

    /// Searches the newest frame, unless it has been searched or read already.
    pub(super) fn find(&mut self, display: Option<Display>) -> Option<PhotoReading> {
        let newest = self.frames.last().filter(|frame| Some(frame.until) > self.done_until)?;
        self.done_until = Some(newest.until);
        let error = match find_and_read(&newest.picture, display) {
            Ok(reading) => return Some(reading),
            Err(error) => error,
        };
        (self.failures, self.failed_thumbnail) =
            (self.failures + 1, Some(thumbnail(&newest.picture)));
        if error != VisionError::NoDisplay {
            self.refusal = Some(error);
        }
        None
    }

    pub(super) fn problem(&self) -> VisionError {
        self.refusal.clone().unwrap_or(VisionError::NoDisplay)
    }
}

/// The mean luma of each square of the picture.
fn thumbnail(picture: &RgbImage) -> Vec<f32> {
    let across = picture.width().div_ceil(SQUARE_SIDE);
    let mut means = vec![0.0; (across * picture.height().div_ceil(SQUARE_SIDE)) as usize];
    // The means take every other pixel of every other row, which is enough and four times as fast.
    for y in (0..picture.height()).step_by(2) {
        for x in (0..picture.width()).step_by(2) {
            let luma = LUMA.dot(&Colour::from(picture.get_pixel(x, y).0.map(f32::from)));
            means[(y / SQUARE_SIDE * across + x / SQUARE_SIDE) as usize] +=
                luma / (SQUARE_SIDE / 2).pow(2) as f32;
        }
    }
    means
}
