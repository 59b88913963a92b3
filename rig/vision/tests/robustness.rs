//! Pictures that hold no display are refused, whatever their size and wherever the corners are.
#![cfg(test)]

use image::{Rgb, RgbImage};
use lcdrig_lcd::Size;
use lcdrig_vision::optics::Glow;
use lcdrig_vision::{Corners, Display, Reference, find_and_read, read_photo};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn noise(width: u32, height: u32, mut state: u64) -> RgbImage {
    RgbImage::from_fn(width, height, |_, _| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let [red, green, blue, ..] = state.to_be_bytes();
        Rgb([red, green, blue])
    })
}

fn display() -> Display<'static> {
    Display::Generic(Size::new(8, 2).unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(5), ..Default::default() })]

    #[test]
    fn noise_is_not_read_as_a_display(seed: u64, offsets in prop::array::uniform8(-30.0..30.0_f32)) {
        let mut corners = [[30.0, 30.0], [290.0, 30.0], [290.0, 130.0], [30.0, 130.0]];
        corners.as_flattened_mut().iter_mut().zip(offsets).for_each(|(at, offset)| *at += offset);
        let reading = read_photo(&noise(320, 160, seed), display(), Corners::new(corners).unwrap());
        prop_assert!(reading.is_err());
    }

    #[test]
    fn noise_is_refused_as_reference_pictures(seed: u64, width in prop_oneof![0..4_u32, 4..400_u32], height in prop_oneof![0..4_u32, 4..200_u32]) {
        let [first, second] = [seed, !seed].map(|seed| noise(width, height, seed));
        prop_assert!(Reference::learn(&first, &second, display()).is_err());
        prop_assert!(find_and_read(&first, None).is_err());
        prop_assert!(Glow::between(&first, &second).ok().is_none_or(|glow| glow.ratio().value.is_finite()));
    }
}

#[test]
fn a_lamp_that_comes_on_is_not_taken_for_a_display() {
    let lamp =
        |x, y| Rgb([if (60..340).contains(&x) && (50..150).contains(&y) { 200 } else { 30 }; 3]);
    let (dark, bright) =
        (RgbImage::from_pixel(400, 200, Rgb([30; 3])), RgbImage::from_fn(400, 200, lamp));
    let error = Reference::learn(&dark, &bright, display()).unwrap_err();
    assert!(error.to_string().contains("cannot be made out"), "{error}");
}
