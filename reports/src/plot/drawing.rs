//! The shapes and labels that a chart is drawn from.

use serde::Serialize;

use super::axis::{X_RANGE, Y_RANGE};

/// A chart with axes, shapes and labels. Positions are in the units of its SVG `viewBox`.
#[derive(Default, Serialize)]
pub(crate) struct Plot {
    pub(super) title: String,
    /// Text that is shown beside the title, in smaller type.
    pub(super) subtitle: String,
    pub(super) caption: String,
    /// The edges of the plotted area: left and right, then bottom and top.
    pub(super) sides: [[f64; 2]; 2],
    /// The labels of the x axis and the y axis.
    pub(super) axes: [String; 2],
    /// For the x axis and the y axis, the position and the label of each tick.
    pub(super) ticks: [Vec<(f64, String)>; 2],
    /// The CSS class and the SVG path of each shape, from back to front.
    pub(super) shapes: Vec<(String, String)>,
    /// The position and the text of each label inside the chart.
    pub(super) labels: Vec<([f64; 2], String)>,
}

impl Plot {
    pub(super) fn new(title: &str, axes: [&str; 2], ticks: [Vec<(f64, String)>; 2]) -> Self {
        let (title, axes) = (title.to_owned(), axes.map(str::to_owned));
        Self { title, axes, ticks, sides: [X_RANGE, Y_RANGE], ..Self::default() }
    }

    pub(super) fn bar(&mut self, class: &str, [left, right]: [f64; 2], top: f64) {
        self.shapes.push((
            class.to_owned(),
            format!("M{left} {}V{top}H{right}V{}z", Y_RANGE[0], Y_RANGE[0]),
        ));
    }

    pub(super) fn line(&mut self, class: &str, points: &[[f64; 2]]) {
        let path = Vec::from_iter(points.iter().map(|[x, y]| format!("{x} {y}"))).join("L");
        self.shapes.push((class.to_owned(), format!("M{path}")));
    }

    pub(super) fn dots(&mut self, class: &str, points: &[[f64; 2]]) {
        let path = points.iter().map(|[x, y]| format!("M{x} {y}h0")).collect();
        self.shapes.push((format!("dots {class}"), path));
    }
}
