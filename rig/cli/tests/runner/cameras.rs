//! Cameras that are late, overexposed or automatic fail no good unit, and hide no bad one.

use image::Rgb;
use lcdrig_bench::Shot;
use lcdrig_reports::Verdict;
use lcdrig_vision::{Display, Survey};

use crate::optics::{assert_covers, measured};
use crate::*;

const BLUE: &str = "WH0802A1-TMI-ET";

/// A camera whose frames pass through a function, and keep their time stamps.
struct Filtered<F>(Box<dyn Camera>, F);

impl<F: FnMut(RgbImage) -> RgbImage + Send> Camera for Filtered<F> {
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        self.0.capture(not_before).map(&mut self.1)
    }

    fn film(&mut self, after: Duration) -> Result<Option<Shot>, BenchError> {
        let shot = self.0.film(after)?.unwrap();
        Ok(Some(Shot::rgb(shot.time, self.1(shot.picture()?))))
    }
}

fn frames(
    change: impl FnMut(RgbImage) -> RgbImage + Send + 'static,
) -> impl FnOnce(Bench) -> Bench {
    |mut bench| {
        bench.camera = Some(Box::new(Filtered(bench.camera.unwrap(), change)));
        bench
    }
}

/// Multiplies the levels of red, green and blue.
fn tinted(gains: [f32; 3]) -> impl FnMut(RgbImage) -> RgbImage {
    move |mut picture| {
        for Rgb(levels) in picture.pixels_mut() {
            *levels = [0, 1, 2].map(|channel| (f32::from(levels[channel]) * gains[channel]) as u8);
        }
        picture
    }
}

fn is_advised(record: &Record, words: &str) -> bool {
    record.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn a_late_stream_passes_a_good_unit_and_times_it_rightly() {
    for (seed, profile) in (70..).zip(Profile::fully_specified()) {
        let setup = Setup { part: &profile.part, seed, conditions: Conditions::Streamed, ..USUAL };
        let (record, simulator) = setup.run();
        assert_eq!(record.verdict, Verdict::Pass, "{}", record.summary());
        assert_covers(
            measured(&record, "turn-on-time"),
            simulator.truth().rise.as_secs_f64() * 1e3,
        );
    }
}

#[test]
fn a_clipped_blue_channel_gets_advice_and_hides_no_swapped_levels() {
    let brighter = || frames(tinted([1.0, 1.0, 1.4]));
    let setup = Setup { part: SERIAL, suite: "backlight", ..USUAL };
    let (record, _) = setup.run_with(brighter());
    assert!(record.verdict == Verdict::Pass && is_advised(&record, "blue channel is clipped"));
    let (record, _) = Setup { faults: &["swapped-levels"], ..setup }.run_with(brighter());
    assert_eq!(record.verdict, Verdict::Fail);

    let [blank, lit] = setup.prepare(brighter()).0.reference_pictures().unwrap();
    let survey = Survey::new(&blank, &lit, Display::Module(&Profile::built_in(SERIAL).unwrap()));
    let complaints = Vec::from_iter(survey.advice.iter().filter(|advice| !advice.good));
    assert!(matches!(complaints[..], [advice] if advice.text.contains("blue channel")));
}

#[test]
fn a_white_balance_of_4000_kelvin_fails_no_backlight() {
    for (seed, part) in (0..).zip([PARALLEL, BLUE, I2C, BLUE]) {
        // Under this white balance, daylight has about 0.65 times as much red as green, and 1.55
        // times as much blue.
        let cold = frames(tinted([0.68, 0.82, 1.0]));
        let (record, _) = Setup { part, seed, suite: "backlight", ..USUAL }.run_with(cold);
        assert_eq!(record.verdict, Verdict::Pass, "{part}: {}", record.summary());
    }
}

#[test]
fn a_mirrored_lamp_is_advised_on_and_is_no_blemish() {
    let lamp = frames(|mut picture| {
        for (x, y, Rgb(levels)) in picture.enumerate_pixels_mut() {
            let away = ((x as f32 - 600.0) / 18.0).hypot((y as f32 - 350.0) / 40.0);
            if away < 3.0 {
                let added = 0.06 * (-away * away).exp();
                let light = levels.map(|level| (f32::from(level) / 255.0).powf(2.2) + added);
                *levels = light.map(|light| (255.0 * light.powf(1.0 / 2.2)).round() as u8);
            }
        }
        picture
    });
    let suite = started("{ expect = 'clean-glass', down_to = 0.4 }, { measure = 'uniformity' }");
    let (record, _) = Setup { part: BLUE, suite: &suite, ..USUAL }.run_with(lamp);
    assert!(
        record.verdict == Verdict::Pass && is_advised(&record, "reflection"),
        "{}",
        record.summary()
    );
}

#[test]
fn a_ghost_is_measured_whether_it_is_lighter_darker_or_only_of_another_colour() {
    let profile = Profile::built_in(BLUE).unwrap();
    let (geometry, size) = (&profile.geometry, profile.size());
    let shown = lcdrig_lcd::Frame::from_fn(size, |dot| dot.col / 5 % 2 == 0);
    // The first two cases have colours from photographs: a good display, and one whose idle cells
    // show as purple boxes.
    for (bare, idle, driven, is_ghost) in [
        ([6, 95, 252], [2, 66, 251], [238, 247, 239], false),
        ([6, 197, 253], [119, 133, 246], [111, 246, 250], true),
        ([40, 170, 240], [10, 60, 200], [190, 235, 245], true),
    ] {
        let drawn = |is_on: &dyn Fn(lcdrig_lcd::Dot) -> bool| {
            let mut picture = RgbImage::from_pixel(480, 280, Rgb(bare));
            for dot in size.dots() {
                let [x, y] = geometry.centre(dot).map(|mm| (12.0 * (mm + 6.0)).round() as u32);
                for (x, y) in (x - 3..=x + 3).flat_map(|x| (y - 4..=y + 3).map(move |y| (x, y))) {
                    picture[(x, y)] = Rgb(if is_on(dot) { driven } else { idle });
                }
            }
            image::imageops::blur(&picture, 0.8)
        };
        let [blank, lit] = [false, true].map(|on| drawn(&|_| on));
        let reference = lcdrig_vision::Reference::learn(&blank, &lit, Display::Module(&profile));
        let ghosting = reference.unwrap().ghosting(&drawn(&|dot| shown.get(dot)), &shown).unwrap();
        assert_eq!(ghosting.value > 20.0, is_ghost, "{idle:?}: {ghosting:?}");
    }
}
