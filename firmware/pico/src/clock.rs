//! Time, and the watchdog that resets a program which has stopped asking for it.

use rp2040_hal::fugit::MicrosDurationU32;
use rp2040_hal::{Timer, Watchdog};

/// Five times the longest response on the wire.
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

    /// At least this long, and at most a microsecond more.
    pub(crate) fn wait(&self, micros: u32) {
        let start = self.micros();
        while self.micros().wrapping_sub(start) <= micros {}
    }

    /// Tries until there is a result, or until this time has passed.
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

/// In microseconds, for a clock that is no faster than this.
pub(crate) fn half_period(hertz: u32) -> u32 {
    500_000_u32.div_ceil(hertz.max(1))
}
