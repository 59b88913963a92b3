//! Times the reading of one 1080p frame of a 20x4 display whose grid is known, from the camera's
//! buffer to the list of wrong dots.

use std::hint::black_box;
use std::time::{Duration, Instant};

use image::RgbImage;
use lcdrig_bench::{Pixels, Shot};
use lcdrig_vision::{Display, Lumas, Reference};

use crate::scenes::{self, AS_IN_BASELINE};

const SIZE: (u32, u32) = (1920, 1080);
/// A position low in the frame, in pixels. It is the worst case for MJPEG, which is decoded from
/// the top down to the display.
const AT_THE_BOTTOM: [i64; 2] = [736, 700];
/// How many times each frame is read.
const PASSES: usize = 200;

pub(crate) fn time() {
    let (backdrop, displays) = (scenes::backdrop("001.jpg", 0, SIZE), scenes::displays());
    let scene = |place| {
        let [all_off, all_on, text] =
            displays.each_ref().map(|it| scenes::paste(&backdrop, it, place));
        (Reference::learn(&all_off, &all_on, Display::Module(&scenes::profile())).unwrap(), text)
    };
    let mjpeg = |picture| Shot::mjpeg(Duration::ZERO, SIZE, scenes::jpeg(picture));
    let ((reference, picture), (low_reference, low_picture)) =
        (scene(AS_IN_BASELINE), scene(AT_THE_BOTTOM));
    let uncompressed = Shot::yuyv(Duration::ZERO, SIZE, yuyv(&picture));
    println!("yuyv {:.3} ms", milliseconds(&reference, &uncompressed));
    println!("mjpeg {:.3} ms", milliseconds(&reference, &mjpeg(&picture)));
    println!("mjpeg-at-bottom {:.3} ms", milliseconds(&low_reference, &mjpeg(&low_picture)));
}

/// The median time to read the frame.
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

/// Encodes a picture as YUYV. The colour is left grey, because it is never read.
fn yuyv(picture: &RgbImage) -> Vec<u8> {
    let luma = |[red, green, blue]: [f32; 3]| 16.5 + 0.257 * red + 0.504 * green + 0.098 * blue;
    picture.pixels().flat_map(|pixel| [luma(pixel.0.map(f32::from)) as u8, 128]).collect()
}
