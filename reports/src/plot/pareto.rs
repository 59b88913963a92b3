//! A lot's defects by their cause, the commonest first.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use super::Plot;
use super::axis::{ACROSS, Axis, UP, between};
use crate::record::Defect;

/// The last of them takes all the rest.
const MOST_BARS: usize = 10;

/// One bar, for the table beside the chart.
#[derive(Serialize)]
pub(crate) struct Cause {
    letter: char,
    name: String,
    class: String,
    count: usize,
    /// In percent, with the bars before it.
    cumulative: usize,
}

/// `None` with no defects.
pub(crate) fn pareto<'a>(defects: impl Iterator<Item = &'a Defect>) -> Option<(Plot, Vec<Cause>)> {
    let mut counts: BTreeMap<(&str, String), usize> = BTreeMap::new();
    for defect in defects {
        let name = match &defect.item {
            Some(item) if defect.kind == Defect::BY_EYE => format!("item {item}, by eye"),
            _ => defect.cause_name().replace('-', " "),
        };
        *counts.entry((&defect.class, name)).or_default() += 1;
    }
    let total = Some(counts.values().sum::<usize>()).filter(|&total| total > 0)?;
    let mut bars = Vec::from_iter(counts);
    bars.sort_by_key(|(_, count)| Reverse(*count));
    if bars.len() > MOST_BARS {
        let rest = bars.drain(MOST_BARS - 1..).map(|(_, count)| count).sum();
        bars.push((("", "all others".to_owned()), rest));
    }
    let (up, slots) = (Axis::counting(total, UP), bars.len().max(4) as f64);
    let mut plot = Plot::new("", ["Cause", "Defects"], [Vec::new(), up.ticks()]);
    let (mut causes, mut points, mut so_far) = (Vec::new(), Vec::new(), 0);
    for ((index, letter), ((class, name), count)) in (0_u8..).zip('A'..).zip(bars) {
        let [left, middle, right] =
            [0.12, 0.5, 0.88].map(|it| between(ACROSS, (f64::from(index) + it) / slots));
        so_far += count;
        let (cumulative, y) = ((100 * so_far + total / 2) / total, up.place(so_far as f64));
        plot.bar(
            if class == "major" { "bar beyond" } else { "bar" },
            [left, right],
            up.place(count as f64),
        );
        plot.labels.push(([middle, UP[0] + 16.0], letter.to_string()));
        plot.labels.push(([middle, y - 7.0], format!("{cumulative}%")));
        points.push([middle, y]);
        causes.push(Cause { letter, name, class: class.to_owned(), count, cumulative });
    }
    plot.line("total", &points);
    plot.dots("total", &points);
    plot.caption = "Major defects are red. The line adds the causes up.".to_owned();
    Some((plot, causes))
}
