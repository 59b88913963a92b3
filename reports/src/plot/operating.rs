//! The operating characteristic of a sampling plan: how likely it is to accept a lot.

use statrs::distribution::{Binomial, DiscreteCDF, Hypergeometric};

use super::axis::{ACROSS, Axis, UP};
use super::{Plot, rounded};
use crate::record::lot::{LotRecord, Sampling};

const POINTS: usize = 100;
/// The customer's risk at which a plan's limiting quality is quoted.
const SELDOM: f64 = 0.1;
/// The curve is drawn until it has fallen to this.
const HARDLY_EVER: f64 = 0.02;
/// A lot of this many samples counts as endless, as in the standard's own curves.
const ENDLESS: usize = 10;
const LARGEST_SAMPLE: usize = 2000;

pub(crate) fn operating_curves(lot: &LotRecord) -> Vec<Plot> {
    let curves = lot.classes().map(|(class, sampling)| curve(class, sampling, lot.lot_size));
    curves.into_iter().flatten().collect()
}

fn curve(class: &str, plan: &Sampling, lot_size: usize) -> Option<Plot> {
    // Anything else comes of a damaged file, and could take for ever.
    let is_sampled = plan.sample_size <= LARGEST_SAMPLE && plan.accept < plan.sample_size;
    (is_sampled || (lot_size..usize::MAX / POINTS).contains(&plan.sample_size)).then_some(())?;
    let is_endless = lot_size / ENDLESS >= plan.sample_size;
    let size = if is_endless { 1_000_000 } else { lot_size };
    let chance = |bad: usize| acceptance(plan, size, bad, is_endless);
    let percent = |bad: usize| 100.0 * bad as f64 / size as f64;
    // The chance only falls, so halving finds where it passes a level.
    let fallen_to = |level: f64| {
        let (mut low, mut high) = (0, size);
        while low < high {
            let middle = low.midpoint(high);
            if chance(middle) <= level { high = middle } else { low = middle + 1 }
        }
        low
    };
    let (last, limiting) = (fallen_to(HARDLY_EVER), fallen_to(SELDOM));
    let across = Axis::around([0.0, percent(last), plan.aql].into_iter(), ACROSS)?;
    let up = Axis::counting(100, UP);
    let mut counts = Vec::from_iter((0..=POINTS).map(|step| last * step / POINTS));
    counts.dedup();
    let point = |&bad: &usize| [across.place(percent(bad)), up.place(100.0 * chance(bad))];
    let points = Vec::from_iter(counts.iter().map(point));

    let axes = ["Nonconforming units in the lot, %", "Chance of acceptance, %"];
    let mut plot = Plot::new(&format!("{class} defects"), axes, [across.ticks(), up.ticks()]);
    plot.subtitle = format!("n = {}, Ac = {}", plan.sample_size, plan.accept);
    let aql = across.place(plan.aql);
    plot.line("limit", &[[aql, UP[0]], [aql, UP[1]]]);
    plot.labels.push(([aql.min(ACROSS[1] - 20.0), UP[1] - 5.0], format!("AQL {}", plan.aql)));
    plot.line("series-0", &points);
    let at_aql = (plan.aql * size as f64 / 100.0 + 1e-9) as usize;
    let (good, bad) = (100.0 * chance(at_aql), 100.0 * chance(limiting));
    plot.caption = if is_endless {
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

/// The chance for a lot of `size` that has `bad` nonconforming units.
fn acceptance(plan: &Sampling, size: usize, bad: usize, is_endless: bool) -> f64 {
    let [size, bad, sample, accept] =
        [size, bad, plan.sample_size, plan.accept].map(|it| it as u64);
    match is_endless {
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
    fn the_chances_are_those_worked_out_by_hand() {
        // 0.9935^20, and 1 - 0.1^(1/20).
        assert!(
            caption(200, 20, 0, 0.65)
                .contains("87.8% of lots at the AQL, and 10% of those with 10.9%")
        );
        // 35/40 with one bad unit, and C(26, 5) / C(40, 5) with 14.
        assert!(caption(40, 5, 0, 2.5).contains("accepts 87.5% of lots; with 14, 10.0%"));
        assert!(caption(200, 200, 5, 2.5).contains("accepts 100.0% of lots; with 6, 0.0%"));
    }
}
