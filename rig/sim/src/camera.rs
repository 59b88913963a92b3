//! The simulated webcam: its frame clock and its sensor.

use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{BenchError, Camera};
use lcdrig_lcd::Profile;
use rand::RngExt;

use crate::lens::{HEIGHT, Lens, WIDTH};
use crate::scene::{Colour, Scene};
use crate::{Random, Simulator};

/// 30 frames a second.
const FRAME_PERIOD: Duration = Duration::from_nanos(33_333_333);
const GAMMA: f32 = 2.2;
const TONE_STEPS: usize = 4096;
/// A prime, so that the noise repeats along no row or column.
const NOISE_LENGTH: usize = 65_521;

/// A pixel that sees some of the glass.
struct GlassPixel {
    index: usize,
    point: [f32; 2],
    light: f32,
}

pub(crate) struct SimCamera {
    simulator: Simulator,
    scene: Scene,
    /// What each pixel gets from everything but the glass.
    backdrop: Vec<Colour>,
    glass_pixels: Vec<GlassPixel>,
    noise: Vec<f32>,
    random: Random,
}

impl SimCamera {
    pub(crate) fn new(simulator: Simulator, profile: &Profile, mut random: Random) -> Self {
        let lens = Lens::new(&profile.geometry, &mut random);
        let scene = Scene::new(profile, lens.blur / lens.pixels_a_millimetre, &mut random);
        let mut glass_pixels = Vec::new();
        let backdrop = (0..WIDTH * HEIGHT)
            .map(|index| {
                let (point, light) = lens.trace(index % WIDTH, index / WIDTH);
                let (colour, glass) = scene.surroundings(point);
                if glass > 0.0 {
                    let (index, light) = (index as usize, light * glass);
                    glass_pixels.push(GlassPixel { index, point, light });
                }
                colour.map(|channel| channel * light)
            })
            .collect();
        // In 8-bit levels. Three uniform draws add up to nearly a Gaussian of deviation 1.
        let deviation = random.random_range(1.5..3.5);
        let noise = (0..NOISE_LENGTH)
            .map(|_| deviation * (0..3).map(|_| random.random_range(-1.0..1.0)).sum::<f32>())
            .collect();
        Self { simulator, scene, backdrop, glass_pixels, noise, random }
    }

    /// Turns light into 8-bit levels, with this frame's exposure and noise.
    fn develop(&mut self, light: &[Colour]) -> RgbImage {
        let exposure = self.random.random_range(0.98..1.02);
        let tones: Vec<f32> = (0..TONE_STEPS)
            .map(|step| 255.0 * (exposure * step as f32 / TONE_STEPS as f32).powf(GAMMA.recip()))
            .collect();
        let noise = self.noise.iter().cycle().skip(self.random.random_range(0..NOISE_LENGTH));
        let mut image = RgbImage::new(WIDTH, HEIGHT);
        for ((level, light), noise) in image.iter_mut().zip(light.as_flattened()).zip(noise) {
            let step = ((light * TONE_STEPS as f32) as usize).min(TONE_STEPS - 1);
            *level = (tones[step] + noise + 0.5) as u8;
        }
        image
    }
}

impl Camera for SimCamera {
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        let mut light = self.backdrop.clone();
        let mut world = self.simulator.world();
        let now = world.module.now();
        let frames = not_before.max(now).div_duration_f64(FRAME_PERIOD).ceil();
        world.advance(FRAME_PERIOD.mul_f64(frames).saturating_sub(now));
        world.update_glass();
        let backlight = world.backlight();
        for pixel in &self.glass_pixels {
            let colour = self.scene.glass(&world.glass, pixel.point);
            for (sum, channel) in light[pixel.index].iter_mut().zip(colour) {
                *sum += channel * pixel.light * backlight;
            }
        }
        // A frame arrives once it has been exposed and read out.
        world.advance(FRAME_PERIOD);
        drop(world);
        Ok(self.develop(&light))
    }
}
