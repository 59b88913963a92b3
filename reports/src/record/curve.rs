//! A curve that a check measured, such as contrast ratio against drive voltage.

use serde::{Deserialize, Serialize};

/// The points of a measured curve, and what a report marks on it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curve {
    /// The labels of the x axis and the y axis, each with its unit.
    pub axes: [String; 2],
    /// The points as `[x, y]`, in order of x.
    pub points: Vec<[f64; 2]>,
    /// The x at which the result is best.
    pub best: Option<f64>,
    /// The lowest and the highest x at which the result is usable.
    pub window: Option<[f64; 2]>,
    /// The lowest y that counts as usable.
    pub limit: Option<f64>,
}

impl Curve {
    /// A curve with nothing marked on it. The points are rounded to three decimals.
    #[doc(hidden)]
    pub fn new(axes: [&str; 2], points: &[[f64; 2]]) -> Self {
        let points = points.iter().map(|point| point.map(|it| (it * 1e3).round() / 1e3)).collect();
        Self { axes: axes.map(str::to_owned), points, ..Self::default() }
    }
}
