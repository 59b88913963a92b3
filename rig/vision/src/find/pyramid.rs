//! An image pyramid: a picture's luma at many scales, so that characters of any size have two or
//! three pixels to a dot in one of the levels.

use image::RgbImage;

use crate::grid::Point;
use crate::lumas::luma_256;

/// The least width and height of a level, in pixels. A smaller one cannot hold a character.
const MIN_SIDE: usize = 20;

/// One level of the pyramid.
pub(super) struct Level {
    pub width: usize,
    pub height: usize,
    pub lumas: Vec<u8>,
    /// How many of the picture's pixels one pixel of this level spans.
    scale: f32,
}

/// The levels at the scales 1, 1.5, 2, 3, 4, 6 and so on.
pub(super) fn pyramid(picture: &RgbImage) -> Vec<Level> {
    let luma = |&pixel: &[u8; 3]| ((luma_256(pixel) + 128) >> 8) as u8;
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    let lumas = picture.as_chunks().0.iter().map(luma).collect();
    let whole = Level { width, height, lumas, scale: 1.0 };
    let two_thirds = whole.two_thirds();
    let mut pyramid = vec![whole, two_thirds];
    while pyramid.last().is_some_and(Level::holds_a_character) {
        pyramid.push(pyramid[pyramid.len() - 2].halved());
    }
    pyramid.retain(Level::holds_a_character);
    pyramid
}

impl Level {
    /// The luma at a point, by bilinear interpolation. Outside the level, its edge pixels repeat.
    #[inline]
    pub(super) fn at(&self, x: f32, y: f32) -> f32 {
        // The coordinates are fixed-point numbers, in 256ths of a pixel.
        let fixed =
            |at: f32, length: usize| ((at * 256.0) as i32).min(length as i32 * 256 - 257).max(0);
        let (x, y) = (fixed(x, self.width), fixed(y, self.height));
        let square = &self.lumas[(y >> 8) as usize * self.width + (x >> 8) as usize..];
        let between = |from: i32, to: i32, at: i32| (from << 8) + (to - from) * (at & 255);
        let row = |start: usize| between(square[start].into(), square[start + 1].into(), x);
        between(row(0), row(self.width), y) as f32 / 65536.0
    }

    pub(super) fn contains(&self, point: Point) -> bool {
        point.min() >= -0.5 && point.x < self.width as f32 && point.y < self.height as f32
    }

    /// Converts a point from this level's pixels to the picture's.
    pub(super) fn in_picture(&self, point: Point) -> Point {
        (point.add_scalar(0.5) * self.scale).add_scalar(-0.5)
    }

    pub(super) fn row(&self, y: usize) -> &[u8] {
        &self.lumas[y * self.width..][..self.width]
    }

    fn holds_a_character(&self) -> bool {
        self.width.min(self.height) >= MIN_SIDE
    }

    fn halved(&self) -> Self {
        let (width, height) = (self.width / 2, self.height / 2);
        let mut lumas = Vec::with_capacity(width * height);
        for y in 0..height {
            let [upper, lower] = [2 * y, 2 * y + 1].map(|y| self.row(y).as_chunks::<2>().0);
            lumas.extend(upper.iter().zip(lower).map(|(&[a, b], &[c, d])| {
                (([a, b, c, d].map(u16::from).iter().sum::<u16>() + 2) / 4) as u8
            }));
        }
        Self { width, height, lumas, scale: 2.0 * self.scale }
    }

    /// Scales down by 1.5: every three pixels become two, which share the middle one.
    fn two_thirds(&self) -> Self {
        let (width, height) = (self.width / 3 * 2, self.height / 3 * 2);
        let mut lumas = Vec::with_capacity(width * height);
        for y in 0..height {
            let rows = [y / 2 * 3 + y % 2 * 2, y / 2 * 3 + 1];
            let [outer, middle] = rows.map(|y| self.row(y).as_chunks::<3>().0);
            for (outer, middle) in outer.iter().zip(middle) {
                let column = |x: usize| 2 * u16::from(outer[x]) + u16::from(middle[x]);
                lumas.extend([0, 2].map(|x| ((2 * column(x) + column(1) + 4) / 9) as u8));
            }
        }
        Self { width, height, lumas, scale: 1.5 * self.scale }
    }
}
