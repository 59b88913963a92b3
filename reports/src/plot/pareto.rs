//! A Pareto chart: a lot's defects counted by cause, the commonest first.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use lcdrig_lcd::profile::Class;
use serde::Serialize;

use super::axis::{Axis, X_RANGE, Y_RANGE, interpolate};
use super::drawing::Plot;
use crate::record::{Defect, DefectKind};

/// If there are more causes than this, the last bar combines all the rest.
const MAX_BARS: usize = 10;

/// One bar, for the table beside the chart.
#[derive(Serialize)]
pub(crate) struct Bar {
    letter: char,
    name: String,
    class: String,
    count: usize,
    /// The share of all defects in this bar and the bars before it, in percent.
    cumulative: usize,
}

/// The chart and its table, or `None` if there are no defects.
pub(crate) fn pareto<'a>(defects: impl Iterator<Item = &'a Defect>) -> Option<(Plot, Vec<Bar>)> {
    let mut counts: BTreeMap<(&str, String), usize> = BTreeMap::new();
    for defect in defects {
        let name = match &defect.item {
            Some(item) if defect.is(DefectKind::Visual) => format!("item {item}, by eye"),
            _ => defect.cause_name().replace('-', " "),
        };
        *counts.entry((&defect.class, name)).or_default() += 1;
    }
    let total = Some(counts.values().sum::<usize>()).filter(|&total| total > 0)?;
    let mut bars = Vec::from_iter(counts);
    bars.sort_by_key(|(_, count)| Reverse(*count));
    if bars.len() > MAX_BARS {
        let rest = bars.drain(MAX_BARS - 1..).map(|(_, count)| count).sum();
        bars.push((("", "all others".to_owned()), rest));
    }
    let (y_axis, slots) = (Axis::for_counts(total, Y_RANGE), bars.len().max(4) as f64);
    let mut plot = Plot::new("", ["Cause", "Defects"], [Vec::new(), y_axis.ticks()]);
    let (mut causes, mut points, mut so_far) = (Vec::new(), Vec::new(), 0);
    for ((index, letter), ((class, name), count)) in (0_u8..).zip('A'..).zip(bars) {
        let [left, middle, right] =
            [0.12, 0.5, 0.88].map(|it| interpolate(X_RANGE, (f64::from(index) + it) / slots));
        so_far += count;
        let (cumulative, y) = ((100 * so_far + total / 2) / total, y_axis.position(so_far as f64));
        plot.bar(
            if class == Class::Major.name() { "bar beyond" } else { "bar" },
            [left, right],
            y_axis.position(count as f64),
        );
        plot.labels.push(([middle, Y_RANGE[0] + 16.0], letter.to_string()));
        plot.labels.push(([middle, y - 7.0], format!("{cumulative}%")));
        points.push([middle, y]);
        causes.push(Bar { letter, name, class: class.to_owned(), count, cumulative });
    }
    plot.line("total", &points);
    plot.dots("total", &points);
    plot.caption = "Major defects are red. The line shows the cumulative share.".to_owned();
    Some((plot, causes))
}
