//! `cargo xtask bench`: the time and memory that vision, the demo and a report take.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use crate::shell::{cargo, root, run, stdout, target};

const MEGAPIXELS: [u32; 3] = [2, 12, 48];
/// Each kind of frame, the baseline's frame that it is held against, and the most that it may take.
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

/// `cargo xtask bench coverage`: what `incoming` catches on each module, and in what time.
pub(crate) fn coverage() -> Result<(), String> {
    run(cargo("build --release --locked"))?;
    let folder = root().join("fixtures/modules");
    let files = fs::read_dir(&folder)
        .map_err(|cause| format!("cannot list {}: {cause}", folder.display()))?;
    files.flatten().try_for_each(|profile| {
        let mut command = lcdrig("coverage");
        command.args(["--seeds", "20", "--good", "1000", "--module"]).arg(profile.path());
        command.stdout(Stdio::inherit());
        run(command)
    })
}

fn frames() -> Result<(), String> {
    let baseline = opencv();
    let (mut own, mut theirs) = (String::new(), String::new());
    // In turns, so that a busy moment spoils neither side.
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

/// Of the lines that read `NAME TIME ms`.
fn quickest(lines: &str, name: &str) -> Result<f64, String> {
    let time = |line: &str| line.strip_prefix(name)?.strip_suffix(" ms")?.trim().parse().ok();
    lines.lines().filter_map(time).reduce(f64::min).ok_or(format!("no time for {name}"))
}

/// The Python of an environment that has OpenCV, and the baseline's script.
fn opencv() -> Result<(PathBuf, PathBuf), String> {
    let (script, home) = (reference().join("tools/opencv_baseline.py"), target().join("opencv"));
    if !script.exists() {
        return Err("LCDRIG_REFERENCE does not lead to tools/opencv_baseline.py".to_owned());
    }
    let command = |program: &Path, arguments: &str| {
        let mut command = Command::new(program);
        command.args(arguments.split(' '));
        command
    };
    let python = home.join("bin/python");
    if stdout(command(&python, "-m pip show --quiet opencv-python-headless")).is_err() {
        let mut create = command(Path::new("python3"), "-m venv");
        create.arg(&home);
        run(create)?;
        run(command(&python, "-m pip install --quiet numpy opencv-python-headless"))?;
    }
    Ok((python, script))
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

fn reference() -> PathBuf {
    let given = env::var_os("LCDRIG_REFERENCE").and_then(|folder| std::path::absolute(folder).ok());
    given.unwrap_or_else(|| root().join("../shared"))
}

fn vision(benchmark: &str) -> Command {
    let mut command = cargo("bench --quiet --locked --bench vision --");
    command.arg(benchmark).env("LCDRIG_REFERENCE", reference());
    command
}

pub(crate) fn lcdrig(subcommand: &str) -> Command {
    let mut command = Command::new(target().join("release/lcdrig"));
    command.arg(subcommand).stdout(Stdio::null());
    command
}

/// The median time of three runs, and the peak memory where the system tells it.
pub(crate) fn cost(mut command: Command) -> Result<String, String> {
    let (mut times, mut peak) = (Vec::new(), None);
    for _ in 0..3 {
        let start = Instant::now();
        let mut child = command.spawn().map_err(|cause| format!("cannot start lcdrig: {cause}"))?;
        let status = loop {
            peak = peak_kibibytes(child.id()).max(peak);
            match child.try_wait().map_err(|cause| cause.to_string())? {
                Some(status) => break status,
                None => thread::sleep(Duration::from_millis(2)),
            }
        };
        if !status.success() {
            return Err(format!("lcdrig failed ({status})"));
        }
        times.push(start.elapsed());
    }
    times.sort();
    let memory = peak.map_or(String::new(), |peak| format!(", {} MB", peak * 1024 / 1_000_000));
    Ok(format!("{:.2} s{memory}", times[1].as_secs_f64()))
}

/// Only Linux tells.
fn peak_kibibytes(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse().ok()
}
