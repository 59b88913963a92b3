//! Takes pictures at given times on the bench's clock, however late the camera delivers them.

use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{BenchError, Camera, Shot};

use super::guarded_bench::GuardedBench;
use super::halt::missing;

/// The margin that a picture waits beyond a stream's delay, which varies by about two frames.
const DELAY_JITTER: Duration = Duration::from_millis(70);

impl GuardedBench {
    /// Whether the camera's delay must be measured, as that of a network stream must.
    pub(in crate::run) fn camera_has_unknown_delay(&self) -> bool {
        self.parts.camera.as_ref().is_some_and(|camera| camera.has_unknown_delay())
    }

    /// Takes a picture whose exposure begins at least `settling` from now.
    pub(in crate::run) fn photograph(
        &mut self,
        settling: Duration,
    ) -> Result<RgbImage, BenchError> {
        let delay = self.camera_delay.map_or(Duration::ZERO, |delay| delay + DELAY_JITTER);
        let not_before = self.now() + settling + delay;
        self.camera()?.capture(not_before)
    }

    /// Takes a picture at least `settling` after the last change to the display.
    pub(in crate::run) fn photograph_settled(
        &mut self,
        settling: Duration,
    ) -> Result<RgbImage, BenchError> {
        let due = self.last_change + settling;
        match self.frame_after(due)?.and_then(|frame| frame.picture().ok()) {
            Some(picture) => Ok(picture),
            None => self.photograph(due.saturating_sub(self.now())),
        }
    }

    /// The first frame that was exposed after this time, or `None` if the camera gives no time
    /// stamps.
    pub(in crate::run) fn frame_after(
        &mut self,
        time: Duration,
    ) -> Result<Option<Shot>, BenchError> {
        let delay = self.camera_delay.unwrap_or_default();
        let mut frame = self.camera()?.film(time + delay)?;
        if let Some(frame) = &mut frame {
            frame.time = frame.time.saturating_sub(delay);
        }
        Ok(frame)
    }

    fn camera(&mut self) -> Result<&mut Box<dyn Camera>, BenchError> {
        self.parts.camera.as_mut().ok_or(missing("camera"))
    }
}
