//! Turns the values of a few good units into a limit that further good units will pass.
//!
//! The limit is the looser of two figures. One is a statistical prediction limit for the next
//! value. The other is the worst unit's value plus a margin, because five units often come from one
//! batch, and the next batch differs by more than they do.

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

use crate::file::Side;
use crate::limits::glass_baseline::median;

/// The chance that one more unit lies beyond the prediction limit, if the values are normally
/// distributed.
const RISK: f64 = 0.001;
/// The standard deviation counts as at least this fraction of the mean. Values that agree more
/// closely have probably done so by luck.
const MIN_RELATIVE_DEVIATION: f64 = 0.01;
/// The margin reaches at least this factor beyond the worst unit's value.
const MARGIN_FACTOR: f64 = 1.5;
/// The margin is at least this many times the measurement's uncertainty.
const MARGIN_UNCERTAINTIES: f64 = 3.0;
/// The margin of a percentage is at least this many percentage points.
const MARGIN_POINTS: f64 = 10.0;
/// A default is never loosened if it lies this many standard deviations beyond the worst unit.
const CLEAR_DEVIATIONS: f64 = 3.0;
/// The median absolute deviation (MAD) of a normal distribution, in standard deviations.
const MAD_PER_DEVIATION: f64 = 0.6745;
/// A value is an outlier only if it is more than this many standard deviations from the median.
const OUTLIER_DEVIATIONS: f64 = 6.0;

/// The values of one measurement on several units. There are at least two.
pub(super) struct Spread {
    pub values: Vec<f64>,
    /// The median of the values' uncertainties.
    pub uncertainty: f64,
    pub is_percentage: bool,
}

impl Spread {
    /// The limit to learn on this side.
    ///
    /// It is the looser of the prediction limit and the worst value with its margin, unless that
    /// would loosen the rig's default. A default is loosened only as far as the good units need.
    pub(super) fn limit(&self, side: Side, rig_default: Option<f64>) -> f64 {
        let (worst, predicted) = (self.worst(side), self.prediction_limit(side));
        let with_margin = worst + side.outwards() * self.margin(side, worst);
        let generous = rounded_outwards(side, side.looser(predicted, with_margin)).max(0.0);
        let Some(default) = rig_default.filter(|&default| side.is_beyond(generous, default)) else {
            return generous;
        };
        // A prediction from five units is very wide. It may lie beyond a default that no good unit
        // comes near, or even at zero, and such a limit would only let faulty units through.
        let clearance = (CLEAR_DEVIATIONS * self.deviation()).max(self.uncertainty);
        if side.is_beyond(default, worst + side.outwards() * clearance) {
            return default;
        }
        let furthest = worst * side.pick(1.0 / MARGIN_FACTOR, MARGIN_FACTOR);
        let needed = if side.is_beyond(predicted, furthest) { furthest } else { predicted };
        side.looser(rounded_outwards(side, needed).max(0.0), default)
    }

    /// The lowest value for a minimum, or the highest for a maximum.
    pub(super) fn worst(&self, side: Side) -> f64 {
        self.values.iter().copied().reduce(|a, b| side.looser(a, b)).unwrap_or_default()
    }

    /// Whether a value lies so far out on this side that its unit is not like the others. This uses
    /// the median and the MAD, because one or two faulty units would distort the mean and the
    /// standard deviation.
    pub(super) fn is_outlier(&self, side: Side, value: f64) -> bool {
        let middle = median(self.values.clone()).unwrap_or(value);
        let distances = self.values.iter().map(|value| (value - middle).abs());
        let deviation = median(distances.collect()).unwrap_or_default() / MAD_PER_DEVIATION;
        // A percentage near 100 could never exceed the margin's factor, so points are used instead.
        let least = if self.is_percentage { MARGIN_POINTS } else { self.margin(side, middle) };
        let tolerance = (OUTLIER_DEVIATIONS * deviation).max(least).max(2.0 * self.uncertainty);
        side.is_beyond(value, middle + side.outwards() * tolerance)
    }

    /// The one-sided prediction limit for one more value, from Student's t distribution. It always
    /// lies beyond the worst value by at least the uncertainty.
    fn prediction_limit(&self, side: Side) -> f64 {
        let mean = self.values.iter().mean();
        let deviation = self.deviation();
        let predicted = mean + side.outwards() * prediction_factor(self.values.len()) * deviation;
        side.looser(predicted, self.worst(side) + side.outwards() * self.uncertainty)
    }

    /// The sample standard deviation.
    fn deviation(&self) -> f64 {
        let least = MIN_RELATIVE_DEVIATION * self.values.iter().mean().abs();
        self.values.iter().std_dev().max(least)
    }

    /// The distance to leave between `value` and a limit on this side.
    fn margin(&self, side: Side, value: f64) -> f64 {
        let fraction = side.pick(1.0 - 1.0 / MARGIN_FACTOR, MARGIN_FACTOR - 1.0);
        let points = if self.is_percentage { MARGIN_POINTS } else { 0.0 };
        (fraction * value.abs()).max(MARGIN_UNCERTAINTIES * self.uncertainty).max(points)
    }
}

/// How many sample standard deviations the prediction limit lies from the mean of this many values.
fn prediction_factor(count: usize) -> f64 {
    let count = count as f64;
    let student = StudentsT::new(0.0, 1.0, count - 1.0);
    student.map_or(f64::MAX, |t| t.inverse_cdf(1.0 - RISK) * (1.0 + 1.0 / count).sqrt())
}

/// Rounds a limit in the direction that loosens it: to three significant digits, and to no more
/// than the three decimals that a record keeps.
fn rounded_outwards(side: Side, value: f64) -> f64 {
    let scale = 10_f64.powf((2.0 - value.abs().log10().floor()).clamp(0.0, 3.0));
    side.pick((value * scale).floor(), (value * scale).ceil()) / scale
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};
    use statrs::distribution::Normal;

    use super::*;

    fn percentages(values: &[f64]) -> Spread {
        Spread { values: values.to_vec(), uncertainty: 2.0, is_percentage: true }
    }

    #[test]
    fn the_factor_follows_the_published_values_of_t() {
        // Tables give 7.173 for 4 degrees of freedom and 3.396 for 29, at a one-sided 0.001.
        assert!((prediction_factor(5) - 7.173 * 1.2_f64.sqrt()).abs() < 0.01);
        assert!((prediction_factor(30) - 3.396 * (31.0_f64 / 30.0).sqrt()).abs() < 0.01);
    }

    #[test]
    fn a_default_is_tightened_with_a_margin_and_loosened_only_as_needed() {
        let even = percentages(&[95.0, 96.0, 97.0, 96.0, 96.0]);
        assert_eq!(even.limit(Side::Min, Some(50.0)), 63.3);
        assert_eq!(even.limit(Side::Min, Some(80.0)), 80.0);
        // The mean is 64 and the deviation 1, so the prediction limit is 64 - 7.86.
        let uneven = percentages(&[63.0, 65.0, 63.0, 65.0, 64.0]);
        assert_eq!(uneven.limit(Side::Min, Some(70.0)), 56.1);
        // The prediction limit is 1.77 and the margin reaches 1.8, but no unit comes near 2.
        let ratio = Spread {
            values: vec![3.91, 3.69, 3.33, 3.4, 3.65],
            uncertainty: 0.51,
            is_percentage: false,
        };
        assert_eq!(ratio.limit(Side::Min, Some(2.0)), 2.0);
        // A wide spread alone must not let a dead backlight pass.
        let light = Spread {
            values: vec![8.0, 30.0, 12.0, 40.0, 20.0],
            uncertainty: 1.0,
            is_percentage: false,
        };
        assert_eq!(light.limit(Side::Min, Some(1.5)), 1.5);
    }

    #[test]
    fn limits_from_five_units_fail_fewer_than_one_further_good_unit_in_a_thousand() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for deviation in [0.5, 3.0, 10.0, 20.0] {
            let normal = Normal::new(100.0, deviation).unwrap();
            let mut share_beyond = || {
                let values = (0..5).map(|_| normal.inverse_cdf(random.random_range(1e-9..1.0)));
                let spread =
                    Spread { values: values.collect(), uncertainty: 0.0, is_percentage: false };
                normal.cdf(spread.limit(Side::Min, None)) + normal.sf(spread.limit(Side::Max, None))
            };
            let mean = (0..2000).map(|_| share_beyond() / 2.0).mean();
            assert!(mean < RISK, "{deviation}: {mean}");
        }
    }

    #[test]
    fn no_spread_or_uncertainty_loosens_a_default_far_beyond_the_worst_unit() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
        for _ in 0..1000 {
            let values = (0..5).map(|_| random.random_range(1.0..40.0)).collect();
            let (uncertainty, is_percentage) = (random.random_range(0.0..30.0), random.random());
            let spread = Spread { values, uncertainty, is_percentage };
            let default: f64 = random.random_range(1.0..40.0);
            let [least, most] = Side::BOTH.map(|side| spread.limit(side, Some(default)));
            let [lowest, highest] = Side::BOTH.map(|side| spread.worst(side));
            // The 1% is for rounding.
            assert!((0.99 * default.min(lowest / MARGIN_FACTOR)..=lowest).contains(&least));
            assert!((highest..=1.01 * default.max(highest * MARGIN_FACTOR)).contains(&most));
        }
    }

    #[test]
    fn two_faulty_units_do_not_hide_each_other() {
        let spread = percentages(&[93.0, 95.0, 91.0, 94.0, 92.0, 41.0, 44.0]);
        let outliers = spread.values.iter().filter(|&&value| spread.is_outlier(Side::Min, value));
        assert_eq!(Vec::from_iter(outliers.copied()), [41.0, 44.0]);
    }
}
