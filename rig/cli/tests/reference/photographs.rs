//! Real photographs, read with their corners and without.

use std::fs;
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};
use lcdrig_input::Source;
use lcdrig_lcd::{Dot, Profile, Size};
use lcdrig_vision::{
    Corners, Display, PhotoReading, VisionError, find_and_read, load_picture, read_photo,
};
use libtest_mimic::Failed;
use serde::Deserialize;

use crate::Outcome;

type Reader = fn(&Photo) -> Result<PhotoReading, Failed>;

#[derive(Deserialize)]
struct Label {
    file: String,
    grade: Option<String>,
    kind: Option<String>,
    cols: Option<usize>,
    rows: Option<usize>,
    text: Option<Vec<String>>,
    corners: Option<[[f32; 2]; 4]>,
}

impl Label {
    fn shows_dots(&self) -> bool {
        self.text.iter().flatten().any(|row| !row.trim().is_empty())
    }
}

struct Photo {
    label: Label,
    picture: RgbImage,
}

impl Photo {
    /// The photographs in `photos`, whose labels include the display's corners.
    fn with_corners(folder: &Path) -> Result<Vec<Self>, Failed> {
        Self::load(&folder.join("photos"), |label| label.corners.is_some())
    }

    /// The photographs in `more-photos` whose display shows something.
    fn without_corners(folder: &Path) -> Result<Vec<Self>, Failed> {
        Self::load(&folder.join("more-photos"), Label::shows_dots)
    }

    fn load(folder: &Path, is_wanted: impl Fn(&Label) -> bool) -> Result<Vec<Self>, Failed> {
        let mut photos = Vec::new();
        for line in fs::read_to_string(folder.join("labels.jsonl"))?.lines() {
            let label: Label = serde_json::from_str(line)?;
            if is_wanted(&label) {
                photos.push(Self { picture: load_picture(&folder.join(&label.file))?, label });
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

    /// Reads the photograph without being given its corners or its size.
    fn find(&self) -> Result<PhotoReading, Failed> {
        let reading = find_and_read(&self.picture, None)
            .map_err(|it| format!("{}: {it}", self.label.file))?;
        assert_eq!(reading.dots.size(), self.size()?, "{}", self.label.file);
        Ok(reading)
    }

    fn find_by_size(&self) -> Result<PhotoReading, Failed> {
        let reading = find_and_read(&self.picture, Some(Display::Generic(self.size()?)));
        Ok(reading.map_err(|it| format!("{}: {it}", self.label.file))?)
    }

    /// Reads the photograph with the corners that the search finds, as a user would copy them from
    /// an overlay.
    fn read_between_found_corners(&self) -> Result<PhotoReading, Failed> {
        let corners = Corners::new(self.find_by_size()?.corners()).ok_or("no corners")?;
        Ok(read_photo(&self.picture, Display::Generic(self.size()?), corners)?)
    }

    fn pixels_per_dot(&self) -> f32 {
        let [[x0, y0], [x1, y1], ..] = self.label.corners.unwrap_or_default();
        (x1 - x0).hypot(y1 - y0) / (6 * self.label.cols.unwrap_or(1)) as f32
    }
}

/// How readings compare with their labels, in which U+FFFD marks a cell that may show anything.
#[derive(Debug, Default)]
struct Score {
    characters: usize,
    /// The file, the label and the reading of each labelled character that was not read.
    missed: Vec<(String, char, char)>,
    /// The file and the reading of each blank cell in which something was read.
    invented: Vec<(String, char)>,
}

impl Score {
    fn add(&mut self, label: &Label, text: &[String]) {
        let labelled = label.text.as_deref().unwrap_or_default();
        let shape = |rows: &[String]| Vec::from_iter(rows.iter().map(|row| row.chars().count()));
        assert_eq!(shape(text), shape(labelled), "{}", label.file);
        for (wanted, read) in labelled.concat().chars().zip(text.concat().chars()) {
            self.characters += usize::from(!matches!(wanted, ' ' | char::REPLACEMENT_CHARACTER));
            match wanted {
                char::REPLACEMENT_CHARACTER => {}
                _ if wanted == read => {}
                ' ' => self.invented.push((label.file.clone(), read)),
                _ => self.missed.push((label.file.clone(), wanted, read)),
            }
        }
    }

    /// Whether at least 99% of the characters are right, and none is invented.
    fn is_good(&self) -> bool {
        self.characters > 0
            && 100 * self.missed.len() <= self.characters
            && self.invented.is_empty()
    }
}

fn good_in_each_grade(photos: &[Photo], read: Reader) -> Outcome {
    for grade in ["bench", "hard"] {
        let mut score = Score::default();
        for photo in photos.iter().filter(|photo| photo.label.grade.as_deref() == Some(grade)) {
            score.add(&photo.label, &read(photo)?.text);
        }
        assert!(score.is_good(), "{grade}: {score:?}");
    }
    Ok(())
}

fn both_ways(photos: &[Photo]) -> Outcome {
    [Photo::read, Photo::find].into_iter().try_for_each(|read| good_in_each_grade(photos, read))
}

pub(crate) fn as_they_are(folder: &Path) -> Outcome {
    let mut score = Score::default();
    for photo in Photo::with_corners(folder)? {
        for read in [Photo::read, Photo::find] {
            score.add(&photo.label, &read(&photo)?.text);
        }
    }
    assert!(score.is_good() && score.missed.is_empty(), "{score:?}");
    as_unbranded_parts(folder)
}

/// Reads each 16x2 as a 1602A and each 20x4 as a 2004A, whatever its glass and its ROM are.
fn as_unbranded_parts(folder: &Path) -> Outcome {
    let (mut score, mut count) = (Score::default(), 0);
    for photo in Photo::with_corners(folder)? {
        let size = photo.size()?;
        let part = format!("{}{:02}A", size.columns(), size.rows());
        let Some(profile) = Profile::built_in(&part) else { continue };
        let reading = find_and_read(&photo.picture, Some(Display::Module(&profile)))?;
        score.add(&photo.label, &reading.text);
        count += 1;
    }
    println!("{count} photographs as unbranded parts: {score:?}");
    assert!(score.is_good() && score.missed.is_empty(), "{score:?}");
    Ok(())
}

/// Reads OLEDs, a fluorescent display, low contrast, and rows with no gap between them.
pub(crate) fn other_kinds(folder: &Path) -> Outcome {
    let photos = Photo::without_corners(folder)?;
    [Photo::find, Photo::find_by_size, Photo::read_between_found_corners]
        .into_iter()
        .try_for_each(|read| good_in_each_grade(&photos, read))
}

pub(crate) fn cyrillic(folder: &Path) -> Outcome {
    let is_russian = |label: &Label| label.text.iter().flatten().any(|row| row.contains('И'));
    // This profile is the built-in 20x2 with a Cyrillic ROM, cut down to 16 columns.
    let source = Profile::built_in_source("WH2002A-NGG-CTLH").ok_or("no such module")?;
    let text = source.text().replace("columns = 20", "columns = 16").replace("[73.5,", "[58.7,");
    let profile = Profile::parse(&Source::new("16x2.toml", &text))?;
    for photo in Photo::load(&folder.join("more-photos"), is_russian)? {
        let reading = find_and_read(&photo.picture, Some(Display::Module(&profile)))?;
        assert_eq!(Some(reading.text), photo.label.text);
    }
    Ok(())
}

/// When everything but an OLED's text is painted black, nothing shows in which column the text
/// starts.
pub(crate) fn text_alone(folder: &Path) -> Outcome {
    let is_oled = |label: &Label| label.kind.as_deref() == Some("oled");
    for mut photo in Photo::load(&folder.join("more-photos"), is_oled)? {
        let [top_left, _, bottom_right, _] = photo.find()?.corners();
        for (x, y, pixel) in photo.picture.enumerate_pixels_mut() {
            let is_within = |axis: usize, at: u32| {
                (top_left[axis] - 3.0..bottom_right[axis] + 1.0).contains(&(at as f32))
            };
            let gain = u8::from(is_within(0, x) && is_within(1, y));
            pixel.0 = pixel.0.map(|level| level.saturating_sub(150) * 2 * gain);
        }
        let named = find_and_read(&photo.picture, Some(Display::Generic(photo.size()?)));
        assert!(
            matches!(named, Err(VisionError::PlaceInDoubt | VisionError::NoDisplay)),
            "{}: {named:?}",
            photo.label.file
        );
    }
    Ok(())
}

pub(crate) fn other_sizes(folder: &Path) -> Outcome {
    for photo in Photo::with_corners(folder)? {
        let columns = if photo.size()?.columns() == 20 { 16 } else { 20 };
        let other = Display::Generic(Size::new(columns, 2).ok_or("no such size")?);
        assert!(find_and_read(&photo.picture, Some(other)).is_err(), "{}", photo.label.file);
    }
    Ok(())
}

/// Reads altered copies of the photographs, each turned by a different angle.
pub(crate) fn copies(folder: &Path) -> Outcome {
    let mut photos = Photo::with_corners(folder)?;
    for (index, photo) in photos.iter_mut().enumerate() {
        let mut copy = turned(&photo.picture, (index as f32 * 47.0).to_radians());
        copy.iter_mut().for_each(|level| *level /= 2);
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, 60).encode_image(&copy)?;
        photo.picture = image::load_from_memory(&jpeg)?.into_rgb8();
    }
    good_in_each_grade(&photos, Photo::find)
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
    let mut photos = Photo::with_corners(folder)?;
    for photo in &mut photos {
        let scale = (3.0 / photo.pixels_per_dot()).min(1.0);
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

/// Dots are reported as measured, so a glyph with one dot missing must not be corrected.
pub(crate) fn painted_dots(folder: &Path) -> Outcome {
    let mut painted = 0;
    for mut photo in Photo::with_corners(folder)? {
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
    let [few, more] = ["photos", "more-photos"]
        .map(|name| Photo::load(&folder.join(name), |label| !label.shows_dots()));
    for Photo { label, picture } in few?.into_iter().chain(more?) {
        assert!(find_and_read(&picture, None).is_err(), "{}", label.file);
        assert!(find_and_read(&picture, Some(Display::Generic(size))).is_err(), "{}", label.file);
        // Corners are trusted where there is a display, even an unpowered one.
        if label.cols.is_some_and(|columns| columns > 0) {
            continue;
        }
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
