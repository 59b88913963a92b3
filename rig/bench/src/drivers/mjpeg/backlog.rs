//! The last few seconds of a stream, kept so that a slow caller misses no frame.

use std::collections::VecDeque;
use std::time::Duration;

use super::splitter::Jpeg;
use super::timeline::Timeline;
use crate::Shot;

const KEPT_TIME: Duration = Duration::from_secs(4);
/// The most bytes of frames that the backlog keeps. Four seconds of 1920x1080 at a high quality
/// take about 60 MB.
const KEPT_BYTES: usize = 96 << 20;
/// A single frame of another size may be damaged or a preview, and is skipped. This many in a row
/// mean that the camera has changed its resolution.
const FRAMES_OF_A_NEW_SIZE: usize = 5;

#[derive(Default)]
pub(super) struct Backlog {
    /// The frames, oldest first, each with its time on the bench's clock.
    frames: VecDeque<(Duration, Jpeg)>,
    bytes: usize,
    timeline: Timeline,
    frames_of_another_size: usize,
    /// When the newest frame arrived, on the bench's clock.
    pub last_arrival: Duration,
    /// Whether data other than a whole frame has arrived since the newest frame.
    pub has_invalid_data: bool,
}

impl Backlog {
    /// Stores a frame, unless it is a repeat or of the wrong size. Fails if the stream has changed
    /// its resolution.
    pub(super) fn add(&mut self, arrival: Duration, jpeg: Jpeg) -> Result<(), String> {
        if let Some((_, newest)) = self.frames.back() {
            if newest.size != jpeg.size {
                return self.count_another_size(newest.size, jpeg.size);
            }
            // A server whose camera has stopped may go on sending the last frame that it had.
            if jpeg.stamp.is_some_and(|stamp| !stamp.is_zero()) && *newest == jpeg {
                return Ok(());
            }
        }
        (self.last_arrival, self.has_invalid_data, self.frames_of_another_size) =
            (arrival, false, 0);
        let time = self.timeline.place(arrival, jpeg.stamp);
        self.bytes += jpeg.bytes.len();
        self.frames.push_back((time, jpeg));
        while let Some((oldest_time, oldest)) = self.frames.front()
            && (self.bytes > KEPT_BYTES || *oldest_time + KEPT_TIME < time)
        {
            self.bytes -= oldest.bytes.len();
            self.frames.pop_front();
        }
        Ok(())
    }

    fn count_another_size(&mut self, old: (u32, u32), new: (u32, u32)) -> Result<(), String> {
        self.frames_of_another_size += 1;
        if self.frames_of_another_size < FRAMES_OF_A_NEW_SIZE {
            return Ok(());
        }
        Err(format!(
            "has changed its frames from {}x{} to {}x{}; give the camera a fixed resolution and \
             orientation",
            old.0, old.1, new.0, new.1
        ))
    }

    /// The oldest frame whose time is `earliest` or later.
    pub(super) fn first_from(&self, earliest: Duration) -> Option<Shot> {
        let index = self.frames.partition_point(|(time, _)| *time < earliest);
        let (time, jpeg) = self.frames.get(index)?;
        Some(Shot::mjpeg(*time, jpeg.size, jpeg.bytes.clone()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn jpeg(length: usize, stamp: Option<Duration>) -> Jpeg {
        Jpeg { bytes: vec![0; length], size: (8, 8), stamp }
    }

    #[test]
    fn the_backlog_is_bounded_in_time_and_in_bytes() {
        let (mut backlog, second) = (Backlog::default(), Duration::from_secs(1));
        (1..=10).for_each(|time| backlog.add(second * time, jpeg(1, None)).unwrap());
        assert_eq!(backlog.first_from(Duration::ZERO).unwrap().time, second * 6);
        (0..20).for_each(|_| backlog.add(second * 11, jpeg(KEPT_BYTES / 8, None)).unwrap());
        assert_eq!((backlog.frames.len(), backlog.bytes), (8, KEPT_BYTES));
    }

    #[test]
    fn a_frame_that_is_sent_again_with_its_old_stamp_is_not_new() {
        let (mut backlog, second) = (Backlog::default(), Duration::from_secs(1));
        (1..=3).for_each(|time| backlog.add(second * time, jpeg(1, Some(second))).unwrap());
        assert_eq!(backlog.last_arrival, second);
        backlog.add(second * 4, jpeg(2, Some(second))).unwrap();
        assert_eq!(backlog.last_arrival, second * 4);
    }
}
