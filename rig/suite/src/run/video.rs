//! The screens of a video that stands in for a product's camera.

use std::time::Duration;

use lcdrig_vision::{Corners, Display, Screen, ScreenReader};

use super::station::{Halt, Station};

/// The video is read ahead of the bench's clock, because a screen is known only once it is over.
pub(super) struct VideoScreens {
    reader: ScreenReader,
    /// The time of the last frame that the reader has had.
    pub filmed: Duration,
    /// The last screen that was taken, and the one after it if that has been read.
    pub current: Option<Screen>,
    upcoming: Option<Screen>,
    /// Whether a step has used up part of the video in waiting for a screen that never came.
    pub has_missed: bool,
}

impl VideoScreens {
    pub(super) fn new(corners: Option<Corners>, display: Display) -> Self {
        let reader = corners.and_then(|corners| ScreenReader::at(corners, display).ok());
        let reader = reader.unwrap_or_default();
        Self { reader, filmed: Duration::ZERO, current: None, upcoming: None, has_missed: false }
    }

    /// Makes the next screen the current one and returns true, if it has settled by this time.
    pub(super) fn advance(
        &mut self,
        by: Duration,
        station: &mut Station,
        display: Display,
    ) -> Result<bool, Halt> {
        while self.upcoming.is_none() {
            station.check_not_stopped()?;
            self.upcoming = self.reader.next_screen();
            if self.upcoming.is_some() || self.reader.is_finished() {
                break;
            }
            match station.film(self.filmed)? {
                None => self.reader.finish(self.filmed, Some(display)),
                Some(shot) => {
                    self.filmed = shot.time;
                    self.reader.add(shot.picture()?, shot.time, Some(display));
                }
            }
        }
        let next = self.upcoming.take_if(|screen| screen.time <= by);
        Ok(next.map(|screen| self.current = Some(screen)).is_some())
    }

    /// Whether no screen follows the current one.
    pub(super) fn has_ended(&self) -> bool {
        self.upcoming.is_none() && self.reader.is_finished()
    }

    /// Why the video has no screen at all.
    pub(super) fn problem(&self) -> String {
        self.reader.problem().to_string()
    }
}
