//! An axis of a chart.

const MOST_TICKS: f64 = 6.0;

/// The sides of the plotted area, in the units of the page's `viewBox`.
pub(super) const ACROSS: [f64; 2] = [52.0, 468.0];
pub(super) const UP: [f64; 2] = [180.0, 16.0];

/// From one round number to another.
pub(super) struct Axis {
    sides: [f64; 2],
    step: f64,
    /// In steps.
    first: f64,
    last: f64,
}

impl Axis {
    /// `None` if the values span nothing.
    pub(super) fn around(
        values: impl Iterator<Item = f64> + Clone,
        sides: [f64; 2],
    ) -> Option<Self> {
        let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
        let step = round_step((high - low) / MOST_TICKS)?;
        Some(Self { sides, step, first: (low / step).floor(), last: (high / step).ceil() })
    }

    /// With room around the values, even if they are all the same.
    pub(super) fn roomy(
        values: impl Iterator<Item = f64> + Clone,
        sides: [f64; 2],
    ) -> Option<Self> {
        let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
        let room = if high > low { (high - low) / 25.0 } else { (high.abs() / 10.0).max(0.1) };
        let floor = if low >= 0.0 { 0.0 } else { f64::MIN };
        Self::around([(low - room).max(floor), high + room].into_iter(), sides)
    }

    /// From zero, in whole numbers.
    pub(super) fn counting(most: usize, sides: [f64; 2]) -> Self {
        let step = round_step(most as f64 / MOST_TICKS).unwrap_or(1.0).max(1.0);
        Self { sides, step, first: 0.0, last: (most as f64 / step).ceil().max(1.0) }
    }

    pub(super) fn step(&self) -> f64 {
        self.step
    }

    pub(super) fn place(&self, value: f64) -> f64 {
        between(self.sides, (value / self.step - self.first) / (self.last - self.first))
    }

    /// The place and the label of each.
    pub(super) fn ticks(&self) -> Vec<(f64, String)> {
        let decimals = -self.step.log10().floor().min(0.0) as usize;
        let values =
            (0..=(self.last - self.first) as usize).map(|it| (self.first + it as f64) * self.step);
        values.map(|value| (self.place(value), format!("{value:.decimals$}"))).collect()
    }
}

/// The place that lies this share of the way from one side to the other.
pub(super) fn between(sides: [f64; 2], share: f64) -> f64 {
    (10.0 * (sides[0] + share * (sides[1] - sides[0]))).round() / 10.0
}

/// 1, 2 or 5 times a power of ten.
fn round_step(least: f64) -> Option<f64> {
    let decade = 10_f64.powf(Some(least).filter(|it| it.is_normal())?.log10().floor());
    [1.0, 2.0, 5.0, 10.0].map(|it| it * decade).into_iter().find(|&it| it >= least)
}
