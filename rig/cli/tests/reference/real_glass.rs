//! The optical measurements, on photographs and videos of working displays.
#![cfg(test)]

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use image::RgbImage;
use lcdrig_input::Source;
use lcdrig_lcd::Profile;
use lcdrig_vision::optics::{LitDots, Strengths, Waveform};
use lcdrig_vision::{Display, Reference, load_picture};

use crate::Outcome;

/// The straightened pictures have this margin around the dots, in millimetres. The next constant is
/// their pixels a millimetre.
const MARGIN: f64 = 2.0;
const SCALE: f64 = 14.0;
/// Two photographs of one unit, each with the outer corners of its dots.
const CHECKERBOARDS: [(&str, [[f64; 2]; 4]); 2] = [
    ("301", [[332.0, 254.0], [2717.0, 270.0], [2717.0, 742.0], [329.0, 728.0]]),
    ("302", [[335.0, 263.0], [2764.0, 269.0], [2763.0, 750.0], [331.0, 742.0]]),
];
/// The rows and columns of the dots under a speck of dust, which a run would judge as a blemish.
const UNDER_DUST: [(usize, usize); 2] = [(5, 0), (6, 0)];
/// Each video with its display's left, top, width and height, and the frames at which text is
/// written.
const EDGES: [(&str, [usize; 4], &[usize]); 2] = [
    ("205.mp4", [936, 196, 356, 92], &[112, 144, 225, 313, 439, 527, 629, 749]),
    ("206.mp4", [740, 410, 374, 88], &[696]),
];
const FRAMES_AN_EDGE: usize = 18;

/// A 16x2 in the proportions of the one that was photographed.
fn sixteen_by_two() -> Profile {
    let text = include_str!("../../../../fixtures/modules/WH0802A1-TMI-ET.toml")
        .replace("columns = 8", "columns = 16")
        .replace("[58.0, 32.0,", "[80.0, 36.0,")
        .replace("[38.0, 16.0]", "[60.2, 15.86]")
        .replace("[3.55, 5.94]", "[3.55, 6.3]")
        .replace("[27.81, 11.5]", "[56.21, 11.86]");
    Profile::parse(&Source::new("16x2", &text)).unwrap()
}

/// One unit was photographed with each checkerboard. Every dot is taken from the photograph in which
/// it is off, and from the one in which it is on, to make the two references.
pub(crate) fn even_enough(folder: &Path) -> Outcome {
    let profile = sixteen_by_two();
    let [first, second] = CHECKERBOARDS.map(|(name, corners)| {
        let picture = load_picture(&folder.join(format!("footage/{name}.jpg"))).unwrap();
        from_above(&picture, corners, profile.geometry.active_area)
    });
    let [blank, lit] = [false, true].map(|on| {
        RgbImage::from_fn(first.width(), first.height(), |x, y| {
            let (own, other) = (first[(x, y)], second[(x, y)]);
            if (own[1] > other[1]) == on { own } else { other }
        })
    });

    let unbranded = Profile::built_in("1602A").ok_or("no such module")?;
    [profile, unbranded].iter().try_for_each(|profile| is_even_enough(&blank, &lit, profile))
}

fn is_even_enough(blank: &RgbImage, lit: &RgbImage, profile: &Profile) -> Outcome {
    let reference = Reference::learn(blank, lit, Display::Module(profile))?;
    let (size, strengths) = (profile.size(), Strengths::new(&reference));
    let clean = size.dots().filter(|dot| !UNDER_DUST.contains(&(dot.row, dot.col)));
    let (weakest, dot) =
        clean.map(|dot| (strengths.of(dot).value, dot)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let uniformity = strengths.uniformity().value;
    println!("uniformity {uniformity:.0}%, weakest dot {weakest:.0}% at {dot:?}");
    assert!((70.0..100.0).contains(&uniformity) && (75.0..100.0).contains(&weakest));

    // This is no OLED, but its dots show what a real lens and real dust add to these two values.
    let dots = LitDots::new(&reference, profile.rom)?;
    let (spread, (burn_in, _)) = dots.spread().zip(dots.burn_in()).ok_or("too many dead dots")?;
    println!("dot spread {:.1}%, burn-in {:.1}%", spread.value, burn_in.value);
    assert!(spread.value < 5.0 && burn_in.value < 3.0);
    Ok(())
}

/// Straightens a photograph. These were taken from so nearly straight above that interpolating
/// between the corners is enough.
fn from_above(picture: &RgbImage, [a, b, c, d]: [[f64; 2]; 4], active_area: [f64; 2]) -> RgbImage {
    let [width, height] = active_area.map(|mm| ((mm + 2.0 * MARGIN) * SCALE) as u32);
    let large = RgbImage::from_fn(3 * width, 3 * height, |x, y| {
        let [u, v] = [(x, 0), (y, 1)]
            .map(|(pixel, axis)| (f64::from(pixel) / (3.0 * SCALE) - MARGIN) / active_area[axis]);
        let along = |from: f64, to: f64, share: f64| from + (to - from) * share;
        let [x, y] =
            [0, 1].map(|it| along(along(a[it], b[it], u), along(d[it], c[it], u), v) as u32);
        picture[(x, y)]
    });
    image::imageops::thumbnail(&large, width, height)
}

/// Frames are added as the runner would add them, until the edge counts as 93% done. The real edge
/// must then be nearly complete.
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
            assert!(done >= 0.9 && (110.0..=240.0).contains(&time.value));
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
