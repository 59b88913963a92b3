//! The frames that a camera has exposed, and that may not have reached the host yet.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use crate::look::Colour;

/// 30 frames a second.
pub(crate) const FRAME_PERIOD: Duration = Duration::from_nanos(33_333_333);

/// What there was to see when one frame began.
#[derive(Clone)]
pub(crate) struct Exposure {
    pub time: Duration,
    /// How far each dot's colour is from an idle dot's towards a driven one's.
    pub dots: Arc<[f32]>,
    /// What the glass gets, where 1 is the right backlight at full brightness.
    pub light: Colour,
}

pub(crate) struct Film {
    /// From a frame's beginning until the host has it.
    latency: Duration,
    /// When the first frame that has not been exposed begins.
    next: Duration,
    on_their_way: VecDeque<Exposure>,
}

impl Film {
    pub(crate) fn new(latency: Duration, now: Duration) -> Self {
        Self { latency, next: frame_from(now), on_their_way: VecDeque::new() }
    }

    /// When the next frame begins that will not have arrived by `end`.
    pub(crate) fn next_frame(&self, end: Duration) -> Duration {
        match end.saturating_sub(self.latency) {
            arrived if arrived > self.next => frame_from(arrived),
            _ => self.next,
        }
    }

    pub(crate) fn add(&mut self, exposure: Exposure) {
        self.next = exposure.time + FRAME_PERIOD;
        self.on_their_way.retain(|earlier| earlier.time + self.latency >= exposure.time);
        self.on_their_way.push_back(exposure);
    }

    pub(crate) fn frame(&self, time: Duration) -> Option<Exposure> {
        self.on_their_way.iter().find(|exposure| exposure.time == time).cloned()
    }
}

/// When the first frame begins that does so at or after this time.
pub(crate) fn frame_from(time: Duration) -> Duration {
    FRAME_PERIOD * time.as_nanos().div_ceil(FRAME_PERIOD.as_nanos()) as u32
}
