//! Renders a spot, line or bubble on the glass, blurred as the lens would blur it.

use std::f32::consts::TAU;

use lcdrig_lcd::profile::Geometry;

use crate::fault::{Mark, OpticalFault};

/// The length of a line blemish, in millimetres.
const LINE_LENGTH: f32 = 4.0;
/// The width of a bubble's dark ring, in millimetres.
const RING_WIDTH: f32 = 0.12;
/// The angle between a line blemish and the rows of the display, in radians.
const LINE_ANGLE: f32 = 0.5;

pub(crate) struct Blemish {
    pub mark: Mark,
    /// The middle of the blemish, in millimetres from the module's centre.
    centre: [f32; 2],
    /// Beyond this many millimetres from its centre, the blurred blemish covers nothing.
    reach: f32,
    /// The standard deviation of the lens's blur, in millimetres.
    blur: f32,
    /// Evenly spaced points that fill the blemish. Each is blurred, and the results are added.
    samples: Vec<[f32; 2]>,
    /// The area around each of those points, in square millimetres.
    sample_area: f32,
}

impl Blemish {
    /// Returns `None` if the fault is not a blemish. `blur` is a standard deviation in millimetres.
    pub(crate) fn of(fault: OpticalFault, geometry: &Geometry, blur: f32) -> Option<Self> {
        let OpticalFault::Marked { mark, size, at } = fault else { return None };
        let size = size as f32;
        let sides = if mark == Mark::Line { [LINE_LENGTH, size] } else { [size; 2] };
        let counts = sides.map(|side| (2.0 * side / blur).ceil().max(9.0) as usize);
        let along = |axis: usize, index: usize| {
            ((index as f32 + 0.5) / counts[axis] as f32 - 0.5) * sides[axis]
        };
        let all =
            (0..counts[0] * counts[1]).map(|i| [along(0, i % counts[0]), along(1, i / counts[0])]);
        let is_inside = |&[x, y]: &[f32; 2]| match mark {
            Mark::Line => true,
            Mark::Bubble => (size / 2.0 - RING_WIDTH..size / 2.0).contains(&x.hypot(y)),
            _ => x.hypot(y) < size / 2.0,
        };
        let (sine, cosine) = LINE_ANGLE.sin_cos();
        let rotated = |[x, y]: [f32; 2]| [cosine * x - sine * y, sine * x + cosine * y];
        Some(Self {
            mark,
            centre: geometry.areas().relative_to_centre(at).map(|length| length as f32),
            reach: sides[0].max(size) / 2.0 + 4.0 * blur,
            blur,
            samples: all.filter(is_inside).map(rotated).collect(),
            sample_area: sides[0] * sides[1] / (counts[0] * counts[1]) as f32,
        })
    }

    /// Returns the fraction of the pixel at this point that the blemish covers.
    pub(crate) fn coverage(&self, point: [f32; 2]) -> f32 {
        let [x, y] = [0, 1].map(|axis| point[axis] - self.centre[axis]);
        if x.abs().max(y.abs()) > self.reach {
            return 0.0;
        }
        let variance = self.blur.powi(2);
        let squares =
            self.samples.iter().map(|sample| (sample[0] - x).powi(2) + (sample[1] - y).powi(2));
        let sum: f32 =
            squares.filter(|&it| it < 16.0 * variance).map(|it| (-0.5 * it / variance).exp()).sum();
        (sum * self.sample_area / (TAU * variance)).min(1.0)
    }
}
