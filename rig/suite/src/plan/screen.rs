//! What a product's screen should show, and where a picture differs from that.

use lcdrig_lcd::{Dot, Frame, Profile, Rom};
use lcdrig_vision::PhotoReading;

/// Noise can turn a dot or two.
const CLEARLY_WRONG: usize = 3;

#[derive(Debug)]
pub(crate) struct ExpectedScreen {
    pub frame: Frame,
    /// Text is judged by the character in each cell, so neither a cursor nor one bad dot spoils it.
    text: Option<Text>,
}

#[derive(Debug)]
struct Text {
    rom: &'static Rom,
    /// In reading order, with `None` for a cell that may show anything.
    codes: Vec<Option<u8>>,
}

impl ExpectedScreen {
    pub(crate) fn frame(frame: Frame) -> Self {
        Self { frame, text: None }
    }

    pub(crate) fn text(profile: &Profile, codes: Vec<Option<u8>>) -> Self {
        let frame = Frame::of_codes(profile.size(), profile.rom, &codes);
        Self { frame, text: Some(Text { rom: profile.rom, codes }) }
    }

    /// Whether this is certainly another screen. A blank one may only be unlit.
    pub(crate) fn rules_out(&self, seen: &PhotoReading) -> bool {
        let is_blank = seen.text.iter().all(|row| row.trim().is_empty());
        !is_blank && self.mismatch(seen).is_some_and(|wrong| wrong.len() >= CLEARLY_WRONG)
    }

    /// The dots that differ, unless this is the screen.
    pub(crate) fn mismatch(&self, seen: &PhotoReading) -> Option<Vec<Dot>> {
        let mut wrong = self.frame.differences(&seen.dots);
        let Some(Text { rom, codes }) = &self.text else {
            return Some(wrong).filter(|wrong| !wrong.is_empty());
        };
        // By their dots, since a ROM may draw two characters alike.
        let dots = |code| rom.glyph(code).rows();
        let cells = codes.iter().zip(seen.text.iter().flat_map(|row| row.chars()));
        let is_wrong: Vec<bool> = cells
            .map(|(code, read)| code.is_some() && code.map(dots) != rom.encode(read).map(dots))
            .collect();
        wrong.retain(|&dot| is_wrong[self.frame.size().cell_index(dot)]);
        is_wrong.contains(&true).then_some(wrong)
    }
}
