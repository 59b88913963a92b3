//! Test scenes: a simulated 20x4 display, pasted into real photographs.

use std::path::{Path, PathBuf};

use image::{Rgb, RgbImage, imageops};
use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use lcdrig_lcd::{Frame, Profile};
use lcdrig_sim::Simulator;
use lcdrig_vision::load_picture;

use crate::harsh::Studio;

/// The part of the simulated camera's picture that holds the bezel: left, top, width and height, in
/// pixels.
const BEZEL: [u32; 4] = [130, 170, 1020, 380];
/// Where that part is pasted, in pixels, so that the dots lie where the OpenCV baseline has them.
pub(crate) const AS_IN_BASELINE: [i64; 2] = [736, 226];
/// The sizes of the photographs that are saved, in pixels.
const PHOTOGRAPH_SIZES: [(u32, u32); 3] = [(1920, 1080), (4000, 3000), (8000, 6000)];

pub(crate) fn profile() -> Profile {
    Profile::built_in("WH2004AR-TMI-JT").unwrap()
}

pub(crate) fn text() -> Frame {
    Frame::of_codes(profile().size(), profile().rom, &Vec::from_iter((0x2B..0x7B).map(Some)))
}

/// Three pictures of the display: all-off, all-on, and showing [`text`].
pub(crate) fn displays() -> [RgbImage; 3] {
    let profile = profile();
    let mut studio = Studio::new(&profile, Simulator::new(&profile, 1, &[]));
    let [all_off, all_on] = [false, true].map(|on| Frame::filled(profile.size(), on));
    let [left, top, width, height] = BEZEL;
    [all_off, all_on, text()].map(|frame| {
        imageops::crop_imm(&studio.photograph(&frame), left, top, width, height).to_image()
    })
}

/// A photograph from `LCDRIG_REFERENCE`, taken from the row `top` down and tiled to fill this size.
/// Without that folder, the backdrop is noise.
pub(crate) fn backdrop(name: &str, top: u32, (width, height): (u32, u32)) -> RgbImage {
    let path =
        std::env::var_os("LCDRIG_REFERENCE").map(|it| PathBuf::from(it).join("photos").join(name));
    let Some(photo) = path.and_then(|path| load_picture(&path).ok()) else {
        eprintln!("LCDRIG_REFERENCE has no {name}, so the backdrop is noise");
        let noise =
            |x: u32, y: u32| (x * 7919 + y).wrapping_mul(0x9E37_79B9).rotate_left(x % 31) >> 29;
        return RgbImage::from_fn(width, height, |x, y| Rgb([90 + noise(x, y) as u8; 3]));
    };
    RgbImage::from_fn(width, height, |x, y| {
        photo[(x % photo.width(), top + y % (photo.height() - top))]
    })
}

pub(crate) fn paste(backdrop: &RgbImage, display: &RgbImage, [x, y]: [i64; 2]) -> RgbImage {
    let mut scene = backdrop.clone();
    imageops::replace(&mut scene, display, x, y);
    scene
}

/// Encodes a picture with the same settings as the OpenCV baseline.
pub(crate) fn jpeg(picture: &RgbImage) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, 85);
    encoder.set_sampling_factor(SamplingFactor::R_4_2_0);
    encoder
        .encode(picture, picture.width() as u16, picture.height() as u16, ColorType::Rgb)
        .unwrap();
    bytes
}

/// Saves a photograph of each size. The display keeps its size in pixels, so a larger photograph
/// only has more circuit boards to search.
pub(crate) fn save_photographs(folder: &Path) {
    let [.., display] = displays();
    for size in PHOTOGRAPH_SIZES {
        let scene = paste(&backdrop("002.jpg", 400, size), &display, AS_IN_BASELINE);
        let name = format!("{}.jpg", size.0 * size.1 / 1_000_000);
        std::fs::write(folder.join(name), jpeg(&scene)).unwrap();
    }
}
