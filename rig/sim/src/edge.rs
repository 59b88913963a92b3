//! How a dot's light follows a change of drive. The shapes are from videos of real blue glass.

use std::time::Duration;

/// A dot that turns on hesitates first. These are shares of that time, and of the change in light:
/// blue glass gets darker before it gets lighter.
const HESITATING: [(f32, f32); 5] =
    [(0.0, 0.0), (0.3, -0.01), (0.65, -0.06), (0.85, -0.02), (1.0, 0.1)];
/// From there on, in the time that it takes from 10% to 90%.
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
/// A dot that turns off starts at once, and overshoots. This is in its time from 10% to 90% too.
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

/// How fast one unit's glass is.
#[derive(Clone, Copy)]
pub(crate) struct Response {
    /// From the instruction until a dot that was idle has 10% of its change.
    pub hesitation: Duration,
    /// Whether it moves the wrong way during that time.
    pub darkens_first: bool,
    /// Each from 10% to 90%.
    pub rise: Duration,
    pub fall: Duration,
}

/// One dot's way from one state to another, where 0 is idle and 1 is driven.
#[derive(Clone, Copy, Default)]
pub(crate) struct Edge {
    from: f32,
    pub to: f32,
    began: Duration,
}

impl Edge {
    /// The edge that takes over from this one now.
    pub(crate) fn towards(&self, to: f32, now: Duration, response: &Response) -> Self {
        Self { from: self.at(now, response), to, began: now }
    }

    pub(crate) fn at(&self, now: Duration, response: &Response) -> f32 {
        let elapsed = (now - self.began).as_secs_f32();
        // A dot that has already turned part of the way has less to wait for.
        let hesitation = response.hesitation.as_secs_f32() * (1.0 - self.from).clamp(0.1, 1.0);
        let done = if self.to <= self.from {
            along(&TURNING_OFF, elapsed / response.fall.as_secs_f32())
        } else if elapsed >= hesitation {
            along(&TURNING_ON, (elapsed - hesitation) / response.rise.as_secs_f32())
        } else {
            let done = along(&HESITATING, elapsed / hesitation);
            if response.darkens_first { done } else { done.max(0.0) }
        };
        self.from + (self.to - self.from) * done
    }
}

fn along(curve: &[(f32, f32)], time: f32) -> f32 {
    if time >= curve[curve.len() - 1].0 {
        return curve[curve.len() - 1].1;
    }
    let next = curve.partition_point(|point| point.0 <= time).max(1);
    let ((early, before), (late, after)) = (curve[next - 1], curve[next]);
    before + (after - before) * (time - early) / (late - early)
}
