//! A camera's frame as it arrives, and plans that read a few thousand of its pixels.

use image::RgbImage;

use crate::grid::{Grid, Point};
use crate::sample::{MEASURED_SHARE, light};

/// A place is the weighted mean of this many pixels each way.
const TAPS: usize = 4;
/// What the weights along one axis add up to.
const WHOLE: u8 = 128;

/// A picture's brightness, in the layout that it came in.
#[derive(Clone, Copy, Debug)]
pub struct Lumas<'a> {
    bytes: &'a [u8],
    dimensions: (u32, u32),
    layout: Bytes,
}

#[derive(Clone, Copy, Debug)]
enum Bytes {
    Rgb,
    Yuyv,
    Grey,
}

impl<'a> Lumas<'a> {
    /// A decoded picture.
    pub fn rgb(picture: &'a RgbImage) -> Self {
        Self { bytes: picture.as_raw(), dimensions: picture.dimensions(), layout: Bytes::Rgb }
    }

    /// Two bytes a pixel, with luma from 16 to 235.
    pub fn yuyv(bytes: &'a [u8], dimensions: (u32, u32)) -> Self {
        Self { bytes, dimensions, layout: Bytes::Yuyv }
    }

    /// One byte a pixel. It may end after [`Reference::rows_needed`](crate::Reference::rows_needed).
    pub fn grey(bytes: &'a [u8], dimensions: (u32, u32)) -> Self {
        Self { bytes, dimensions, layout: Bytes::Grey }
    }

    /// The light in each square of 16 by 16 pixels, from 16 of them.
    pub(crate) fn tiles(&self) -> Vec<f32> {
        let (black, white) =
            if matches!(self.layout, Bytes::Yuyv) { (16.0, 219.0) } else { (0.0, 255.0) };
        let lights: [f32; 256] = std::array::from_fn(|luma| light((luma as f32 - black) / white));
        match self.layout {
            Bytes::Rgb => self.tiles_of(|pixel| lights[usize::from(luma_256(*pixel) >> 8)]),
            Bytes::Yuyv => self.tiles_of(|&[y, _]| lights[usize::from(y)]),
            Bytes::Grey => self.tiles_of(|&[y]| lights[usize::from(y)]),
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

/// Which pixels lie around each of some places.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    dimensions: (u32, u32),
    /// In pixels from one tap to the next.
    step: usize,
    windows: Vec<Window>,
}

#[derive(Clone, Copy, Debug)]
struct Window {
    /// The top left tap's index among the pixels.
    first: u32,
    across: [u8; TAPS],
    down: [u8; TAPS],
}

impl Plan {
    /// A place outside the picture takes the pixels at its edge.
    pub(crate) fn new(
        grid: &Grid,
        dimensions: (u32, u32),
        places: impl Iterator<Item = Point>,
    ) -> Self {
        let side = (grid.pixels_a_dot().min() * MEASURED_SHARE).max(1.0);
        let step = (side / (TAPS - 1) as f32).ceil();
        let axis = |centre: f32, length: u32| {
            let last = (length as f32 - 1.0 - (TAPS - 1) as f32 * step).max(0.0);
            let first = (centre - (TAPS - 1) as f32 * step / 2.0).round().max(0.0).min(last);
            // How much of the measured square lies before each tap's far side.
            let before = |tap: usize| {
                let share = (first + (tap as f32 - 0.5) * step - centre) / side + 0.5;
                let share = if tap == 0 {
                    0.0
                } else if tap == TAPS {
                    1.0
                } else {
                    share
                };
                (share.clamp(0.0, 1.0) * f32::from(WHOLE)).round() as u8
            };
            (first as u32, std::array::from_fn(|tap| before(tap + 1).saturating_sub(before(tap))))
        };
        let window = |place: Point| {
            let centre = grid.pixel(place);
            let ((x, across), (y, down)) =
                (axis(centre.x, dimensions.0), axis(centre.y, dimensions.1));
            Window { first: y * dimensions.0 + x, across, down }
        };
        Self { dimensions, step: step as usize, windows: places.map(window).collect() }
    }

    pub(crate) fn rows_needed(&self) -> u32 {
        let last = self.windows.iter().map(|window| window.first).max().unwrap_or(0);
        last / self.dimensions.0 + ((TAPS - 1) * self.step) as u32 + 1
    }

    /// The luma at each place, times `gain`. `None` if the picture is of another size.
    pub(crate) fn read(&self, lumas: Lumas, gain: f32) -> Option<Vec<f32>> {
        let grey = |scale: f32, black: f32| move |mean: f32| (mean - black) * scale * gain;
        match lumas.layout {
            _ if lumas.dimensions != self.dimensions => None,
            Bytes::Grey => self.means(lumas, |&[y]| y.into(), grey(1.0, 0.0)),
            Bytes::Yuyv => self.means(lumas, |&[y, _]| y.into(), grey(255.0 / 219.0, 16.0)),
            Bytes::Rgb => {
                self.means(lumas, |pixel| luma_256(*pixel).into(), grey(1.0 / 256.0, 0.0))
            }
        }
    }

    fn means<const BYTES: usize>(
        &self,
        lumas: Lumas,
        luma: impl Fn(&[u8; BYTES]) -> u32,
        grey: impl Fn(f32) -> f32,
    ) -> Option<Vec<f32>> {
        let pixels = lumas.bytes.as_chunks::<BYTES>().0;
        let (step, stride) = (self.step, self.step * self.dimensions.0 as usize);
        let mut means = Vec::with_capacity(self.windows.len());
        for Window { first, across, down } in &self.windows {
            let mut sum = 0;
            for (tap, &weight) in down.iter().enumerate() {
                let row =
                    pixels.get(*first as usize + tap * stride..)?.get(..=(TAPS - 1) * step)?;
                let taps = (0..TAPS).map(|tap| luma(&row[tap * step]) * u32::from(across[tap]));
                sum += taps.sum::<u32>() * u32::from(weight);
            }
            means.push(grey(sum as f32 / f32::from(WHOLE).powi(2)));
        }
        Some(means)
    }
}

/// In 256ths of a level.
pub(crate) fn luma_256([red, green, blue]: [u8; 3]) -> u16 {
    77 * u16::from(red) + 150 * u16::from(green) + 29 * u16::from(blue)
}
