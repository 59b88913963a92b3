//! Reads luma straight from a camera's buffer, without converting the whole frame.
//!
//! A [`LumaSampler`] works out once which pixels lie under each dot. Reading a frame then touches
//! only a few thousand pixels.

use image::RgbImage;

use crate::grid::{Grid, Point};
use crate::sample::{SAMPLE_SIDE, light};

/// Each sample is a weighted mean of this many pixels (taps) across, by this many down.
const TAPS: usize = 4;
/// The weights of the taps along one axis add up to this, so that they fit in a byte.
const WEIGHT_SUM: u8 = 128;

/// A borrowed frame in the camera's own pixel format, of which only the luma is read.
#[derive(Clone, Copy, Debug)]
pub struct Lumas<'a> {
    bytes: &'a [u8],
    dimensions: (u32, u32),
    format: PixelFormat,
}

#[derive(Clone, Copy, Debug)]
enum PixelFormat {
    Rgb,
    Yuyv,
    Grey,
}

impl<'a> Lumas<'a> {
    /// Wraps a decoded RGB picture.
    pub fn rgb(picture: &'a RgbImage) -> Self {
        Self { bytes: picture.as_raw(), dimensions: picture.dimensions(), format: PixelFormat::Rgb }
    }

    /// Wraps a YUYV frame, which has two bytes a pixel and luma from 16 to 235. `dimensions` are
    /// its width and height.
    pub fn yuyv(bytes: &'a [u8], dimensions: (u32, u32)) -> Self {
        Self { bytes, dimensions, format: PixelFormat::Yuyv }
    }

    /// Wraps a frame with one byte of luma a pixel. `bytes` may end after
    /// [`Reference::rows_needed`](crate::Reference::rows_needed) rows.
    pub fn grey(bytes: &'a [u8], dimensions: (u32, u32)) -> Self {
        Self { bytes, dimensions, format: PixelFormat::Grey }
    }

    /// The mean light in each tile of 16x16 pixels, estimated from 16 of the tile's pixels.
    pub(crate) fn tiles(&self) -> Vec<f32> {
        let (black, white) =
            if matches!(self.format, PixelFormat::Yuyv) { (16.0, 219.0) } else { (0.0, 255.0) };
        let lights: [f32; 256] = std::array::from_fn(|luma| light((luma as f32 - black) / white));
        match self.format {
            PixelFormat::Rgb => self.tiles_of(|pixel| lights[usize::from(luma_256(*pixel) >> 8)]),
            PixelFormat::Yuyv => self.tiles_of(|&[y, _]| lights[usize::from(y)]),
            PixelFormat::Grey => self.tiles_of(|&[y]| lights[usize::from(y)]),
        }
    }

    fn tiles_of<const BYTES: usize>(&self, light: impl Fn(&[u8; BYTES]) -> f32) -> Vec<f32> {
        let (pixels, width) =
            (self.bytes.as_chunks::<BYTES>().0, self.dimensions.0.max(1) as usize);
        let band = |band: &[[u8; BYTES]]| {
            let mut sums = vec![0.0; width / 16];
            for row in band.chunks_exact(width).step_by(4) {
                for (sum, tile) in sums.iter_mut().zip(row.chunks_exact(16)) {
                    *sum += tile.iter().step_by(4).map(&light).sum::<f32>() / 16.0;
                }
            }
            sums
        };
        pixels.chunks_exact(16 * width).flat_map(band).collect()
    }
}

/// The pixels and weights that give the mean luma around each of a list of positions.
#[derive(Clone, Debug)]
pub(crate) struct LumaSampler {
    dimensions: (u32, u32),
    /// The distance from one tap to the next, in pixels.
    step: usize,
    kernels: Vec<Kernel>,
}

/// The taps of one sample.
#[derive(Clone, Copy, Debug)]
struct Kernel {
    /// The index of the top left tap among the frame's pixels.
    first: u32,
    /// The weight of each column of taps.
    across: [u8; TAPS],
    /// The weight of each row of taps.
    down: [u8; TAPS],
}

impl LumaSampler {
    /// Prepares to sample frames of these `dimensions`. A position outside the frame takes the
    /// pixels at its edge.
    pub(crate) fn new(
        grid: &Grid,
        dimensions: (u32, u32),
        positions: impl Iterator<Item = Point>,
    ) -> Self {
        let side = (grid.pixels_per_dot().min() * SAMPLE_SIDE).max(1.0);
        let step = (side / (TAPS - 1) as f32).ceil();
        let axis = |centre: f32, length: u32| {
            let last = (length as f32 - 1.0 - (TAPS - 1) as f32 * step).max(0.0);
            let first = (centre - (TAPS - 1) as f32 * step / 2.0).round().max(0.0).min(last);
            // A tap's weight is the part of the sampled square that it covers. This gives the part
            // that lies before the tap.
            let before = |tap: usize| {
                let fraction = (first + (tap as f32 - 0.5) * step - centre) / side + 0.5;
                let fraction = if tap == 0 {
                    0.0
                } else if tap == TAPS {
                    1.0
                } else {
                    fraction
                };
                (fraction.clamp(0.0, 1.0) * f32::from(WEIGHT_SUM)).round() as u8
            };
            (first as u32, std::array::from_fn(|tap| before(tap + 1).saturating_sub(before(tap))))
        };
        let kernel = |position: Point| {
            let centre = grid.pixel(position);
            let ((x, across), (y, down)) =
                (axis(centre.x, dimensions.0), axis(centre.y, dimensions.1));
            Kernel { first: y * dimensions.0 + x, across, down }
        };
        Self { dimensions, step: step as usize, kernels: positions.map(kernel).collect() }
    }

    /// The number of pixel rows, from the top of the frame, that the samples reach.
    pub(crate) fn rows_needed(&self) -> u32 {
        let last = self.kernels.iter().map(|kernel| kernel.first).max().unwrap_or(0);
        last / self.dimensions.0 + ((TAPS - 1) * self.step) as u32 + 1
    }

    /// The luma at each position, multiplied by `gain`. Returns `None` if the frame has another
    /// size, or is cut short.
    pub(crate) fn read(&self, lumas: Lumas, gain: f32) -> Option<Vec<f32>> {
        let grey = |scale: f32, black: f32| move |mean: f32| (mean - black) * scale * gain;
        match lumas.format {
            _ if lumas.dimensions != self.dimensions => None,
            PixelFormat::Grey => self.means(lumas, |&[y]| y.into(), grey(1.0, 0.0)),
            PixelFormat::Yuyv => self.means(lumas, |&[y, _]| y.into(), grey(255.0 / 219.0, 16.0)),
            PixelFormat::Rgb => {
                self.means(lumas, |pixel| luma_256(*pixel).into(), grey(1.0 / 256.0, 0.0))
            }
        }
    }

    fn means<const BYTES: usize>(
        &self,
        lumas: Lumas,
        luma: impl Fn(&[u8; BYTES]) -> u32,
        to_luma: impl Fn(f32) -> f32,
    ) -> Option<Vec<f32>> {
        let pixels = lumas.bytes.as_chunks::<BYTES>().0;
        let (step, stride) = (self.step, self.step * self.dimensions.0 as usize);
        let mut means = Vec::with_capacity(self.kernels.len());
        for Kernel { first, across, down } in &self.kernels {
            let mut sum = 0;
            for (tap, &weight) in down.iter().enumerate() {
                let row =
                    pixels.get(*first as usize + tap * stride..)?.get(..=(TAPS - 1) * step)?;
                let taps = (0..TAPS).map(|tap| luma(&row[tap * step]) * u32::from(across[tap]));
                sum += taps.sum::<u32>() * u32::from(weight);
            }
            means.push(to_luma(sum as f32 / f32::from(WEIGHT_SUM).powi(2)));
        }
        Some(means)
    }
}

/// A pixel's BT.601 luma, multiplied by 256.
pub(crate) fn luma_256([red, green, blue]: [u8; 3]) -> u16 {
    77 * u16::from(red) + 150 * u16::from(green) + 29 * u16::from(blue)
}
