//! Real videos from a tripod, and copies of one that ffmpeg makes.

use std::fs;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;
use serde::Deserialize;
use serde_json::Value;

use crate::Outcome;

/// Every screen of 205.mp4, as read from its frames by a model. `clips.jsonl` labels five of them.
const GUESSING_GAME: [[&str; 2]; 14] = [
    ["    Welcome!", "  Guess Number!"],
    ["Enter number:5", "0 < Point < 99"],
    ["Enter number:0", "0 < Point < 50"],
    ["Enter number:2", "0 < Point < 50"],
    ["Enter number:0", "0 < Point < 25"],
    ["Enter number:1", "0 < Point < 25"],
    ["Enter number:0", "0 < Point < 15"],
    ["Enter number:8", "0 < Point < 15"],
    ["Enter number:0", "0 < Point < 8"],
    ["Enter number:5", "0 < Point < 8"],
    ["Enter number:0", "5 < Point < 8"],
    ["Enter number:6", "5 < Point < 8"],
    ["The number is 6", " You've got it!"],
    ["    Welcome!", "  Guess Number!"],
];
/// An ffmpeg filter that keeps the first five screens and crops to the display, to save time.
const EXCERPT: &str = "trim=3:9,setpts=PTS-STARTPTS,crop=640:300:800:90";
/// This is the only built-in 16x2 module.
const MODULE: &str = "WO1602G-TFH-AT";

#[derive(Deserialize)]
struct Clip {
    #[serde(default)]
    file: String,
    screens: Vec<Screen>,
}

#[derive(Debug, Deserialize)]
struct Screen {
    seconds: f64,
    text: Vec<String>,
}

impl Screen {
    /// Whether the screen shows text, and every cell of it is labelled.
    fn is_text(&self) -> bool {
        let all = self.text.concat();
        !all.trim().is_empty() && !all.contains(char::REPLACEMENT_CHARACTER)
    }

    fn rows(&self) -> Vec<&str> {
        self.text.iter().map(|row| row.trim_end()).collect()
    }
}

/// Runs lcdrig, and returns its exit status and its JSON output.
fn lcdrig(folder: &Path, arguments: &str, file: &Path) -> Result<(Option<i32>, Value), Failed> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcdrig"));
    let output = command.args(arguments.split(' ')).arg(file).current_dir(folder).output()?;
    Ok((output.status.code(), serde_json::from_slice(&output.stdout)?))
}

fn read(video: &Path) -> Result<Vec<Screen>, Failed> {
    let (status, json) = lcdrig(Path::new("."), "read --json", video)?;
    assert_eq!(status, Some(0), "{}: {json}", video.display());
    Ok(serde_json::from_value::<Clip>(json)?.screens)
}

fn ffmpeg(from: &Path, arguments: &str, to: &Path) -> Outcome {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-loglevel", "error", "-i"]).arg(from);
    assert!(command.args(arguments.split(' ')).arg(to).status()?.success(), "{arguments}");
    Ok(())
}

/// Runs a test that expects these screens in order, and returns the exit status and the record.
fn run(camera: &str, screens: &[[&str; 2]], within: &str) -> Result<(Option<i32>, Value), Failed> {
    let folder = tempfile::tempdir()?;
    let step = |rows| format!("{{ expect = 'screen', text = {rows:?}, within = '{within}' }},\n");
    let steps: String = screens.iter().map(step).collect();
    let suite = format!("[[test]]\nname = 'game'\nsteps = [{{ power = 'nominal' }},\n{steps}]");
    fs::write(folder.path().join("suite.toml"), suite)?;
    let bench = format!("[link]\nkind = 'product'\n[camera]\n{camera}");
    fs::write(folder.path().join("bench.toml"), bench)?;
    let arguments = format!("run --strict --json --bench bench.toml --module {MODULE} --suite");
    lcdrig(folder.path(), &arguments, Path::new("suite.toml"))
}

/// At the time of each labelled screen, lcdrig must list that text. It may list no other text.
pub(crate) fn as_they_are(folder: &Path) -> Outcome {
    let mut labelled = 0;
    for line in fs::read_to_string(folder.join("footage/clips.jsonl"))?.lines() {
        let clip: Clip = serde_json::from_str(line)?;
        let screens = read(&folder.join("footage").join(&clip.file))?;
        let mut expected = Vec::new();
        for label in clip.screens.iter().filter(|label| label.is_text()) {
            let shown = screens.iter().rfind(|screen| screen.seconds <= label.seconds);
            assert_eq!(shown.map(|it| &it.text), Some(&label.text), "{}: {screens:?}", clip.file);
            expected.push(label.rows());
            labelled += 1;
        }
        expected.dedup();
        if clip.file == "205.mp4" {
            expected = GUESSING_GAME.map(Vec::from).to_vec();
        }
        // A module that has just got power shows a row of blocks.
        let has_words = |screen: &&Screen| screen.text.concat().contains(char::is_alphanumeric);
        assert_eq!(Vec::from_iter(screens.iter().filter(has_words).map(Screen::rows)), expected);
    }
    assert!(labelled >= 14);
    Ok(())
}

pub(crate) fn copies(folder: &Path) -> Outcome {
    let scratch = tempfile::tempdir()?;
    let excerpt = scratch.path().join("excerpt.y4m");
    ffmpeg(&folder.join("footage/205.mp4"), &format!("-t 6 -vf {EXCERPT}"), &excerpt)?;
    let shaken = "-vf rotate=0.04*sin(t*1.3),\
                  crop=520:220:60+30*sin(t*1.1)+4*sin(t*11):40+20*sin(t*0.9+1)+3*sin(t*13):exact=1";
    for (name, arguments) in [
        ("dithered.gif", "-vf fps=10"),
        ("few-frames.gif", "-vf fps=2"),
        ("small.mp4", "-vf scale=480:-2"),
        ("positive: glass.mov", "-vf negate"),
        ("coarse.webm", "-codec:v libvpx -deadline realtime -cpu-used -8 -b:v 400k"),
        ("hand-held.mkv", shaken),
    ] {
        let copy = scratch.path().join(name);
        ffmpeg(&excerpt, arguments, &copy)?;
        let screens = read(&copy)?;
        assert_eq!(Vec::from_iter(screens.iter().map(Screen::rows)), GUESSING_GAME[..5], "{name}");
    }
    Ok(())
}

/// The video starts unlit, so the display cannot be tracked from the first frames and must be found
/// later.
pub(crate) fn shaken_and_unlit_at_first(folder: &Path) -> Outcome {
    let scratch = tempfile::tempdir()?;
    let copy = scratch.path().join("hand-held.mp4");
    let shaken = "-t 5 -preset ultrafast -vf scale=960:-2,\
                  crop=800:440:80+30*sin(t*1.5)+3*sin(t*11):60+20*sin(t*1.9+1):exact=1";
    ffmpeg(&folder.join("footage/201.mp4"), shaken, &copy)?;
    let screens = read(&copy)?;
    let texts = Vec::from_iter(screens.iter().filter(|it| it.is_text()).map(Screen::rows));
    assert_eq!(texts, [["  Hello world!", "  LCD Tutorial"]]);
    Ok(())
}

pub(crate) fn suite(folder: &Path) -> Outcome {
    let camera =
        format!("kind = 'video'\nfile = {:?}", folder.join("footage/205.mp4").canonicalize()?);
    let (status, record) = run(&camera, &GUESSING_GAME, "5 s")?;
    assert_eq!((status, &record["verdict"]), (Some(0), &"pass".into()), "{record}");

    let mut changed = GUESSING_GAME;
    changed[4][1] = "0 < Point < 26";
    let (status, record) = run(&camera, &changed, "30 s")?;
    assert_eq!(
        (status, &record["defects"][0]["kind"]),
        (Some(1), &"wrong-screen".into()),
        "{record}"
    );
    Ok(())
}

pub(crate) fn cut_short(folder: &Path) -> Outcome {
    let scratch = tempfile::tempdir()?;
    for (name, arguments) in [("a.mp4", ""), ("b.mp4", " -movflags faststart"), ("c.mkv", "")] {
        let copy = scratch.path().join(name);
        ffmpeg(&folder.join("footage/205.mp4"), &format!("-t 2 -codec copy{arguments}"), &copy)?;
        let whole = fs::read(&copy)?;
        fs::write(&copy, &whole[..whole.len() * 3 / 4])?;
        let (status, json) = lcdrig(scratch.path(), "read --json", &copy)?;
        assert_eq!(status, Some(2), "{name}: {json}");
        assert!(json["help"].to_string().contains("cut short"), "{json}");
    }
    Ok(())
}

pub(crate) fn as_a_camera(folder: &Path) -> Outcome {
    let video = folder.join("footage/206.mp4").canonicalize()?;
    for format in ["mpjpeg", "mjpeg"] {
        let camera = format!(
            "kind = 'command'\ncommand = ['ffmpeg', '-re', '-i', {video:?}, '-vf', \
             'fps=10,crop=640:300:600:300', '-q:v', '3', '-f', '{format}', '-']"
        );
        let (status, record) = run(&camera, &[["Bluetooth LCD", ""]], "10 s")?;
        assert_eq!(status, Some(0), "{record}");
    }
    Ok(())
}
