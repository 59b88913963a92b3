//! Tells whether a JPEG file is whole. Its decoder does not, and paints what is missing grey.

use image::{DynamicImage, ImageFormat};

const MARKER: u8 = 0xFF;
const END_OF_IMAGE: u8 = 0xD9;
/// Coded data that holds no marker, and is long enough for many blocks of pixels.
const FILLER: [u8; 4096] = [0xA5; 4096];

/// Where the marker that ends the picture begins. `None` if the file ends first.
///
/// Segments are skipped by their length, because a thumbnail in one has an end marker of its own.
/// Phones append videos and depth maps after the end, so the file's last bytes say nothing.
pub(super) fn end_of_image(file: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += file.get(at..)?.iter().position(|&byte| byte == MARKER)?;
        at += match *file.get(at + 1)? {
            END_OF_IMAGE => return Some(at),
            // Any number of these may pad a marker.
            MARKER => 1,
            // An FF within coded data, and the markers that have no length (T.81, table B.1).
            0x00 | 0x01 | 0xD0..=0xD8 => 2,
            _ => 2 + usize::from(u16::from_be_bytes(*file.get(at + 2..)?.first_chunk()?)),
        };
    }
}

/// Whether the coded data, which is all of `file` before its end marker, runs out before the
/// picture does. A program that is stopped while it saves may still write that marker.
///
/// The decoder ignores data that follows a whole picture, so more data changes only a short one.
pub(super) fn ends_early(before_end: &[u8], picture: &DynamicImage) -> bool {
    let longer = [before_end, &FILLER, &[MARKER, END_OF_IMAGE]].concat();
    image::load_from_memory_with_format(&longer, ImageFormat::Jpeg)
        .is_ok_and(|other| other.as_bytes() != picture.as_bytes())
}
