//! Light against time, sampled from a camera's frames: rise and fall times, periods and flicker.
//!
//! An *edge* is one change of the light from one steady level to another.

use std::time::Duration;

use super::estimate::Estimate;
use crate::statistics::{mean, quantile, span};

/// A smaller change than this fraction of the light is noise, and not an edge.
const MIN_CHANGE: f32 = 0.1;
/// The levels before and after an edge are each the mean of this many samples.
const END_SAMPLES: usize = 2;
/// At a sample that has made less than this fraction of an edge, the edge may not have begun yet.
const BEGUN_FRACTION: f32 = 0.03;
/// This fraction of an edge's time is added to its uncertainty, because light from luma is only
/// approximate, above all on blue glass.
const TIME_UNCERTAINTY: f32 = 0.1;
/// An edge is timed again with its light raised to this power, as a camera whose gamma is 0.3 out
/// would give it. The difference adds to the uncertainty.
const GAMMA_ERROR_POWER: f32 = 1.14;
/// A period needs this many crossings of the middle level. The first may end a short phase and is
/// dropped. The rest give two whole periods.
const MIN_CROSSINGS: usize = 5;
/// With no edge, the light is steady if it varies by less than this fraction of itself in the last
/// third of the samples' time.
const MAX_STEADY_CHANGE: f32 = 0.03;
/// An edge is nearly over once the last third of its time has added less than this fraction of its
/// height.
const MAX_TAIL_CHANGE: f32 = 0.075;
/// The last third of an edge's time, which shows whether the edge is over, is taken to be at least
/// this many milliseconds, so that it spans more than one frame.
const MIN_TAIL_TIME: f32 = 60.0;
/// To predict an edge's final level, each further third of its time is taken to add at most this
/// fraction of what the third before added.
const MAX_DECAY_RATIO: f32 = 0.3;

/// Samples of a light, in any linear unit, with their times.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Waveform {
    /// The time of the first sample.
    start: Duration,
    /// The time of each sample, in milliseconds from the first.
    times: Vec<f32>,
    lights: Vec<f32>,
}

/// The time of an edge from 10% to 90%, in milliseconds.
struct EdgeTime {
    time: f32,
    /// The longer of the intervals between samples at the edge's two ends.
    step: f32,
}

/// A crossing of the middle level, in milliseconds.
struct Crossing {
    time: f32,
    /// The interval between the samples on either side of it.
    step: f32,
}

impl Waveform {
    /// Adds a sample. Each time must be later than the one before.
    pub fn add(&mut self, time: Duration, light: f64) {
        if self.times.is_empty() {
            self.start = time;
        }
        self.times.push(time.saturating_sub(self.start).as_secs_f32() * 1e3);
        self.lights.push(light as f32);
    }

    /// The time in milliseconds from 10% to 90% of the way from the first samples' light to the
    /// last samples'. `None` if those are alike.
    pub fn edge_time(&self) -> Option<Estimate> {
        let EdgeTime { time, step } = self.ten_to_ninety()?;
        let lights =
            self.lights.iter().map(|light| light.max(0.0).powf(GAMMA_ERROR_POWER)).collect();
        let other = Self { lights, ..self.clone() }.ten_to_ninety().map_or(time, |it| it.time);
        let uncertainty = step / 2.0 + TIME_UNCERTAINTY * time + (other - time).abs();
        Some(Estimate::new(time.into(), uncertainty.into()))
    }

    /// Times the edge between the first samples and the last.
    fn ten_to_ninety(&self) -> Option<EdgeTime> {
        let ends = [self.lights.first_chunk::<END_SAMPLES>()?, self.lights.last_chunk()?];
        let [from, to] = ends.map(|lights| mean(*lights));
        if (to - from).abs() <= MIN_CHANGE * from.max(to) {
            return None;
        }
        let done = |index: usize| (self.lights[index] - from) / (to - from);
        let first_past =
            |fraction: f32| (1..self.lights.len()).find(|&index| done(index) >= fraction);
        // An edge decays about exponentially, so the logarithm of what is left is interpolated
        // between samples.
        let left = |fraction: f32| (1.0 - fraction.min(0.99)).ln();
        let on_line = |before: usize, fraction: f32| {
            let (early, late) = (left(done(before)), left(done(before + 1)));
            self.times[before] + self.step_after(before) * (left(fraction) - early) / (late - early)
        };
        let (at_10, at_90) = (first_past(0.1)?, first_past(0.9)?);
        let mut start = on_line(at_10 - 1, 0.1);
        if done(at_10 - 1) < BEGUN_FRACTION && at_10 < at_90 {
            // The edge began between two frames, so its start is extrapolated back from the next
            // two.
            start = on_line(at_10, 0.1).max(start).min(self.times[at_10]);
        }
        let time = (on_line(at_90 - 1, 0.9) - start).max(0.0);
        let step = self.step_after(at_10 - 1).max(self.step_after(at_90 - 1));
        Some(EdgeTime { time, step })
    }

    /// The newest light, and the light at which it will settle. `None` until the light has nearly
    /// stopped changing.
    ///
    /// Real glass pauses before it turns, so nothing is predicted from the start of an edge.
    pub fn trend(&self) -> Option<[f64; 2]> {
        let end = *self.times.last().filter(|_| self.times.len() > 3)?;
        let (from, now) = (self.lights[0], self.lights[self.lights.len() - 1]);
        let moved_since = |time: f32| {
            let later = self.times.partition_point(|&it| it < time);
            span(self.lights[later..].iter().copied().chain([self.light_at(time)]))
        };
        if (now - from).abs() <= MIN_CHANGE * from.max(now) {
            return (moved_since(end * 2.0 / 3.0) <= MAX_STEADY_CHANGE * now)
                .then(|| [now.into(); 2]);
        }
        let begun = self.lights.iter().rposition(|light| (light - from) / (now - from) < 0.1)?;
        let third = ((end - self.times[begun]) / 3.0).max(MIN_TAIL_TIME).min(end / 2.0);
        if moved_since(end - third) > MAX_TAIL_CHANGE * (now - from).abs() {
            return None;
        }
        let [first, second] = [2.0, 1.0].map(|thirds| self.light_at(end - thirds * third));
        let decay = (now - second) / (second - first);
        // The ratio is NaN if the light has not changed at all, which this treats as zero.
        let decay = if decay > 0.0 { decay.min(MAX_DECAY_RATIO) } else { 0.0 };
        let to_come = (now - second) * decay / (1.0 - decay);
        // An edge that overshoots has flattened out by now, so the prediction is limited to the
        // most recent change.
        let lately = now - self.light_at(end - third / 2.0);
        Some([now, now + to_come.max(lately.min(0.0)).min(lately.max(0.0))].map(f64::from))
    }

    /// The fraction of an edge that is complete. `None` if there is no edge, or if its final level
    /// cannot be predicted yet.
    pub fn progress(&self) -> Option<f64> {
        let ([now, settled], from) = (self.trend()?, f64::from(self.lights[0]));
        let is_edge = (settled - from).abs() > f64::from(MIN_CHANGE) * from.max(settled);
        is_edge.then(|| (now - from) / (settled - from))
    }

    /// The time from the first sample until this `fraction` of the edge was complete. `None` if
    /// [`progress`](Self::progress) is, or if the edge has not got so far.
    pub fn time_to(&self, fraction: f64) -> Option<Duration> {
        let (settled, from) = (self.progress().and(self.trend())?[1] as f32, self.lights[0]);
        let done = |index: usize| (self.lights[index] - from) / (settled - from);
        let past = (1..self.lights.len()).find(|&index| done(index) >= fraction as f32)?;
        let early = self.step_after(past - 1) * (done(past) - fraction as f32)
            / (done(past) - done(past - 1));
        Duration::try_from_secs_f32((self.times[past] - early) / 1e3).ok()
    }

    /// As [`edge_time`](Self::edge_time), for an edge that begins at the first sample and was
    /// filmed only until it had passed 90%.
    pub fn cut_edge_time(&self) -> Option<Estimate> {
        let settled = self.progress().filter(|&done| done >= 0.9).and(self.trend())?[1] as f32;
        let end = self.times[self.times.len() - 1];
        let times = [&[-1.0], &self.times[..], &[2.0 * end, 3.0 * end]].concat();
        let lights = [&self.lights[..1], &self.lights, &[settled; END_SAMPLES]].concat();
        Self { start: self.start, times, lights }.edge_time()
    }

    /// The period of a blinking light, in milliseconds. `None` until the light has gone up and down
    /// often enough.
    pub fn period(&self) -> Option<Estimate> {
        let [low, high] =
            [0.1, 0.9].map(|fraction| quantile(self.lights.iter().copied(), fraction));
        if high - low <= MIN_CHANGE * high {
            return None;
        }
        let level = |index: usize| (self.lights[index] - low) / (high - low) - 0.5;
        let (mut crossings, mut last, mut is_high) = (Vec::new(), None, level(0) > 0.0);
        for index in 1..self.lights.len() {
            let (before, now) = (level(index - 1), level(index));
            if (before > 0.0) != (now > 0.0) {
                let step = self.step_after(index - 1);
                last = Some(Crossing {
                    time: self.times[index - 1] + step * before / (before - now),
                    step,
                });
            }
            // This is hysteresis: noise crosses the middle too, but goes no further.
            if now.abs() > 0.25 && (now > 0.0) != is_high {
                is_high = !is_high;
                crossings.extend(last.take());
            }
        }
        let whole = crossings.get(1..).filter(|_| crossings.len() >= MIN_CROSSINGS)?;
        let periods = || whole.windows(3).map(|three| three[2].time - three[0].time);
        let step = quantile(whole.iter().map(|crossing| crossing.step), 1.0);
        let spread = span(periods());
        Some(Estimate::new(mean(periods()).into(), ((step + spread) / 2.0).into()))
    }

    /// The highest light minus the lowest, divided by their sum, in percent.
    pub fn modulation(&self) -> f64 {
        let [low, high] =
            [0.0, 1.0].map(|fraction| quantile(self.lights.iter().copied(), fraction));
        f64::from(100.0 * (high - low) / (high + low).max(f32::EPSILON))
    }

    /// As [`modulation`](Self::modulation), but it counts only as much as the light both rises and
    /// falls. A light that drifts one way, as it does under an automatic exposure, has no flicker.
    pub fn flicker(&self) -> f64 {
        let (mut low, mut high, mut rise, mut fall) = (f32::MAX, f32::MIN, 0.0_f32, 0.0_f32);
        for &light in &self.lights {
            (low, high) = (low.min(light), high.max(light));
            let fraction = |other: f32| (light - other).abs() / (light + other).max(f32::EPSILON);
            (rise, fall) = (rise.max(fraction(low)), fall.max(fraction(high)));
        }
        f64::from(100.0 * rise.min(fall))
    }

    /// Whether the last sample is lighter than the first.
    pub fn is_rising(&self) -> bool {
        self.lights.last() > self.lights.first()
    }

    /// The time from the first sample to the last.
    pub fn duration(&self) -> Duration {
        Duration::from_secs_f32(self.times.last().unwrap_or(&0.0) / 1e3)
    }

    /// The light at a time in milliseconds, by linear interpolation.
    fn light_at(&self, time: f32) -> f32 {
        let after = self.times.partition_point(|&it| it < time).clamp(1, self.times.len() - 1);
        let fraction = (time - self.times[after - 1]) / self.step_after(after - 1);
        self.lights[after - 1] + fraction * (self.lights[after] - self.lights[after - 1])
    }

    fn step_after(&self, index: usize) -> f32 {
        self.times[index + 1] - self.times[index]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Samples `light` at 30 frames a second, and drops one frame in every `dropped`.
    fn filmed(milliseconds: f64, dropped: usize, light: impl Fn(f64) -> f64) -> Waveform {
        let mut waveform = Waveform::default();
        for frame in (0..(milliseconds * 0.03) as usize).filter(|it| it % dropped != dropped - 1) {
            let time = frame as f64 / 0.03;
            waveform.add(Duration::from_secs_f64(7.0 + time / 1e3), light(time));
        }
        waveform
    }

    #[test]
    fn steady_light_has_no_edge_and_no_period() {
        let steady = filmed(3000.0, 99, |time| 1.0 + 0.01 * time.sin());
        assert!(steady.edge_time().is_none() && steady.period().is_none());
        assert!(Waveform::default().edge_time().or(Waveform::default().period()).is_none());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn an_edge_of_any_shape_is_timed_within_the_uncertainty(
            rise in 80.0..400.0_f64, start in 70.0..140.0_f64, dropped in 4..40_usize, shape in 0..3,
        ) {
            let done = |time: f64| match (shape, (time - start).max(0.0) / rise) {
                (0, x) => 1.0 - 9_f64.powf(-x),
                (1, x) => (0.8 * x).min(1.0),
                (_, x) => 1.0 / (1.0 + 81_f64.powf(1.3 - x)),
            };
            let timed = filmed(1600.0, dropped, |time| 1.0 - 0.6 * done(time)).edge_time().unwrap();
            prop_assert!((timed.value - rise).abs() <= timed.uncertainty, "{timed:?}");
        }

        #[test]
        fn a_film_may_stop_as_soon_as_an_edge_has_passed_90_percent(
            rise in 80.0..700.0_f64, delay in 0.0..60.0_f64, dropped in 4..40_usize,
        ) {
            let light = |time: f64| 0.4 + 0.6 * 9_f64.powf(-(time - delay).max(0.0) / rise);
            let films = (4..).map(|frames| filmed(34.0 * f64::from(frames), dropped, light));
            let film = films.take(60).find(|film| film.progress() >= Some(0.92)).unwrap();
            prop_assert!(f64::from(*film.times.last().unwrap()) < delay + 1.6 * rise + 100.0);
            let timed = film.cut_edge_time().unwrap();
            prop_assert!((timed.value - rise).abs() <= timed.uncertainty, "{timed:?}");
        }

        #[test]
        fn the_period_of_a_square_wave_is_within_the_uncertainty(
            period in 250.0..1500.0_f64, phase in 0.0..1.0_f64, dropped in 4..40_usize,
        ) {
            let light = |time: f64| 1.0 + (time / period + phase).fract().round();
            let timed = filmed(5000.0, dropped, light).period().unwrap();
            prop_assert!((timed.value - period).abs() <= timed.uncertainty, "{timed:?}");
        }
    }
}
