//! At low contrast, the dots of a blue display are orange or pink. They are then hardly lighter
//! than the glass, because green makes most of a luma. With red in its place, they show.

use image::{Rgb, RgbImage, imageops};

use crate::grid::Point;

/// Blue glass has at least this much more blue than red.
const LEAST_BLUE: u8 = 80;
/// In pixels: less than the height of the smallest display that can be read.
const SHORTEST_SIDE: u32 = 30;

/// The part of the picture that has blue in it, with its red and green exchanged, and that part's
/// top left pixel. `None` if too little is blue.
pub(super) fn with_red_for_green(picture: &RgbImage) -> Option<(RgbImage, Point)> {
    let (width, height) = picture.dimensions();
    let (mut in_column, mut in_row) = (vec![0; width as usize], vec![0; height as usize]);
    for (x, y, &Rgb([red, _, blue])) in picture.enumerate_pixels() {
        let is_blue = u32::from(blue.saturating_sub(red) >= LEAST_BLUE);
        in_column[x as usize] += is_blue;
        in_row[y as usize] += is_blue;
    }
    // The first pixel and the length of the blue, with room for a bezel on both sides.
    let stretch = |counts: &[u32]| {
        let first = counts.iter().position(|&count| count >= SHORTEST_SIDE)? as u32;
        let last = counts.iter().rposition(|&count| count >= SHORTEST_SIDE)? as u32;
        let room = SHORTEST_SIDE + (last - first) / 8;
        let start = first.saturating_sub(room);
        Some((start, last + room - start))
    };
    let ((left, width), (top, height)) = (stretch(&in_column)?, stretch(&in_row)?);
    let mut part = imageops::crop_imm(picture, left, top, width, height).to_image();
    part.pixels_mut().for_each(|pixel| pixel.0.swap(0, 1));
    Some((part, Point::new(left as f32, top as f32)))
}
