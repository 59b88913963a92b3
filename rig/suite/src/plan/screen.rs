//! The screen that a product is expected to show, and its comparison with what the camera read.

use lcdrig_lcd::{Dot, Frame, Profile, Rom};
use lcdrig_vision::PhotoReading;

/// With this many wrong dots, a picture certainly shows another screen. Noise can flip one or two.
const CLEARLY_WRONG_DOTS: usize = 3;

/// What an `expect = "screen"` step waits for.
#[derive(Debug)]
pub(crate) struct ExpectedScreen {
    /// The expected dots. A cell that may show anything is blank here.
    pub frame: Frame,
    /// The expected characters, if the step gave text. Text is compared character by character
    /// instead of dot by dot, so that a cursor or one bad dot does not fail it.
    text: Option<Text>,
}

#[derive(Debug)]
struct Text {
    rom: &'static Rom,
    /// The code in each cell in reading order, or `None` for a cell that may show anything.
    codes: Vec<Option<u8>>,
}

impl ExpectedScreen {
    /// A screen that must match in every dot.
    pub(crate) fn frame(frame: Frame) -> Self {
        Self { frame, text: None }
    }

    /// A screen that must match in each cell for which `codes` has a code.
    pub(crate) fn text(profile: &Profile, codes: Vec<Option<u8>>) -> Self {
        let frame = Frame::of_codes(profile.size(), profile.rom, &codes);
        Self { frame, text: Some(Text { rom: profile.rom, codes }) }
    }

    /// The expected text of each row, if the step gave text. A cell that may show anything is a
    /// space here.
    pub(crate) fn rows(&self) -> Option<Vec<String>> {
        let Text { rom, codes } = self.text.as_ref()?;
        let character = |code: &Option<u8>| match code {
            Some(code) => rom.glyph(*code).character().unwrap_or(char::REPLACEMENT_CHARACTER),
            None => ' ',
        };
        let rows = codes.chunks(self.frame.size().columns());
        Some(rows.map(|row| row.iter().map(character).collect()).collect())
    }

    /// Whether `seen` is certainly some other screen. A blank picture does not count, because the
    /// expected screen may be there with its backlight off.
    pub(crate) fn rules_out(&self, seen: &PhotoReading) -> bool {
        let is_blank = seen.text.iter().all(|row| row.trim().is_empty());
        !is_blank && self.mismatch(seen).is_some_and(|wrong| wrong.len() >= CLEARLY_WRONG_DOTS)
    }

    /// Returns `None` if `seen` is the expected screen, and otherwise the dots that are wrong.
    pub(crate) fn mismatch(&self, seen: &PhotoReading) -> Option<Vec<Dot>> {
        let mut wrong = self.frame.differences(&seen.dots);
        let Some(Text { rom, codes }) = &self.text else {
            return Some(wrong).filter(|wrong| !wrong.is_empty());
        };
        // Characters are compared by their shapes, because a ROM may draw two of them alike.
        let shape = |code| rom.glyph(code).rows();
        let cells = codes.iter().zip(seen.text.iter().flat_map(|row| row.chars()));
        let is_wrong: Vec<bool> = cells
            .map(|(code, read)| code.is_some() && code.map(shape) != rom.encode(read).map(shape))
            .collect();
        wrong.retain(|&dot| is_wrong[self.frame.size().cell_index(dot)]);
        is_wrong.contains(&true).then_some(wrong)
    }
}
