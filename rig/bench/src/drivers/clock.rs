//! The real-time clock, and the clock for a video file.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::Clock;

/// The operating system's sleep overshoots by about this much, so a shorter wait is a busy loop.
const SHORTEST_SLEEP: Duration = Duration::from_micros(200);

#[derive(Clone, Copy)]
pub(crate) struct SystemClock {
    pub opened: Instant,
}

impl Clock for SystemClock {
    fn now(&self) -> Duration {
        self.opened.elapsed()
    }

    fn sleep(&mut self, time: Duration) {
        pause(time);
    }
}

/// A clock that advances only when `sleep` is called, without waiting. Clones share the same time.
#[derive(Clone, Default)]
pub(crate) struct VideoClock(Arc<Mutex<Duration>>);

impl Clock for VideoClock {
    fn now(&self) -> Duration {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn sleep(&mut self, time: Duration) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) += time;
    }
}

/// Waits for at least this long.
pub(super) fn pause(time: Duration) {
    if time >= SHORTEST_SLEEP {
        return thread::sleep(time);
    }
    let start = Instant::now();
    while start.elapsed() < time {
        std::hint::spin_loop();
    }
}
