//! Picture files, as cameras and phones save them.

use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, RgbImage};
use lcdrig_input::InputError;

const MOST_MEGAPIXELS: u64 = 64;
const MOST_MEBIBYTES: u64 = 256;

/// Reads a JPEG, PNG, BMP or WebP file, whatever its name, and turns it as its EXIF data says.
pub fn load_picture(path: &Path) -> Result<RgbImage, InputError> {
    let name = path.display();
    let unreadable = |cause: std::io::Error| {
        InputError::new(format!("cannot read {name}: {cause}"))
            .with_help("check the path, and that you may read the file")
    };
    let undecodable = |cause: ImageError| {
        let mend = match cause {
            ImageError::Unsupported(_) => "save it as JPEG, PNG, BMP or WebP",
            _ => "the file is damaged, cut short or no picture; copy or export it again",
        };
        InputError::new(format!("cannot decode {name}: {}", cause.to_string().trim()))
            .with_help(mend)
    };
    let too_large = |limit: String| {
        InputError::new(format!("{name} is over the limit of {limit}"))
            .with_help("crop it, or scale it down")
    };
    if path.metadata().map_err(unreadable)?.len() > MOST_MEBIBYTES << 20 {
        return Err(too_large(format!("{MOST_MEBIBYTES} MiB")));
    }
    let reader = ImageReader::open(path).and_then(ImageReader::with_guessed_format);
    let mut decoder = reader.map_err(unreadable)?.into_decoder().map_err(undecodable)?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MOST_MEGAPIXELS * 1_000_000 {
        return Err(too_large(format!("{MOST_MEGAPIXELS} megapixels")));
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(undecodable)?;
    picture.apply_orientation(orientation);
    Ok(picture.into_rgb8())
}
