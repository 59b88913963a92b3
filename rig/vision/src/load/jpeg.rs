//! Detects a truncated JPEG file. The decoder does not, and paints the missing part grey.

use image::{DynamicImage, ImageFormat};

/// Every JPEG marker begins with this byte.
const MARKER: u8 = 0xFF;
const END_OF_IMAGE: u8 = 0xD9;
/// Valid entropy-coded data that holds no marker, and is long enough for many blocks of pixels.
const FILLER: [u8; 4096] = [0xA5; 4096];

/// The offset of the end-of-image marker, or `None` if the file ends first.
///
/// Segments are skipped by their length, because a thumbnail in a segment has an end marker of its
/// own. Phones append videos and depth maps after the marker, so the file's last bytes say nothing.
pub(super) fn end_of_image(file: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += file.get(at..)?.iter().position(|&byte| byte == MARKER)?;
        at += match *file.get(at + 1)? {
            END_OF_IMAGE => return Some(at),
            // Any number of FF bytes may pad a marker.
            MARKER => 1,
            // An FF within coded data, and the markers that have no length (T.81, table B.1).
            0x00 | 0x01 | 0xD0..=0xD8 => 2,
            _ => 2 + usize::from(u16::from_be_bytes(*file.get(at + 2..)?.first_chunk()?)),
        };
    }
}

/// Whether the coded data runs out before the picture is complete. `before_end` is the file up to
/// its end marker, which a program may still write if it is stopped while it saves.
///
/// The test appends filler and decodes again. The decoder ignores data that follows a complete
/// picture, so the filler changes only a truncated one.
pub(super) fn ends_early(before_end: &[u8], picture: &DynamicImage) -> bool {
    let longer = [before_end, &FILLER, &[MARKER, END_OF_IMAGE]].concat();
    image::load_from_memory_with_format(&longer, ImageFormat::Jpeg)
        .is_ok_and(|other| other.as_bytes() != picture.as_bytes())
}
