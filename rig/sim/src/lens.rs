//! Where each pixel looks: the camera's pose over the module, its lens and its light.

use lcdrig_lcd::profile::Geometry;
use rand::RngExt;

use crate::{Conditions, Random};

pub(crate) const WIDTH: u32 = 1280;
pub(crate) const HEIGHT: u32 = 720;
/// Small modules are not magnified past this, as a webcam cannot focus closer.
const MOST_PIXELS_A_DOT: f32 = 8.5;
/// In the middle of the picture, so that 5 are left at the display's far end.
const HARSH_PIXELS_A_DOT: f32 = 5.6;

pub(crate) struct Lens {
    pub pixels_a_millimetre: f32,
    /// The standard deviation of the blur, in pixels.
    pub blur: f32,
    offset: [f32; 2],
    sine_and_cosine: (f32, f32),
    keystone: [f32; 2],
    barrel: f32,
    vignetting: f32,
    light_slope: [f32; 2],
    /// A lamp, mirrored in the glass: its middle and its deviation in millimetres, and its light.
    glare: ([f32; 2], f32, f32),
}

impl Lens {
    pub(crate) fn new(geometry: &Geometry, conditions: Conditions, random: &mut Random) -> Self {
        let [width, height, _] = geometry.outline.map(|length| length as f32);
        let fitting = (WIDTH as f32 / width).min(HEIGHT as f32 / height);
        let closest = MOST_PIXELS_A_DOT / geometry.dot_pitch[0] as f32;
        let mut pair = |limit: f32| [(); 2].map(|()| random.random_range(-limit..limit));
        let usual = Self {
            offset: pair(0.03),
            keystone: pair(0.04),
            light_slope: pair(0.15),
            pixels_a_millimetre: fitting.min(closest) * random.random_range(0.88..0.98),
            blur: random.random_range(0.6..1.1),
            sine_and_cosine: random.random_range(-3.0..3.0_f32).to_radians().sin_cos(),
            barrel: random.random_range(0.0..0.04),
            vignetting: random.random_range(0.1..0.3),
            glare: ([0.0; 2], 1.0, 0.0),
        };
        if conditions == Conditions::Harsh { usual.harsher(geometry, random) } else { usual }
    }

    fn harsher(self, geometry: &Geometry, random: &mut Random) -> Self {
        let furthest = HARSH_PIXELS_A_DOT / geometry.dot_pitch[0] as f32;
        let turn = random.random_range(-10.0..10.0) + if random.random() { 180.0_f32 } else { 0.0 };
        let lamp =
            geometry.active_area.map(|length| length as f32 * random.random_range(-0.5..0.5));
        Self {
            pixels_a_millimetre: random
                .random_range(furthest..=self.pixels_a_millimetre.max(furthest)),
            offset: [0.1, 0.05].map(|limit| random.random_range(-limit..limit)),
            sine_and_cosine: turn.to_radians().sin_cos(),
            keystone: [0.08, 0.15].map(|limit| random.random_range(-limit..limit)),
            barrel: 0.05,
            vignetting: random.random_range(0.25..0.5),
            glare: (lamp, random.random_range(3.0..12.0), random.random_range(0.0..0.3)),
            ..self
        }
    }

    /// The light that the glass mirrors at a point.
    pub(crate) fn glare(&self, point: [f32; 2]) -> f32 {
        let (centre, deviation, light) = self.glare;
        let distance = (point[0] - centre[0]).hypot(point[1] - centre[1]);
        light * (-0.5 * (distance / deviation).powi(2)).exp()
    }

    /// The point that a pixel sees, in millimetres from the module's centre, and the light there.
    pub(crate) fn trace(&self, column: u32, row: u32) -> ([f32; 2], f32) {
        let half_width = WIDTH as f32 / 2.0;
        let x = (column as f32 + 0.5) / half_width - 1.0;
        let y = (row as f32 + 0.5 - HEIGHT as f32 / 2.0) / half_width;
        let radius_squared = x * x + y * y;
        let light = (1.0 - self.vignetting * radius_squared)
            * (1.0 + self.light_slope[0] * x + self.light_slope[1] * y);

        let spread = 1.0 + self.barrel * radius_squared;
        let (x, y) = (x * spread - self.offset[0], y * spread - self.offset[1]);
        let depth = 1.0 + self.keystone[0] * x + self.keystone[1] * y;
        let scale = half_width / (self.pixels_a_millimetre * depth);
        let (sine, cosine) = self.sine_and_cosine;
        ([(cosine * x + sine * y) * scale, (cosine * y - sine * x) * scale], light)
    }
}
