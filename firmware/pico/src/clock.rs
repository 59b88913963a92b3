//! The microsecond timer and the watchdog. Every reading of the timer feeds the watchdog, so the
//! Pico resets if the firmware hangs anywhere that does not read the time.

use rp2040_hal::fugit::MicrosDurationU32;
use rp2040_hal::{Timer, Watchdog};

/// The watchdog's timeout, which is five times as long as the longest response takes to send.
const WATCHDOG: MicrosDurationU32 = MicrosDurationU32::millis(500);

pub(crate) struct Clock {
    timer: Timer,
    watchdog: Watchdog,
}

impl Clock {
    pub(crate) fn new(timer: Timer, mut watchdog: Watchdog) -> Self {
        watchdog.start(WATCHDOG);
        Self { timer, watchdog }
    }

    pub(crate) fn micros(&self) -> u32 {
        let now = self.timer.get_counter_low();
        self.watchdog.feed();
        now
    }

    /// Waits for at least this long, and for at most a microsecond more.
    pub(crate) fn wait(&self, micros: u32) {
        let start = self.micros();
        while self.micros().wrapping_sub(start) <= micros {}
    }

    /// Calls `get` until it returns a result, or until this many microseconds have passed.
    pub(crate) fn within<T>(&self, micros: u32, mut get: impl FnMut() -> Option<T>) -> Option<T> {
        let start = self.micros();
        loop {
            let is_late = self.micros().wrapping_sub(start) >= micros;
            match get() {
                None if !is_late => {}
                result => return result,
            }
        }
    }
}

/// Returns half a clock period in microseconds, rounded up so that the rate is at most `hertz`.
pub(crate) fn half_period(hertz: u32) -> u32 {
    500_000_u32.div_ceil(hertz.max(1))
}
