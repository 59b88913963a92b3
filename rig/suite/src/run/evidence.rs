//! The picture that a record keeps of a check.

use image::RgbImage;
use jpeg_encoder::{ColorType, Encoder};
use lcdrig_bench::BenchError;
use lcdrig_lcd::profile::Geometry;
use lcdrig_lcd::{Dot, Frame};
use lcdrig_reports::Outcome;
use lcdrig_reports::record::{Picture, Test};

use crate::Plan;

/// The photograph's border in millimetres, its scale and its quality.
const MARGIN: f64 = 2.0;
const PIXELS_A_DOT: f64 = 8.0;
/// For a picture in which there is nothing to look for.
const FEWER_PIXELS_A_DOT: f64 = 5.0;
const JPEG_QUALITY: u8 = 75;
/// A good unit may store 500 KB. In bytes: that, less its pages with no checks and some to spare.
const ROOM: usize = 395_000;
/// What a check takes in the record and the page together, without its picture.
const BYTES_A_CHECK: usize = 480;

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
    let photograph = straightened(geometry, MARGIN, pixels_a_dot / geometry.dot_pitch[0]);
    let [width, height] =
        [photograph.width(), photograph.height()].map(|side| u16::try_from(side).unwrap_or(0));
    let mut encoder = Encoder::new(&mut jpeg, JPEG_QUALITY);
    encoder.set_optimized_huffman_tables(true);
    encoder
        .encode(&photograph, width, height, ColorType::Rgb)
        .map_err(|error| BenchError::new("camera", error.to_string()))?;
    Ok(Picture::new(predicted, wrong.unwrap_or_default(), MARGIN, &jpeg))
}

/// Drops the picture of a check that passed, if those of the `earlier` tests leave no room for it.
pub(super) fn keep_within_room(plan: &Plan, test: &mut Test, earlier: &[Test]) {
    let checks: usize = plan.tests.iter().map(|it| it.script.checks().count()).sum();
    let room = ROOM.saturating_sub(BYTES_A_CHECK * checks);
    let own = good_pictures_bytes(test);
    if own > 0 && earlier.iter().map(good_pictures_bytes).sum::<usize>() + own > room {
        let good = test.checks.iter_mut().filter(|check| check.outcome == Outcome::Pass);
        good.for_each(|check| check.picture = None);
        test.notes
            .push("Its picture was good, and is left out to keep the record small.".to_owned());
    }
}

/// The record and the page each hold the JPEG, and take about three bytes a predicted dot.
fn good_pictures_bytes(test: &Test) -> usize {
    let dots = |picture: &Picture| picture.predicted.iter().map(String::len).sum::<usize>();
    let good = test.checks.iter().filter(|check| check.outcome == Outcome::Pass);
    good.filter_map(|it| it.picture.as_ref()).map(|it| 2 * it.jpeg.len() + 3 * dots(it)).sum()
}
