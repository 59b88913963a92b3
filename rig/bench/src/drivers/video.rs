//! Plays a video file in place of a camera.
//!
//! Nothing here waits in real time, so the result does not depend on the speed of the machine.

use std::path::Path;
use std::time::Duration;

use image::RgbImage;
use lcdrig_input::InputError;

use super::Opened;
use crate::{BenchError, Camera, Shot, Video};

struct Player {
    video: Video,
    /// The newest frame that has been decoded.
    picture: RgbImage,
    /// The time at which `picture` appears.
    time: Duration,
}

pub(crate) fn open(path: &Path) -> Opened<Box<dyn Camera>> {
    let video = Video::open(path).map_err(failure)?;
    let mut player = Player { video, picture: RgbImage::default(), time: Duration::ZERO };
    player.advance()?;
    let (width, height) = player.picture.dimensions();
    Ok((Box::new(player), format!("the video {}, {width}x{height}", path.display())))
}

impl Player {
    /// Decodes the next frame. Returns false at the end of the video.
    fn advance(&mut self) -> Result<bool, BenchError> {
        let Some(frame) = self.video.next_frame().map_err(failure)? else { return Ok(false) };
        // `film` returns only frames past a given time, so the first frame moves from 0 to 1 ns.
        (self.picture, self.time) = (frame.0, frame.1.max(Duration::from_nanos(1)));
        Ok(true)
    }
}

impl Camera for Player {
    /// Returns the frame that is on screen at `not_before`, or the last frame if the video has
    /// ended.
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        while self.video.time() <= not_before && self.advance()? {}
        Ok(self.picture.clone())
    }

    /// The last frame is repeated with the video's end time, so that the caller knows how long it
    /// was shown. After that, this returns `None`.
    fn film(&mut self, after: Duration) -> Result<Option<Shot>, BenchError> {
        while self.time <= after {
            if !self.advance()? {
                self.time = self.video.time();
                break;
            }
        }
        Ok((self.time > after).then(|| Shot::rgb(self.time, self.picture.clone())))
    }
}

fn failure(error: InputError) -> BenchError {
    let hint = error.hint().map(|hint| format!("; {hint}")).unwrap_or_default();
    BenchError::new("camera", format!("{error}{hint}"))
}
