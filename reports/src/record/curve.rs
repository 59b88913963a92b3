//! The numbers behind a measurement, for a report to draw.

use serde::{Deserialize, Serialize};

/// One quantity against another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curve {
    /// What runs across and what runs up, each with its unit.
    pub axes: [String; 2],
    /// From left to right.
    pub points: Vec<[f64; 2]>,
    /// The best value across.
    pub best: Option<f64>,
    /// The lowest and the highest usable value across.
    pub window: Option<[f64; 2]>,
    /// The least usable value up.
    pub limit: Option<f64>,
}

impl Curve {
    /// With nothing marked. It keeps three decimals.
    pub fn new(axes: [&str; 2], points: &[[f64; 2]]) -> Self {
        let points = points.iter().map(|point| point.map(|it| (it * 1e3).round() / 1e3)).collect();
        Self { axes: axes.map(str::to_owned), points, ..Self::default() }
    }
}
