//! The curve that a check measured.

use serde::Serialize;

use super::axis::{ACROSS, Axis, UP};
use crate::record::Curve;

#[derive(Serialize)]
pub(crate) struct Chart {
    sides: [[f64; 2]; 2],
    /// For each axis, the place and the label of each tick.
    ticks: [Vec<(f64, String)>; 2],
    points: Vec<[f64; 2]>,
    best: Option<f64>,
    window: Option<[f64; 2]>,
    limit: Option<f64>,
}

impl Chart {
    /// `None` if the points span nothing.
    pub(crate) fn new(curve: &Curve) -> Option<Self> {
        let along = |axis: usize| curve.points.iter().map(move |point| point[axis]);
        let across = Axis::around(along(0), ACROSS)?;
        let up = Axis::around(along(1).chain(curve.limit).chain([1.0]), UP)?;
        Some(Self {
            sides: [ACROSS, UP],
            ticks: [across.ticks(), up.ticks()],
            points: curve.points.iter().map(|&[x, y]| [across.place(x), up.place(y)]).collect(),
            best: curve.best.map(|best| across.place(best)),
            window: curve.window.map(|ends| ends.map(|end| across.place(end))),
            limit: curve.limit.map(|limit| up.place(limit)),
        })
    }
}
