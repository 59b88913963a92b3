//! Reads the mean of a rest, and decides whether to believe what it says.

use image::RgbImage;
use lcdrig_lcd::{CELL_HEIGHT, Frame, Rom};

use super::ink::{Contrast, Ink};
use super::patch::Patch;
use super::place::Place;
use crate::field::mean;
use crate::{Display, PhotoReading, find_and_read, read_photo};

/// Dot levels, from 0 for idle to 1 for driven. A cell has changed by this much, an empty cell stays
/// under it, and a character that has fully appeared is over the other.
const FAINT: f32 = 0.35;
const FULL: f32 = 0.65;
/// A character is plain if no more than this many of its dots are wrong.
const STRAY_DOTS: u32 = 2;
/// The light is the same as before while it is within this factor.
const SAME_LIGHT: f32 = 1.5;
/// As a share of the contrast. If the gaps around a cell change by this much, something hides it.
const HIDDEN: f32 = 0.8;

/// What the display showed during one rest.
#[derive(Clone)]
pub(super) struct Sighting {
    pub reading: PhotoReading,
    /// The picture that was read.
    pub picture: RgbImage,
    /// Where the display is in that picture.
    pub place: Place,
    pub contrast: Option<Contrast>,
    /// For each cell, whether it looks different from the sighting before.
    pub changed: Vec<bool>,
    /// Whether each cell that has changed is now plainly empty, or a whole character.
    pub is_clean: bool,
    /// How many plain characters the search had to go by, if it has set the place anew.
    pub support: Option<usize>,
    ink: Ink,
    patch: Patch,
}

/// What is known before a picture is read.
pub(super) struct Expected<'a> {
    pub display: Option<Display<'a>>,
    pub place: Place,
    /// The plain characters that a search must find to move the place a little, and to move it far.
    /// `None` if the place was given.
    pub to_move: Option<[usize; 2]>,
    pub last: Option<&'a Sighting>,
}

impl Sighting {
    /// `None` if the display cannot be seen, or cannot be read.
    pub(super) fn new(picture: RgbImage, expected: &Expected) -> Option<Self> {
        let (ink, patch) =
            (Ink::new(&picture, &expected.place), Patch::new(&picture, &expected.place));
        let last = expected.last.filter(|last| last.place.size() == expected.place.size());
        // In the same view and the same light, the last sighting says what idle and driven look like.
        let same_light = last.filter(|last| last.ink.light_change(&ink) < SAME_LIGHT);
        let like = same_light.filter(|last| last.patch.resembles(&patch));
        let known = like.and_then(|last| last.contrast);
        let is_empty = |cell: usize| {
            known.is_some_and(|it| {
                ink.cells[cell].iter().filter(|&&dot| it.level(dot) > FAINT).count() < 2
            })
        };
        let (reading, found) = match like.filter(|_| (0..ink.cells.len()).all(is_empty)) {
            Some(last) => (blank(&last.reading), None),
            None => read(&picture, expected, like.is_some())?,
        };
        let (place, support) =
            found.map_or((expected.place, None), |(at, count)| (at, Some(count)));
        let is_same_grid = place.is_near(&expected.place);
        if is_same_grid && same_light.is_some_and(|last| last.is_hidden(&ink, &reading)) {
            return None;
        }
        let changed = match last.zip(last.and_then(|it| it.contrast)).filter(|_| is_same_grid) {
            Some((last, Contrast { swing, .. })) => {
                last.ink.changes(&ink).map(|change| change > FAINT * swing.abs()).collect()
            }
            None => vec![true; reading.dots.cells().len()],
        };
        let (ink, patch) = (Ink::new(&picture, &place), Patch::new(&picture, &place));
        let contrast = ink.contrast(&reading.dots).or(known);
        let mut sighting = Self {
            reading,
            picture,
            place,
            contrast,
            changed,
            is_clean: false,
            support,
            ink,
            patch,
        };
        sighting.is_clean = sighting.has_only_whole_changes(known.filter(|_| is_same_grid));
        Some(sighting)
    }

    /// Whether one of these characters is missing from a later picture because a finger or a glare
    /// lies over it.
    fn is_hidden(&self, later: &Ink, reading: &PhotoReading) -> bool {
        let Some(Contrast { swing, .. }) = self.contrast else { return false };
        let gain = self.ink.gain(later);
        let grounds = self.ink.grounds.iter().zip(&later.grounds);
        cells(&self.reading).zip(cells(reading)).zip(grounds).any(|((was, is), (then, now))| {
            was.0 != ' '
                && !is_plain_character(is)
                && (now - then * gain).abs() > HIDDEN * swing.abs()
        })
    }

    fn has_only_whole_changes(&self, before: Option<Contrast>) -> bool {
        let Some(contrast) = before.or(self.contrast) else { return true };
        let levels = |cell, rows, driven| {
            self.ink.of_dots(cell, rows, driven).map(move |ink| contrast.level(ink))
        };
        cells(&self.reading).enumerate().filter(|(cell, _)| self.changed[*cell]).all(
            |(cell, (character, rows))| match character {
                ' ' => levels(cell, rows, false).filter(|&level| level > FAINT).count() < 2,
                _ => is_plain_character((character, rows)) && mean(levels(cell, rows, true)) > FULL,
            },
        )
    }
}

/// The reading, and if it moves the display's place, that place and its count of plain characters.
fn read(
    picture: &RgbImage,
    expected: &Expected,
    is_in_view: bool,
) -> Option<(PhotoReading, Option<(Place, usize)>)> {
    if let Some([to_refine, to_replace]) = expected.to_move
        && let Ok(reading) = find_and_read(picture, expected.display)
        && let Some(place) = Place::of(&reading)
    {
        let (count, is_near) = (plain_characters(&reading), place.is_near(&expected.place));
        let swing =
            |place| Ink::new(picture, place).contrast(&reading.dots).map(|it| it.swing.abs());
        if is_near {
            let is_better = count >= to_refine && swing(&place) > swing(&expected.place);
            return Some((reading, is_better.then_some((place, count))));
        } else if count >= to_replace {
            return Some((reading, Some((place, count))));
        }
    }
    // Too little text for a search may still be read where the display is known to be.
    let display = expected.display.unwrap_or(Display::Generic(expected.place.size()));
    let reading = read_photo(picture, display, expected.place.corners).ok()?;
    let (plain, all) =
        (plain_characters(&reading), cells(&reading).filter(|it| it.0 != ' ').count());
    let is_believable = match all {
        // An unlit display looks empty too, so that is left to a comparison with a lit one.
        0 => expected.to_move.is_none() && expected.last.is_none(),
        _ => 3 * plain >= 2 * all || is_in_view && plain > 0,
    };
    is_believable.then_some((reading, None))
}

fn blank(like: &PhotoReading) -> PhotoReading {
    let (mut reading, size) = (like.clone(), like.dots.size());
    reading.dots = Frame::filled(size, false);
    reading.text = vec![" ".repeat(size.columns()); size.rows()];
    reading
}

/// Each cell's character and its rows of dots.
fn cells(reading: &PhotoReading) -> impl Iterator<Item = (char, [u8; CELL_HEIGHT])> {
    reading.text.iter().flat_map(|row| row.chars()).zip(reading.dots.cells())
}

pub(super) fn plain_characters(reading: &PhotoReading) -> usize {
    cells(reading).filter(|&cell| is_plain_character(cell)).count()
}

/// Whether the dots are some ROM's glyph for this character. The cursor's row is left out.
fn is_plain_character((character, rows): (char, [u8; CELL_HEIGHT])) -> bool {
    let mut glyphs =
        Rom::all().iter().filter_map(|rom| Some(rom.glyph(rom.encode(character)?).rows()));
    let wrong = |glyph: [u8; CELL_HEIGHT]| {
        glyph.iter().zip(&rows[..CELL_HEIGHT - 1]).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>()
    };
    character != ' ' && glyphs.any(|glyph| wrong(glyph) <= STRAY_DOTS)
}
