//! Lays out charts, which `templates/plots.html` then writes as SVG.

mod axis;
mod curve;
mod histogram;
mod operating;
mod pareto;
mod series;
mod trend;

use serde::Serialize;

use self::axis::{X_RANGE, Y_RANGE};
pub(crate) use self::curve::Chart;
pub(crate) use self::histogram::histograms;
pub(crate) use self::operating::operating_curves;
pub(crate) use self::pareto::pareto;
pub(crate) use self::trend::trends;

/// A chart with axes, shapes and labels. Positions are in the units of its SVG `viewBox`.
#[derive(Default, Serialize)]
pub(crate) struct Plot {
    title: String,
    /// Text that is shown beside the title, in smaller type.
    subtitle: String,
    caption: String,
    /// The edges of the plotted area: left and right, then bottom and top.
    sides: [[f64; 2]; 2],
    /// The labels of the x axis and the y axis.
    axes: [String; 2],
    /// For the x axis and the y axis, the position and the label of each tick.
    ticks: [Vec<(f64, String)>; 2],
    /// The CSS class and the SVG path of each shape, from back to front.
    shapes: Vec<(String, String)>,
    /// The position and the text of each label inside the chart.
    labels: Vec<([f64; 2], String)>,
}

impl Plot {
    fn new(title: &str, axes: [&str; 2], ticks: [Vec<(f64, String)>; 2]) -> Self {
        let (title, axes) = (title.to_owned(), axes.map(str::to_owned));
        Self { title, axes, ticks, sides: [X_RANGE, Y_RANGE], ..Self::default() }
    }

    fn bar(&mut self, class: &str, [left, right]: [f64; 2], top: f64) {
        self.shapes.push((
            class.to_owned(),
            format!("M{left} {}V{top}H{right}V{}z", Y_RANGE[0], Y_RANGE[0]),
        ));
    }

    fn line(&mut self, class: &str, points: &[[f64; 2]]) {
        let path = Vec::from_iter(points.iter().map(|[x, y]| format!("{x} {y}"))).join("L");
        self.shapes.push((class.to_owned(), format!("M{path}")));
    }

    fn dots(&mut self, class: &str, points: &[[f64; 2]]) {
        let path = points.iter().map(|[x, y]| format!("M{x} {y}h0")).collect();
        self.shapes.push((format!("dots {class}"), path));
    }
}

/// Rounds to three significant digits, but never to less than a whole number's precision.
pub(crate) fn rounded(value: f64) -> f64 {
    let scale = 10_f64.powf((2.0 - value.abs().log10().floor()).clamp(0.0, 6.0));
    (value * scale).round() / scale
}
