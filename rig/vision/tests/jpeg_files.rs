//! A JPEG file is read if it is complete, however it is coded, and refused if any of it is missing.
#![cfg(test)]

use jpeg_encoder::{ColorType, Encoder};
use lcdrig_vision::load_picture;

const WIDTH: u16 = 100;
const HEIGHT: u16 = 60;
const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];

fn jpeg(set_up: impl Fn(&mut Encoder<&mut Vec<u8>>)) -> Vec<u8> {
    let levels = 0..3 * u32::from(WIDTH) * u32::from(HEIGHT);
    let pixels: Vec<u8> = levels.map(|index| (index * index / 7) as u8).collect();
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, 80);
    set_up(&mut encoder);
    encoder.encode(&pixels, WIDTH, HEIGHT, ColorType::Rgb).unwrap();
    file
}

/// One picture, encoded in each of the ways that place markers differently.
fn codings() -> [(&'static str, Vec<u8>); 4] {
    let exif_with_thumbnail = [b"Exif\0\0", &jpeg(|_| ())[..]].concat();
    [
        ("baseline", jpeg(|_| ())),
        ("progressive", jpeg(|encoder| encoder.set_progressive(true))),
        ("restart markers", jpeg(|encoder| encoder.set_restart_interval(2))),
        ("thumbnail", jpeg(|it| it.add_app_segment(1, exif_with_thumbnail.clone()).unwrap())),
    ]
}

fn load(file: &[u8]) -> Result<(u32, u32), String> {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, file).unwrap();
    load_picture(&path).map(|picture| picture.dimensions()).map_err(|error| error.to_string())
}

#[test]
fn a_complete_jpeg_is_read_whatever_bytes_follow_it() {
    for (coding, file) in codings() {
        for tail in [&[][..], &[0; 999], b"\0\0\0\x18ftypmp42\xFF\xE1\xFF", &file[..file.len() / 2]]
        {
            assert_eq!(
                load(&[&file, tail].concat()),
                Ok((WIDTH.into(), HEIGHT.into())),
                "{coding}"
            );
        }
    }
}

#[test]
fn a_jpeg_that_is_cut_anywhere_is_refused() {
    for (coding, file) in codings() {
        for length in (3..file.len()).step_by(37) {
            // A download that stopped may leave the rest of its file as zeros.
            for tail in [&[][..], &[0; 999]] {
                let loaded = load(&[&file[..length], tail].concat());
                assert!(loaded.is_err_and(|it| it.contains("truncated")), "{coding} at {length}");
            }
        }
    }
}

#[test]
fn a_truncated_jpeg_is_refused_even_with_an_end_marker() {
    for (coding, file) in codings() {
        for tenths in [6, 7, 8, 9] {
            let closed = [&file[..file.len() * tenths / 10], &END_OF_IMAGE].concat();
            assert!(load(&closed).is_err(), "{coding} at {tenths} tenths");
        }
    }
}
