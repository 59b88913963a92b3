//! Tests the stream, command and video cameras, through the bench's API and through the binary.
#![cfg(test)]

#[cfg(unix)]
mod command;
#[path = "../desk/mod.rs"]
mod desk;
#[path = "../../../vision/tests/video/film.rs"]
#[expect(dead_code)]
mod film;
mod server;
mod stream;
mod video;

use lcdrig_bench::{Bench, BenchError, BenchFile};
use lcdrig_input::Source;
use lcdrig_lcd::Profile;

const MODULE: &str = "WO1602G-TFH-AT";

/// The text of a product's bench file, which needs no device other than its camera.
fn bench_file(camera: &str) -> String {
    format!("[link]\nkind = 'product'\n[camera]\n{camera}\n")
}

fn open(camera: &str) -> Result<Bench, BenchError> {
    let profile = Profile::built_in(MODULE).unwrap();
    let file = BenchFile::parse(&Source::new("bench.toml", &bench_file(camera)), &profile).unwrap();
    Ok(file.open(&profile, Default::default())?)
}

/// The error that the camera gives, either when it is opened or within its first 20 frames.
fn failure(camera: &str) -> String {
    let mut camera = match open(camera) {
        Ok(bench) => bench.camera.unwrap(),
        Err(error) => return error.to_string(),
    };
    let mut after = Default::default();
    for _ in 0..20 {
        match camera.film(after) {
            Ok(shot) => after = shot.unwrap().time,
            Err(error) => return error.to_string(),
        }
    }
    panic!("the camera does not fail")
}
