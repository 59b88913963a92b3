//! Turns light into 8-bit levels as a webcam does, with a tone curve, sharpening and noise.
//!
//! Each simulated camera draws its own figures from the ranges below.

use std::ops::Range;

use image::RgbImage;
use rand::RngExt;

use crate::random::{Random, gaussian};

/// The exposure, relative to the photographs in which the glass colours were measured. It is below
/// 1 because most of those photographs clip a channel.
const EXPOSURE: Range<f32> = 0.6..0.8;
/// The gamma of the tone curve. It varies on purpose, since the vision code assumes 2.2.
const GAMMA: Range<f32> = 1.9..2.5;
/// How much the tone curve compresses highlights. The vision code assumes that it does not.
const COMPRESSION: Range<f32> = 0.0..0.15;
/// The strength of the sharpening, in 64ths. That fraction of the difference between a pixel and
/// the mean of its four neighbours is added to the pixel.
const SHARPENING: Range<i16> = 8..28;
/// The distance in pixels to the neighbours that sharpening uses.
const SHARPENING_REACH: usize = 2;
/// The standard deviation of the noise, in 8-bit levels.
const NOISE: Range<f32> = 1.5..3.5;
/// The number of entries in the table of the tone curve, from black to twice white.
const TONE_STEPS: usize = 8192;
/// The length of the noise table. It is prime, so that no pattern lines up with rows or columns.
const NOISE_LENGTH: usize = 65_521;

pub(crate) struct Sensor {
    pub width: u32,
    height: u32,
    /// The tone curve: the output for each step of light, in 32nds of a level.
    tones: Box<[i16; TONE_STEPS]>,
    sharpening: i16,
    /// The picture before sharpening, in 32nds of a level.
    soft: Vec<i16>,
    /// The picture after sharpening, in 32nds of a level.
    sharp: Vec<u16>,
    /// The noise table, in 32nds of a level. It is stored twice, so that a frame can read a whole
    /// table's length from any offset.
    noise: Vec<i16>,
}

impl Sensor {
    pub(crate) fn new([width, height]: [u32; 2], random: &mut Random) -> Self {
        let [exposure, gamma, compression, deviation] =
            [EXPOSURE, GAMMA, COMPRESSION, NOISE].map(|range| random.random_range(range));
        let tones = Box::new(std::array::from_fn(|step| {
            let light = (2.0 * exposure * step as f32 / (TONE_STEPS - 1) as f32).min(1.0);
            let compressed = light * (1.0 + compression) / (1.0 + compression * light);
            (32.0 * 255.0 * compressed.powf(gamma.recip())) as i16
        }));
        let noise: Vec<i16> = (0..NOISE_LENGTH)
            .map(|_| deviation * gaussian(random))
            .map(|levels| (32.0 * (levels + 0.5)) as i16)
            .collect();
        let samples = 3 * (width * height) as usize;
        let sharpening = random.random_range(SHARPENING);
        Self {
            width,
            height,
            tones,
            sharpening,
            soft: vec![0; samples],
            sharp: vec![0; samples],
            noise: noise.repeat(2),
        }
    }

    /// Sets the light on a pixel, where 1 is white. Anything above 2 is clipped.
    #[inline(always)]
    pub(crate) fn set_light(&mut self, pixel: u32, [red, green, blue]: [f32; 3]) {
        let level = |light: f32| self.tones[nearest_step::<TONE_STEPS>(light / 2.0)];
        self.soft.as_chunks_mut().0[pixel as usize] = [level(red), level(green), level(blue)];
    }

    /// Sharpens these rows, and the rows that they affect. Call it after changing their light.
    pub(crate) fn sharpen(&mut self, rows: Range<u32>) {
        let row_samples = 3 * self.width as usize;
        let (last_row, side) = (self.height as usize - 1, 3 * SHARPENING_REACH);
        let first = (rows.start as usize).saturating_sub(SHARPENING_REACH);
        for row in first..(rows.end as usize + SHARPENING_REACH).min(last_row + 1) {
            let line = |row: usize| &self.soft[row.min(last_row) * row_samples..][..row_samples];
            let (own, sharp) = (line(row), &mut self.sharp[row * row_samples..][..row_samples]);
            for edge in (0..side).chain(row_samples - side..row_samples) {
                sharp[edge] = own[edge] as u16;
            }
            let inner = row_samples - 2 * side;
            let [above, below] = [row.saturating_sub(SHARPENING_REACH), row + SHARPENING_REACH]
                .map(|row| &line(row)[side..][..inner]);
            let [left, middle, right] = [0, side, 2 * side].map(|from| &own[from..][..inner]);
            let sharp = &mut sharp[side..][..inner];
            for at in 0..inner {
                let around = left[at]
                    .wrapping_add(right[at])
                    .wrapping_add(above[at].wrapping_add(below[at]));
                let detail = middle[at].wrapping_sub(around >> 2) >> 4;
                let added = detail.wrapping_mul(self.sharpening) >> 2;
                sharp[at] = middle[at].wrapping_add(added).max(0) as u16;
            }
        }
    }

    /// Returns one frame, with every level multiplied by `gain`, and with fresh noise.
    pub(crate) fn read_out(&self, gain: f32, random: &mut Random) -> RgbImage {
        // The arithmetic is kept to 16 bits, so that the compiler vectorises it eight at a time.
        let gain = (gain * 32_768.0) as u16;
        let level = |(&tone, &noise): (&u16, &i16)| {
            let exposed = ((u32::from(tone.wrapping_mul(2)) * u32::from(gain)) >> 16) as i16;
            (exposed.wrapping_add(noise) >> 5).clamp(0, 255) as u8
        };
        let noise = &self.noise[random.random_range(0..NOISE_LENGTH)..];
        let mut levels = Vec::with_capacity(self.sharp.len());
        for tones in self.sharp.chunks(NOISE_LENGTH) {
            levels.extend(tones.iter().zip(noise).map(level));
        }
        RgbImage::from_raw(self.width, self.height, levels).unwrap_or_default()
    }
}

/// Rounds a fraction from 0 to 1 to an index from 0 to `STEPS - 1`. `STEPS` must be a power of two,
/// and the fraction must not be negative.
#[inline(always)]
fn nearest_step<const STEPS: usize>(fraction: f32) -> usize {
    // Adding 2^23 leaves the rounded value in a float's low bits, several times faster than a cast.
    let whole = if fraction < 1.0 { fraction } else { 1.0 } * (STEPS - 1) as f32 + 8_388_608.0;
    whole.to_bits() as usize % STEPS
}
