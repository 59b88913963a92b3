//! Makes the dots of a blue display with low contrast visible to the search.
//!
//! Such dots are orange or pink. Their luma is hardly above that of the glass, because luma is
//! mostly green. With red and green exchanged, they stand out.

use image::{Rgb, RgbImage, imageops};

use crate::grid::Point;

/// A pixel of blue glass has at least this many more levels of blue than of red.
const MIN_BLUE_EXCESS: u8 = 80;
/// A row or a column of pixels crosses blue glass if this many of them are blue. It is less than
/// the height of the smallest display that can be read.
const MIN_BLUE_PIXELS: u32 = 30;

/// The part of the picture that has blue in it, with its red and green exchanged, and that part's
/// top left pixel. `None` if too little is blue.
pub(super) fn with_red_for_green(picture: &RgbImage) -> Option<(RgbImage, Point)> {
    let (width, height) = picture.dimensions();
    let (mut in_column, mut in_row) = (vec![0; width as usize], vec![0; height as usize]);
    for (x, y, &Rgb([red, _, blue])) in picture.enumerate_pixels() {
        let is_blue = u32::from(blue.saturating_sub(red) >= MIN_BLUE_EXCESS);
        in_column[x as usize] += is_blue;
        in_row[y as usize] += is_blue;
    }
    // This gives the start and the length of the blue range, with room for a bezel on both sides.
    let blue_range = |counts: &[u32]| {
        let first = counts.iter().position(|&count| count >= MIN_BLUE_PIXELS)? as u32;
        let last = counts.iter().rposition(|&count| count >= MIN_BLUE_PIXELS)? as u32;
        let margin = MIN_BLUE_PIXELS + (last - first) / 8;
        let start = first.saturating_sub(margin);
        Some((start, last + margin - start))
    };
    let ((left, width), (top, height)) = (blue_range(&in_column)?, blue_range(&in_row)?);
    let mut part = imageops::crop_imm(picture, left, top, width, height).to_image();
    part.pixels_mut().for_each(|pixel| pixel.0.swap(0, 1));
    Some((part, Point::new(left as f32, top as f32)))
}
