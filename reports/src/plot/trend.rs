//! Each measurement over time, with a line for each bench.

use std::collections::{BTreeMap, BTreeSet};

use jiff::{SignedDuration, Timestamp};
use serde::Serialize;

use super::axis::{ACROSS, Axis, UP, between};
use super::{Plot, limits};
use crate::digest::{Digest, Series, series};
use crate::summary::counted;

/// In one chart. Past it, neighbours are drawn as their mean and range, so the page stays small.
const MOST_POINTS: usize = 120;
const FEWEST_POINTS_A_BENCH: usize = 8;
const COLOURS: usize = 8;
const TICKS: [f64; 3] = [0.1, 0.5, 0.9];

#[derive(Serialize)]
pub(crate) struct Trends<'a> {
    /// The CSS class of each bench's lines.
    legend: BTreeMap<&'a str, String>,
    plots: Vec<Plot>,
}

/// The runs are of one module, oldest first.
pub(crate) fn trends<'a>(runs: &[&'a Digest]) -> Trends<'a> {
    let benches = BTreeSet::from_iter(runs.iter().map(|run| run.bench.as_str()));
    let classes = (0..COLOURS).cycle().map(|colour| format!("series-{colour}"));
    let legend = benches.into_iter().zip(classes).collect();
    Trends { plots: series(runs).iter().filter_map(|it| trend(it, &legend)).collect(), legend }
}

fn trend(series: &Series, legend: &BTreeMap<&str, String>) -> Option<Plot> {
    let all = series.points.iter().map(|(_, reading)| &reading.measurement);
    let bounds = limits(all.clone()).into_iter().flatten();
    let up = Axis::roomy(all.map(|it| it.value).chain(bounds.clone()), UP)?;
    let clock = Clock::new(series.points.first()?.0.started, series.points.last()?.0.started);
    let mut plot =
        Plot::new(series.name, ["Time, UTC", &series.quantity()], [clock.ticks(), up.ticks()]);
    bounds.for_each(|bound| plot.line("limit", &ACROSS.map(|x| [x, up.place(bound)])));

    let mut benches: BTreeMap<&str, Vec<[f64; 2]>> = BTreeMap::new();
    for (run, reading) in &series.points {
        benches
            .entry(&run.bench)
            .or_default()
            .push([clock.place(run.started), reading.measurement.value]);
    }
    let most = (MOST_POINTS / benches.len()).max(FEWEST_POINTS_A_BENCH);
    plot.caption = format!("{}.", counted(series.points.len(), "value"));
    if benches.values().any(|points| points.len() > most) {
        plot.caption += " Neighbours are drawn as their mean and range.";
    }
    for (bench, points) in benches {
        let (class, mut means, mut ranges) = (legend.get(bench)?, Vec::new(), String::new());
        for group in points.chunks(points.len().div_ceil(most)) {
            let (x, values) = (group[group.len() / 2][0], group.iter().map(|point| point[1]));
            means.push([x, up.place(values.clone().sum::<f64>() / group.len() as f64)]);
            if let [Some(low), Some(high)] =
                [f64::min, f64::max].map(|end| values.clone().reduce(end))
                && low < high
            {
                ranges += &format!("M{x} {}V{}", up.place(low), up.place(high));
            }
        }
        plot.shapes.push((format!("range {class}"), ranges));
        plot.line(class, &means);
        plot.dots(class, &means);
    }
    plot.subtitle = series.place();
    Some(plot)
}

/// An axis of time, a little longer than the runs take.
struct Clock {
    start: Timestamp,
    span: SignedDuration,
}

impl Clock {
    fn new(first: Timestamp, last: Timestamp) -> Self {
        let room = (last.duration_since(first) / 30).max(SignedDuration::from_secs(1));
        Self {
            start: first.checked_sub(room).unwrap_or(first),
            span: last.duration_since(first) + room * 2,
        }
    }

    fn place(&self, time: Timestamp) -> f64 {
        between(ACROSS, time.duration_since(self.start).div_duration_f64(self.span))
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let format = match self.span.as_hours() {
            0 => "%m-%d %H:%M:%S",
            1..120 => "%m-%d %H:%M",
            _ => "%Y-%m-%d",
        };
        let time = |share| self.start.checked_add(self.span.mul_f64(share)).unwrap_or(self.start);
        TICKS.map(|share| (between(ACROSS, share), time(share).strftime(format).to_string())).into()
    }
}
