//! Pictures and films by the bench's clock, however late the camera delivers them.

use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{BenchError, Camera, Shot};

use super::{Station, missing};

/// A stream's delay varies by about two frames.
const DELAY_JITTER: Duration = Duration::from_millis(70);

impl Station {
    /// Whether the camera's delay must be measured, as a stream's must.
    pub(in crate::run) fn camera_has_unknown_delay(&self) -> bool {
        self.bench.camera.as_ref().is_some_and(|camera| camera.has_unknown_delay())
    }

    /// A picture whose exposure begins at least `settling` from now.
    pub(in crate::run) fn photograph(
        &mut self,
        settling: Duration,
    ) -> Result<RgbImage, BenchError> {
        let jitter = if self.camera_delay.is_zero() { Duration::ZERO } else { DELAY_JITTER };
        let not_before = self.now() + settling + self.camera_delay + jitter;
        self.camera()?.capture(not_before)
    }

    /// The same, counted from the last change.
    pub(in crate::run) fn photograph_settled(
        &mut self,
        settling: Duration,
    ) -> Result<RgbImage, BenchError> {
        let due = self.still_since + settling;
        match self.film(due)?.and_then(|shot| shot.picture().ok()) {
            Some(picture) => Ok(picture),
            None => self.photograph(due.saturating_sub(self.now())),
        }
    }

    /// The first frame that was exposed after this time. `None` if the camera cannot tell.
    pub(in crate::run) fn film(&mut self, after: Duration) -> Result<Option<Shot>, BenchError> {
        let delay = self.camera_delay;
        let mut shot = self.camera()?.film(after + delay)?;
        shot.iter_mut().for_each(|shot| shot.time = shot.time.saturating_sub(delay));
        Ok(shot)
    }

    fn camera(&mut self) -> Result<&mut Box<dyn Camera>, BenchError> {
        self.bench.camera.as_mut().ok_or(missing("camera"))
    }
}
