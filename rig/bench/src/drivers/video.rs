//! A video file in the place of a camera.
//!
//! Nothing here waits in real time, so a run gives the same result on a slow machine as on a fast one.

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
    /// False at the end of the video.
    fn advance(&mut self) -> Result<bool, BenchError> {
        let Some(frame) = self.video.next_frame().map_err(failure)? else { return Ok(false) };
        // Otherwise the first frame would not be past any time, and could not be filmed.
        (self.picture, self.time) = (frame.0, frame.1.max(Duration::from_nanos(1)));
        Ok(true)
    }
}

impl Camera for Player {
    /// The frame that shows at this time, or the last one.
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        while self.video.time() <= not_before && self.advance()? {}
        Ok(self.picture.clone())
    }

    /// The last frame comes again at the video's end, to say how long it showed. Then comes `None`.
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
    let mend = error.mend().map(|mend| format!("; {mend}")).unwrap_or_default();
    BenchError::new("camera", format!("{error}{mend}"))
}
