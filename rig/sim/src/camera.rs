//! The simulated webcam: its frame clock and its sensor.

use std::time::Duration;

use image::codecs::jpeg::JpegEncoder;
use image::{ImageFormat, RgbImage};
use lcdrig_bench::{BenchError, Camera, Shot};
use rand::RngExt;

use crate::lens::{HEIGHT, Lens, WIDTH};
use crate::scene::{Colour, MAT, Scene, View};
use crate::world::World;
use crate::{Conditions, Malfunction, Random, Simulator};

/// 30 frames a second.
const FRAME_PERIOD: Duration = Duration::from_nanos(33_333_333);
const GAMMA: f32 = 2.2;
const HARSH_JPEG_QUALITY: std::ops::Range<u8> = 55..85;
const TONE_STEPS: usize = 4096;
const TURN_STEPS: usize = 512;
/// A dot that turns by less changes no pixel by half a level.
const UNSEEN_TURN: f32 = 0.002;
/// A prime, so that the noise repeats along no row or column.
const NOISE_LENGTH: usize = 65_521;

/// A pixel that sees some of the glass.
struct GlassPixel {
    index: u32,
    view: View,
    /// How well it is lit, and what it gets from everything but the glass.
    light: f32,
    backdrop: Colour,
}

pub(crate) struct SimCamera {
    simulator: Simulator,
    scene: Scene,
    /// Those that see dots, and those that see only bare glass.
    glass_pixels: [Vec<GlassPixel>; 2],
    /// The level for each step of light, in 128ths.
    tones: [u16; TONE_STEPS],
    /// The last frame in those levels, before exposure and noise.
    scenery: Vec<[u16; 3]>,
    /// The backlight and the dots that it shows.
    painted: (Option<Colour>, Vec<f32>),
    /// In 64ths of a level, twice over.
    noise: Vec<i16>,
    random: Random,
}

impl SimCamera {
    pub(crate) fn new(simulator: Simulator, mut random: Random) -> Self {
        let world = simulator.world();
        let lens = Lens::new(&world.profile.geometry, simulator.conditions, &mut random);
        let blur = lens.blur / lens.pixels_a_millimetre;
        let scene = Scene::new(&world.profile, &world.flaws, blur, &mut random);
        let is_empty = world.has(Malfunction::NoModule);
        drop(world);
        let tones = std::array::from_fn(|step| {
            (128.0 * 255.0 * (step as f32 / (TONE_STEPS - 1) as f32).powf(GAMMA.recip())) as u16
        });
        let mut glass_pixels = [Vec::new(), Vec::new()];
        let scenery = (0..WIDTH * HEIGHT)
            .map(|index| {
                let (point, light) = lens.trace(index % WIDTH, index / WIDTH);
                let (colour, glass) = if is_empty { (MAT, 0.0) } else { scene.surroundings(point) };
                let glare = if glass > 0.0 { glass * lens.glare(point) } else { 0.0 };
                let backdrop = colour.map(|channel| (channel + glare) * light);
                if glass > 0.0 {
                    let pixel = GlassPixel {
                        index,
                        view: scene.view(point),
                        light: light * glass,
                        backdrop,
                    };
                    glass_pixels[usize::from(pixel.view.is_bare())].push(pixel);
                }
                [tone(&tones, backdrop[0]), tone(&tones, backdrop[1]), tone(&tones, backdrop[2])]
            })
            .collect();
        // In 8-bit levels. Three uniform draws add up to nearly a Gaussian of deviation 1.
        let deviation = random.random_range(1.5..3.5);
        let noise: Vec<i16> = (0..NOISE_LENGTH)
            .map(|_| deviation * (0..3).map(|_| random.random_range(-1.0..1.0)).sum::<f32>())
            .map(|levels| (64.0 * (levels + 0.5)) as i16)
            .collect();
        let (noise, painted) = (noise.repeat(2), (None, Vec::new()));
        Self { simulator, scene, glass_pixels, tones, scenery, painted, noise, random }
    }

    /// Brings the scenery up to date, where the dots or the backlight have changed.
    fn paint(&mut self, world: &World) {
        let (lamp, turned) = (world.light(), &world.glass.turned);
        let is_relit = self.painted.0 != Some(lamp);
        let have_turned =
            turned.iter().zip(&self.painted.1).any(|(now, then)| (now - then).abs() > UNSEEN_TURN);
        let stale = if is_relit { 2 } else { usize::from(have_turned) };
        let colours: [Colour; TURN_STEPS] = std::array::from_fn(|step| {
            let colour = self.scene.colour(&world.glass, step as f32 / (TURN_STEPS - 1) as f32);
            [0, 1, 2].map(|channel| colour[channel] * lamp[channel])
        });
        for pixels in &self.glass_pixels[..stale] {
            for pixel in pixels {
                let (turned, clear) = self.scene.seen(&world.glass, &pixel.view);
                let (colour, light) =
                    (&colours[nearest::<TURN_STEPS>(turned)], clear * pixel.light);
                let level = |channel: usize| {
                    tone(&self.tones, pixel.backdrop[channel] + colour[channel] * light)
                };
                self.scenery[pixel.index as usize] = [level(0), level(1), level(2)];
            }
        }
        if stale > 0 {
            self.painted = (Some(lamp), turned.clone());
        }
    }

    /// Turns the scenery into 8-bit levels, with this frame's exposure and noise.
    fn develop(&mut self) -> RgbImage {
        let exposure = match self.simulator.conditions {
            Conditions::Usual => self.random.random_range(0.98..1.02_f32).powf(GAMMA.recip()),
            // 5% of the level, which is more of the light.
            Conditions::Harsh => self.random.random_range(0.95..1.05),
        };
        // In 16-bit arithmetic, which the compiler does eight at a time.
        let gain = (exposure * 32_768.0) as u16;
        let level = |(&tone, &noise): (&u16, &i16)| {
            let exposed = ((u32::from(tone) * u32::from(gain)) >> 16) as i16;
            (exposed.wrapping_add(noise) >> 6).clamp(0, 255) as u8
        };
        let noise = &self.noise[self.random.random_range(0..NOISE_LENGTH)..];
        let mut levels = Vec::with_capacity(3 * self.scenery.len());
        for tones in self.scenery.as_flattened().chunks(NOISE_LENGTH) {
            levels.extend(tones.iter().zip(noise).map(level));
        }
        RgbImage::from_raw(WIDTH, HEIGHT, levels).unwrap_or_default()
    }

    /// The frame that begins at `start`, and arrives after `latency`.
    fn expose(&mut self, start: Duration, latency: Duration) -> Result<RgbImage, BenchError> {
        let simulator = self.simulator.clone();
        let mut world = simulator.world();
        let wait = start.saturating_sub(world.module.now());
        world.advance(wait);
        world.update_glass();
        self.paint(&world);
        world.advance(latency);
        drop(world);
        let picture = self.develop();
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

fn tone(tones: &[u16; TONE_STEPS], light: f32) -> u16 {
    tones[nearest::<TONE_STEPS>(light)]
}

/// Which of so many steps from 0 to 1, a power of two, is nearest to a share that is not negative.
#[inline(always)]
fn nearest<const STEPS: usize>(share: f32) -> usize {
    // From 2^23 on, a float's last bit counts in ones. This is several times faster than a cast.
    let whole = if share < 1.0 { share } else { 1.0 } * (STEPS - 1) as f32 + 8_388_608.0;
    whole.to_bits() as usize % STEPS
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
