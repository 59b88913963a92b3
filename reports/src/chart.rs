//! A curve, laid out for SVG.

use serde::Serialize;

use crate::record::Curve;

/// The sides of the plotted area, in the units of the page's `viewBox`.
const ACROSS: [f64; 2] = [52.0, 468.0];
const UP: [f64; 2] = [180.0, 16.0];
const MOST_TICKS: f64 = 6.0;

#[derive(Serialize)]
pub(crate) struct Chart {
    sides: [[f64; 2]; 2],
    /// For each axis, the place and the label of each tick.
    ticks: [Vec<(f64, String)>; 2],
    points: Vec<[f64; 2]>,
    best: Option<f64>,
    window: Option<[f64; 2]>,
    limit: Option<f64>,
}

/// From one round number to another.
struct Axis {
    sides: [f64; 2],
    step: f64,
    /// In steps.
    first: f64,
    last: f64,
}

impl Axis {
    fn around(values: impl Iterator<Item = f64> + Clone, sides: [f64; 2]) -> Option<Self> {
        let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
        let least = Some((high - low) / MOST_TICKS).filter(|step| step.is_normal())?;
        let decade = 10_f64.powf(least.log10().floor());
        let step =
            [1.0, 2.0, 5.0, 10.0].map(|it| it * decade).into_iter().find(|&it| it >= least)?;
        Some(Self { sides, step, first: (low / step).floor(), last: (high / step).ceil() })
    }

    fn place(&self, value: f64) -> f64 {
        let share = (value / self.step - self.first) / (self.last - self.first);
        (10.0 * (self.sides[0] + share * (self.sides[1] - self.sides[0]))).round() / 10.0
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let decimals = -self.step.log10().floor().min(0.0) as usize;
        let values =
            (0..=(self.last - self.first) as usize).map(|it| (self.first + it as f64) * self.step);
        values.map(|value| (self.place(value), format!("{value:.decimals$}"))).collect()
    }
}

impl Chart {
    /// `None` if the points span nothing.
    pub(crate) fn new(curve: &Curve) -> Option<Self> {
        let along = |axis: usize| curve.points.iter().map(move |point| point[axis]);
        let across = Axis::around(along(0), ACROSS)?;
        let up = Axis::around(along(1).chain(curve.limit).chain([1.0]), UP)?;
        Some(Self {
            sides: [ACROSS, UP],
            ticks: [across.ticks(), up.ticks()],
            points: curve.points.iter().map(|&[x, y]| [across.place(x), up.place(y)]).collect(),
            best: curve.best.map(|best| across.place(best)),
            window: curve.window.map(|ends| ends.map(|end| across.place(end))),
            limit: curve.limit.map(|limit| up.place(limit)),
        })
    }
}
