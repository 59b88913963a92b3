//! The photograph that a record keeps as evidence of a check.

use image::RgbImage;
use jpeg_encoder::{ColorType, Encoder};
use lcdrig_bench::BenchError;
use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{Dot, Frame};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Picture, Test};

use crate::Plan;

/// The photograph shows this much of the glass around the dots.
const MARGIN_MM: f64 = 2.0;
/// The scale of a photograph in which a reader will look for something.
const DETAILED_PIXELS_PER_DOT: f64 = 8.0;
/// The scale of a photograph that only shows that all was well.
const OVERVIEW_PIXELS_PER_DOT: f64 = 5.0;
const JPEG_QUALITY: u8 = 75;
/// The space for a good unit's checks and their pictures. Its files may take 500 KB in all, less
/// the fixed parts of the pages and a margin.
const BUDGET_BYTES: usize = 395_000;
/// The space that a check takes in the record and the page together, without its picture.
const BYTES_PER_CHECK: usize = 480;

/// Makes the stored picture of a check.
///
/// `straighten` is given the margin in millimetres and the pixels per millimetre, and returns the
/// photograph as if taken from straight above. `marked` has the dots to point out. With `None` the
/// picture is only an overview, and is stored smaller.
pub(super) fn picture(
    plan: &Plan,
    straighten: impl FnOnce(&Geometry, f64, f64) -> RgbImage,
    predicted: &Frame,
    marked: Option<&[Dot]>,
) -> Result<Picture, BenchError> {
    let (geometry, mut jpeg) = (&plan.profile.geometry, Vec::new());
    let pixels_per_dot =
        if marked.is_some() { DETAILED_PIXELS_PER_DOT } else { OVERVIEW_PIXELS_PER_DOT };
    let photograph = straighten(geometry, MARGIN_MM, pixels_per_dot / geometry.dot_pitch[0]);
    let [width, height] =
        [photograph.width(), photograph.height()].map(|side| u16::try_from(side).unwrap_or(0));
    let mut encoder = Encoder::new(&mut jpeg, JPEG_QUALITY);
    encoder.set_optimized_huffman_tables(true);
    encoder
        .encode(&photograph, width, height, ColorType::Rgb)
        .map_err(|error| BenchError::new("camera", error.to_string()))?;
    Ok(Picture::new(predicted, marked.unwrap_or_default(), MARGIN_MM, &jpeg))
}

/// Drops the pictures of a test's passed checks, if the `earlier` tests have used up the space that
/// a good unit may take. Pictures of failures are always kept.
pub(super) fn drop_pictures_over_budget(plan: &Plan, test: &mut Test, earlier: &[Test]) {
    let checks: usize = plan.tests.iter().map(|it| it.script.checks().count()).sum();
    let budget = BUDGET_BYTES.saturating_sub(BYTES_PER_CHECK * checks);
    let needed = passed_pictures_bytes(test);
    if needed > 0 && earlier.iter().map(passed_pictures_bytes).sum::<usize>() + needed > budget {
        let passed = test.checks.iter_mut().filter(|check| check.outcome == Outcome::Pass);
        passed.for_each(|check| check.picture = None);
        test.notes
            .push("Its picture was good, and is left out to keep the record small.".to_owned());
    }
}

/// The space that the pictures of a test's passed checks take. The record and the page each hold
/// the JPEG, and together take about three bytes per predicted dot.
fn passed_pictures_bytes(test: &Test) -> usize {
    let dots = |picture: &Picture| picture.predicted.iter().map(String::len).sum::<usize>();
    let passed = test.checks.iter().filter(|check| check.outcome == Outcome::Pass);
    passed.filter_map(|it| it.picture.as_ref()).map(|it| 2 * it.jpeg.len() + 3 * dots(it)).sum()
}
