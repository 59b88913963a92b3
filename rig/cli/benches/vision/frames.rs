//! One 1080p frame of a 20x4 with a known grid, from the camera's buffer to the wrong dots.

use std::hint::black_box;
use std::time::{Duration, Instant};

use image::RgbImage;
use lcdrig_bench::{Pixels, Shot};
use lcdrig_vision::{Display, Lumas, Reference};

use crate::scenes::{self, AS_IN_BASELINE};

const SIZE: (u32, u32) = (1920, 1080);
const AT_THE_BOTTOM: [i64; 2] = [736, 700];
const PASSES: usize = 200;

pub(crate) fn time() {
    let (backdrop, displays) = (scenes::backdrop("001.jpg", 0, SIZE), scenes::displays());
    let scene = |place| {
        let [blank, lit, text] =
            displays.each_ref().map(|it| scenes::set_into(&backdrop, it, place));
        (Reference::learn(&blank, &lit, Display::Module(&scenes::profile())).unwrap(), text)
    };
    let mjpeg = |picture| Shot::mjpeg(Duration::ZERO, SIZE, scenes::jpeg(picture));
    let ((reference, picture), (low_reference, low_picture)) =
        (scene(AS_IN_BASELINE), scene(AT_THE_BOTTOM));
    let uncompressed = Shot::yuyv(Duration::ZERO, SIZE, yuyv(&picture));
    println!("yuyv {:.3} ms", milliseconds(&reference, &uncompressed));
    println!("mjpeg {:.3} ms", milliseconds(&reference, &mjpeg(&picture)));
    println!("mjpeg-at-bottom {:.3} ms", milliseconds(&low_reference, &mjpeg(&low_picture)));
}

/// The median pass.
fn milliseconds(reference: &Reference, shot: &Shot) -> f64 {
    let expected = scenes::text();
    let pass = |_| {
        let start = Instant::now();
        let pixels = black_box(shot).pixels(reference.rows_needed()).unwrap();
        let lumas = match &pixels {
            Pixels::Rgb(picture) => Lumas::rgb(picture),
            Pixels::Yuyv(bytes) => Lumas::yuyv(bytes, SIZE),
            Pixels::Grey(bytes) => Lumas::grey(bytes, SIZE),
        };
        let reading = reference.read_lumas(lumas).unwrap();
        assert_eq!(expected.differences(reading.frame().unwrap()), []);
        start.elapsed()
    };
    let mut times: Vec<Duration> = (0..PASSES).map(pass).collect();
    times.sort();
    times[PASSES / 2].as_secs_f64() * 1e3
}

/// The colour is left out, since it is never read.
fn yuyv(picture: &RgbImage) -> Vec<u8> {
    let luma = |[red, green, blue]: [f32; 3]| 16.5 + 0.257 * red + 0.504 * green + 0.098 * blue;
    picture.pixels().flat_map(|pixel| [luma(pixel.0.map(f32::from)) as u8, 128]).collect()
}
