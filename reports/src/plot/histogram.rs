//! Histograms of each measurement over a lot's units, with its limits and its Cpk.

use std::collections::BTreeMap;

use statrs::statistics::Statistics;

use super::axis::{Axis, X_RANGE, Y_RANGE};
use super::drawing::Plot;
use super::rounding::rounded;
use super::series::Series;
use crate::Outcome;
use crate::digest::{Digest, Reading};
use crate::record::Measurement;
use crate::summary::counted;

/// The fewest units for which a Cpk is given. With fewer, its 95% confidence interval is wider than
/// ±25%.
const MIN_UNITS_FOR_CPK: usize = 30;
const BINS_PER_TICK: f64 = 5.0;

/// The values that fall into one bar of a histogram.
#[derive(Default)]
struct Bin {
    count: usize,
    not_failed: usize,
}

/// A histogram for each measurement. `runs` must have one run for each unit.
pub(crate) fn histograms(runs: &[&Digest]) -> Vec<Plot> {
    Series::all(runs).iter().filter_map(histogram).collect()
}

fn histogram(series: &Series) -> Option<Plot> {
    let all = Vec::from_iter(series.points.iter().map(|(_, reading)| &reading.measurement));
    let values = Vec::from_iter(all.iter().map(|it| it.value));
    let bounds = series.limits();
    let x_axis = Axis::padded(values.iter().copied().chain(bounds.into_iter().flatten()), X_RANGE)?;
    let width = x_axis.step() / BINS_PER_TICK;
    let mut bins: BTreeMap<i64, Bin> = BTreeMap::new();
    for (_, Reading { measurement: it, outcome, .. }) in &series.points {
        let bin = bins.entry((it.value / width + 1e-9).floor() as i64).or_default();
        bin.count += 1;
        bin.not_failed += usize::from(*outcome != Outcome::Fail);
    }
    let y_axis = Axis::for_counts(bins.values().map(|bin| bin.count).max()?, Y_RANGE);
    let mut plot =
        Plot::new(series.name, [&series.axis_label(), "Units"], [x_axis.ticks(), y_axis.ticks()]);
    for (bin, Bin { count, not_failed }) in bins {
        let sides = [0.0, 1.0].map(|side| x_axis.position((bin as f64 + side) * width));
        if count > not_failed {
            plot.bar("bar beyond", sides, y_axis.position(count as f64));
        }
        plot.bar("bar", sides, y_axis.position(not_failed as f64));
    }
    for (bound, name) in bounds.into_iter().zip(["min", "max"]) {
        if let Some(value) = bound {
            let x = x_axis.position(value);
            plot.line("limit", &[[x, Y_RANGE[0]], [x, Y_RANGE[1]]]);
            plot.labels
                .push(([x.min(X_RANGE[1] - 20.0), Y_RANGE[1] - 5.0], format!("{name} {value}")));
        }
    }
    plot.subtitle = series.subtitle();
    plot.caption = caption(&all, &values, bounds);
    Some(plot)
}

fn caption(all: &[&Measurement], values: &[f64], bounds: [Option<f64>; 2]) -> String {
    let mut text = format!("{}, mean {}", counted(values.len(), "unit"), rounded(values.mean()));
    if values.len() > 1 {
        text += &format!(", s {}", rounded(values.std_dev()));
    }
    text += &match cpk(values, bounds) {
        Ok(cpk) => format!(". Cpk {cpk:.2}."),
        Err(why) => format!(". No Cpk: {why}."),
    };
    let origins =
        all[0].binding_limits().into_iter().flatten().map(|limit| limit.origin.to_string());
    let mut origins = Vec::from_iter(origins);
    origins.dedup();
    if !origins.is_empty() {
        text += &format!(" Limits: {}.", origins.join(", "));
    }
    match all.iter().filter(|it| it.outcome() == Outcome::Skip).count() {
        0 => {}
        close => text += &format!(" Beyond a limit by less than their uncertainty: {close}."),
    }
    text
}

/// The process capability index: the distance from the mean to the nearer limit, divided by three
/// sample standard deviations. The error says why there is none.
fn cpk(values: &[f64], [lower, upper]: [Option<f64>; 2]) -> Result<f64, String> {
    let (mean, deviation) = (values.mean(), values.std_dev());
    let margins = lower.map(|it| mean - it).into_iter().chain(upper.map(|it| it - mean));
    let margin = margins.reduce(f64::min).ok_or("there is no limit")?;
    if values.len() < MIN_UNITS_FOR_CPK {
        Err(format!("it needs at least {MIN_UNITS_FOR_CPK} units"))
    } else if values.iter().all(|&it| it == values[0]) {
        Err("the values do not vary".to_owned())
    } else {
        Ok(margin / (3.0 * deviation))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cpk_uses_the_nearer_limit_and_needs_a_sample_that_varies() {
        // The mean is 10, and the standard deviation is the square root of 30/29.
        let values = [9.0, 11.0].repeat(15);
        let expected = 4.0 / (3.0 * (30.0_f64 / 29.0).sqrt());
        for bounds in [[Some(6.0), Some(20.0)], [None, Some(14.0)]] {
            assert!((cpk(&values, bounds).unwrap() - expected).abs() < 1e-9);
        }
        assert!(cpk(&values, [Some(12.0), None]).unwrap() < 0.0);
        assert!(cpk(&values, [None, None]).is_err());
        assert!(cpk(&values[1..], [None, Some(14.0)]).is_err());
        assert!(cpk(&[0.1; 30], [None, Some(14.0)]).is_err());
    }
}
