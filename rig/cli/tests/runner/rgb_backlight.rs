//! The camera's checks of an RGB backlight.

use lcdrig_reports::Outcome;

use crate::oled::causes;
use crate::optics::{checks, measured};
use crate::*;

const RGB: Setup = Setup { part: "JHD1313", suite: "backlight", ..USUAL };

/// A camera with these gains for red, green and blue, whose channels each take in a quarter of the
/// others' light.
fn off_colour(gains: [f32; 3]) -> impl FnOnce(Bench) -> Bench {
    let lights: [f32; 256] = std::array::from_fn(|level| (level as f32 / 255.0).powi(2));
    pictures(move |mut picture| {
        for pixel in picture.pixels_mut() {
            let light = pixel.0.map(|level| lights[usize::from(level)]);
            let sum: f32 = light.iter().sum();
            let mixed = |it: usize| gains[it] * (0.5 * light[it] + sum / 6.0);
            pixel.0 = [0, 1, 2].map(|channel| (255.0 * mixed(channel).sqrt()) as u8);
        }
        Ok(picture)
    })
}

#[test]
fn a_dead_colour_fails_and_a_good_one_passes_at_any_white_balance() {
    for (led, gains) in (1..).zip([[1.2, 0.9, 0.4], [0.4, 0.9, 1.3], [0.5, 1.0, 0.5]]) {
        let (good, _) = RGB.run_with(off_colour(gains));
        // These gains and the crosstalk leave the weakest colour about a sixth of the strongest.
        let weakest = measured(&good, "weakest-colour");
        assert!(good.defects.is_empty() && weakest.value > 12.0, "{weakest}: {:?}", good.defects);
        let fault = format!("dead-colour:{led}");
        let (bad, _) = Setup { faults: &[&fault], ..RGB }.run_with(off_colour(gains));
        assert_eq!(causes(&bad), ["dead-colour"], "{}", bad.summary());
        assert!(measured(&bad, "weakest-colour").value < 3.0);
    }
}

#[test]
fn a_step_sets_the_colour_and_switching_on_brings_it_back() {
    let steps = "{ backlight = 'green' }, { backlight = false }, { backlight = true }, \
        { expect = 'camera' }";
    let (sender, written) = std::sync::mpsc::channel();
    let listening = replies(move |op, reply| {
        if let Op::I2cWrite { address: 0x62, bytes, .. } = op {
            sender.send(bytes.to_vec()).unwrap();
        }
        Ok(reply)
    });
    let (record, _) = Setup { suite: &started(steps), ..RGB }.run_with(listening);
    // The PCA9633's registers 4, 3 and 2 dim red, green and blue.
    let [green, dark] = [255, 0].map(|level| [vec![4, 0], vec![3, level], vec![2, 0]]);
    let expected = [green.clone(), dark, green].concat();
    assert!(Vec::from_iter(written.try_iter()).ends_with(&expected));
    // The reference pictures were taken in white light, so green light cannot be judged by them.
    assert!(checks(&record).all(|check| check.outcome == Outcome::Skip));
}
