//! Maps each pixel to a point on the module, given the camera's pose, its lens and the lighting.

use lcdrig_lcd::profile::Geometry;
use rand::RngExt;

use crate::conditions::Conditions;
use crate::random::Random;

/// The width and height of a picture, in pixels.
const USUAL_PICTURE: [u32; 2] = [1280, 720];
/// The picture of a wide module. In the usual one, a dot of a 40x4 would cover under 4 pixels.
const LARGE_PICTURE: [u32; 2] = [1920, 1080];
/// A module counts as wide if its window is wider than this, in millimetres.
const WIDE_WINDOW: f32 = 120.0;
/// The camera frames a wide module's window and this many millimetres more, and not its board.
const WIDE_MARGIN: f32 = 20.0;
/// Small modules are not magnified past this, as a webcam cannot focus closer.
const MAX_PIXELS_PER_DOT: f32 = 8.5;
/// The lowest magnification in harsh conditions, in the middle of the picture. Keystone and barrel
/// distortion reduce it to 5 pixels per dot at the far end of the display.
const HARSH_PIXELS_PER_DOT: f32 = 5.6;

pub(crate) struct Lens {
    /// The width and height of a picture, in pixels.
    pub picture: [u32; 2],
    pub pixels_per_millimetre: f32,
    /// The standard deviation of the blur, in pixels.
    pub blur: f32,
    /// How far the module is from the middle of the picture, in half-widths of the picture.
    offset: [f32; 2],
    /// The sine and cosine of the angle by which the module is rotated.
    sine_and_cosine: (f32, f32),
    keystone: [f32; 2],
    barrel: f32,
    vignetting: f32,
    /// How much the lighting changes from the middle of the picture, per half-width, in x and y.
    light_slope: [f32; 2],
    glare: Glare,
}

/// The reflection of a lamp in the glass, as a Gaussian spot.
struct Glare {
    /// The middle of the spot, in millimetres from the module's centre.
    centre: [f32; 2],
    /// The standard deviation of the spot, in millimetres.
    deviation: f32,
    /// The light in the middle of the spot, where 1 is white.
    peak: f32,
}

impl Lens {
    pub(crate) fn new(geometry: &Geometry, conditions: Conditions, random: &mut Random) -> Self {
        let [width, height, _] = geometry.outline.map(|length| length as f32);
        let (picture, width) = match geometry.view_area[0] as f32 {
            window if window > WIDE_WINDOW => (LARGE_PICTURE, width.min(window + WIDE_MARGIN)),
            _ => (USUAL_PICTURE, width),
        };
        let fitting = (picture[0] as f32 / width).min(picture[1] as f32 / height);
        let closest = MAX_PIXELS_PER_DOT / geometry.dot_pitch[0] as f32;
        let mut pair = |limit: f32| [(); 2].map(|()| random.random_range(-limit..limit));
        let usual = Self {
            picture,
            offset: pair(0.03),
            keystone: pair(0.04),
            light_slope: pair(0.15),
            pixels_per_millimetre: fitting.min(closest) * random.random_range(0.88..0.98),
            blur: random.random_range(0.6..1.1),
            sine_and_cosine: random.random_range(-3.0..3.0_f32).to_radians().sin_cos(),
            barrel: random.random_range(0.0..0.04),
            vignetting: random.random_range(0.1..0.3),
            glare: Glare { centre: [0.0; 2], deviation: 1.0, peak: 0.0 },
        };
        if conditions == Conditions::Harsh { usual.harsher(geometry, random) } else { usual }
    }

    fn harsher(self, geometry: &Geometry, random: &mut Random) -> Self {
        let furthest = HARSH_PIXELS_PER_DOT / geometry.dot_pitch[0] as f32;
        let rotation =
            random.random_range(-10.0..10.0) + if random.random() { 180.0_f32 } else { 0.0 };
        let lamp =
            geometry.active_area.map(|length| length as f32 * random.random_range(-0.5..0.5));
        Self {
            pixels_per_millimetre: random
                .random_range(furthest..=self.pixels_per_millimetre.max(furthest)),
            offset: [0.1, 0.05].map(|limit| random.random_range(-limit..limit)),
            sine_and_cosine: rotation.to_radians().sin_cos(),
            keystone: [0.08, 0.15].map(|limit| random.random_range(-limit..limit)),
            barrel: 0.05,
            vignetting: random.random_range(0.25..0.5),
            glare: Glare {
                centre: lamp,
                deviation: random.random_range(3.0..12.0),
                peak: random.random_range(0.0..0.3),
            },
            ..self
        }
    }

    /// Returns the lamp light that the glass reflects at a point.
    pub(crate) fn glare(&self, point: [f32; 2]) -> f32 {
        let Glare { centre, deviation, peak } = self.glare;
        let distance = (point[0] - centre[0]).hypot(point[1] - centre[1]);
        peak * (-0.5 * (distance / deviation).powi(2)).exp()
    }

    /// Returns the point that a pixel sees, in millimetres from the module's centre, and the factor
    /// by which vignetting and uneven lighting scale the pixel's light.
    pub(crate) fn trace(&self, column: u32, row: u32) -> ([f32; 2], f32) {
        let half_width = self.picture[0] as f32 / 2.0;
        let x = (column as f32 + 0.5) / half_width - 1.0;
        let y = (row as f32 + 0.5 - self.picture[1] as f32 / 2.0) / half_width;
        let radius_squared = x * x + y * y;
        let light = (1.0 - self.vignetting * radius_squared)
            * (1.0 + self.light_slope[0] * x + self.light_slope[1] * y);

        let spread = 1.0 + self.barrel * radius_squared;
        let (x, y) = (x * spread - self.offset[0], y * spread - self.offset[1]);
        let depth = 1.0 + self.keystone[0] * x + self.keystone[1] * y;
        let scale = half_width / (self.pixels_per_millimetre * depth);
        let (sine, cosine) = self.sine_and_cosine;
        ([(cosine * x + sine * y) * scale, (cosine * y - sine * x) * scale], light)
    }
}
