//! From light to 8-bit levels, as a webcam does it: a tone curve of its own, sharpening and noise.

use std::ops::Range;

use image::RgbImage;
use rand::RngExt;

use crate::Random;
use crate::lens::{HEIGHT, WIDTH};

/// Of the light in the photographs that the looks come from, most of which clip a channel.
const EXPOSURE: Range<f32> = 0.6..0.8;
/// The vision code assumes a gamma of 2.2, and no compression of the highlights.
const GAMMA: Range<f32> = 1.9..2.5;
const COMPRESSION: Range<f32> = 0.0..0.15;
/// In 64ths: how much of its difference from the pixels two away is added to a pixel.
const SHARPENING: Range<i16> = 8..28;
const SHARPENING_REACH: usize = 2;
/// The standard deviation, in levels.
const NOISE: Range<f32> = 1.5..3.5;
const TONE_STEPS: usize = 8192;
/// A prime, so that the noise repeats along no row or column.
const NOISE_LENGTH: usize = 65_521;
const ROW: usize = 3 * WIDTH as usize;

pub(crate) struct Sensor {
    /// The level for each step of light, in 32nds.
    tones: Box<[i16; TONE_STEPS]>,
    sharpening: i16,
    /// The picture in those levels, as the lens gives it and once it is sharpened.
    soft: Vec<i16>,
    sharp: Vec<u16>,
    /// In 32nds of a level, twice over.
    noise: Vec<i16>,
}

impl Sensor {
    pub(crate) fn new(random: &mut Random) -> Self {
        let [exposure, gamma, compression, deviation] =
            [EXPOSURE, GAMMA, COMPRESSION, NOISE].map(|range| random.random_range(range));
        let tones = Box::new(std::array::from_fn(|step| {
            let light = (2.0 * exposure * step as f32 / (TONE_STEPS - 1) as f32).min(1.0);
            let compressed = light * (1.0 + compression) / (1.0 + compression * light);
            (32.0 * 255.0 * compressed.powf(gamma.recip())) as i16
        }));
        // Three uniform draws add up to nearly a Gaussian of deviation 1.
        let noise: Vec<i16> = (0..NOISE_LENGTH)
            .map(|_| deviation * (0..3).map(|_| random.random_range(-1.0..1.0)).sum::<f32>())
            .map(|levels| (32.0 * (levels + 0.5)) as i16)
            .collect();
        let samples = ROW * HEIGHT as usize;
        let sharpening = random.random_range(SHARPENING);
        Self {
            tones,
            sharpening,
            soft: vec![0; samples],
            sharp: vec![0; samples],
            noise: noise.repeat(2),
        }
    }

    /// Lets this light fall on a pixel from now on. Up to twice white is told apart.
    #[inline(always)]
    pub(crate) fn light(&mut self, pixel: u32, [red, green, blue]: [f32; 3]) {
        let level = |light: f32| self.tones[nearest::<TONE_STEPS>(light / 2.0)];
        self.soft.as_chunks_mut().0[pixel as usize] = [level(red), level(green), level(blue)];
    }

    /// Call it for the rows whose light has changed.
    pub(crate) fn sharpen(&mut self, rows: Range<u32>) {
        let (last_row, side) = (HEIGHT as usize - 1, 3 * SHARPENING_REACH);
        let first = (rows.start as usize).saturating_sub(SHARPENING_REACH);
        for row in first..(rows.end as usize + SHARPENING_REACH).min(last_row + 1) {
            let line = |row: usize| &self.soft[row.min(last_row) * ROW..][..ROW];
            let (own, sharp) = (line(row), &mut self.sharp[row * ROW..][..ROW]);
            for edge in (0..side).chain(ROW - side..ROW) {
                sharp[edge] = own[edge] as u16;
            }
            let inner = ROW - 2 * side;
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

    /// One frame, with every level multiplied by `gain`, and with fresh noise.
    pub(crate) fn read_out(&self, gain: f32, random: &mut Random) -> RgbImage {
        // In 16-bit arithmetic, which the compiler does eight at a time.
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
        RgbImage::from_raw(WIDTH, HEIGHT, levels).unwrap_or_default()
    }
}

/// Which of so many steps from 0 to 1, a power of two, is nearest to a share that is not negative.
#[inline(always)]
fn nearest<const STEPS: usize>(share: f32) -> usize {
    // From 2^23 on, a float's last bit counts in ones. This is several times faster than a cast.
    let whole = if share < 1.0 { share } else { 1.0 } * (STEPS - 1) as f32 + 8_388_608.0;
    whole.to_bits() as usize % STEPS
}
