//! The settled screens of a video. `docs/cameras.md` explains the method.
//!
//! Searching a whole frame for a display is slow, so the display is found once and then followed.
//! It is read only when it has changed and come to rest, from the mean of the frames at rest.

mod follower;
mod frame;
mod ink;
mod patch;
mod place;
mod rest;
mod search;
mod sequence;
mod sighting;
mod votes;

use std::time::Duration;

use image::RgbImage;

use self::follower::Follower;
use self::frame::VideoFrame;
use self::search::Search;
pub use self::sequence::Screen;
use self::sequence::Sequence;
use crate::{Corners, Display, VisionError};

/// Takes a video's frames one by one, and gives each settled screen once it is over.
///
/// Give every call the same `display`. With `None`, its size is guessed.
#[derive(Default)]
pub struct ScreenReader {
    /// The newest frame and its time. How long it lasts is not yet known.
    newest: Option<(RgbImage, Duration)>,
    /// `None` until the display has been found.
    follower: Option<Follower>,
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
        let follower = Follower::at(corners, display).ok_or(VisionError::NoDots)?;
        Ok(Self { follower: Some(follower), ..Self::default() })
    }

    /// Takes the next frame, which shows from this time on.
    pub fn add(&mut self, picture: RgbImage, time: Duration, display: Option<Display>) {
        // A frame that is only repeated says nothing new about whether the dots are at rest.
        if picture.is_empty() || self.newest.as_ref().is_some_and(|(last, _)| *last == picture) {
            return;
        }
        if let Some((picture, from)) = self.newest.replace((picture, time)) {
            self.take(VideoFrame { picture, from, until: time.max(from) }, display);
            if self.search.is_due() {
                self.find(display);
            }
        }
    }

    /// Tells it that the video ends at this time, which makes the last screens ready.
    pub fn finish(&mut self, end: Duration, display: Option<Display>) {
        if let Some((picture, from)) = self.newest.take() {
            self.take(VideoFrame { picture, from, until: end.max(from) }, display);
        }
        self.find(display);
        if let Some(follower) = &mut self.follower {
            follower.finish(display, &mut self.sequence);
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

    /// Why there have been no screens, if there have been none.
    pub fn problem(&self) -> VisionError {
        match &self.follower {
            None => self.search.problem(),
            Some(follower) if follower.is_given() => VisionError::NoDots,
            Some(_) => VisionError::NeverSettles,
        }
    }

    fn take(&mut self, frame: VideoFrame, display: Option<Display>) {
        let Some(follower) = &mut self.follower else { return self.search.keep(frame) };
        follower.add(&frame, display, &mut self.sequence);
        if !follower.is_given() {
            let read_until = follower.read_until();
            self.search.keep(frame);
            self.search.forget_before(read_until);
        }
    }

    /// If the display is found in a new place, the frames that could not be read are tried again.
    fn find(&mut self, display: Option<Display>) {
        let Some(reading) = self.search.find(display) else { return };
        if self.follower.as_ref().is_some_and(|follower| !follower.is_refuted_by(&reading)) {
            return;
        }
        let frames = self.search.take_frames();
        let Some((follower, places)) = Follower::found(&reading, &frames, display) else { return };
        self.follower = Some(follower);
        for (frame, place) in frames.into_iter().zip(places) {
            if let Some(follower) = &mut self.follower {
                follower.resume_at(place, display, &mut self.sequence);
            }
            self.take(frame, display);
        }
    }
}
