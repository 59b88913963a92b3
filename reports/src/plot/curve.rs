//! Lays out the chart of a curve that a check measured.

use serde::Serialize;

use super::axis::{Axis, X_RANGE, Y_RANGE};
use crate::record::Curve;

/// A [`Curve`] with its values converted to positions on the page.
#[derive(Serialize)]
pub(crate) struct Chart {
    /// The edges of the plotted area: left and right, then bottom and top.
    sides: [[f64; 2]; 2],
    /// For the x axis and the y axis, the position and the label of each tick.
    ticks: [Vec<(f64, String)>; 2],
    points: Vec<[f64; 2]>,
    best: Option<f64>,
    window: Option<[f64; 2]>,
    limit: Option<f64>,
}

impl Chart {
    /// Returns `None` if the points have no range to plot, as with a single point.
    pub(crate) fn new(curve: &Curve) -> Option<Self> {
        let along = |axis: usize| curve.points.iter().map(move |point| point[axis]);
        let x_axis = Axis::spanning(along(0), X_RANGE)?;
        let y_axis = Axis::spanning(along(1).chain(curve.limit).chain([1.0]), Y_RANGE)?;
        Some(Self {
            sides: [X_RANGE, Y_RANGE],
            ticks: [x_axis.ticks(), y_axis.ticks()],
            points: curve
                .points
                .iter()
                .map(|&[x, y]| [x_axis.position(x), y_axis.position(y)])
                .collect(),
            best: curve.best.map(|best| x_axis.position(best)),
            window: curve.window.map(|ends| ends.map(|end| x_axis.position(end))),
            limit: curve.limit.map(|limit| y_axis.position(limit)),
        })
    }
}
