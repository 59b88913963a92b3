//! Steps through the screens of a video file that takes the place of a product's camera.

use std::time::Duration;

use lcdrig_vision::{Corners, Display, Screen, ScreenReader};

use crate::run::bench::{GuardedBench, Halt};

/// The screens of a video file, and how far the checks have got through them. The video is read
/// ahead of the bench's clock, because a screen is reported only once it has ended.
pub(super) struct VideoScreens {
    reader: ScreenReader,
    /// The time of the last frame that has been given to the reader.
    pub last_frame_time: Duration,
    /// The screen that the checks have got to.
    pub current: Option<Screen>,
    /// The screen after the current one, if it has been read already.
    next: Option<Screen>,
    /// Whether a check has used up part of the video waiting for a screen that never came.
    pub had_failed_wait: bool,
}

impl VideoScreens {
    pub(super) fn new(corners: Option<Corners>, display: Display) -> Self {
        let reader = corners.and_then(|corners| ScreenReader::at(corners, display).ok());
        Self {
            reader: reader.unwrap_or_default(),
            last_frame_time: Duration::ZERO,
            current: None,
            next: None,
            had_failed_wait: false,
        }
    }

    /// If the next screen has settled by the `deadline`, makes it the current one and returns true.
    pub(super) fn advance(
        &mut self,
        deadline: Duration,
        bench: &mut GuardedBench,
        display: Display,
    ) -> Result<bool, Halt> {
        while self.next.is_none() {
            bench.check_not_stopped()?;
            self.next = self.reader.next_screen();
            if self.next.is_some() || self.reader.is_finished() {
                break;
            }
            match bench.frame_after(self.last_frame_time)? {
                None => self.reader.finish(self.last_frame_time, Some(display)),
                Some(frame) => {
                    self.last_frame_time = frame.time;
                    self.reader.add(frame.picture()?, frame.time, Some(display));
                }
            }
        }
        let Some(next) = self.next.take_if(|screen| screen.time <= deadline) else {
            return Ok(false);
        };
        self.current = Some(next);
        Ok(true)
    }

    /// Whether no screen follows the current one.
    pub(super) fn has_ended(&self) -> bool {
        self.next.is_none() && self.reader.is_finished()
    }

    /// Explains why the video has no readable screen at all.
    pub(super) fn why_no_screen(&self) -> String {
        self.reader.problem().to_string()
    }
}
