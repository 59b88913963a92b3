//! Light against time, from the time stamps of a film's frames.

use std::time::Duration;

use super::Estimate;
use crate::field::{mean, quantile, span};

/// A smaller change, as a share of the light, is noise.
const LEAST_CHANGE: f32 = 0.1;
/// An edge's ends are the means of this many samples.
const AT_REST: usize = 2;
/// Before this share of an edge, it may not have begun.
const BEGUN: f32 = 0.03;
/// What is left open of an edge's time because luma is not quite light, least of all on blue glass.
const TIME_DOUBT: f32 = 0.1;
/// The light is taken to this power too, as a camera whose gamma is 0.3 out would give it.
const OTHER_TONE_CURVE: f32 = 1.14;
/// The first may follow a short phase. The rest give two whole periods.
const CROSSINGS: usize = 5;
/// A light with no edge is at rest if it moves by less than this share of itself in a third of a film.
const STEADY: f32 = 0.03;
/// An edge is nearly over once the last third of its time has added less than this share of it.
const NEARLY_AT_REST: f32 = 0.075;
/// That third is taken to last at least this many milliseconds, which is more than one frame.
const SHORTEST_REST: f32 = 60.0;
/// Each further third is taken to add no more than this share of what the one before did.
const LEAST_SLOWING: f32 = 0.3;

/// Samples of some light.
#[derive(Clone, Debug, Default)]
pub struct Waveform {
    start: Duration,
    /// In milliseconds from the first.
    times: Vec<f32>,
    lights: Vec<f32>,
}

impl Waveform {
    /// Each time must be later than the last.
    pub fn add(&mut self, time: Duration, light: f64) {
        if self.times.is_empty() {
            self.start = time;
        }
        self.times.push(time.saturating_sub(self.start).as_secs_f32() * 1e3);
        self.lights.push(light as f32);
    }

    /// In milliseconds from 10% to 90% of the way from the first samples to the last.
    /// `None` if those are alike.
    pub fn edge_time(&self) -> Option<Estimate> {
        let (time, step) = self.ten_to_ninety()?;
        let lights =
            self.lights.iter().map(|light| light.max(0.0).powf(OTHER_TONE_CURVE)).collect();
        let other = Self { lights, ..self.clone() }.ten_to_ninety().map_or(time, |it| it.0);
        let uncertainty = step / 2.0 + TIME_DOUBT * time + (other - time).abs();
        Some(Estimate::new(time.into(), uncertainty.into()))
    }

    /// That time, and the longer of the steps between frames at its two ends.
    fn ten_to_ninety(&self) -> Option<(f32, f32)> {
        let ends = [self.lights.first_chunk::<AT_REST>()?, self.lights.last_chunk()?];
        let [from, to] = ends.map(|lights| mean(*lights));
        if (to - from).abs() <= LEAST_CHANGE * from.max(to) {
            return None;
        }
        let done = |index: usize| (self.lights[index] - from) / (to - from);
        let first_past = |share: f32| (1..self.lights.len()).find(|&index| done(index) >= share);
        // An edge slows down towards its end, so between two frames its logarithm is the straighter.
        let left = |share: f32| (1.0 - share.min(0.99)).ln();
        let on_line = |before: usize, share: f32| {
            let (early, late) = (left(done(before)), left(done(before + 1)));
            self.times[before] + self.step_after(before) * (left(share) - early) / (late - early)
        };
        let (tenth, ninth) = (first_past(0.1)?, first_past(0.9)?);
        let mut start = on_line(tenth - 1, 0.1);
        if done(tenth - 1) < BEGUN && tenth < ninth {
            // It began between two frames, so the next two tell when.
            start = on_line(tenth, 0.1).max(start).min(self.times[tenth]);
        }
        let time = (on_line(ninth - 1, 0.9) - start).max(0.0);
        let step = self.step_after(tenth - 1).max(self.step_after(ninth - 1));
        Some((time, step))
    }

    /// The light now, and where it will come to rest. `None` until it has nearly stopped moving.
    ///
    /// Real glass hesitates before it turns, so nothing is foretold from the start of an edge.
    pub fn trend(&self) -> Option<[f64; 2]> {
        let end = *self.times.last().filter(|_| self.times.len() > 3)?;
        let (from, now) = (self.lights[0], self.lights[self.lights.len() - 1]);
        let moved_since = |time: f32| {
            let later = self.times.partition_point(|&it| it < time);
            span(self.lights[later..].iter().copied().chain([self.light_at(time)]))
        };
        if (now - from).abs() <= LEAST_CHANGE * from.max(now) {
            return (moved_since(end * 2.0 / 3.0) <= STEADY * now).then(|| [now.into(); 2]);
        }
        let begun = self.lights.iter().rposition(|light| (light - from) / (now - from) < 0.1)?;
        let third = ((end - self.times[begun]) / 3.0).max(SHORTEST_REST).min(end / 2.0);
        if moved_since(end - third) > NEARLY_AT_REST * (now - from).abs() {
            return None;
        }
        let [first, second] = [2.0, 1.0].map(|thirds| self.light_at(end - thirds * third));
        let slowing = (now - second) / (second - first);
        // It is no number if the light has not moved at all.
        let slowing = if slowing > 0.0 { slowing.min(LEAST_SLOWING) } else { 0.0 };
        let to_come = (now - second) * slowing / (1.0 - slowing);
        // An edge that overshoots has flattened out by now, and has nothing more to come.
        let lately = now - self.light_at(end - third / 2.0);
        Some([now, now + to_come.max(lately.min(0.0)).min(lately.max(0.0))].map(f64::from))
    }

    /// The share of an edge that is done, if there is one and its end is in sight.
    pub fn progress(&self) -> Option<f64> {
        let ([now, rest], from) = (self.trend()?, f64::from(self.lights[0]));
        let is_edge = (rest - from).abs() > f64::from(LEAST_CHANGE) * from.max(rest);
        is_edge.then(|| (now - from) / (rest - from))
    }

    /// From the first sample until this share of such an edge was done.
    pub fn time_to(&self, share: f64) -> Option<Duration> {
        let (rest, from) = (self.progress().and(self.trend())?[1] as f32, self.lights[0]);
        let done = |index: usize| (self.lights[index] - from) / (rest - from);
        let past = (1..self.lights.len()).find(|&index| done(index) >= share as f32)?;
        let early =
            self.step_after(past - 1) * (done(past) - share as f32) / (done(past) - done(past - 1));
        Duration::try_from_secs_f32((self.times[past] - early) / 1e3).ok()
    }

    /// As [`edge_time`](Self::edge_time), of an edge that begins at the first sample and is filmed
    /// only until it has passed 90%.
    pub fn cut_edge_time(&self) -> Option<Estimate> {
        let rest = self.progress().filter(|&done| done >= 0.9).and(self.trend())?[1] as f32;
        let end = self.times[self.times.len() - 1];
        let times = [&[-1.0], &self.times[..], &[2.0 * end, 3.0 * end]].concat();
        let lights = [&self.lights[..1], &self.lights, &[rest; AT_REST]].concat();
        Self { start: self.start, times, lights }.edge_time()
    }

    /// In milliseconds. `None` until the light has gone up and down often enough.
    pub fn period(&self) -> Option<Estimate> {
        let [low, high] = [0.1, 0.9].map(|share| quantile(self.lights.iter().copied(), share));
        if high - low <= LEAST_CHANGE * high {
            return None;
        }
        let level = |index: usize| (self.lights[index] - low) / (high - low) - 0.5;
        let (mut crossings, mut last, mut is_high) = (Vec::new(), None, level(0) > 0.0);
        for index in 1..self.lights.len() {
            let (before, now) = (level(index - 1), level(index));
            if (before > 0.0) != (now > 0.0) {
                let step = self.step_after(index - 1);
                last = Some((self.times[index - 1] + step * before / (before - now), step));
            }
            // Noise crosses the middle too, but goes no further.
            if now.abs() > 0.25 && (now > 0.0) != is_high {
                is_high = !is_high;
                crossings.extend(last.take());
            }
        }
        let whole = crossings.get(1..).filter(|_| crossings.len() >= CROSSINGS)?;
        let periods = || whole.windows(3).map(|three| three[2].0 - three[0].0);
        let step = quantile(whole.iter().map(|crossing| crossing.1), 1.0);
        let spread = span(periods());
        Some(Estimate::new(mean(periods()).into(), ((step + spread) / 2.0).into()))
    }

    /// In percent: the highest light less the lowest, over their sum.
    pub fn modulation(&self) -> f64 {
        let [low, high] = [0.0, 1.0].map(|share| quantile(self.lights.iter().copied(), share));
        f64::from(100.0 * (high - low) / (high + low).max(f32::EPSILON))
    }

    /// As [`modulation`](Self::modulation), but only of what both rises and falls. A light that
    /// only drifts one way, as it does under an automatic exposure, has none.
    pub fn flicker(&self) -> f64 {
        let (mut low, mut high, mut rise, mut fall) = (f32::MAX, f32::MIN, 0.0_f32, 0.0_f32);
        for &light in &self.lights {
            (low, high) = (low.min(light), high.max(light));
            let share = |other: f32| (light - other).abs() / (light + other).max(f32::EPSILON);
            (rise, fall) = (rise.max(share(low)), fall.max(share(high)));
        }
        f64::from(100.0 * rise.min(fall))
    }

    /// Whether the last sample is lighter than the first.
    pub fn is_rising(&self) -> bool {
        self.lights.last() > self.lights.first()
    }

    /// From the first sample to the last.
    pub fn duration(&self) -> Duration {
        Duration::from_secs_f32(self.times.last().unwrap_or(&0.0) / 1e3)
    }

    fn light_at(&self, time: f32) -> f32 {
        let after = self.times.partition_point(|&it| it < time).clamp(1, self.times.len() - 1);
        let share = (time - self.times[after - 1]) / self.step_after(after - 1);
        self.lights[after - 1] + share * (self.lights[after] - self.lights[after - 1])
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

    /// At 30 frames a second, less every `dropped`th.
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
        fn a_square_wave_s_period_is_within_the_uncertainty(
            period in 250.0..1500.0_f64, phase in 0.0..1.0_f64, dropped in 4..40_usize,
        ) {
            let light = |time: f64| 1.0 + (time / period + phase).fract().round();
            let timed = filmed(5000.0, dropped, light).period().unwrap();
            prop_assert!((timed.value - period).abs() <= timed.uncertainty, "{timed:?}");
        }
    }
}
