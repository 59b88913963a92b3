//! A blemish on the glass, as a lens blurs it.

use std::f32::consts::TAU;

use lcdrig_lcd::profile::Geometry;

use crate::{Flaw, Mark};

/// In millimetres.
const LINE_LENGTH: f32 = 4.0;
const RING_WIDTH: f32 = 0.12;
/// In radians from the rows.
const LINE_ANGLE: f32 = 0.5;

pub(crate) struct Stain {
    pub mark: Mark,
    /// In millimetres from the module's centre.
    centre: [f32; 2],
    reach: f32,
    blur: f32,
    /// It is summed from these equal parts.
    specks: Vec<[f32; 2]>,
    speck_area: f32,
}

impl Stain {
    /// `blur` is a standard deviation in millimetres.
    pub(crate) fn of(flaw: Flaw, geometry: &Geometry, blur: f32) -> Option<Self> {
        let Flaw::Marked { mark, size, at } = flaw else { return None };
        let size = size as f32;
        let sides = if mark == Mark::Line { [LINE_LENGTH, size] } else { [size; 2] };
        let counts = sides.map(|side| (2.0 * side / blur).ceil().max(9.0) as usize);
        let along = |axis: usize, index: usize| {
            ((index as f32 + 0.5) / counts[axis] as f32 - 0.5) * sides[axis]
        };
        let all =
            (0..counts[0] * counts[1]).map(|i| [along(0, i % counts[0]), along(1, i / counts[0])]);
        let is_part = |&[x, y]: &[f32; 2]| match mark {
            Mark::Line => true,
            Mark::Bubble => (size / 2.0 - RING_WIDTH..size / 2.0).contains(&x.hypot(y)),
            _ => x.hypot(y) < size / 2.0,
        };
        let (sine, cosine) = LINE_ANGLE.sin_cos();
        let turned = |[x, y]: [f32; 2]| [cosine * x - sine * y, sine * x + cosine * y];
        Some(Self {
            mark,
            centre: [0, 1].map(|axis| (at[axis] - geometry.active_area[axis] / 2.0) as f32),
            reach: sides[0].max(size) / 2.0 + 4.0 * blur,
            blur,
            specks: all.filter(is_part).map(turned).collect(),
            speck_area: sides[0] * sides[1] / (counts[0] * counts[1]) as f32,
        })
    }

    /// The share of a pixel at this point that it covers.
    pub(crate) fn cover(&self, point: [f32; 2]) -> f32 {
        let [x, y] = [0, 1].map(|axis| point[axis] - self.centre[axis]);
        if x.abs().max(y.abs()) > self.reach {
            return 0.0;
        }
        let variance = self.blur.powi(2);
        let squares =
            self.specks.iter().map(|speck| (speck[0] - x).powi(2) + (speck[1] - y).powi(2));
        let sum: f32 =
            squares.filter(|&it| it < 16.0 * variance).map(|it| (-0.5 * it / variance).exp()).sum();
        (sum * self.speck_area / (TAU * variance)).min(1.0)
    }
}
