//! One picture of a video.

use std::time::Duration;

use image::RgbImage;

pub(super) struct VideoFrame {
    pub picture: RgbImage,
    /// When the frame appears, counted from the video's start.
    pub from: Duration,
    /// When the next frame replaces it.
    pub until: Duration,
}
