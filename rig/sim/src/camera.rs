//! The simulated webcam: what it sees of the module, and when its frames arrive.

use std::ops::Range;
use std::time::Duration;

use image::codecs::jpeg::JpegEncoder;
use image::{ImageFormat, RgbImage};
use lcdrig_bench::{BenchError, Camera, Shot};
use rand::RngExt;

use crate::film::{Exposure, Film, frame_from};
use crate::lens::{HEIGHT, Lens, WIDTH};
use crate::look::Colour;
use crate::scene::{MAT, Scene, View};
use crate::sensor::Sensor;
use crate::{Conditions, Malfunction, Random, Simulator};

/// In milliseconds from a frame's beginning until the host has it, over USB and over a network.
const WEBCAM_LATENCY: Range<u64> = 20..60;
const STREAM_LATENCY: Range<u64> = 60..260;
const HARSH_JPEG_QUALITY: Range<u8> = 55..85;
/// A dot that turns by less changes no pixel by half a level.
const UNSEEN_TURN: f32 = 0.002;

/// A pixel that sees some of the glass.
struct GlassPixel {
    index: u32,
    view: View,
    /// What it gets from everything but the glass.
    backdrop: Colour,
}

pub(crate) struct SimCamera {
    simulator: Simulator,
    scene: Scene,
    /// Those that see dots, and those that see only bare glass, each from the top down.
    glass_pixels: [Vec<GlassPixel>; 2],
    sensor: Sensor,
    /// What the sensor was last shown.
    painted: Option<Exposure>,
    latency: Duration,
    random: Random,
}

impl SimCamera {
    pub(crate) fn new(simulator: Simulator, mut random: Random) -> Self {
        let mut world = simulator.world();
        let lens = Lens::new(&world.profile.geometry, simulator.conditions, &mut random);
        let scene = Scene::new(&world, lens.blur / lens.pixels_a_millimetre, &mut random);
        let is_empty = world.has(Malfunction::NoModule);
        let is_stream = simulator.conditions == Conditions::Streamed;
        let latency = random.random_range(if is_stream { STREAM_LATENCY } else { WEBCAM_LATENCY });
        let latency = Duration::from_millis(latency);
        world.film = Some(Film::new(latency, world.module.now()));
        drop(world);

        let (mut sensor, mut glass_pixels) = (Sensor::new(&mut random), [Vec::new(), Vec::new()]);
        for index in 0..WIDTH * HEIGHT {
            let (point, light) = lens.trace(index % WIDTH, index / WIDTH);
            let (colour, glass) = if is_empty { (MAT, 0.0) } else { scene.surroundings(point) };
            let glare = if glass > 0.0 { glass * lens.glare(point) } else { 0.0 };
            let backdrop = colour.map(|channel| (channel + glare) * light);
            if glass > 0.0 {
                let view = scene.view(point, light * glass);
                glass_pixels[usize::from(view.is_bare())].push(GlassPixel {
                    index,
                    view,
                    backdrop,
                });
            }
            sensor.light(index, backdrop);
        }
        sensor.sharpen(0..HEIGHT);
        Self { simulator, scene, glass_pixels, sensor, painted: None, latency, random }
    }

    /// Brings the sensor up to date, where the dots or the backlight have changed.
    fn paint(&mut self, exposure: Exposure) {
        let has_turned = |(now, then): (&f32, &f32)| (now - then).abs() > UNSEEN_TURN;
        let stale = match &self.painted {
            Some(painted) if painted.light == exposure.light => {
                usize::from(exposure.dots.iter().zip(painted.dots.iter()).any(has_turned))
            }
            _ => 2,
        };
        let (stale, lamp) = (&self.glass_pixels[..stale], exposure.light);
        for GlassPixel { index, view, backdrop } in stale.iter().flatten() {
            let colour = self.scene.colour(&exposure.dots, view);
            let light = |channel: usize| backdrop[channel] + colour[channel] * lamp[channel];
            self.sensor.light(*index, [light(0), light(1), light(2)]);
        }
        let ends = stale.iter().flat_map(|pixels| [pixels.first(), pixels.last()]).flatten();
        let rows = ends.map(|pixel| pixel.index / WIDTH);
        if let Some((top, bottom)) = rows.clone().min().zip(rows.max()) {
            self.sensor.sharpen(top..bottom + 1);
            self.painted = Some(exposure);
        }
    }

    /// The first frame that is given a time from `earliest` on, and has not arrived already.
    fn next_frame(&mut self, earliest: Duration) -> Result<(Duration, RgbImage), BenchError> {
        // A stream's frames have no stamps, so each is given the time of its arrival.
        let late = if self.has_unknown_delay() { self.latency } else { Duration::ZERO };
        let mut world = self.simulator.world();
        let now = world.module.now();
        let start = frame_from(earliest.saturating_sub(late).max(now.saturating_sub(self.latency)));
        world.advance((start + self.latency).saturating_sub(now));
        let filmed = world.film.as_ref().and_then(|film| film.frame(start));
        let exposure = filmed.unwrap_or_else(|| world.exposure(start));
        drop(world);
        self.paint(exposure);
        Ok((start + late, self.develop()?))
    }

    fn develop(&mut self) -> Result<RgbImage, BenchError> {
        let is_harsh = self.simulator.conditions == Conditions::Harsh;
        let drift = if is_harsh { 0.05 } else { 0.009 };
        let gain = 1.0 + self.random.random_range(-drift..drift);
        let picture = self.sensor.read_out(gain, &mut self.random);
        if !is_harsh {
            return Ok(picture);
        }
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, self.random.random_range(HARSH_JPEG_QUALITY))
            .encode_image(&picture)
            .and_then(|()| image::load_from_memory_with_format(&jpeg, ImageFormat::Jpeg))
            .map(|decoded| decoded.into_rgb8())
            .map_err(|error| BenchError::new("camera", error.to_string()))
    }
}

impl Camera for SimCamera {
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        Ok(self.next_frame(not_before)?.1)
    }

    fn film(&mut self, after: Duration) -> Result<Option<Shot>, BenchError> {
        let (time, picture) = self.next_frame(after + Duration::from_nanos(1))?;
        Ok(Some(Shot::rgb(time, picture)))
    }

    fn has_unknown_delay(&self) -> bool {
        self.simulator.conditions == Conditions::Streamed
    }
}
