//! The frames that the simulated camera has exposed, and that may not have reached the host yet.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use crate::colours::Colour;

/// The time between two frames of the simulated camera, which takes 30 a second.
pub(crate) const FRAME_PERIOD: Duration = Duration::from_nanos(33_333_333);

/// The state of the display at the start of one frame.
#[derive(Clone)]
pub(crate) struct Exposure {
    pub time: Duration,
    /// Each dot's colour, from 0 for an idle dot's colour to 1 for a driven dot's.
    pub dots: Arc<[f32]>,
    /// The light on the glass, where 1 is the correct backlight at full brightness.
    pub light: Colour,
}

pub(crate) struct FrameQueue {
    /// The time from the start of a frame until the host has it.
    latency: Duration,
    /// The start of the first frame that has not been exposed yet.
    next_start: Duration,
    in_transit: VecDeque<Exposure>,
}

impl FrameQueue {
    pub(crate) fn new(latency: Duration, now: Duration) -> Self {
        Self { latency, next_start: frame_start_from(now), in_transit: VecDeque::new() }
    }

    /// Returns the start of the next frame that is worth exposing during a wait until `end`. A
    /// frame that reaches the host before the wait is over is never read, so it is skipped.
    pub(crate) fn next_needed_start(&self, end: Duration) -> Duration {
        match end.saturating_sub(self.latency) {
            arrived if arrived > self.next_start => frame_start_from(arrived),
            _ => self.next_start,
        }
    }

    pub(crate) fn push(&mut self, exposure: Exposure) {
        self.next_start = exposure.time + FRAME_PERIOD;
        self.in_transit.retain(|earlier| earlier.time + self.latency >= exposure.time);
        self.in_transit.push_back(exposure);
    }

    pub(crate) fn get(&self, start: Duration) -> Option<Exposure> {
        self.in_transit.iter().find(|exposure| exposure.time == start).cloned()
    }
}

/// Returns the start of the first frame that starts at or after `time`.
pub(crate) fn frame_start_from(time: Duration) -> Duration {
    FRAME_PERIOD * time.as_nanos().div_ceil(FRAME_PERIOD.as_nanos()) as u32
}
