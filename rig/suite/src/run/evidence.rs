//! The picture that a record keeps of a check.

use image::RgbImage;
use image::codecs::jpeg::JpegEncoder;
use lcdrig_bench::BenchError;
use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{Dot, Frame};
use lcdrig_reports::record::Picture;

use crate::Plan;

/// The photograph's border in millimetres, its scale and its quality.
const MARGIN: f64 = 2.0;
const PIXELS_A_DOT: f64 = 8.0;
/// For a picture in which there is nothing to look for.
const FEWER_PIXELS_A_DOT: f64 = 5.0;
const JPEG_QUALITY: u8 = 75;

/// `straightened` gives the photograph from straight above, for a margin and pixels a millimetre.
/// `wrong` is `None` if all is well.
pub(super) fn picture_of(
    plan: &Plan,
    straightened: impl FnOnce(&Geometry, f64, f64) -> RgbImage,
    predicted: &Frame,
    wrong: Option<&[Dot]>,
) -> Result<Picture, BenchError> {
    let (geometry, mut jpeg) = (&plan.profile.geometry, Vec::new());
    let pixels_a_dot = if wrong.is_some() { PIXELS_A_DOT } else { FEWER_PIXELS_A_DOT };
    JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY)
        .encode_image(&straightened(geometry, MARGIN, pixels_a_dot / geometry.dot_pitch[0]))
        .map_err(|error| BenchError::new("camera", error.to_string()))?;
    Ok(Picture::new(predicted, wrong.unwrap_or_default(), MARGIN, &jpeg))
}
