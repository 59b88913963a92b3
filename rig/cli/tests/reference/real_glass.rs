//! The optical measurements, on photographs and videos of working displays.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use image::RgbImage;
use lcdrig_input::Source;
use lcdrig_lcd::{Dot, Frame, Profile};
use lcdrig_vision::optics::{Strengths, Waveform};
use lcdrig_vision::{Display, Reference, find_and_read, load_picture};

use crate::Outcome;

/// In millimetres around the dots, and in pixels a millimetre.
const MARGIN: f64 = 2.0;
const SCALE: f64 = 14.0;
/// A video, the left, top, width and height of its display, and the frames at which text is written.
const EDGES: [(&str, [usize; 4], &[usize]); 2] = [
    ("205.mp4", [936, 196, 356, 92], &[112, 144, 225, 313, 439, 527, 629, 749]),
    ("206.mp4", [740, 410, 374, 88], &[696]),
];
const FRAMES_AN_EDGE: usize = 18;

/// The usual dimensions of a 16x2.
fn sixteen_by_two() -> Profile {
    let text = include_str!("../../../../fixtures/modules/WH0802A1-TMI-ET.toml")
        .replace("columns = 8", "columns = 16")
        .replace("[58.0, 32.0,", "[80.0, 36.0,")
        .replace("[38.0, 16.0]", "[60.2, 15.5]")
        .replace("[27.81, 11.5]", "[56.21, 11.5]");
    Profile::parse(&Source::new("16x2", &text)).unwrap()
}

/// One unit was photographed with each checkerboard. Every dot is taken from the photograph in which
/// it is off, and from the one in which it is on, to make the two references.
pub(crate) fn even_enough(folder: &Path) -> Outcome {
    let profile = sixteen_by_two();
    let (geometry, size) = (&profile.geometry, profile.size());
    let [first, second] = ["301", "302"].map(|name| {
        let picture = load_picture(&folder.join(format!("footage/{name}.jpg"))).unwrap();
        let reading = find_and_read(&picture, Some(Display::Module(&profile))).unwrap();
        reading.straighten(&picture, geometry, MARGIN, SCALE)
    });
    let shown = fs::read_to_string(folder.join("footage/301.frame"))?;
    let shown_first = Frame::parse(&Source::new("301", &shown), size)?;
    let nearest = |axis: usize, pixel: u32| {
        let dot =
            |line| if axis == 0 { Dot { row: 0, col: line } } else { Dot { row: line, col: 0 } };
        let away = |line| {
            (geometry.centre(dot(line))[axis] + MARGIN - (f64::from(pixel) + 0.5) / SCALE).abs()
        };
        (0..[size.width(), size.height()][axis])
            .min_by(|&a, &b| away(a).total_cmp(&away(b)))
            .unwrap()
    };
    let [blank, lit] = [false, true].map(|on| {
        RgbImage::from_fn(first.width(), first.height(), |x, y| {
            let is_first = shown_first.get(Dot { row: nearest(1, y), col: nearest(0, x) }) == on;
            (if is_first { &first } else { &second })[(x, y)]
        })
    });

    let strengths = Strengths::new(&Reference::learn(&blank, &lit, Display::Module(&profile))?);
    let weakest = size.dots().map(|dot| strengths.of(dot).value).fold(f64::MAX, f64::min);
    let uniformity = strengths.uniformity().value;
    println!("uniformity {uniformity:.0}%, weakest dot {weakest:.0}%");
    assert!((70.0..100.0).contains(&uniformity) && (75.0..100.0).contains(&weakest));
    Ok(())
}

/// Each frame is added as the runner would add it, until the edge is said to be 93% done.
pub(crate) fn edges_are_not_cut_short(folder: &Path) -> Outcome {
    for (name, [left, top, width, height], starts) in EDGES {
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.args(["-v", "error", "-i"]).arg(folder.join("footage").join(name));
        ffmpeg.args(["-vf", &format!("crop={width}:{height}:{left}:{top}")]);
        let video = ffmpeg.args(["-pix_fmt", "gray", "-f", "rawvideo", "-"]).output()?.stdout;
        let frames = Vec::from_iter(video.chunks_exact(width * height));
        for &start in starts {
            let lights = light_of_dots_turning_on(&frames[start..start + FRAMES_AN_EDGE]);
            let mut waveform = Waveform::default();
            let stop = (0..).zip(&lights).position(|(frame, &light)| {
                waveform.add(Duration::from_secs(frame) / 30, light);
                waveform.is_rising() && waveform.time_to(0.93).is_some()
            });
            let done =
                (lights[stop.unwrap()] - lights[0]) / (lights[FRAMES_AN_EDGE - 1] - lights[0]);
            let time = waveform.cut_edge_time().unwrap();
            println!("{name} at {start}: {:.0}% done, {:.0} ms", 100.0 * done, time.value);
            assert!(done >= 0.85 && (110.0..=240.0).contains(&time.value));
        }
    }
    Ok(())
}

fn light_of_dots_turning_on(frames: &[&[u8]]) -> Vec<f64> {
    let (first, last) = (frames[0], frames[frames.len() - 1]);
    let turning =
        Vec::from_iter((0..first.len()).filter(|&at| last[at].saturating_sub(first[at]) > 60));
    assert!(turning.len() > 30);
    let light =
        |frame: &&[u8]| turning.iter().map(|&at| (f64::from(frame[at]) / 255.0).powf(2.2)).sum();
    frames.iter().map(light).collect()
}
