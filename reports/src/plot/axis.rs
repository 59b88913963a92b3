//! Chooses the ticks of a chart's axis, and converts values to positions on the page.

/// The step between ticks is the smallest round number that divides the values into at most this
/// many parts.
const MAX_TICKS: f64 = 6.0;

/// The left and right edges of the plotted area, in the units of the chart's SVG `viewBox`.
pub(super) const X_RANGE: [f64; 2] = [52.0, 468.0];
/// The bottom and top edges of the plotted area, in the units of the chart's SVG `viewBox`. In SVG,
/// y grows downwards.
pub(super) const Y_RANGE: [f64; 2] = [180.0, 16.0];

/// A linear axis that starts and ends at round numbers.
pub(super) struct Axis {
    /// The positions of the axis's two ends on the page.
    range: [f64; 2],
    /// The difference in value from one tick to the next.
    step: f64,
    /// The value of the first tick, divided by `step`.
    first: f64,
    /// The value of the last tick, divided by `step`.
    last: f64,
}

impl Axis {
    /// An axis that covers these values. Returns `None` unless at least two of them differ.
    pub(super) fn spanning(
        values: impl Iterator<Item = f64> + Clone,
        range: [f64; 2],
    ) -> Option<Self> {
        let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
        let step = round_step((high - low) / MAX_TICKS)?;
        Some(Self { range, step, first: (low / step).floor(), last: (high / step).ceil() })
    }

    /// An axis with a margin around the values, which works even if they are all the same.
    pub(super) fn padded(
        values: impl Iterator<Item = f64> + Clone,
        range: [f64; 2],
    ) -> Option<Self> {
        let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
        let padding = if high > low { (high - low) / 25.0 } else { (high.abs() / 10.0).max(0.1) };
        let lowest = if low >= 0.0 { 0.0 } else { f64::MIN };
        Self::spanning([(low - padding).max(lowest), high + padding].into_iter(), range)
    }

    /// An axis from zero to at least `most`, with ticks at whole numbers.
    pub(super) fn for_counts(most: usize, range: [f64; 2]) -> Self {
        let step = round_step(most as f64 / MAX_TICKS).unwrap_or(1.0).max(1.0);
        Self { range, step, first: 0.0, last: (most as f64 / step).ceil().max(1.0) }
    }

    pub(super) fn step(&self) -> f64 {
        self.step
    }

    pub(super) fn position(&self, value: f64) -> f64 {
        interpolate(self.range, (value / self.step - self.first) / (self.last - self.first))
    }

    /// The position and the label of each tick.
    pub(super) fn ticks(&self) -> Vec<(f64, String)> {
        let decimals = -self.step.log10().floor().min(0.0) as usize;
        let values =
            (0..=(self.last - self.first) as usize).map(|it| (self.first + it as f64) * self.step);
        values.map(|value| (self.position(value), format!("{value:.decimals$}"))).collect()
    }
}

/// The position that lies this fraction of the way along `range`, rounded to one decimal.
pub(super) fn interpolate(range: [f64; 2], fraction: f64) -> f64 {
    (10.0 * (range[0] + fraction * (range[1] - range[0]))).round() / 10.0
}

/// The smallest step of at least `least` that is 1, 2 or 5 times a power of ten.
fn round_step(least: f64) -> Option<f64> {
    let decade = 10_f64.powf(Some(least).filter(|it| it.is_normal())?.log10().floor());
    [1.0, 2.0, 5.0, 10.0].map(|it| it * decade).into_iter().find(|&it| it >= least)
}
