//! Reads the average picture of a still period, and decides whether the reading is believable.
//!
//! A dot's *level* runs from 0 for idle to 1 for driven. A character is *clear* if its dots are
//! very nearly a ROM's glyph.

use image::RgbImage;
use lcdrig_lcd::{CELL_HEIGHT, Frame, Rom};

use super::dot_lumas::{Contrast, DotLumas};
use super::placement::Placement;
use super::registration::Template;
use crate::statistics::mean;
use crate::{Display, PhotoReading, find_and_read, read_photo};

/// The dots of an empty cell stay under this level, and a cell has changed if its levels move by
/// more than this.
const FAINT_LEVEL: f32 = 0.35;
/// A character has fully appeared once the mean level of its dots is over this.
const FULL_LEVEL: f32 = 0.65;
/// The most dots by which a clear character may differ from its glyph.
const MAX_WRONG_DOTS: u32 = 2;
/// Two observations are in the same light if the glass's brightness differs by less than this
/// factor.
const MAX_LIGHT_CHANGE: f32 = 1.5;
/// Something hides a cell if the gaps beside it change by more than this fraction of the swing.
const HIDDEN_GAP_CHANGE: f32 = 0.8;

/// What the display showed during one still period.
#[derive(Clone)]
pub(super) struct Observation {
    pub reading: PhotoReading,
    /// The picture that was read.
    pub picture: RgbImage,
    /// Where the display is in `picture`.
    pub placement: Placement,
    /// The signals of idle and driven dots, if this or an earlier observation showed both.
    pub contrast: Option<Contrast>,
    /// For each cell, whether it looks different from the previous observation.
    pub changed: Vec<bool>,
    /// Whether each cell that changed is now clearly empty, or a fully formed character.
    pub is_complete: bool,
    /// How many clear characters the search saw, if it has set a new placement.
    pub support: Option<usize>,
    dot_lumas: DotLumas,
    template: Template,
}

/// What is known before a picture is read.
pub(super) struct Expected<'a> {
    pub display: Option<Display<'a>>,
    /// Where the tracker has the display in the picture.
    pub placement: Placement,
    /// What a search needs to move the placement. `None` if the caller gave the corners.
    pub move_thresholds: Option<MoveThresholds>,
    /// The previous observation.
    pub last: Option<&'a Observation>,
}

/// How many clear characters a search must find before its placement replaces the tracker's.
#[derive(Clone, Copy)]
pub(super) struct MoveThresholds {
    /// The number for a placement near the tracker's.
    pub to_refine: usize,
    /// The number for a placement elsewhere, or of another size.
    pub to_replace: usize,
}

/// A new placement that a search has found.
struct Relocation {
    placement: Placement,
    /// How many clear characters the search saw.
    support: usize,
}

impl Observation {
    /// Reads the picture. Returns `None` if the display is not visible, is partly hidden or cannot
    /// be read.
    pub(super) fn new(picture: RgbImage, expected: &Expected) -> Option<Self> {
        let (dot_lumas, template) = (
            DotLumas::new(&picture, &expected.placement),
            Template::new(&picture, &expected.placement),
        );
        let last = expected.last.filter(|last| last.placement.size() == expected.placement.size());
        // With the same view and the same light, the previous observation shows what idle and
        // driven dots look like.
        let same_light =
            last.filter(|last| last.dot_lumas.light_change(&dot_lumas) < MAX_LIGHT_CHANGE);
        let like = same_light.filter(|last| last.template.resembles(&template));
        let known = like.and_then(|last| last.contrast);
        let is_empty = |cell: usize| {
            known.is_some_and(|it| {
                dot_lumas.cells[cell].iter().filter(|&&dot| it.level(dot) > FAINT_LEVEL).count() < 2
            })
        };
        let (reading, found) = match like.filter(|_| (0..dot_lumas.cells.len()).all(is_empty)) {
            Some(last) => (blank(&last.reading), None),
            None => read(&picture, expected, like.is_some())?,
        };
        let (placement, support) = found
            .map_or((expected.placement, None), |found| (found.placement, Some(found.support)));
        let is_same_grid = placement.is_near(&expected.placement);
        if is_same_grid && same_light.is_some_and(|last| last.is_hidden(&dot_lumas, &reading)) {
            return None;
        }
        let changed = match last.zip(last.and_then(|it| it.contrast)).filter(|_| is_same_grid) {
            Some((last, Contrast { swing, .. })) => last
                .dot_lumas
                .changes(&dot_lumas)
                .map(|change| change > FAINT_LEVEL * swing.abs())
                .collect(),
            None => vec![true; reading.dots.cells().len()],
        };
        let (dot_lumas, template) =
            (DotLumas::new(&picture, &placement), Template::new(&picture, &placement));
        let contrast = dot_lumas.contrast(&reading.dots).or(known);
        let mut observation = Self {
            reading,
            picture,
            placement,
            contrast,
            changed,
            is_complete: false,
            support,
            dot_lumas,
            template,
        };
        observation.is_complete = observation.changes_are_complete(known.filter(|_| is_same_grid));
        Some(observation)
    }

    /// Whether one of this observation's characters is missing from a `later` picture because a
    /// finger or glare lies over it.
    fn is_hidden(&self, later: &DotLumas, reading: &PhotoReading) -> bool {
        let Some(Contrast { swing, .. }) = self.contrast else { return false };
        let gain = self.dot_lumas.gain(later);
        let backgrounds = self.dot_lumas.backgrounds.iter().zip(&later.backgrounds);
        cells(&self.reading).zip(cells(reading)).zip(backgrounds).any(|((was, is), (then, now))| {
            was.0 != ' '
                && !is_clear_character(is)
                && (now - then * gain).abs() > HIDDEN_GAP_CHANGE * swing.abs()
        })
    }

    /// Whether each cell that changed has finished changing. `before` is the previous contrast, if
    /// it still applies.
    fn changes_are_complete(&self, before: Option<Contrast>) -> bool {
        let Some(contrast) = before.or(self.contrast) else { return true };
        let levels = |cell, rows, driven| {
            self.dot_lumas.of_dots(cell, rows, driven).map(move |signal| contrast.level(signal))
        };
        cells(&self.reading).enumerate().filter(|(cell, _)| self.changed[*cell]).all(
            |(cell, (character, rows))| match character {
                ' ' => levels(cell, rows, false).filter(|&level| level > FAINT_LEVEL).count() < 2,
                _ => {
                    is_clear_character((character, rows))
                        && mean(levels(cell, rows, true)) > FULL_LEVEL
                }
            },
        )
    }
}

/// Reads the picture by a search if that is allowed, or else at the expected placement. Also
/// returns the search's placement, if that should replace the tracker's.
fn read(
    picture: &RgbImage,
    expected: &Expected,
    is_in_view: bool,
) -> Option<(PhotoReading, Option<Relocation>)> {
    if let Some(MoveThresholds { to_refine, to_replace }) = expected.move_thresholds
        && let Ok(reading) = find_and_read(picture, expected.display)
        && let Some(placement) = Placement::of(&reading)
    {
        let (count, is_near) = (clear_characters(&reading), placement.is_near(&expected.placement));
        let swing = |placement| {
            DotLumas::new(picture, placement).contrast(&reading.dots).map(|it| it.swing.abs())
        };
        if is_near {
            let is_better = count >= to_refine && swing(&placement) > swing(&expected.placement);
            return Some((reading, is_better.then_some(Relocation { placement, support: count })));
        } else if count >= to_replace {
            return Some((reading, Some(Relocation { placement, support: count })));
        }
    }
    // Text that is too short for a search can still be read where the display is known to be.
    let display = expected.display.unwrap_or(Display::Generic(expected.placement.size()));
    let reading = read_photo(picture, display, expected.placement.corners).ok()?;
    let (clear, all) =
        (clear_characters(&reading), cells(&reading).filter(|it| it.0 != ' ').count());
    let is_believable = match all {
        // An unlit display looks empty too. So an empty reading is believed only at the start,
        // between given corners. Later, a comparison with a lit picture decides.
        0 => expected.move_thresholds.is_none() && expected.last.is_none(),
        _ => 3 * clear >= 2 * all || is_in_view && clear > 0,
    };
    is_believable.then_some((reading, None))
}

/// An empty reading on the same grid as `like`.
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

pub(super) fn clear_characters(reading: &PhotoReading) -> usize {
    cells(reading).filter(|&cell| is_clear_character(cell)).count()
}

/// Whether the dots are very nearly some ROM's glyph for this character. The cursor's row is
/// ignored.
fn is_clear_character((character, rows): (char, [u8; CELL_HEIGHT])) -> bool {
    let mut glyphs =
        Rom::all().iter().filter_map(|rom| Some(rom.glyph(rom.encode(character)?).rows()));
    let wrong = |glyph: [u8; CELL_HEIGHT]| {
        glyph.iter().zip(&rows[..CELL_HEIGHT - 1]).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>()
    };
    character != ' ' && glyphs.any(|glyph| wrong(glyph) <= MAX_WRONG_DOTS)
}
