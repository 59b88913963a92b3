//! The simulated webcam: what it sees of the module, and when its frames arrive.

use std::ops::Range;
use std::time::Duration;

use image::codecs::jpeg::JpegEncoder;
use image::{ImageFormat, RgbImage};
use lcdrig_bench::{BenchError, Camera, Shot};
use rand::RngExt;

use crate::colours::Colour;
use crate::conditions::Conditions;
use crate::fault::ElectricalFault;
use crate::frame_queue::{Exposure, FrameQueue, frame_start_from};
use crate::lens::Lens;
use crate::random::Random;
use crate::scene::{MAT, Scene, View};
use crate::sensor::Sensor;
use crate::unit::SharedUnit;

/// The milliseconds from the start of a frame until the host has it over USB.
const WEBCAM_LATENCY: Range<u64> = 20..60;
/// The milliseconds from the start of a frame until the host has it over a network.
const STREAM_LATENCY: Range<u64> = 60..260;
const HARSH_JPEG_QUALITY: Range<u8> = 55..85;
/// A dot whose level changes by less than this moves no pixel by as much as half a grey level, so
/// it need not be rendered again.
const INVISIBLE_CHANGE: f32 = 0.002;

/// A pixel that sees some of the glass.
struct GlassPixel {
    index: u32,
    view: View,
    /// The light that the pixel gets from everything but the glass.
    background: Colour,
}

pub(crate) struct SimCamera {
    unit: SharedUnit,
    conditions: Conditions,
    scene: Scene,
    /// The pixels that see part of a dot, from the top down.
    dot_pixels: Vec<GlassPixel>,
    /// The pixels that see only bare glass, from the top down.
    bare_pixels: Vec<GlassPixel>,
    sensor: Sensor,
    /// The exposure that was last rendered onto the sensor.
    rendered: Option<Exposure>,
    latency: Duration,
    random: Random,
}

impl SimCamera {
    pub(crate) fn new(shared: SharedUnit, conditions: Conditions, mut random: Random) -> Self {
        let mut unit = shared.lock();
        let lens = Lens::new(&unit.profile.geometry, conditions, &mut random);
        let scene = Scene::new(&unit, lens.blur / lens.pixels_per_millimetre, &mut random);
        let is_empty = unit.has(ElectricalFault::NoModule);
        let is_stream = conditions == Conditions::Streamed;
        let latency = random.random_range(if is_stream { STREAM_LATENCY } else { WEBCAM_LATENCY });
        let latency = Duration::from_millis(latency);
        unit.camera_frames = Some(FrameQueue::new(latency, unit.module.now()));
        drop(unit);

        let [width, height] = lens.picture;
        let mut sensor = Sensor::new(lens.picture, &mut random);
        let (mut dot_pixels, mut bare_pixels) = (Vec::new(), Vec::new());
        for index in 0..width * height {
            let (point, light) = lens.trace(index % width, index / width);
            let (colour, glass) = if is_empty { (MAT, 0.0) } else { scene.surroundings(point) };
            let glare = if glass > 0.0 { glass * lens.glare(point) } else { 0.0 };
            let background = colour.map(|channel| (channel + glare) * light);
            if glass > 0.0 {
                let view = scene.view(point, light * glass);
                let pixels = if view.is_bare() { &mut bare_pixels } else { &mut dot_pixels };
                pixels.push(GlassPixel { index, view, background });
            }
            sensor.set_light(index, background);
        }
        sensor.sharpen(0..height);
        Self {
            unit: shared,
            conditions,
            scene,
            dot_pixels,
            bare_pixels,
            sensor,
            rendered: None,
            latency,
            random,
        }
    }

    /// Renders an exposure onto the sensor. To save time, it skips pixels that cannot have changed.
    fn render(&mut self, exposure: Exposure) {
        let has_changed = |(now, then): (&f32, &f32)| (now - then).abs() > INVISIBLE_CHANGE;
        let stale: &[&[GlassPixel]] = match &self.rendered {
            Some(rendered) if rendered.light == exposure.light => {
                if !exposure.dots.iter().zip(rendered.dots.iter()).any(has_changed) {
                    return;
                }
                &[&self.dot_pixels]
            }
            _ => &[&self.dot_pixels, &self.bare_pixels],
        };
        let lamp = exposure.light;
        for GlassPixel { index, view, background } in stale.iter().copied().flatten() {
            let colour = self.scene.colour(&exposure.dots, view);
            let light = |channel: usize| background[channel] + colour[channel] * lamp[channel];
            self.sensor.set_light(*index, [light(0), light(1), light(2)]);
        }
        let ends = stale.iter().flat_map(|pixels| [pixels.first(), pixels.last()]).flatten();
        let rows = ends.map(|pixel| pixel.index / self.sensor.width);
        if let Some((top, bottom)) = rows.clone().min().zip(rows.max()) {
            self.sensor.sharpen(top..bottom + 1);
            self.rendered = Some(exposure);
        }
    }

    /// Waits for the first frame that has not arrived yet and whose time stamp is `earliest` or
    /// later. Returns the time stamp and the picture.
    fn next_frame(&mut self, earliest: Duration) -> Result<(Duration, RgbImage), BenchError> {
        // A stream's frames carry no time, so each is stamped with the time of its arrival.
        let stamp_delay = if self.has_unknown_delay() { self.latency } else { Duration::ZERO };
        let mut unit = self.unit.lock();
        let now = unit.module.now();
        let start = frame_start_from(
            earliest.saturating_sub(stamp_delay).max(now.saturating_sub(self.latency)),
        );
        unit.advance((start + self.latency).saturating_sub(now));
        let queued = unit.camera_frames.as_ref().and_then(|frames| frames.get(start));
        let exposure = queued.unwrap_or_else(|| unit.exposure(start));
        drop(unit);
        self.render(exposure);
        Ok((start + stamp_delay, self.read_picture()?))
    }

    /// Reads the sensor out, with exposure drift and, in harsh conditions, JPEG artefacts.
    fn read_picture(&mut self) -> Result<RgbImage, BenchError> {
        let is_harsh = self.conditions == Conditions::Harsh;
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
        self.conditions == Conditions::Streamed
    }
}
