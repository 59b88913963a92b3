//! Decodes the frames of a GIF.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use image::buffer::ConvertBuffer;
use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, Frame, ImageDecoder, ImageResult, Limits, RgbImage};

use super::size::check_size;

/// The shortest delay in a GIF that is taken as it is. Browsers show a frame for 100 ms if its
/// delay is under 20 ms, and GIFs are made to suit them.
const SHORTEST_DELAY: Duration = Duration::from_millis(20);
/// The delay that replaces one shorter than `SHORTEST_DELAY`.
const FALLBACK_DELAY: Duration = Duration::from_millis(100);

pub(super) struct Gif {
    frames: Receiver<ImageResult<Frame>>,
}

impl Gif {
    pub(super) fn open(path: &Path) -> Result<Self, String> {
        let file = File::open(path).map_err(|cause| cause.to_string())?;
        let mut decoder = GifDecoder::new(BufReader::new(file)).map_err(|it| it.to_string())?;
        check_size(decoder.dimensions())?;
        decoder.set_limits(Limits::default()).map_err(|it| it.to_string())?;
        // A camera must be `Send` and the decoder's iterator is not, so it runs on its own thread.
        let (sender, frames) = mpsc::sync_channel(1);
        thread::spawn(move || decoder.into_frames().try_for_each(|frame| sender.send(frame).ok()));
        Ok(Self { frames })
    }

    /// The next frame, and how long it is shown.
    pub(super) fn next_frame(&mut self) -> Result<Option<(RgbImage, Duration)>, String> {
        let Ok(frame) = self.frames.recv() else { return Ok(None) };
        let frame = frame.map_err(|cause| cause.to_string())?;
        let delay = Duration::from(frame.delay());
        Ok(Some((
            frame.buffer().convert(),
            if delay < SHORTEST_DELAY { FALLBACK_DELAY } else { delay },
        )))
    }
}
