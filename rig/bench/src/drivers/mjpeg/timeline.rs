//! Puts a stream's frames on the bench's clock.
//!
//! A frame arrives some time after its exposure, and that time varies. Its stamp is exact, but is
//! on the sender's clock. So each stamp is moved by the smallest difference between arrival and
//! stamp that has been seen. The result keeps the stamps' spacing, and is never before the
//! exposure.

use std::time::Duration;

/// The sender's clock may run slow by this fraction, which is the most that NTP corrects.
const DRIFT: f64 = 500e-6;
/// Stamps that are closer than this are not trusted, as no suitable camera takes 500 frames a
/// second.
const SHORTEST_PERIOD: Duration = Duration::from_millis(2);
/// The least time between two frames, which keeps their times strictly increasing.
const TICK: Duration = Duration::from_micros(1);

#[derive(Default)]
pub(super) struct Timeline {
    last_time: Duration,
    last_stamp: Option<Duration>,
}

impl Timeline {
    /// Returns the next frame's time on the bench's clock, which is always later than the last
    /// one's.
    pub(super) fn place(&mut self, arrival: Duration, stamp: Option<Duration>) -> Duration {
        let period = stamp.zip(self.last_stamp).and_then(|(stamp, last)| stamp.checked_sub(last));
        let time = match period.filter(|period| (SHORTEST_PERIOD..arrival).contains(period)) {
            Some(period) => arrival.min(self.last_time + period.mul_f64(1.0 + DRIFT)),
            // The stamp is missing, or the sender's clock has jumped or stands still.
            None => arrival,
        };
        self.last_time = time.max(self.last_time + TICK);
        self.last_stamp = stamp;
        self.last_time
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const PERIOD: Duration = Duration::from_millis(40);
    const WRONG_CLOCK: Duration = Duration::from_secs(1_700_000_000);

    #[test]
    fn frames_that_arrive_in_bursts_keep_the_spacing_of_their_stamps() {
        let mut timeline = Timeline::default();
        for frame in 0..100_u32 {
            let arrival = PERIOD * (frame.next_multiple_of(5) + 2);
            let time = timeline.place(arrival, Some(WRONG_CLOCK + PERIOD * frame));
            assert!(time.abs_diff(PERIOD * (frame + 2)) < Duration::from_micros(100), "{frame}");
        }
    }

    #[test]
    fn a_slow_clock_does_not_make_frames_early_in_a_long_run() {
        let mut timeline = Timeline::default();
        for exposure in (1..100_000).map(|frame| PERIOD * frame) {
            let stamp = WRONG_CLOCK + exposure.mul_f64(1.0 - 200e-6);
            assert!(timeline.place(exposure + PERIOD, Some(stamp)) >= exposure);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn whatever_the_stamps_do_times_rise_and_lie_between_exposure_and_arrival(
            frames in prop::collection::vec((0..300_u64, 0..12_u8, 1..u32::MAX), 1..200)
        ) {
            let mut timeline = Timeline::default();
            let (mut clock, mut arrival, mut last) = (WRONG_CLOCK, Duration::ZERO, Duration::ZERO);
            for (frame, (delay, clock_fault, seconds)) in (1..).zip(frames) {
                let (exposure, jump) = (PERIOD * frame, Duration::from_secs(seconds.into()));
                arrival = (arrival + TICK).max(exposure + Duration::from_millis(delay));
                clock = match clock_fault {
                    0 => clock,
                    1 => clock + jump,
                    2 => clock.saturating_sub(jump),
                    _ => clock + PERIOD,
                };
                let stamp = match clock_fault {
                    3 => None,
                    4 => Some(Duration::MAX),
                    _ => Some(clock),
                };
                let time = timeline.place(arrival, stamp);
                prop_assert!(last < time && exposure <= time && time <= arrival);
                last = time;
            }
        }
    }
}
