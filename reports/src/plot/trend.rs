//! Trend charts, which show each measurement over time with a line for each bench.

use std::collections::{BTreeMap, BTreeSet};

use jiff::{SignedDuration, Timestamp};
use serde::Serialize;

use super::axis::{Axis, X_RANGE, Y_RANGE, interpolate};
use super::drawing::Plot;
use super::series::Series;
use crate::digest::Digest;
use crate::summary::counted;

/// The most points in one chart. With more, neighbouring values are drawn as their mean and range,
/// which keeps the page small.
const MAX_POINTS: usize = 120;
/// Each bench may have this many points, however many benches share the chart.
const MIN_POINTS_PER_BENCH: usize = 8;
/// The number of `series-N` colours that the style sheet defines.
const COLOURS: usize = 8;
/// The positions of the time axis's ticks, as fractions of its length.
const TICKS: [f64; 3] = [0.1, 0.5, 0.9];

#[derive(Serialize)]
pub(crate) struct Trends<'a> {
    /// The CSS class of each bench's lines.
    legend: BTreeMap<&'a str, String>,
    plots: Vec<Plot>,
}

/// A chart for each measurement. The runs must all be of one module, oldest first.
pub(crate) fn trends<'a>(runs: &[&'a Digest]) -> Trends<'a> {
    let benches = BTreeSet::from_iter(runs.iter().map(|run| run.bench.as_str()));
    let classes = (0..COLOURS).cycle().map(|colour| format!("series-{colour}"));
    let legend = benches.into_iter().zip(classes).collect();
    Trends { plots: Series::all(runs).iter().filter_map(|it| trend(it, &legend)).collect(), legend }
}

fn trend(series: &Series, legend: &BTreeMap<&str, String>) -> Option<Plot> {
    let all = series.points.iter().map(|(_, reading)| &reading.measurement);
    let bounds = series.limits().into_iter().flatten();
    let y_axis = Axis::padded(all.map(|it| it.value).chain(bounds.clone()), Y_RANGE)?;
    let x_axis = TimeAxis::new(series.points.first()?.0.started, series.points.last()?.0.started);
    let mut plot = Plot::new(
        series.name,
        ["Time, UTC", &series.axis_label()],
        [x_axis.ticks(), y_axis.ticks()],
    );
    bounds.for_each(|bound| plot.line("limit", &X_RANGE.map(|x| [x, y_axis.position(bound)])));

    let mut benches: BTreeMap<&str, Vec<[f64; 2]>> = BTreeMap::new();
    for (run, reading) in &series.points {
        benches
            .entry(&run.bench)
            .or_default()
            .push([x_axis.position(run.started), reading.measurement.value]);
    }
    let most = (MAX_POINTS / benches.len()).max(MIN_POINTS_PER_BENCH);
    plot.caption = format!("{}.", counted(series.points.len(), "value"));
    if benches.values().any(|points| points.len() > most) {
        plot.caption += " Neighbouring values are drawn as their mean and range.";
    }
    for (bench, points) in benches {
        let (class, mut means, mut ranges) = (legend.get(bench)?, Vec::new(), String::new());
        for group in points.chunks(points.len().div_ceil(most)) {
            let (x, values) = (group[group.len() / 2][0], group.iter().map(|point| point[1]));
            means.push([x, y_axis.position(values.clone().sum::<f64>() / group.len() as f64)]);
            if let [Some(low), Some(high)] =
                [f64::min, f64::max].map(|end| values.clone().reduce(end))
                && low < high
            {
                ranges += &format!("M{x} {}V{}", y_axis.position(low), y_axis.position(high));
            }
        }
        plot.shapes.push((format!("range {class}"), ranges));
        plot.line(class, &means);
        plot.dots(class, &means);
    }
    plot.subtitle = series.subtitle();
    Some(plot)
}

/// A time axis that reaches a little beyond the first and the last run.
struct TimeAxis {
    start: Timestamp,
    span: SignedDuration,
}

impl TimeAxis {
    fn new(first: Timestamp, last: Timestamp) -> Self {
        let padding = (last.duration_since(first) / 30).max(SignedDuration::from_secs(1));
        Self {
            start: first.checked_sub(padding).unwrap_or(first),
            span: last.duration_since(first) + padding * 2,
        }
    }

    fn position(&self, time: Timestamp) -> f64 {
        interpolate(X_RANGE, time.duration_since(self.start).div_duration_f64(self.span))
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let format = match self.span.as_hours() {
            0 => "%m-%d %H:%M:%S",
            1..120 => "%m-%d %H:%M",
            _ => "%Y-%m-%d",
        };
        let time = |share| self.start.checked_add(self.span.mul_f64(share)).unwrap_or(self.start);
        TICKS
            .map(|share| (interpolate(X_RANGE, share), time(share).strftime(format).to_string()))
            .into()
    }
}
