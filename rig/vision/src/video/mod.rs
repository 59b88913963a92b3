//! Lists the screens that a display shows in a video. `docs/reference/vision.md` has examples.
//!
//! Searching a whole frame for a display is slow, so the display is found once and then tracked.
//!
//! 1. `search.rs` searches some frames for the display, and keeps the others until it is found.
//! 2. `tracker.rs` then updates the display's `placement.rs` in each frame, by the image
//!    registration in `registration.rs`.
//! 3. `still.rs` averages the frames for as long as no dot changes, which `dot_lumas.rs` tells
//!    cheaply.
//! 4. `observation.rs` reads that average like a photograph, and checks that it is believable.
//! 5. `votes.rs` outvotes characters that were misread in only some of the readings.
//! 6. `sequence.rs` drops repeats, half-drawn screens and a blinking cursor.

mod dot_lumas;
mod frame;
mod observation;
mod placement;
mod registration;
mod search;
mod sequence;
mod still;
mod tracker;
mod votes;

use std::time::Duration;

use image::RgbImage;

use self::frame::VideoFrame;
use self::search::Search;
pub use self::sequence::Screen;
use self::sequence::Sequence;
use self::tracker::Tracker;
use crate::{Corners, Display, VisionError};

/// Reads the screens that a display shows in a video.
///
/// Pass each frame to [`add`](Self::add), and call [`finish`](Self::finish) at the end.
/// [`next_screen`](Self::next_screen) gives each settled screen some time after it is over.
///
/// Give every call the same `display`. If that is `None`, the display's size is found too.
#[derive(Default)]
pub struct ScreenReader {
    /// The newest frame and its time. It is held back until the next frame shows how long it lasts.
    newest: Option<(RgbImage, Duration)>,
    /// The tracker exists from when the display has been found.
    tracker: Option<Tracker>,
    search: Search,
    sequence: Sequence,
    is_finished: bool,
}

impl ScreenReader {
    /// A reader that searches for the display.
    pub fn new() -> Self {
        Self::default()
    }

    /// A reader for a display that lies between these corners in the first frame.
    pub fn at(corners: Corners, display: Display) -> Result<Self, VisionError> {
        let tracker = Tracker::at(corners, display).ok_or(VisionError::NoDots)?;
        Ok(Self { tracker: Some(tracker), ..Self::default() })
    }

    /// Takes the next frame, which appears at `time` from the video's start.
    pub fn add(&mut self, picture: RgbImage, time: Duration, display: Option<Display>) {
        // A frame that is only repeated says nothing new about whether the dots have settled.
        if picture.is_empty() || self.newest.as_ref().is_some_and(|(last, _)| *last == picture) {
            return;
        }
        if let Some((picture, from)) = self.newest.replace((picture, time)) {
            self.process(VideoFrame { picture, from, until: time.max(from) }, display);
            if self.search.is_due() {
                self.find(display);
            }
        }
    }

    /// Ends the video at the time `end`, which releases the last screens.
    pub fn finish(&mut self, end: Duration, display: Option<Display>) {
        if let Some((picture, from)) = self.newest.take() {
            self.process(VideoFrame { picture, from, until: end.max(from) }, display);
        }
        self.find(display);
        if let Some(tracker) = &mut self.tracker {
            tracker.finish(display, &mut self.sequence);
        }
        self.sequence.finish();
        self.is_finished = true;
    }

    /// Whether [`finish`](Self::finish) has been called.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// The oldest screen that is over and has not been taken yet.
    pub fn next_screen(&mut self) -> Option<Screen> {
        self.sequence.next_screen()
    }

    /// The reason why no screen has been read. It means nothing once there has been one.
    pub fn problem(&self) -> VisionError {
        match &self.tracker {
            None => self.search.problem(),
            Some(tracker) if tracker.is_given() => VisionError::NoDots,
            Some(_) => VisionError::NeverSettles,
        }
    }

    /// Passes a frame to the tracker, and keeps it for a later search if it cannot be read.
    fn process(&mut self, frame: VideoFrame, display: Option<Display>) {
        let Some(tracker) = &mut self.tracker else { return self.search.keep(frame) };
        tracker.add(&frame, display, &mut self.sequence);
        if !tracker.is_given() {
            let read_until = tracker.read_until();
            self.search.keep(frame);
            self.search.forget_before(read_until);
        }
    }

    /// Searches the newest frame. If the display is found in a new position, the kept frames are
    /// read again from there.
    fn find(&mut self, display: Option<Display>) {
        let Some(reading) = self.search.find(display) else { return };
        if self.tracker.as_ref().is_some_and(|tracker| !tracker.is_refuted_by(&reading)) {
            return;
        }
        let frames = self.search.take_frames();
        let Some((tracker, placements)) = Tracker::found(&reading, &frames, display) else {
            return;
        };
        self.tracker = Some(tracker);
        for (frame, placement) in frames.into_iter().zip(placements) {
            if let Some(tracker) = &mut self.tracker {
                tracker.resume_at(placement, display, &mut self.sequence);
            }
            self.process(frame, display);
        }
    }
}
