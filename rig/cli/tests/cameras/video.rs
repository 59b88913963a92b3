//! Tests a GIF as the input of `lcdrig read` and as the camera of a suite. Neither needs ffmpeg.

use std::sync::OnceLock;

use image::buffer::ConvertBuffer;
use image::codecs::gif::GifEncoder;
use image::{Delay, Frame, RgbImage};
use serde_json::{Value, json};

use crate::desk::{Desk, Ran};
use crate::film::{Film, GREEN};
use crate::{MODULE, bench_file};

/// The text of each frame of the GIF, and how many milliseconds it is shown for.
const SLIDES: [(&str, u32); 3] =
    [("Thermostat|version 1.0", 300), ("Room 21.5 C|Heating", 600_000), ("Room 22.0 C|Idle", 2000)];

fn gif(frames: impl Iterator<Item = (RgbImage, u32)>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let frames = frames.map(|(picture, millis)| {
        Frame::from_parts(picture.convert(), 0, 0, Delay::from_numer_denom_ms(millis, 1))
    });
    GifEncoder::new_with_speed(&mut bytes, 20).encode_frames(frames).unwrap();
    bytes
}

fn slides() -> &'static [u8] {
    static SLIDE_SHOW: OnceLock<Vec<u8>> = OnceLock::new();
    SLIDE_SHOW.get_or_init(|| {
        let mut film = Film::new("16x2", GREEN);
        film.frame_rate = 1.0;
        gif(SLIDES
            .into_iter()
            .map(|(text, millis)| (film.show(text, 1.0).frames.remove(0).0, millis)))
    })
}

fn without_ffmpeg(desk: &Desk, line: &str) -> Ran {
    Ran::of(desk.command(line).env("PATH", "").spawn().unwrap())
}

/// Runs `steps` against the GIF, and returns the outcome and the detail of each `screen` check.
fn run(steps: &str, status: i32) -> Vec<String> {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("bench")).unwrap();
    desk.write("bench/clip.gif", slides());
    desk.write("bench/b.toml", bench_file("kind = 'video'\nfile = 'clip.gif'"));
    desk.write("s.toml", format!("[[test]]\nname = 't'\nsteps = [{steps}]"));
    let line = format!("run --bench bench/b.toml --module {MODULE} --suite s.toml --strict --json");
    let record = without_ffmpeg(&desk, &line).json(status);
    let checks = record["tests"][0]["checks"].as_array().unwrap().iter();
    let word = |value: &Value| value.as_str().unwrap().to_owned();
    let screens = checks.filter(|check| check["name"] == "screen");
    screens.map(|check| word(&check["outcome"]) + ": " + &word(&check["detail"])).collect()
}

fn expect(slide: usize, within: &str) -> String {
    let rows: Vec<&str> = SLIDES[slide].0.split('|').collect();
    format!("{{ expect = 'screen', text = {rows:?}, within = '{within}' }},")
}

#[test]
fn the_screens_of_a_gif_are_listed_whatever_its_file_name() {
    let desk = Desk::new();
    desk.write("clip.png", slides());
    let screens = json!([
        { "seconds": 0.0, "until": 0.3, "text": ["Thermostat      ", "version 1.0     "] },
        { "seconds": 0.3, "until": 600.3, "text": ["Room 21.5 C     ", "Heating         "] },
        { "seconds": 600.3, "until": 602.3, "text": ["Room 22.0 C     ", "Idle            "] },
    ]);
    for flags in ["", " --size 16x2", " --size 16x2 --corners 95,88,436,99,434,160,93,149"] {
        let listed = without_ffmpeg(&desk, &format!("read clip.png --json{flags}")).json(0);
        assert_eq!(listed["screens"], screens, "{flags}");
    }
    assert!(desk.lcdrig("read clip.png").out.contains("600.30 s  |Room 22.0 C     |"));
}

#[test]
fn a_video_that_cannot_be_read_says_why() {
    let desk = Desk::new();
    let huge = [&slides()[..6], &[0xFF; 4], &slides()[10..]].concat();
    let wall = gif([(RgbImage::new(200, 100), 500)].into_iter());
    for (name, bytes, flags, status, words) in [
        ("a.mp4", &b"\0\0\0\x18ftypmp42"[..], "", 2, "needs ffmpeg, which is not installed"),
        ("a.mp4", b"", "", 2, "it is empty"),
        ("a.gif", &slides()[..slides().len() * 5 / 6], "", 2, "cut short"),
        ("a.gif", &huge, "", 2, "65535x65535"),
        ("a.gif", slides(), " --overlay a.png", 2, "has no overlay"),
        ("a.gif", &wall, "", 3, "no character display"),
        ("a.gif", slides(), " --size 20x4", 3, "20x4"),
    ] {
        desk.write(name, bytes);
        let error = without_ffmpeg(&desk, &format!("read {name} --json{flags}")).json(status);
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_suite_is_timed_by_the_video_and_not_by_the_wall_clock() {
    let steps = [&expect(0, "1 s"), &expect(1, "1 s"), "{ wait = '598 s' },", &expect(2, "3 s")];
    let checks = run(&steps.concat(), 0);
    assert!(checks[2].ends_with("\"Idle\" at 600.3 s of the video"), "{checks:?}");

    let late = run(&(expect(1, "1 s") + &expect(2, "30 s")), 1);
    assert!(late[1].starts_with("fail: after 30 s it shows \"Room 21.5 C\""), "{late:?}");
    assert!(late[1].contains("instead of \"Room 22.0 C\", \"Idle\""), "{late:?}");
    let out_of_order = run(&(expect(1, "1 s") + &expect(0, "1 s")), 1);
    assert!(out_of_order[1].starts_with("fail"), "{out_of_order:?}");
}

#[test]
fn a_screen_that_never_appears_fails_and_one_expected_after_the_end_is_not_judged() {
    let ended = run(&format!("{{ wait = '599 s' }}, {}{}", expect(0, "30 s"), expect(2, "1 s")), 1);
    assert!(ended[0].starts_with("fail: the video ends at 602.3 s"), "{ended:?}");
    assert!(ended[1].starts_with("skip"), "{ended:?}");
    let beyond = run(&format!("{{ wait = '599 s' }}, {{ wait = '9 s' }}, {}", expect(2, "1 s")), 3);
    assert!(beyond[0].starts_with("error: the video has ended at 602.3 s"), "{beyond:?}");
}
