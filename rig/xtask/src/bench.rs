//! `cargo xtask bench`: the time and memory that vision, the demo and a report take.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::cost::{cost, lcdrig};
use crate::shell::{cargo, reference, run, stdout, target};

const MEGAPIXELS: [u32; 3] = [2, 12, 48];
/// Each kind of frame, the OpenCV measurement that it is compared with, and its target as a share
/// of that.
const FRAMES: [(&str, &str, &str); 3] = [
    ("yuyv", "yuyv", "target: at most 0.25"),
    ("mjpeg", "mjpeg", "target: at most 1.25"),
    ("mjpeg-at-bottom", "mjpeg", "the worst place for the display"),
];
const ROUNDS: usize = 3;

pub(crate) fn all() -> Result<(), String> {
    run(cargo("build --release --locked"))?;
    let out = target().join("bench-out");
    fs::create_dir_all(&out).map_err(|cause| format!("cannot make {}: {cause}", out.display()))?;
    frames()?;
    photographs(&out)?;
    let mut demo = lcdrig("demo");
    demo.arg("--out").arg(&out);
    println!("demo {} (target: under 20 s and 300 MB)", cost(demo)?);
    fs::remove_dir_all(&out)
        .map_err(|cause| format!("cannot remove {}: {cause}", out.display()))?;
    crate::archive::report()
}

/// `cargo xtask bench units`: how exactly the dots of many simulated units are read.
pub(crate) fn units() -> Result<(), String> {
    run(vision("units"))
}

/// `cargo xtask bench strengths`: how bad each graded fault must be before it is caught.
pub(crate) fn strengths() -> Result<(), String> {
    run(cargo("bench --quiet --locked --bench strengths"))
}

fn frames() -> Result<(), String> {
    let baseline = opencv();
    let (mut own, mut theirs) = (String::new(), String::new());
    // lcdrig and OpenCV take turns, so that a moment of load on the machine affects both alike.
    for _ in 0..ROUNDS {
        own += &stdout(vision("frames"))?;
        if let Ok((python, script)) = &baseline {
            let mut command = Command::new(python);
            command.arg(script);
            theirs += &stdout(command)?;
        }
    }
    for (name, baseline_name, target) in FRAMES {
        let time = quickest(&own, name)?;
        print!("{name} {time:.3} ms");
        if baseline.is_ok() {
            let theirs = quickest(&theirs, baseline_name)?;
            print!(", {:.2} times OpenCV's {theirs:.3} ms ({target})", time / theirs);
        }
        println!();
    }
    if let Err(problem) = baseline {
        eprintln!("xtask: NOT RUN: OpenCV's baseline, since {problem}");
    }
    Ok(())
}

/// The shortest time among the lines that read `NAME TIME ms`.
fn quickest(lines: &str, name: &str) -> Result<f64, String> {
    let time = |line: &str| line.strip_prefix(name)?.strip_suffix(" ms")?.trim().parse().ok();
    lines.lines().filter_map(time).reduce(f64::min).ok_or(format!("no time for {name}"))
}

/// Returns a Python interpreter that has OpenCV, and the script that times OpenCV.
fn opencv() -> Result<(PathBuf, PathBuf), String> {
    let script = reference().unwrap_or_default().join("tools/opencv_baseline.py");
    if !script.exists() {
        return Err("LCDRIG_REFERENCE does not lead to tools/opencv_baseline.py".to_owned());
    }
    Ok((crate::python::with_opencv()?, script))
}

fn photographs(out: &Path) -> Result<(), String> {
    let mut save = vision("photographs");
    save.arg(out);
    run(save)?;
    for megapixels in MEGAPIXELS {
        let mut read = lcdrig("read");
        read.arg(out.join(format!("{megapixels}.jpg")));
        let target = if megapixels == 2 { " (target: under 0.5 s and 200 MB)" } else { "" };
        println!("read, {megapixels} megapixels: {}{target}", cost(read)?);
    }
    Ok(())
}

fn vision(benchmark: &str) -> Command {
    let mut command = cargo("bench --quiet --locked --bench vision --");
    command.arg(benchmark);
    command
}
