//! The rig against things made elsewhere: real captures, real photographs and published ROM tables.
//! They are read from the folder that `LCDRIG_REFERENCE` names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use image::imageops::FilterType;
use image::{Rgb, RgbImage};
use lcdrig_lcd::{Dot, Rom, Size};
use lcdrig_vision::{Corners, Display, load_picture, read_photo};
use libtest_mimic::{Arguments, Completion, Failed, Trial};
use serde::Deserialize;
use serde_json::Value;

type Outcome = Result<(), Failed>;

fn main() -> ExitCode {
    let folder = env::var_os("LCDRIG_REFERENCE").map(PathBuf::from);
    let trial = |name: &str, test: fn(&Path) -> Outcome| {
        let folder = folder.clone();
        Trial::ignorable_test(name, move || match folder {
            Some(folder) => test(&folder).map(|()| Completion::Completed),
            None => Ok(Completion::ignored_with("LCDRIG_REFERENCE is not set")),
        })
    };
    let mut trials = vec![
        trial("captures_replay_to_their_final_screen", captures),
        trial("roms_match_the_published_tables", roms),
        trial("photographs_read_as_labelled", photographs),
        trial("small_photographs_read_as_labelled", small_photographs),
        trial("a_dot_painted_out_is_the_only_change", painted_dots),
        trial("pictures_of_other_things_are_refused", other_things),
    ];
    // nextest shows no reasons, and would count a test that ignores itself as passed.
    if folder.is_none() && env::var_os("NEXTEST").is_some() {
        trials = trials.into_iter().map(|trial| trial.with_ignored_flag(true)).collect();
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn captures(folder: &Path) -> Outcome {
    let mut replayed = 0;
    for entry in fs::read_dir(folder.join("captures"))? {
        let capture = entry?.path();
        if capture.extension().is_none_or(|ending| ending != "vcd") {
            continue;
        }
        let expected = fs::read_to_string(capture.with_extension("dots"))?;
        let expected: Vec<&str> = expected.lines().collect();
        let size = format!("{}x{}", expected[0].len() / 5, expected.len() / 8);
        let mut lcdrig = Command::new(env!("CARGO_BIN_EXE_lcdrig"));
        let output =
            lcdrig.arg("emulate").arg(&capture).args(["--size", &size, "--json"]).output()?;
        let result: Value = serde_json::from_slice(&output.stdout)?;
        assert_eq!(result["dots"], Value::from(expected), "{}", capture.display());
        replayed += 1;
    }
    assert!(replayed > 0);
    Ok(())
}

fn roms(folder: &Path) -> Outcome {
    let hex = |text: &str| lcdrig_lcd::parse_hex(text).map_err(str::to_owned);
    for rom in Rom::all() {
        let table = fs::read_to_string(folder.join(format!("roms/{}.tsv", rom.name())))?;
        assert!(table.lines().count() >= 200);
        for line in table.lines() {
            let (bytes, agreeing) = line.rsplit_once('\t').ok_or("no count")?;
            let bytes = hex(bytes)?;
            let glyph = rom.glyph(bytes[0]);
            assert_eq!(glyph.rows(), bytes[1..], "{} {line}", rom.name());
            assert_eq!(glyph.is_doubtful(), agreeing == "1", "{} {line}", rom.name());
        }
        let tall = fs::read_to_string(folder.join(format!("roms/{}.tall.txt", rom.name())));
        for line in tall.unwrap_or_default().lines() {
            let bytes = hex(line)?;
            let rows: Vec<u8> = (0..10).map(|row| rom.glyph(bytes[0]).tall_row(row)).collect();
            assert_eq!(rows, bytes[1..], "{} {line}", rom.name());
        }
    }
    Ok(())
}

#[derive(Deserialize)]
struct Label {
    file: String,
    grade: Option<String>,
    cols: Option<usize>,
    rows: Option<usize>,
    text: Option<Vec<String>>,
    corners: Option<[[f32; 2]; 4]>,
}

struct Photo {
    label: Label,
    picture: RgbImage,
}

impl Photo {
    fn all(folder: &Path, with_display: bool) -> Result<Vec<Self>, Failed> {
        let mut photos = Vec::new();
        for line in fs::read_to_string(folder.join("photos/labels.jsonl"))?.lines() {
            let label: Label = serde_json::from_str(line)?;
            if label.corners.is_some() == with_display {
                photos.push(Self {
                    picture: load_picture(&folder.join("photos").join(&label.file))?,
                    label,
                });
            }
        }
        assert!(!photos.is_empty());
        Ok(photos)
    }

    fn read(&self) -> Result<lcdrig_vision::PhotoReading, Failed> {
        let size =
            self.label.cols.zip(self.label.rows).and_then(|(cols, rows)| Size::new(cols, rows));
        let corners = self.label.corners.and_then(Corners::new);
        let (size, corners) = size.zip(corners).ok_or("no size or corners")?;
        Ok(read_photo(&self.picture, Display::Generic(size), corners)?)
    }

    fn pixels_a_dot(&self) -> f32 {
        let [[x0, y0], [x1, y1], ..] = self.label.corners.unwrap_or_default();
        (x1 - x0).hypot(y1 - y0) / (6 * self.label.cols.unwrap_or(1)) as f32
    }
}

fn at_least_99_percent_in_each_grade(photos: &[Photo]) -> Outcome {
    let mut grades = BTreeMap::<_, (u32, u32)>::new();
    for photo in photos {
        let (right, all) = grades.entry(&photo.label.grade).or_default();
        let labelled = photo.label.text.iter().flatten().flat_map(|row| row.chars());
        for (wanted, read) in labelled.zip(photo.read()?.text.concat().chars()) {
            if !matches!(wanted, ' ' | char::REPLACEMENT_CHARACTER) {
                (*right, *all) = (*right + u32::from(wanted == read), *all + 1);
            }
        }
    }
    assert_eq!(grades.len(), 2);
    assert!(grades.values().all(|(right, all)| 100 * right >= 99 * all), "{grades:?}");
    Ok(())
}

fn photographs(folder: &Path) -> Outcome {
    at_least_99_percent_in_each_grade(&Photo::all(folder, true)?)
}

fn small_photographs(folder: &Path) -> Outcome {
    let mut photos = Photo::all(folder, true)?;
    for photo in &mut photos {
        let scale = (3.0 / photo.pixels_a_dot()).min(1.0);
        let before = <[u32; 2]>::from(photo.picture.dimensions());
        let after = before.map(|length| (length as f32 * scale) as u32);
        photo.picture =
            image::imageops::resize(&photo.picture, after[0], after[1], FilterType::Triangle);
        for corner in photo.label.corners.iter_mut().flatten() {
            *corner = [0, 1]
                .map(|axis| (corner[axis] + 0.5) * after[axis] as f32 / before[axis] as f32 - 0.5);
        }
    }
    at_least_99_percent_in_each_grade(&photos)
}

/// Dots are reported as measured: a glyph with one dot missing must not be mended.
fn painted_dots(folder: &Path) -> Outcome {
    let mut painted = 0;
    for mut photo in Photo::all(folder, true)? {
        let before = photo.read()?.dots;
        // The top left dot lies at a labelled corner, whatever the display's proportions.
        let [first, below, beside, idle] =
            [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(row, col)| Dot { row, col });
        if photo.label.grade.as_deref() != Some("bench") || !before.get(first) || before.get(idle) {
            continue;
        }
        let [origin, right, _, down] = photo.label.corners.ok_or("no corners")?;
        let (across, tall) =
            (before.size().columns() as f32 * 5.9 - 0.9, before.size().rows() as f32 * 8.7 - 0.7);
        let pixel = |x: f32, y: f32| {
            [0, 1].map(|axis| {
                let step = |to: [f32; 2], dots: f32| (to[axis] - origin[axis]) / dots;
                (origin[axis] + x * step(right, across) + y * step(down, tall)).round() as u32
            })
        };
        let [x, y] = pixel(1.5, 1.5);
        let ground: Rgb<u8> = photo.picture[(x, y)];
        for step in 0..61 * 61 {
            let [x, y] = pixel((step % 61) as f32 / 55.0 - 0.1, (step / 61) as f32 / 55.0 - 0.1);
            photo.picture[(x, y)] = ground;
        }
        assert_eq!(before.differences(&photo.read()?.dots), [first], "{}", photo.label.file);
        painted += usize::from(before.get(below) || before.get(beside));
    }
    assert!(painted >= 3);
    Ok(())
}

fn other_things(folder: &Path) -> Outcome {
    let size = Size::new(16, 2).ok_or("no such size")?;
    for Photo { label, picture } in Photo::all(folder, false)? {
        let (width, height) = (picture.width() as f32, picture.height() as f32);
        for band in 1..8 {
            let (left, right, top) = (0.2 * width, 0.8 * width, band as f32 * 0.1 * height);
            let bottom = top + 0.11 * width;
            let corners =
                Corners::new([[left, top], [right, top], [right, bottom], [left, bottom]]);
            let reading =
                read_photo(&picture, Display::Generic(size), corners.ok_or("not convex")?);
            assert!(reading.is_err(), "{} band {band}: {reading:?}", label.file);
        }
    }
    Ok(())
}
