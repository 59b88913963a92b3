//! Loads picture files, as cameras and phones save them.
//!
//! 1. The file is read up to a size limit, and its format is recognised from its content.
//! 2. A truncated file is refused, because its missing part would read as wrong dots. `jpeg.rs`
//!    does this for JPEG.
//! 3. The picture is decoded, and turned upright as its EXIF data says.

mod jpeg;

use std::fs::File;
use std::io::{Cursor, ErrorKind, Read};
use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, RgbImage};
use lcdrig_input::InputError;

/// The largest picture that is decoded. The limit bounds memory, and admits a phone's 48 or 50
/// megapixels.
const MAX_MEGAPIXELS: u64 = 64;
/// The largest file that is read. The limit bounds memory, and admits a BMP of the largest picture.
const MAX_MEBIBYTES: u64 = 256;

/// Reads a JPEG, PNG, BMP or WebP file, whatever its name, and turns it as its EXIF data says.
/// A file that is cut short is an error.
pub fn load_picture(path: &Path) -> Result<RgbImage, InputError> {
    let name = path.display();
    let unreadable = |cause: std::io::Error| {
        InputError::new(format!("cannot read {name}: {cause}"))
            .with_help("check the path, and that you may read the file")
    };
    let cut_short = || {
        InputError::new(format!("cannot decode {name}: the file is truncated"))
            .with_help("part of the picture is missing; copy or export it again")
    };
    let undecodable = |cause: ImageError| {
        let hint = match &cause {
            ImageError::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
                return cut_short();
            }
            ImageError::Unsupported(_) => "save it as JPEG, PNG, BMP or WebP",
            _ => "the file is damaged, cut short or not a picture; copy or export it again",
        };
        InputError::new(format!("cannot decode {name}: {}", cause.to_string().trim()))
            .with_help(hint)
    };
    let too_large = |limit: String| {
        InputError::new(format!("{name} is over the limit of {limit}"))
            .with_help("crop it, or scale it down")
    };
    let limit = MAX_MEBIBYTES << 20;
    if path.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_large(format!("{MAX_MEBIBYTES} MiB")));
    }
    // A device or a pipe has no length, and may have no end.
    let mut file = Vec::new();
    File::open(path).and_then(|it| it.take(limit).read_to_end(&mut file)).map_err(unreadable)?;
    let format = image::guess_format(&file).map_err(undecodable)?;
    let jpeg_end = match format {
        ImageFormat::Jpeg => Some(jpeg::end_of_image(&file).ok_or_else(cut_short)?),
        ImageFormat::WebP if is_truncated_riff(&file) => return Err(cut_short()),
        _ => None,
    };
    let reader = ImageReader::with_format(Cursor::new(&file), format);
    let mut decoder = reader.into_decoder().map_err(undecodable)?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MAX_MEGAPIXELS * 1_000_000 {
        return Err(too_large(format!("{MAX_MEGAPIXELS} megapixels")));
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(undecodable)?;
    if jpeg_end.is_some_and(|end| jpeg::ends_early(&file[..end], &picture)) {
        return Err(cut_short());
    }
    picture.apply_orientation(orientation);
    Ok(picture.into_rgb8())
}

/// Whether a WebP file is shorter than its header says. The header is "RIFF", and then the number
/// of bytes that follow its own eight.
fn is_truncated_riff(file: &[u8]) -> bool {
    let promised = file.get(4..).and_then(<[u8]>::first_chunk).map(|it| u32::from_le_bytes(*it));
    promised.is_none_or(|promised| ((file.len() - 8) as u64) < u64::from(promised))
}
