//! Each known way of setting a camera up badly must get its own advice.

use image::RgbImage;
use image::imageops::{self, FilterType};
use lcdrig_vision::{Display, Survey};

use crate::*;

fn scaled(picture: &RgbImage, level: impl Fn(u32, u32, f32) -> f32) -> RgbImage {
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        image::Rgb(picture[(x, y)].0.map(|channel| level(x, y, channel.into()) as u8))
    })
}

#[test]
fn each_camera_problem_gets_its_own_advice() {
    let profile = Profile::built_in(I2C).unwrap();
    let pictures =
        Setup { part: I2C, ..USUAL }.prepare(|bench| bench).0.reference_pictures().unwrap();
    let complaints = |degrade: &dyn Fn(&RgbImage) -> RgbImage| {
        let survey =
            Survey::new(&degrade(&pictures[0]), &degrade(&pictures[1]), Display::Module(&profile));
        survey
            .advice
            .iter()
            .filter(|advice| !advice.good)
            .map(|advice| advice.topic)
            .collect::<Vec<_>>()
    };
    let glare = |x: u32, y: u32, level: f32| {
        let veil = 0.7 * (-((x as f32 - 560.0).hypot(y as f32 - 330.0) / 70.0).powi(2)).exp();
        level + (235.0 - level) * veil
    };
    assert_eq!(complaints(&RgbImage::clone), [""; 0]);
    assert_eq!(complaints(&|it| imageops::blur(it, 3.0)), ["focus"]);
    assert_eq!(
        complaints(&|it| imageops::resize(it, 704, 396, FilterType::Triangle)),
        ["pixels-a-dot"]
    );
    assert_eq!(complaints(&|it| scaled(it, |_, _, level| level * 0.4)), ["exposure"]);
    assert_eq!(complaints(&|it| scaled(it, |_, _, level| level * 1.3)), ["exposure"]);
    assert_eq!(complaints(&|it| scaled(it, glare)), ["glare"]);
    assert_eq!(complaints(&|it| scaled(it, |_, _, _| 5.0)), ["display", "exposure"]);
}
