//! How a dot's light changes over time when it is switched on or off.
//!
//! The curves are from videos of real blue glass. Each is a list of points: the time, and the
//! fraction of the change in light that is complete by then.

use std::time::Duration;

/// The curve during the delay before a dot starts to turn on, with the time as a fraction of that
/// delay. It dips below zero because blue glass gets darker before it gets lighter.
const TURN_ON_DELAY: [(f32, f32); 5] =
    [(0.0, 0.0), (0.3, -0.01), (0.65, -0.06), (0.85, -0.02), (1.0, 0.1)];
/// The curve of a dot that turns on, once its delay is over, with the time in rise times (10% to
/// 90%).
const TURNING_ON: [(f32, f32); 9] = [
    (0.0, 0.1),
    (0.2, 0.36),
    (0.38, 0.59),
    (0.56, 0.73),
    (0.75, 0.82),
    (1.0, 0.9),
    (1.3, 0.96),
    (1.7, 0.99),
    (2.3, 1.0),
];
/// The curve of a dot that turns off, with the time in fall times (90% to 10%). The dot starts at
/// once, and overshoots.
const TURNING_OFF: [(f32, f32); 8] = [
    (0.0, 0.0),
    (0.18, 0.1),
    (0.72, 0.63),
    (1.18, 0.9),
    (1.7, 1.02),
    (2.2, 1.03),
    (3.6, 1.01),
    (5.0, 1.0),
];

/// How fast one unit's glass responds.
#[derive(Clone, Copy)]
pub(crate) struct Response {
    /// The time from the instruction until an idle dot has made 10% of its change.
    pub turn_on_delay: Duration,
    /// Whether a dot's light first moves the wrong way, during the turn-on delay.
    pub darkens_first: bool,
    /// The time that a dot takes from 10% to 90% on.
    pub rise: Duration,
    /// The time that a dot takes from 90% to 10% on.
    pub fall: Duration,
}

impl Response {
    /// An OLED's dots switch in microseconds, which no camera can follow.
    pub(crate) const INSTANT: Self = Self {
        turn_on_delay: Duration::ZERO,
        darkens_first: false,
        rise: Duration::from_micros(10),
        fall: Duration::from_micros(10),
    };
}

/// One dot's change from one level to another, where 0 is idle and 1 is driven.
#[derive(Clone, Copy, Default)]
pub(crate) struct Transition {
    from: f32,
    pub to: f32,
    began: Duration,
}

impl Transition {
    /// Starts a new transition from the level that this one has reached by `now`.
    pub(crate) fn towards(&self, to: f32, now: Duration, response: &Response) -> Self {
        Self { from: self.level_at(now, response), to, began: now }
    }

    pub(crate) fn level_at(&self, now: Duration, response: &Response) -> f32 {
        let elapsed = (now - self.began).as_secs_f32();
        // A dot that is already partly on has a shorter delay.
        let delay = response.turn_on_delay.as_secs_f32() * (1.0 - self.from).clamp(0.1, 1.0);
        let done = if self.to <= self.from {
            interpolate(&TURNING_OFF, elapsed / response.fall.as_secs_f32())
        } else if elapsed >= delay {
            interpolate(&TURNING_ON, (elapsed - delay) / response.rise.as_secs_f32())
        } else {
            let done = interpolate(&TURN_ON_DELAY, elapsed / delay);
            if response.darkens_first { done } else { done.max(0.0) }
        };
        self.from + (self.to - self.from) * done
    }
}

fn interpolate(curve: &[(f32, f32)], time: f32) -> f32 {
    if time >= curve[curve.len() - 1].0 {
        return curve[curve.len() - 1].1;
    }
    let next = curve.partition_point(|point| point.0 <= time).max(1);
    let ((early, before), (late, after)) = (curve[next - 1], curve[next]);
    before + (after - before) * (time - early) / (late - early)
}
