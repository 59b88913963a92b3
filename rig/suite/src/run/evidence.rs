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
const JPEG_QUALITY: u8 = 75;

/// `straightened` gives the photograph from straight above, for a margin and pixels a millimetre.
pub(super) fn picture_of(
    plan: &Plan,
    straightened: impl FnOnce(&Geometry, f64, f64) -> RgbImage,
    predicted: &Frame,
    wrong: &[Dot],
) -> Result<Picture, BenchError> {
    let (geometry, mut jpeg) = (&plan.profile.geometry, Vec::new());
    JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY)
        .encode_image(&straightened(geometry, MARGIN, PIXELS_A_DOT / geometry.dot_pitch[0]))
        .map_err(|error| BenchError::new("camera", error.to_string()))?;
    Ok(Picture::new(predicted, wrong, MARGIN, &jpeg))
}
