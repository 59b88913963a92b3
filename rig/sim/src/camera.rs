//! The simulated webcam: its frame clock and its sensor.

use std::time::Duration;

use image::codecs::jpeg::JpegEncoder;
use image::{ImageFormat, RgbImage};
use lcdrig_bench::{BenchError, Camera, Shot};
use rand::RngExt;

use crate::lens::{HEIGHT, Lens, WIDTH};
use crate::scene::{Colour, Scene};
use crate::{Conditions, Random, Simulator};

/// 30 frames a second.
const FRAME_PERIOD: Duration = Duration::from_nanos(33_333_333);
const GAMMA: f32 = 2.2;
const HARSH_JPEG_QUALITY: std::ops::Range<u8> = 55..85;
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
    pub(crate) fn new(simulator: Simulator, mut random: Random) -> Self {
        let world = simulator.world();
        let lens = Lens::new(&world.profile.geometry, simulator.conditions, &mut random);
        let blur = lens.blur / lens.pixels_a_millimetre;
        let scene = Scene::new(&world.profile, &world.flaws, blur, &mut random);
        drop(world);
        let mut glass_pixels = Vec::new();
        let backdrop = (0..WIDTH * HEIGHT)
            .map(|index| {
                let (point, light) = lens.trace(index % WIDTH, index / WIDTH);
                let (colour, glass) = scene.surroundings(point);
                let mut glare = 0.0;
                if glass > 0.0 {
                    glare = glass * lens.glare(point);
                    let (index, light) = (index as usize, light * glass);
                    glass_pixels.push(GlassPixel { index, point, light });
                }
                colour.map(|channel| (channel + glare) * light)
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
        let exposure = match self.simulator.conditions {
            Conditions::Usual => self.random.random_range(0.98..1.02),
            // 5% of the level, which is more of the light.
            Conditions::Harsh => self.random.random_range(0.95..1.05_f32).powf(GAMMA),
        };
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

    /// The frame that begins at `start`, and arrives after `latency`.
    fn expose(&mut self, start: Duration, latency: Duration) -> Result<RgbImage, BenchError> {
        let mut light = self.backdrop.clone();
        let mut world = self.simulator.world();
        let wait = start.saturating_sub(world.module.now());
        world.advance(wait);
        world.update_glass();
        let lamp = world.light();
        for pixel in &self.glass_pixels {
            let colour = self.scene.glass(&world.glass, pixel.point);
            for ((sum, channel), lamp) in light[pixel.index].iter_mut().zip(colour).zip(lamp) {
                *sum += channel * pixel.light * lamp;
            }
        }
        world.advance(latency);
        drop(world);
        let picture = self.develop(&light);
        if self.simulator.conditions == Conditions::Usual {
            return Ok(picture);
        }
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, self.random.random_range(HARSH_JPEG_QUALITY))
            .encode_image(&picture)
            .and_then(|()| image::load_from_memory_with_format(&jpeg, ImageFormat::Jpeg))
            .map(|decoded| decoded.into_rgb8())
            .map_err(|error| BenchError::new("camera", error.to_string()))
    }

    fn next_start(&self, not_before: Duration) -> Duration {
        let earliest = not_before.max(self.simulator.world().module.now());
        FRAME_PERIOD * earliest.as_nanos().div_ceil(FRAME_PERIOD.as_nanos()) as u32
    }
}

impl Camera for SimCamera {
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        // A frame arrives once it has been exposed and read out.
        self.expose(self.next_start(not_before), FRAME_PERIOD)
    }

    fn film(&mut self, after: Duration) -> Result<Option<Shot>, BenchError> {
        let start = self.next_start(after + Duration::from_nanos(1));
        // A real camera goes on filming while the bench sends a command, so this leaves time for one.
        Ok(Some(Shot::rgb(start, self.expose(start, FRAME_PERIOD / 2)?)))
    }
}
