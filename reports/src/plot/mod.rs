//! Charts, laid out for the SVG of `templates/plots.html`.

mod axis;
mod curve;
mod histogram;
mod operating;
mod pareto;
mod trend;

use serde::Serialize;

use self::axis::{ACROSS, UP};
pub(crate) use self::curve::Chart;
pub(crate) use self::histogram::histograms;
pub(crate) use self::operating::operating_curves;
pub(crate) use self::pareto::pareto;
pub(crate) use self::trend::trends;
use crate::record::Measurement;

#[derive(Default, Serialize)]
pub(crate) struct Plot {
    title: String,
    /// Stands beside the title, in smaller type.
    subtitle: String,
    caption: String,
    sides: [[f64; 2]; 2],
    /// What runs across and what runs up.
    axes: [String; 2],
    /// For each axis, the place and the label of each tick.
    ticks: [Vec<(f64, String)>; 2],
    /// The CSS class and the path of each, from back to front.
    shapes: Vec<(String, String)>,
    labels: Vec<([f64; 2], String)>,
}

impl Plot {
    fn new(title: &str, axes: [&str; 2], ticks: [Vec<(f64, String)>; 2]) -> Self {
        let (title, axes) = (title.to_owned(), axes.map(str::to_owned));
        Self { title, axes, ticks, sides: [ACROSS, UP], ..Self::default() }
    }

    fn bar(&mut self, class: &str, [left, right]: [f64; 2], top: f64) {
        self.shapes.push((class.to_owned(), format!("M{left} {}V{top}H{right}V{}z", UP[0], UP[0])));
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

/// To three significant digits, or to a whole number.
pub(crate) fn rounded(value: f64) -> f64 {
    let scale = 10_f64.powf((2.0 - value.abs().log10().floor()).clamp(0.0, 6.0));
    (value * scale).round() / scale
}

/// The strictest lower and upper limit. A rig's default may depend on the unit.
fn limits<'a>(all: impl Iterator<Item = &'a Measurement> + Clone) -> [Option<f64>; 2] {
    let lower = all.clone().filter_map(|it| it.min).map(|it| it.value).reduce(f64::max);
    [lower, all.filter_map(|it| it.max).map(|it| it.value).reduce(f64::min)]
}
