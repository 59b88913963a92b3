//! The operating characteristic of a sampling plan: how likely it is to accept a lot.

use statrs::distribution::{Binomial, DiscreteCDF, Hypergeometric};

use super::axis::{Axis, X_RANGE, Y_RANGE};
use super::drawing::Plot;
use super::rounding::rounded;
use crate::record::lot::{LotRecord, Sampling};

/// The number of steps in which the curve is drawn.
const POINTS: usize = 100;
/// A plan's limiting quality is the share of bad units at which a lot has this chance of
/// acceptance.
const CONSUMER_RISK: f64 = 0.1;
/// The curve ends where the chance of acceptance has fallen to this.
const LOWEST_CHANCE_DRAWN: f64 = 0.02;
/// A lot that is at least this many times its sample is treated as infinite, as in the standard's
/// own curves.
const LARGE_LOT_RATIO: usize = 10;
/// The largest sample size in the standard's tables.
const MAX_SAMPLE: usize = 2000;

pub(crate) fn operating_curves(lot: &LotRecord) -> Vec<Plot> {
    let curves = lot.classes().map(|(class, sampling)| curve(class, sampling, lot.lot_size));
    curves.into_iter().flatten().collect()
}

fn curve(class: &str, plan: &Sampling, lot_size: usize) -> Option<Plot> {
    // A plan that is neither a standard sample nor 100% inspection comes from a damaged file, and
    // its curve could take very long to compute.
    let is_sampled = plan.sample_size <= MAX_SAMPLE && plan.accept < plan.sample_size;
    (is_sampled || (lot_size..usize::MAX / POINTS).contains(&plan.sample_size)).then_some(())?;
    let is_large_lot = lot_size / LARGE_LOT_RATIO >= plan.sample_size;
    let size = if is_large_lot { 1_000_000 } else { lot_size };
    let chance = |bad: usize| acceptance(plan, size, bad, is_large_lot);
    let percent = |bad: usize| 100.0 * bad as f64 / size as f64;
    // The chance falls as the number of bad units grows, so a binary search finds where it reaches
    // a level.
    let bad_units_at = |level: f64| {
        let (mut low, mut high) = (0, size);
        while low < high {
            let middle = low.midpoint(high);
            if chance(middle) <= level { high = middle } else { low = middle + 1 }
        }
        low
    };
    let (last, limiting) = (bad_units_at(LOWEST_CHANCE_DRAWN), bad_units_at(CONSUMER_RISK));
    let x_axis = Axis::spanning([0.0, percent(last), plan.aql].into_iter(), X_RANGE)?;
    let y_axis = Axis::for_counts(100, Y_RANGE);
    let mut counts = Vec::from_iter((0..=POINTS).map(|step| last * step / POINTS));
    counts.dedup();
    let point =
        |&bad: &usize| [x_axis.position(percent(bad)), y_axis.position(100.0 * chance(bad))];
    let points = Vec::from_iter(counts.iter().map(point));

    let axes = ["Nonconforming units in the lot, %", "Chance of acceptance, %"];
    let mut plot = Plot::new(&format!("{class} defects"), axes, [x_axis.ticks(), y_axis.ticks()]);
    plot.subtitle = format!("n = {}, Ac = {}", plan.sample_size, plan.accept);
    let aql = x_axis.position(plan.aql);
    plot.line("limit", &[[aql, Y_RANGE[0]], [aql, Y_RANGE[1]]]);
    plot.labels.push(([aql.min(X_RANGE[1] - 20.0), Y_RANGE[1] - 5.0], format!("AQL {}", plan.aql)));
    plot.line("series-0", &points);
    let at_aql = (plan.aql * size as f64 / 100.0 + 1e-9) as usize;
    let (good, bad) = (100.0 * chance(at_aql), 100.0 * chance(limiting));
    plot.caption = if is_large_lot {
        let limiting = rounded(percent(limiting));
        format!(
            "Accepts {good:.1}% of lots at the AQL, and 10% of those with {limiting}% nonconforming. Binomial."
        )
    } else {
        plot.dots("series-0", &points);
        format!(
            "With {at_aql} of the {size} units nonconforming, the most within the AQL, it accepts \
             {good:.1}% of lots; with {limiting}, {bad:.1}%. Hypergeometric."
        )
    };
    Some(plot)
}

/// The chance that the plan accepts a lot of `size` units, of which `bad` are nonconforming.
fn acceptance(plan: &Sampling, size: usize, bad: usize, is_large_lot: bool) -> f64 {
    let [size, bad, sample, accept] =
        [size, bad, plan.sample_size, plan.accept].map(|it| it as u64);
    match is_large_lot {
        true => Binomial::new(bad as f64 / size as f64, sample).map_or(0.0, |it| it.cdf(accept)),
        false if sample >= size => f64::from(bad <= accept),
        false => Hypergeometric::new(size, bad, sample).map_or(0.0, |it| it.cdf(accept)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn caption(lot_size: usize, sample_size: usize, accept: usize, aql: f64) -> String {
        let plan = Sampling { sample_size, accept, aql, ..Sampling::default() };
        curve("major", &plan, lot_size).unwrap().caption
    }

    #[test]
    fn the_chances_match_the_closed_formulas() {
        // With no bad unit allowed in 20, the chance at the AQL is 0.9935^20, and the share of bad
        // units at a 10% chance is 1 - 0.1^(1/20).
        assert!(
            caption(200, 20, 0, 0.65)
                .contains("87.8% of lots at the AQL, and 10% of those with 10.9%")
        );
        // For a sample of 5 from 40, the chance is 35/40 with one bad unit, and C(26, 5) / C(40, 5)
        // with 14.
        assert!(caption(40, 5, 0, 2.5).contains("accepts 87.5% of lots; with 14, 10.0%"));
        assert!(caption(200, 200, 5, 2.5).contains("accepts 100.0% of lots; with 6, 0.0%"));
    }
}
