//! How each measurement is spread over a lot's units, against its limits.

use std::collections::BTreeMap;

use statrs::statistics::Statistics;

use super::axis::{ACROSS, Axis, UP};
use super::{Plot, limits, rounded};
use crate::Outcome;
use crate::digest::{Digest, Reading, Series, series};
use crate::record::Measurement;
use crate::summary::counted;

/// With fewer, the 95% interval of a Cpk is wider than a quarter of it either way.
const FEWEST_FOR_CPK: usize = 30;
const BINS_A_TICK: f64 = 5.0;

/// One run for each unit.
pub(crate) fn histograms(runs: &[&Digest]) -> Vec<Plot> {
    series(runs).iter().filter_map(histogram).collect()
}

fn histogram(series: &Series) -> Option<Plot> {
    let all = Vec::from_iter(series.points.iter().map(|(_, reading)| &reading.measurement));
    let values = Vec::from_iter(all.iter().map(|it| it.value));
    let bounds = limits(all.iter().copied());
    let across = Axis::roomy(values.iter().copied().chain(bounds.into_iter().flatten()), ACROSS)?;
    let width = across.step() / BINS_A_TICK;
    // For each bin, how many values did not fail and how many there are.
    let mut bins: BTreeMap<i64, [usize; 2]> = BTreeMap::new();
    for (_, Reading { measurement: it, outcome, .. }) in &series.points {
        let bin = bins.entry((it.value / width + 1e-9).floor() as i64).or_default();
        *bin = [bin[0] + usize::from(*outcome != Outcome::Fail), bin[1] + 1];
    }
    let up = Axis::counting(bins.values().map(|bin| bin[1]).max()?, UP);
    let mut plot =
        Plot::new(series.name, [&series.quantity(), "Units"], [across.ticks(), up.ticks()]);
    for (bin, [passing, count]) in bins {
        let sides = [0.0, 1.0].map(|side| across.place((bin as f64 + side) * width));
        if count > passing {
            plot.bar("bar beyond", sides, up.place(count as f64));
        }
        plot.bar("bar", sides, up.place(passing as f64));
    }
    for (bound, name) in bounds.into_iter().zip(["min", "max"]) {
        if let Some(value) = bound {
            let x = across.place(value);
            plot.line("limit", &[[x, UP[0]], [x, UP[1]]]);
            plot.labels.push(([x.min(ACROSS[1] - 20.0), UP[1] - 5.0], format!("{name} {value}")));
        }
    }
    plot.subtitle = series.place();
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
    let origins = all[0].min.iter().chain(&all[0].max).map(|limit| limit.origin.to_string());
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

/// From the sample's standard deviation.
fn cpk(values: &[f64], [lower, upper]: [Option<f64>; 2]) -> Result<f64, String> {
    let (mean, deviation) = (values.mean(), values.std_dev());
    let margins = lower.map(|it| mean - it).into_iter().chain(upper.map(|it| it - mean));
    let margin = margins.reduce(f64::min).ok_or("it has no limit")?;
    if values.len() < FEWEST_FOR_CPK {
        Err(format!("it takes {FEWEST_FOR_CPK} units"))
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
    fn cpk_goes_by_the_nearer_limit_and_needs_a_sample_that_varies() {
        // The mean is 10, and s is the root of 30/29.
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
