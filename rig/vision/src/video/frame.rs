//! One picture of a video.

use std::time::Duration;

use image::RgbImage;

pub(super) struct VideoFrame {
    pub picture: RgbImage,
    /// When it appears, counted from the video's start.
    pub from: Duration,
    /// When the next one takes its place.
    pub until: Duration,
}
