//! Real photographs, read with their corners and without.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};
use lcdrig_lcd::{Dot, Size};
use lcdrig_vision::{Corners, Display, PhotoReading, find_and_read, load_picture, read_photo};
use libtest_mimic::Failed;
use serde::Deserialize;

use crate::Outcome;

type Reader = fn(&Photo) -> Result<PhotoReading, Failed>;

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

    fn size(&self) -> Result<Size, Failed> {
        let size =
            self.label.cols.zip(self.label.rows).and_then(|(cols, rows)| Size::new(cols, rows));
        Ok(size.ok_or("no size")?)
    }

    fn read(&self) -> Result<PhotoReading, Failed> {
        let corners = self.label.corners.and_then(Corners::new).ok_or("no corners")?;
        Ok(read_photo(&self.picture, Display::Generic(self.size()?), corners)?)
    }

    /// With neither corners nor size.
    fn find(&self) -> Result<PhotoReading, Failed> {
        let reading = find_and_read(&self.picture, None)
            .map_err(|it| format!("{}: {it}", self.label.file))?;
        assert_eq!(reading.dots.size(), self.size()?, "{}", self.label.file);
        Ok(reading)
    }

    fn pixels_a_dot(&self) -> f32 {
        let [[x0, y0], [x1, y1], ..] = self.label.corners.unwrap_or_default();
        (x1 - x0).hypot(y1 - y0) / (6 * self.label.cols.unwrap_or(1)) as f32
    }
}

fn at_least_99_percent_in_each_grade(photos: &[Photo], read: Reader) -> Outcome {
    let mut grades = BTreeMap::<_, (u32, u32)>::new();
    for photo in photos {
        let (right, all) = grades.entry(&photo.label.grade).or_default();
        let labelled = photo.label.text.iter().flatten().flat_map(|row| row.chars());
        for (wanted, read) in labelled.zip(read(photo)?.text.concat().chars()) {
            if !matches!(wanted, ' ' | char::REPLACEMENT_CHARACTER) {
                (*right, *all) = (*right + u32::from(wanted == read), *all + 1);
            }
        }
    }
    assert_eq!(grades.len(), 2);
    assert!(grades.values().all(|(right, all)| 100 * right >= 99 * all), "{grades:?}");
    Ok(())
}

fn both_ways(photos: &[Photo]) -> Outcome {
    [Photo::read, Photo::find]
        .into_iter()
        .try_for_each(|read| at_least_99_percent_in_each_grade(photos, read))
}

pub(crate) fn as_they_are(folder: &Path) -> Outcome {
    both_ways(&Photo::all(folder, true)?)
}

pub(crate) fn other_sizes(folder: &Path) -> Outcome {
    for photo in Photo::all(folder, true)? {
        let columns = if photo.size()?.columns() == 20 { 16 } else { 20 };
        let other = Display::Generic(Size::new(columns, 2).ok_or("no such size")?);
        assert!(find_and_read(&photo.picture, Some(other)).is_err(), "{}", photo.label.file);
    }
    Ok(())
}

/// Each photograph is turned by an angle of its own.
pub(crate) fn copies(folder: &Path) -> Outcome {
    let mut photos = Photo::all(folder, true)?;
    for (index, photo) in photos.iter_mut().enumerate() {
        let mut copy = turned(&photo.picture, (index as f32 * 47.0).to_radians());
        copy.iter_mut().for_each(|level| *level /= 2);
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, 60).encode_image(&copy)?;
        photo.picture = image::load_from_memory(&jpeg)?.into_rgb8();
    }
    at_least_99_percent_in_each_grade(&photos, Photo::find)
}

fn turned(picture: &RgbImage, angle: f32) -> RgbImage {
    let ((sine, cosine), [width, height]) =
        (angle.sin_cos(), [picture.width(), picture.height()].map(|it| it as f32));
    let [across, down] =
        [(width, height), (height, width)].map(|(a, b)| (a * cosine).abs() + (b * sine).abs());
    RgbImage::from_fn(across as u32, down as u32, |x, y| {
        let (x, y) = (x as f32 - across / 2.0, y as f32 - down / 2.0);
        let (x, y) = (cosine * x + sine * y + width / 2.0, cosine * y - sine * x + height / 2.0);
        imageops::interpolate_bilinear(picture, x, y).unwrap_or(Rgb([110; 3]))
    })
}

pub(crate) fn small(folder: &Path) -> Outcome {
    let mut photos = Photo::all(folder, true)?;
    for photo in &mut photos {
        let scale = (3.0 / photo.pixels_a_dot()).min(1.0);
        let before = <[u32; 2]>::from(photo.picture.dimensions());
        let after = before.map(|length| (length as f32 * scale) as u32);
        photo.picture = imageops::resize(&photo.picture, after[0], after[1], FilterType::Triangle);
        for corner in photo.label.corners.iter_mut().flatten() {
            *corner = [0, 1]
                .map(|axis| (corner[axis] + 0.5) * after[axis] as f32 / before[axis] as f32 - 0.5);
        }
    }
    both_ways(&photos)
}

/// Dots are reported as measured: a glyph with one dot missing must not be mended.
pub(crate) fn painted_dots(folder: &Path) -> Outcome {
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
        assert!(!photo.find()?.dots.get(first), "{}", photo.label.file);
        painted += usize::from(before.get(below) || before.get(beside));
    }
    assert!(painted >= 3);
    Ok(())
}

pub(crate) fn other_things(folder: &Path) -> Outcome {
    let size = Size::new(16, 2).ok_or("no such size")?;
    for Photo { label, picture } in Photo::all(folder, false)? {
        assert!(find_and_read(&picture, None).is_err(), "{}", label.file);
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
